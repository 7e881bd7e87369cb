package tonewalk_test

import (
	"cmp"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/tonewalk/tonewalk"
	"github.com/tonewalk/tonewalk/internal/synth"
	"github.com/tonewalk/tonewalk/internal/trial"
	"github.com/tonewalk/tonewalk/stages/baseband"
	"github.com/tonewalk/tonewalk/stages/track"
	"github.com/tonewalk/tonewalk/stages/verdict"
)

func analyzeSource(t *testing.T, s synth.Signal, options tonewalk.Options) (*track.Track, []float64) {
	t.Helper()
	s.Block, s.Blocks = 128, 256
	record, err := synth.Generate(s)
	if err != nil {
		t.Fatal(err)
	}
	result, err := tonewalk.Analyze(t.Context(), baseband.Complex64(record.Samples), options)
	if err != nil {
		t.Fatal(err)
	}
	return result.Track, record.Carriers
}

// rmsScore returns the rms error of the estimates, each over its standard error.
func rmsScore(estimates, errors []float64, truth func(k int) float64) float64 {
	var sum, count float64
	for k, estimate := range estimates {
		if !math.IsNaN(estimate) {
			sum, count = sum+math.Pow((estimate-truth(k))/errors[k], 2), count+1
		}
	}
	return math.Sqrt(sum / count)
}

func TestAResonanceHasHonestErrors(t *testing.T) {
	got, _ := analyzeSource(t, synth.Signal{Kind: synth.Constant, SNR: 10, Start: new(0.2), Effects: synth.Effects{Width: 0.5}}, tonewalk.Options{})
	// The rms of 64 scores or more is good to 9%.
	if score := rmsScore(got.Frequency, got.FrequencyErrors, func(int) float64 { return 0.2 }); got.Kind != track.Resonance || !(math.Abs(score-1) < 0.3) {
		t.Errorf("got a %s whose errors are %g times those stated", got.Kind, score)
	}
}

func TestAWeakToneIsSmoothed(t *testing.T) {
	const step = 0.2 // bins
	got, truth := analyzeSource(t, synth.Signal{Kind: synth.Gauss, Step: step, SNR: -15}, tonewalk.Options{Block: 128})
	// Smoothing leaves about 64 independent errors.
	if score := rmsScore(got.Smoothed, got.SmoothedErrors, func(k int) float64 { return truth[k] }); !(math.Abs(score-1) < 0.3) {
		t.Errorf("the errors are %g times those stated", score)
	}
	if low, high := got.SmoothedStepLow*128, got.SmoothedStepHigh*128; !(low < step && step < high && high < 2*step) {
		t.Errorf("got steps of %g to %g bins, want %g", low, high, step)
	}
}

func TestWeakHarmonicsAreCombinedUnlessToldNot(t *testing.T) {
	hum := synth.Signal{Kind: synth.Gauss, Step: 0.05, SNR: -15, Start: new(0.1), Effects: synth.Effects{Harmonics: 4}}
	for harmonics, want := range map[int][]int{0: {1, 2, 3, 4}, -1: nil} {
		if got, _ := analyzeSource(t, hum, tonewalk.Options{Block: 128, Harmonics: harmonics}); !slices.Equal(got.Harmonics, want) {
			t.Errorf("harmonics %d: combined %v, want %v", harmonics, got.Harmonics, want)
		}
	}
}

// claim holds some records of a signal, of 256 blocks unless it says otherwise, to a share that is right.
func claim(t *testing.T, s synth.Signal, options tonewalk.Options, share float64, right func(*tonewalk.Result) bool) {
	t.Helper()
	s.Block, s.Blocks = cmp.Or(s.Block, 128), cmp.Or(s.Blocks, 256)
	if err := trial.Holds(share, 12, func(records int) (int, error) {
		var hits atomic.Int64
		err := trial.Records(t.Context(), s, records, func(_ int, record *synth.Record) error {
			result, err := trial.Analyze(t.Context(), record, options)
			if err == nil && right(result) {
				hits.Add(1)
			}
			return err
		})
		return int(hits.Load()), err
	}); err != nil {
		t.Errorf("%s, block %d: %v", s.Kind, options.Block, err)
	}
}

func TestAHoppingToneIsNotItsScatteredLines(t *testing.T) {
	claim(t, synth.Signal{Kind: synth.Hop}, tonewalk.Options{}, 0.95, func(r *tonewalk.Result) bool { return r.Verdict.Hypothesis == verdict.H3 })
}

func TestABriefStrongToneIsNotNoise(t *testing.T) {
	brief := synth.Signal{Kind: synth.Constant, SNR: 20, Effects: synth.Effects{Duty: 0.025}}
	for block, words := range map[int]string{128: "too short to classify", 1024: "there briefly"} {
		claim(t, brief, tonewalk.Options{Block: block}, 0.95, func(r *tonewalk.Result) bool { return strings.Contains(r.Verdict.Summary, words) })
	}
}

// The noise of a weak tone's carriers must not pass through the mixer into its phase.
func TestAWeakSteadyToneIsSteady(t *testing.T) {
	claim(t, synth.Signal{Kind: synth.Constant, SNR: -10}, tonewalk.Options{Block: 128}, 0.95, func(r *tonewalk.Result) bool { return r.Verdict.Reason == verdict.Steady })
}

// The spectrum of a strong walk is broad, and is not the noise's.
func TestALoneStrongWalkKeepsTheWholeBand(t *testing.T) {
	for seed := range uint64(4) {
		got, truth := analyzeSource(t, synth.Signal{Kind: synth.Gauss, Step: 0.5, SNR: 40, Seed: seed}, tonewalk.Options{Block: 128})
		if len(got.Frequency) != len(truth) {
			t.Errorf("seed %d: a filter has left %d of %d blocks", seed, len(got.Frequency), len(truth))
		}
	}
}

// Too low for its fades to be counted, it still flickers as no tone does.
func TestALowResonanceIsNoTone(t *testing.T) {
	low := synth.Signal{Kind: synth.Constant, SNR: -13, Effects: synth.Effects{Width: 0.5}}
	claim(t, low, tonewalk.Options{}, 0.9, func(r *tonewalk.Result) bool { return strings.HasPrefix(r.Verdict.Summary, "A resonance") })
}

func TestTheStepOfAWeakToneHasAnHonestInterval(t *testing.T) {
	const step = 0.6
	for _, kind := range []synth.Kind{synth.Gauss, synth.Brownian} {
		claim(t, synth.Signal{Kind: kind, Step: step, SNR: -14}, tonewalk.Options{Block: 128}, 0.95, func(r *tonewalk.Result) bool {
			return r.Track.SmoothedStepLow*128 < step && step < r.Track.SmoothedStepHigh*128
		})
	}
}

func TestAHighHarmonicFindsItsFamily(t *testing.T) {
	hum := synth.Signal{Kind: synth.Gauss, Step: 0.02, SNR: -15, Start: new(0.05), Effects: synth.Effects{Harmonics: 7}}
	seventh := tonewalk.Options{Block: 128, Exclude: []baseband.Band{{Low: 0.02, High: 0.23}}}
	if got, _ := analyzeSource(t, hum, seventh); !slices.Equal(got.Harmonics, []int{5, 6, 7}) || math.Abs(got.Fundamental/0.05-1) > 0.1 {
		t.Errorf("combined the orders %v of %g", got.Harmonics, got.Fundamental)
	}
}

// At half of this block, the harmonics together are too weak for good carriers.
func TestAWeakHumTakesTheLongestBlockThatGains(t *testing.T) {
	const block = 2048
	hum := synth.Signal{Kind: synth.Gauss, Block: block, Blocks: 30, Step: 0.6, SNR: -26, Start: new(0.05), Effects: synth.Effects{Harmonics: 6}}
	claim(t, hum, tonewalk.Options{}, 0.85, func(r *tonewalk.Result) bool { return r.Track.BlockLength >= block })
}

func TestALineJustOutsideTheBandIsKeptOut(t *testing.T) {
	const inside, outside = 0.2003, 0.1997
	record, err := synth.Generate(synth.Signal{Kind: synth.Noise, Block: 128, Blocks: 256})
	if err != nil {
		t.Fatal(err)
	}
	x := record.Samples
	for n := range x {
		x[n] += complex64(cmplx.Rect(1, 2*math.Pi*inside*float64(n)) + cmplx.Rect(1.5, 2*math.Pi*outside*float64(n)))
	}
	got, err := tonewalk.Analyze(t.Context(), baseband.Complex64(x), tonewalk.Options{Band: baseband.Band{Low: 0.2, High: 0.203}})
	if err != nil {
		t.Fatal(err)
	}
	if got.Verdict.Reason != verdict.Steady || math.Abs(got.Statistics.Frequency-inside) > 1e-5 || got.Track.OtherLines != 0 {
		t.Errorf("got %q, want a lone steady tone at %g", got.Verdict.Summary, inside)
	}
}

// The carriers scatter by several times their errors, which understated errors would explain too.
func TestAFewWeakCarriersOfAWalkAreNotSteady(t *testing.T) {
	const records = 300
	walk := synth.Signal{Kind: synth.Brownian, Step: 0.4, SNR: -10, Block: 128, Blocks: 20}
	hits, err := trial.Count(t.Context(), walk, tonewalk.Options{}, records, func(r trial.Trial) bool {
		return r.Verdict.Reason != verdict.Steady && r.Verdict.Reason != verdict.Drifting
	})
	if err != nil || hits < trial.Fewest(records, 0.85) {
		t.Errorf("%d of %d are seen to wander; %v", hits, records, err)
	}
}

// analyzeAltered analyses a record of 128 blocks after a change to its samples.
func analyzeAltered(t *testing.T, s synth.Signal, alter func(x []complex64)) *tonewalk.Result {
	t.Helper()
	s.Block, s.Blocks = 128, 128
	record, err := synth.Generate(s)
	if err != nil {
		t.Fatal(err)
	}
	alter(record.Samples)
	result, err := tonewalk.Analyze(t.Context(), baseband.Complex64(record.Samples), tonewalk.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func dropOut(seed uint64, x []complex64) {
	random := rand.New(rand.NewPCG(seed, 1))
	for range 5 {
		clear(x[random.IntN(len(x)*99/100):][:len(x)/100])
	}
}

func TestGapsGiveAToneNoNeighbours(t *testing.T) {
	for seed := range uint64(40) {
		got := analyzeAltered(t, synth.Signal{Kind: synth.Constant, SNR: 30, Seed: seed}, func(x []complex64) { dropOut(seed, x) })
		if got.Track.OtherLines > 0 || got.Track.Unresolved {
			t.Errorf("seed %d: %s", seed, got.Verdict.Summary)
		}
	}
}

func TestGapsHideNoSwing(t *testing.T) {
	for seed := range uint64(20) {
		period := 500 + 20*float64(seed) // samples
		got := analyzeAltered(t, synth.Signal{Kind: synth.Noise, Seed: seed}, func(x []complex64) {
			for n := range x {
				x[n] += complex64(cmplx.Rect(30, 0.4*float64(n)+2*math.Sin(2*math.Pi*float64(n)/period)))
			}
			if clear(x[len(x)/3:][:64]); seed%2 == 1 {
				dropOut(seed, x)
			}
		})
		if !(math.Abs(got.Statistics.Period/period-1) < 0.01) || got.Verdict.Reason != verdict.MeanReverting || got.Track.OtherLines > 0 {
			t.Errorf("a period of %g: %s", period, got.Verdict.Summary)
		}
	}
}

// Such a walk fills the band, and now and then a peak of that passes for a low resonance.
func TestAWalkAcrossTheBandIsNotOneOfItsPeaks(t *testing.T) {
	walk := synth.Signal{Kind: synth.Walk, Block: 128, Blocks: 4096, Seed: 8}
	hits, err := trial.Count(t.Context(), walk, tonewalk.Options{}, 6, func(r trial.Trial) bool { return r.Track.Kind == track.Resonance })
	if err != nil || hits > 0 {
		t.Errorf("%d are resonances; %v", hits, err)
	}
}

func TestAnOffsetThatDriftsIsNotFollowed(t *testing.T) {
	const frequency, drift = 0.05, 0.17 // the last in each sample
	for seed := range uint64(10) {
		random := rand.New(rand.NewPCG(seed, 2))
		got := analyzeAltered(t, synth.Signal{Kind: synth.Constant, SNR: 20, Start: new(frequency), Seed: seed}, func(x []complex64) {
			var offset complex128
			for n := range x {
				offset += complex(drift*random.NormFloat64(), drift*random.NormFloat64())
				x[n] += complex64(offset)
			}
		})
		if !(math.Abs(got.Statistics.Frequency-frequency) < 1e-5) || got.Verdict.Established || got.Verdict.Hypothesis == verdict.Undecided {
			t.Errorf("seed %d: %s", seed, got.Verdict.Summary)
		}
	}
}
