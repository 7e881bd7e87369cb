package model

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// shapeOf returns mode j, step by step.
func shapeOf(m *modes, j int) []float64 {
	unit, shape := make([]float64, m.n), make([]float64, m.n)
	unit[j] = 1
	m.compose(shape, unit)
	return shape
}

func TestModesGiveWhiteNoiseItsOwnVariance(t *testing.T) {
	for _, n := range []int{1, 2, 7, 32, 33, 101, 1000, 30011} {
		m := newModes(n)
		for j := 0; j < n*9/10+1; j += 1 + j/2 {
			shape := shapeOf(m, j)
			// White phase noise gives the coefficient the squares of the shape's second differences.
			padded := append(append([]float64{0, 0}, shape...), 0, 0)
			var variance float64
			for k := range n + 2 {
				variance += square(padded[k] - 2*padded[k+1] + padded[k+2])
			}
			tolerance := 1e-6
			if j >= len(m.exact) {
				tolerance = 1e-3 + 4/float64(n)
			}
			if got := variance / square(4*square(math.Sin(m.omega[j]/2))); math.Abs(got-1) > tolerance || math.Abs(dot(shape, shape)-1) > tolerance {
				t.Errorf("mode %d of %d: %g of its phase noise, and a norm of %g", j, n, got, dot(shape, shape))
			}
			if j > 1 && math.Abs(dot(shape, shapeOf(m, j-2))) > tolerance {
				t.Errorf("mode %d of %d overlaps the one two below by %g", j, n, dot(shape, shapeOf(m, j-2)))
			}
		}
	}
}

func TestResolveComposeAndRowAgree(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, n := range []int{5, 33, 254} {
		m, steps, got, want, row := newModes(n), make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, n)
		for k := range steps {
			steps[k] = random.NormFloat64()
			m.row(row, k)
			addScaled(want, steps[k], row)
		}
		if m.resolve(got, steps); !floats.EqualApprox(got, want, 1e-10) {
			t.Errorf("%d steps: the transform gives %v, and the rows %v", n, got, want)
		}
		for j := range got {
			if sum := floats.Sum(shapeOf(m, j)); math.Abs(sum-m.drift[j]) > 1e-10 {
				t.Errorf("mode %d of %d: a drift gives %g, and %g by its shape", j, n, m.drift[j], sum)
			}
			if direct := dot(shapeOf(m, j), steps); math.Abs(direct-got[j]) > 1e-10 {
				t.Errorf("mode %d of %d: %g, and %g from its shape", j, n, got[j], direct)
			}
		}
	}
}
