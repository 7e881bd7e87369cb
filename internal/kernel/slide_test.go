package kernel

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestSlideFollowsItsFormulaUpToANaN(t *testing.T) {
	eachLevel(t, func(t *testing.T, level Level, rng *rand.Rand) {
		for _, c := range []struct{ m, count, steps int }{{1, 0, 0}, {1, 128, 128}, {3, 1000, 1000}, {64, 1000, 300}, {5, 1000, 0}} {
			x := guarded(t, c.count+3*c.m, rng.NormFloat64)
			if c.steps < c.count {
				x[c.steps+3*c.m] = math.NaN()
			}
			second := func(k int) float64 { return x[k+2*c.m] - 2*x[k+c.m] + x[k] }
			sumFrom := func(first int) (sum float64) {
				for k := range c.m {
					sum += second(first + k)
				}
				return sum
			}
			var want [3]float64
			for k := range c.steps {
				for i, v := range []float64{second(k + c.m), sumFrom(k + 1), second(k+c.m) - second(k)} {
					want[i] += v * v
				}
			}
			steps, got := level.Slide(x, c.m, sumFrom(0))
			for i := range got {
				if steps != c.steps || !(math.Abs(got[i]-want[i]) <= 1e-12*want[i]) {
					t.Errorf("%+v: got %d steps and %g, want %g", c, steps, got, want)
				}
			}
		}
	})
}
