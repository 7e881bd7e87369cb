package wander

import (
	"math"
	"math/rand/v2"
	"testing"
)

func noisyWalk(blocks int, seed uint64) Series {
	random := rand.New(rand.NewPCG(seed, 0))
	carriers, pivot := make([]float64, blocks), 0.0
	for k := range carriers {
		next := pivot + 0.2 + random.NormFloat64()
		carriers[k], pivot = (pivot+next)/2+0.5*random.NormFloat64(), next
	}
	return Record{Carriers: carriers}.Runs()
}

func TestAPrimeLengthLosesFewSteps(t *testing.T) {
	const blocks = 100003
	walk := AsWalk(noisyWalk(blocks, 2))
	sp := walk.steps
	variance, sigma := walk.step*sp.scale*sp.scale, math.Sqrt(walk.noise)*sp.scale
	if sp.count < blocks-4 || math.Abs(variance-1) > 0.03 || math.Abs(sigma-0.5) > 0.01 {
		t.Errorf("%g coefficients give a step variance of %g and an error of %g, want 1 and 0.5", sp.count, variance, sigma)
	}
}
