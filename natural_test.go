package tonewalk_test

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/tonewalk/tonewalk"
	"github.com/tonewalk/tonewalk/internal/synth"
	"github.com/tonewalk/tonewalk/internal/trial"
	"github.com/tonewalk/tonewalk/stages/baseband"
	"github.com/tonewalk/tonewalk/stages/verdict"
)

// These records are like those of rooms, hearts and stars, and not of oscillators.

// ofReal analyses so many real samples, which are made in order.
func ofReal(t *testing.T, count int, sample func(n float64) float64) *tonewalk.Result {
	t.Helper()
	x := make([]float64, count)
	for n := range x {
		x[n] = sample(float64(n))
	}
	result, err := tonewalk.Analyze(t.Context(), baseband.Float64(x), tonewalk.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return result
}

// mostOf fails unless a condition holds for as many seeds as it should with some chance.
func mostOf(t *testing.T, chance float64, holds func(random *rand.Rand) bool) {
	t.Helper()
	var hits, tried int
	err := trial.Holds(chance, 10, func(seeds int) (int, error) {
		for ; tried < seeds; tried++ {
			if holds(rand.New(rand.NewPCG(1, uint64(tried)))) {
				hits++
			}
		}
		return hits, nil
	})
	if err != nil {
		t.Error(err)
	}
}

// slowNoise returns a source of noise of unit variance, with a memory of so many samples.
func slowNoise(random *rand.Rand, memory float64) func() float64 {
	pull, first, second := 1/memory, random.NormFloat64()*math.Sqrt2, random.NormFloat64()
	return func() float64 {
		first += 2*math.Sqrt(pull)*random.NormFloat64() - pull*first
		second += pull * (first - second)
		return second
	}
}

func TestTheEchoesOfANoteAreNoWander(t *testing.T) {
	const count, release, decay = 60000, 52000, 2500
	mostOf(t, 0.9, func(random *rand.Rand) bool {
		cosine, sine := slowNoise(random, 400), slowNoise(random, 400)
		got := ofReal(t, count, func(n float64) float64 {
			a, b := 1.0, 0.0
			if n > release {
				echo := 0.3 * min(1, (n-release)/500)
				a, b = (1+echo*cosine())*math.Exp((release-n)/decay), echo*sine()*math.Exp((release-n)/decay)
			}
			return a*math.Cos(0.7*n) + b*math.Sin(0.7*n) + 0.01*random.NormFloat64()
		})
		return got.Verdict.Reason == verdict.Steady
	})
}

func TestPartOfACycleLeavesNoOffset(t *testing.T) {
	got := ofReal(t, 32768, func(n float64) float64 { return math.Floor(math.Mod(n/1000+1, 2)) })
	if got.Verdict.Reason != verdict.Steady || math.Abs(got.Statistics.Frequency*2000-1) > 1e-4 {
		t.Error(got.Verdict.Summary)
	}
}

func TestGapsMakeNoToneOfADriftingOffset(t *testing.T) {
	const count, period, on = 30000, 300, 90
	mostOf(t, 0.85, func(random *rand.Rand) bool {
		offset := slowNoise(random, 3000)
		return ofReal(t, count, func(n float64) float64 {
			if x := 3*offset() + random.NormFloat64(); math.Mod(n, period) < on {
				return x
			}
			return math.NaN()
		}).Verdict.Hypothesis == verdict.H0
	})
}

func TestAToneBesideSuchADriftIsStillFound(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	offset := slowNoise(random, 3000)
	got := ofReal(t, 30000, func(n float64) float64 {
		if x := 3*offset() + random.NormFloat64() + math.Cos(1.5*n); math.Mod(n, 1500) < 450 {
			return x
		}
		return math.NaN()
	})
	if got.Verdict.Reason != verdict.Steady || math.Abs(2*math.Pi*got.Statistics.Frequency-1.5) > 1e-3 {
		t.Error(got.Verdict.Summary)
	}
}

func TestASlowToneIsNotItsOwnAlias(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, period := range []float64{430, 1100, 2300} {
		got := ofReal(t, 30000, func(n float64) float64 {
			if math.Mod(n, 300) < 90 {
				return 5 + 10*math.Cos(2*math.Pi*n/period) + random.NormFloat64()
			}
			return math.NaN()
		})
		if got.Verdict.Hypothesis == verdict.H0 {
			t.Errorf("a period of %g: %s", period, got.Verdict.Summary)
		}
	}
}

func TestAFewUnevenCyclesAreATone(t *testing.T) {
	const count, period = 2808, 132
	mostOf(t, 0.9, func(random *rand.Rand) bool {
		rate, height, noise, turns := slowNoise(random, period), slowNoise(random, period), slowNoise(random, 2), 0.0
		got := ofReal(t, count, func(float64) float64 {
			turns += (1 + 0.17*rate()) / period
			return 80*(1+0.35*height())*(1-math.Cos(2*math.Pi*turns)) + 20*noise()
		})
		return got.Verdict.Hypothesis != verdict.H0 && math.Abs(got.Statistics.Frequency*period-1) < 0.2
	})
}

func TestAFaintPulseThatJittersIsNotSteady(t *testing.T) {
	mostOf(t, 0.95, func(random *rand.Rand) bool {
		rate, turns := slowNoise(random, 100), 0.0
		return ofReal(t, 60000, func(float64) float64 {
			turns += 0.03 + 0.0016*rate()
			return math.Cos(2*math.Pi*turns) + 1.6*random.NormFloat64()
		}).Verdict.Reason != verdict.Steady
	})
}

func TestNoWalkIsEstablishedWithAnIndexUnderItsOwn(t *testing.T) {
	signal := synth.Signal{Kind: synth.Fractional, Law: synth.Law{Hurst: 0.32}, Step: 0.1, Block: 128, Blocks: 256}
	between, err := trial.Count(t.Context(), signal, tonewalk.Options{}, 60, func(got trial.Trial) bool {
		isBetween := got.Verdict.Hypothesis == verdict.H1 && got.Statistics.SpectralIndex.High < 1.99
		if isBetween && (got.Verdict.Established || !strings.Contains(got.Verdict.Summary, "not established")) {
			t.Error(got.Verdict.Summary)
		}
		return isBetween
	})
	if err != nil || between == 0 {
		t.Errorf("%d records lay between flicker noise and a walk, with error %v", between, err)
	}
}

// Gaps widen a line, so that its octave is also tried by their bicoherence.
func TestAFamilyInStretchesKeepsItsFundamental(t *testing.T) {
	const frequency, period, on = 0.1003, 250, 90
	for seed := range uint64(10) {
		random, from := rand.New(rand.NewPCG(1, seed)), 0.0
		got := ofReal(t, 28000, func(n float64) float64 {
			at, angle := math.Mod(n, period), 2*math.Pi*frequency*n
			if at == 0 {
				from = random.Float64() * (period - on)
			}
			if at < from || at > from+on {
				return math.NaN()
			}
			return 5*math.Cos(angle) + 0.2*math.Cos(2*angle) + 0.3*math.Cos(3*angle) + 0.5*random.NormFloat64()
		})
		if !(math.Abs(got.Track.Fundamental/frequency-1) < 1e-3) {
			t.Errorf("seed %d: %s", seed, got.Verdict.Summary)
		}
	}
}
