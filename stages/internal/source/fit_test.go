package source

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/tonewalk/tonewalk/stages/internal/follow"
	"github.com/tonewalk/tonewalk/stages/internal/residual"
)

func TestAFadingCarrierThatWandersThroughZeroIsNoRedNoise(t *testing.T) {
	const frames, width = 512, 500
	for swing, isNoise := range map[float64]bool{0: true, 400: false} {
		random, bins := rand.New(rand.NewPCG(1, 2)), make([]float64, frames)
		for k := range bins {
			bins[k] = swing*math.Sin(float64(k)/40) + 50*random.NormFloat64()
		}
		src := Source{Kind: Resonance, Model: residual.Band{Low: -width, Bins: slices.Repeat([]complex64{1}, 2*width)}}
		if src.Course = follow.NewCourse(1.0/frames, bins); src.StaysAtZero() != isNoise {
			t.Errorf("with a swing of %g bins, StaysAtZero is not %v", swing, isNoise)
		}
	}
}
