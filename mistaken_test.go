package tonewalk_test

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/tonewalk/tonewalk"
	"github.com/tonewalk/tonewalk/internal/synth"
	"github.com/tonewalk/tonewalk/stages/baseband"
	"github.com/tonewalk/tonewalk/stages/track"
	"github.com/tonewalk/tonewalk/stages/verdict"
)

// These records each look like something simpler: noise, a steady tone, or a higher one.

func TestAToneAtHalfTheSampleRateIsNamed(t *testing.T) {
	v := analyzeAtOneKilohertz(t, recording(rand.New(rand.NewPCG(1, 7)), func(seconds float64) float64 { return math.Cos(1000 * math.Pi * seconds) })).Verdict
	if v.Hypothesis != verdict.Undecided || !strings.Contains(v.Summary, "Nyquist") {
		t.Errorf("got %+v", v)
	}
}

// It has lighter tails than Gaussian noise, as a tone whose phase diffuses has.
func TestUniformNoiseOfAnyColourIsNoTone(t *testing.T) {
	for _, pole := range []float64{-0.99, -0.5, 0, 0.5} {
		claimOfSeeds(t, "uniform", 0.94, func(random *rand.Rand) bool {
			x := make([]float64, 16000)
			for k := range x {
				x[k] = pole*x[max(0, k-1)] + random.Float64() - 0.5
			}
			return analyzeAtOneKilohertz(t, x).Verdict.Hypothesis == verdict.H0
		})
	}
}

func TestSidebandsOfThePhaseOrTheAmplitudeAreNoNeighbours(t *testing.T) {
	for reason, at := range map[string]func(seconds float64) float64{
		verdict.MeanReverting: func(seconds float64) float64 { return sine(1, 123*seconds+0.09*sine(0.6, seconds)) },
		verdict.Steady:        func(seconds float64) float64 { return (1 + 0.9*sine(0.5, seconds)) * sine(123, seconds) },
	} {
		claimOfSeeds(t, reason, 0.85, func(random *rand.Rand) bool {
			r := analyzeAtOneKilohertz(t, recording(random, at))
			return r.Verdict.Reason == reason && r.Track.Kind == track.Tone && r.Track.OtherLines == 0
		})
	}
}

func TestAFundamentalIsFoundUnderALouderSecondHarmonic(t *testing.T) {
	claimOfSeeds(t, "pulse", 0.9, func(random *rand.Rand) bool {
		var cycles, jitter float64
		r := analyzeAtOneKilohertz(t, recording(random, func(float64) float64 {
			jitter = 0.99*jitter + 0.2*random.NormFloat64()
			cycles += (16 + jitter) / 1000
			return 0.5*sine(1, cycles) + sine(2, cycles)
		}))
		return math.Abs(r.Track.Fundamental-16) < 1
	})
}

func TestASwingIsSeenThroughShortStretches(t *testing.T) {
	claimOfSeeds(t, "stretches", 0.85, func(random *rand.Rand) bool {
		x := make([]complex128, 25000)
		var cycles float64
		for k, from := 0, 0; k < len(x); k++ {
			if cycles += 0.125 + 0.002*sine(1.0/3900, float64(k)); k%280 == 0 {
				from = random.IntN(200)
			}
			if x[k] = cmplx.Rect(5, 2*math.Pi*cycles) + complex(random.NormFloat64(), random.NormFloat64()); k%280 < from || k%280 >= from+80 {
				x[k] = cmplx.NaN()
			}
		}
		r, err := tonewalk.Analyze(t.Context(), baseband.Complex128(x), tonewalk.Options{})
		return err == nil && r.Verdict.Reason == verdict.MeanReverting
	})
}

func TestABurstTooBriefForTheBlocksHidesNoTone(t *testing.T) {
	x := recording(rand.New(rand.NewPCG(1, 7)), func(seconds float64) float64 {
		if 7 < seconds && seconds < 9 {
			return 5*sine(100, seconds) + 0.1*sine(317, seconds)
		}
		return 0.1 * sine(317, seconds)
	})
	r, err := tonewalk.Analyze(t.Context(), baseband.Float64(x), tonewalk.Options{Rate: 1000, Block: 512})
	if err != nil || r.Verdict.Hypothesis == verdict.H0 || math.Abs(r.Statistics.Frequency-317) > 0.1 {
		t.Errorf("got %v and %+v", err, r.Verdict)
	}
}

func TestTheBlockLeavesRoomBesideAnExcludedBand(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 7))
	cycles := walking(random, 490)
	x := recording(random, func(float64) float64 { return sine(1, cycles()) })[:8000]
	r, err := tonewalk.Analyze(t.Context(), baseband.Float64(x), tonewalk.Options{Rate: 1000, Exclude: []baseband.Band{{Low: 0, High: 460}}})
	if err != nil || math.Abs(r.Statistics.Frequency-490) > 1 {
		t.Errorf("got %v and %+v", err, r)
	}
}

func TestTheSNRDoesNotDependOnTheBand(t *testing.T) {
	tone := synth.Signal{Kind: synth.Constant, Start: new(0.125)}
	whole, _ := analyzeSource(t, tone, tonewalk.Options{Block: 128})
	narrow, _ := analyzeSource(t, tone, tonewalk.Options{Block: 128, Band: baseband.Band{Low: 0.09, High: 0.16}})
	// The same noise gives both, and 256 blocks give either to 0.12 dB.
	if math.Abs(whole.MeanSNR-narrow.MeanSNR) > 0.3 {
		t.Errorf("got %.2f dB in the whole band, and %.2f in a narrow one", whole.MeanSNR, narrow.MeanSNR)
	}
}
