package analysis

import (
	"slices"
	"testing"

	"github.com/tonewalk/tonewalk/stages/lines"
	"github.com/tonewalk/tonewalk/stages/track"
)

func TestATrackToOneSideOfItsLineIsPulledAside(t *testing.T) {
	for name, c := range map[string]struct {
		carriers []float64
		want     bool
	}{
		"on the line":     {[]float64{12, 14, 13, 15}, false},
		"on an offset":    {[]float64{-1, 0, 1, 13}, true},
		"on both sides":   {[]float64{3, 23, 3, 23}, false},
		"on another tone": {[]float64{90, 91, 90, 91}, false},
	} {
		followed := &track.Track{Frequency: c.carriers, FrequencyErrors: []float64{1, 1, 1, 1}, Valid: slices.Repeat([]bool{true}, 4), BinWidth: 20, MeanSNR: 15}
		if got := isPulledAside(followed, lines.Line{Frequency: 13, Steady: true}, 1); got != c.want {
			t.Errorf("%s: got %t", name, got)
		}
	}
}
