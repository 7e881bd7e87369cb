package tonewalk_test

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/tonewalk/tonewalk"
	"github.com/tonewalk/tonewalk/stages/baseband"
	"github.com/tonewalk/tonewalk/stages/verdict"
)

// recording returns 16 s of some function of time at 1 kHz, in noise of 0.1.
func recording(random *rand.Rand, at func(seconds float64) float64) []float64 {
	x := make([]float64, 16000)
	for k := range x {
		x[k] = at(float64(k)/1000) + 0.1*random.NormFloat64()
	}
	return x
}

func sine(hertz, seconds float64) float64 { return math.Sin(2 * math.Pi * hertz * seconds) }

// walking returns a function that gives the cycles of a walk from some frequency, a millisecond on at each call.
func walking(random *rand.Rand, hertz float64) func() float64 {
	var cycles float64
	return func() float64 {
		hertz += 0.003 * random.NormFloat64()
		cycles += hertz / 1000
		return cycles
	}
}

func analyzeAtOneKilohertz(t *testing.T, x []float64) *tonewalk.Result {
	t.Helper()
	r, err := tonewalk.Analyze(t.Context(), baseband.Float64(x), tonewalk.Options{Rate: 1000})
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func TestAWalkIsFollowedWhateverElseIsThere(t *testing.T) {
	var rumble float64
	for name, other := range map[string]func(random *rand.Rand, seconds float64) float64{
		"a neighbour 4 Hz away": func(_ *rand.Rand, seconds float64) float64 { return 0.7 * sine(127, seconds) },
		"a rumble": func(random *rand.Rand, _ float64) float64 {
			rumble = 0.99*rumble + random.NormFloat64()
			return rumble
		},
		"scattered gaps": func(random *rand.Rand, _ float64) float64 {
			if random.Float64() < 0.02 {
				return math.NaN()
			}
			return 0
		},
	} {
		claimOfSeeds(t, name, 0.85, func(random *rand.Rand) bool {
			cycles := walking(random, 123)
			r := analyzeAtOneKilohertz(t, recording(random, func(seconds float64) float64 { return sine(1, cycles()) + other(random, seconds) }))
			return r.Verdict.Hypothesis == verdict.H1 && math.Abs(r.Statistics.Frequency-123) < 1 && r.Statistics.ValidBlocks > len(r.Track.Valid)*9/10
		})
	}
}

func TestAPulseTrainHasItsOwnFundamental(t *testing.T) {
	claimOfSeeds(t, "pulses", 0.9, func(random *rand.Rand) bool {
		cycles := walking(random, 23)
		r := analyzeAtOneKilohertz(t, recording(random, func(float64) float64 { return math.Exp(8 * (sine(1, cycles()) - 1)) }))
		return math.Abs(r.Track.Fundamental-23) < 1
	})
}

func TestAWaveformIsFittedAtItsTrueTimes(t *testing.T) {
	claimOfSeeds(t, "uneven", 0.9, func(random *rand.Rand) bool {
		times, x := make([]float64, 8000), make([]float64, 8000)
		for k := range times {
			times[k] = 8 * random.Float64()
		}
		slices.Sort(times)
		for k, seconds := range times {
			x[k] = sine(61.3, seconds) + 0.1*random.NormFloat64()
		}
		r := analyzeAt(t, x, times, nil, tonewalk.Options{})
		return r.Verdict.Reason == verdict.Steady && math.Abs(r.Statistics.Frequency-61.3) < 0.005
	})
}

func TestAConstantRecordHoldsNoTone(t *testing.T) {
	v := analyzeAtOneKilohertz(t, slices.Repeat([]float64{3.3}, 4000)).Verdict
	if v.Hypothesis != verdict.H0 || !strings.Contains(v.Summary, "constant") {
		t.Errorf("got %+v", v)
	}
}

func TestALowHumpIsNoWanderingTone(t *testing.T) {
	for _, bins := range []float64{4, 8} {
		for _, decibels := range []float64{2, 6} {
			claimOfSeeds(t, "hump", 0.92, func(random *rand.Rand) bool {
				noise := func() complex128 { return complex(random.NormFloat64(), random.NormFloat64()) }
				pole, x := math.Exp(-math.Pi*bins/128), make([]complex128, 256*128)
				var mode complex128
				for k := range x {
					mode = mode*cmplx.Rect(pole, 1) + noise()
					x[k] = noise() + mode*complex((1-pole)*math.Sqrt(math.Pow(10, decibels/10)-1), 0)
				}
				r, err := tonewalk.Analyze(t.Context(), baseband.Complex128(x), tonewalk.Options{})
				if err != nil {
					t.Fatal(err)
				}
				return r.Verdict.Hypothesis == verdict.H0 || r.Verdict.Reason == verdict.Steady && strings.HasPrefix(r.Verdict.Summary, "A resonance")
			})
		}
	}
}

// inStretches blanks all but about a third of each of so many parts of a record, at random places.
func inStretches(random *rand.Rand, x []float64, parts int) []float64 {
	for part := range slices.Chunk(x, len(x)/parts) {
		first := random.IntN(len(part) * 2 / 3)
		for k := range part {
			if k < first || k >= first+len(part)/3 {
				part[k] = math.NaN()
			}
		}
	}
	return x
}

func TestALoudToneInShortStretchesHasNoNeighbours(t *testing.T) {
	claimOfSeeds(t, "stretches", 0.9, func(random *rand.Rand) bool {
		x := recording(random, func(seconds float64) float64 { return 30 * sine(123+0.05*seconds, seconds) })
		r := analyzeAtOneKilohertz(t, inStretches(random, x, 40))
		return r.Track.OtherLines == 0 && r.Verdict.Reason == verdict.Drifting
	})
}

func TestStretchesAreJoinedToShowADriftThatNoneOfThemCould(t *testing.T) {
	// The frequency moves by 0.016 Hz in all. One stretch gives it to 0.2 Hz, and the drift of a hundred is good to 0.07 Hz.
	claimOfSeeds(t, "stretches", 0.9, func(random *rand.Rand) bool {
		x := recording(random, func(seconds float64) float64 { return sine(123+0.0005*seconds, seconds) })
		r := analyzeAtOneKilohertz(t, inStretches(random, x, 100))
		return r.Verdict.Reason == verdict.Drifting && math.Abs(r.Statistics.Drift.Value/0.001-1) < 0.2
	})
}
