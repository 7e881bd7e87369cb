package tonewalk_test

import (
	"math"
	"slices"
	"testing"

	"github.com/tonewalk/tonewalk"
	"github.com/tonewalk/tonewalk/internal/synth"
	"github.com/tonewalk/tonewalk/stages/baseband"
	"github.com/tonewalk/tonewalk/stages/track"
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
