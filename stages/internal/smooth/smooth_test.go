package smooth_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/tonewalk/tonewalk/stages/internal/smooth"
)

func TestEvidenceThatSaysNothingSetsNoUpperLimit(t *testing.T) {
	const points = 41
	l := smooth.Lattice{First: []int{0, 30}, Points: points}
	l.Likelihoods = slices.Repeat([][]float64{slices.Repeat([]float64{1}, points)}, len(l.First))
	_, _, high := l.Step()
	if !math.IsInf(high, 1) {
		t.Fatalf("the step is limited to %g points", high)
	}
	for k, chances := range l.Posterior(high) {
		if total := floats.Sum(chances); !(math.Abs(total-1) < 1e-9) {
			t.Errorf("the chances of block %d add up to %g", k, total)
		}
	}
}
