package analysis

import (
	"math"
	"slices"
	"testing"

	"github.com/tonewalk/tonewalk/stages/baseband"
	"github.com/tonewalk/tonewalk/stages/lines"
)

func TestTheWidestWeakerToneThatIsFollowedSetsTheSamples(t *testing.T) {
	const samples = 1 << 20
	zeros, nans := make([]float64, 3), slices.Repeat([]float64{math.NaN()}, 3)
	found := &lines.Lines{
		Frequency: []float64{-0.3, 0, 0.3}, Low: []float64{-0.3, 0, 0.28}, High: []float64{-0.3, 0, 0.32},
		Width: zeros, SNR: zeros, Power: zeros, P: zeros, Fundamental: nans, Phase: nans, Kind: make([]string, 3), Shape: make([]string, 3),
		Resolution: 1.0 / samples, BandLow: -0.5, BandHigh: 0.5,
	}
	for tones, want := range map[int]float64{2: 4096, 3: 0.24 * samples} {
		tone := &Tone{Record: &Record{Tones: tones, source: baseband.Float32(make([]float32, samples))}, found: found}
		if got, err := tone.MostWeakerSamples(); err != nil || math.Abs(float64(got)-want) > 1 {
			t.Errorf("%d tones: got %d samples (%v), want %.0f", tones, got, err, want)
		}
	}
}
