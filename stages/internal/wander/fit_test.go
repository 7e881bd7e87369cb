package wander

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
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

func deviance(sp *spectrum, p parameters) float64 {
	at := fit{parameters: p, variance: make([]float64, len(sp.bands))}
	fitter{spectrum: sp}.evaluate(&at)
	return at.deviance
}

func toeplitz(n int, at func(lag int) float64) *mat.SymDense {
	m := mat.NewSymDense(n, nil)
	for i := range n {
		for j := i; j < n; j++ {
			m.SetSym(i, j, at(j-i))
		}
	}
	return m
}

// With 8 blocks every coefficient but the top two has a band of its own, and
// under step = 4 × noise those two have the same variance, so nothing is lost.
func TestDevianceIsTheRestrictedLikelihood(t *testing.T) {
	for _, c := range []struct {
		blocks int
		p      parameters
	}{{8, parameters{2, 0, 0.5}}, {6, parameters{1.5, 0, 0.1}}, {6, parameters{0, 0, 0.7}}} {
		series := noisyWalk(c.blocks, 1)
		sp, n := newSpectrum(series), c.blocks-1
		got := deviance(sp, c.p)

		steps := mat.NewVecDense(n, nil)
		for k := range n {
			steps.SetVec(k, (series[0].Carriers[k+1]-series[0].Carriers[k])/sp.scale)
		}
		covariances := append([]float64{c.p[step]/2 + 2*c.p[noise], c.p[step]/4 - c.p[noise]}, make([]float64, n)...)
		var chol mat.Cholesky
		var inverse mat.SymDense
		if !chol.Factorize(toeplitz(n, func(lag int) float64 { return covariances[lag] })) || chol.InverseTo(&inverse) != nil {
			t.Fatal("singular covariance")
		}
		ones := mat.NewVecDense(n, slices.Repeat([]float64{1}, n))
		oo, yo := mat.Inner(ones, &inverse, ones), mat.Inner(steps, &inverse, ones)
		want := chol.LogDet() + math.Log(oo) + mat.Inner(steps, &inverse, steps) - yo*yo/oo
		if math.Abs(got-want) > 1e-9 {
			t.Errorf("%v: deviance %.10f, dense algebra gives %.10f", c.p, got, want)
		}
	}
}

func TestFitIsNoWorseThanAGrid(t *testing.T) {
	for seed := range uint64(20) {
		walk := AsWalk(noisyWalk(40, seed))
		sp, best := walk.steps, walk.best
		for i := range 20 * 20 * 3 {
			p := parameters{0.1 * float64(1+i%20), []float64{lowestShape, 0, highestShape}[i/400], 0.02 * float64(i/20%20)}
			if d := deviance(sp, p); d < best.deviance-0.01 {
				t.Fatalf("seed %d: %v gives %g, but the fit stopped at %v with %g", seed, p, d, best.parameters, best.deviance)
			}
		}
	}
}

func TestAPrimeLengthLosesFewSteps(t *testing.T) {
	const blocks = 100003
	walk := AsWalk(noisyWalk(blocks, 2))
	sp, p := walk.steps, walk.best.parameters
	variance, sigma := p[step]*sp.scale*sp.scale, math.Sqrt(p[noise])*sp.scale
	if sp.count < blocks-4 || math.Abs(variance-1) > 0.03 || math.Abs(sigma-0.5) > 0.01 {
		t.Errorf("%g coefficients give a step variance of %g and an error of %g, want 1 and 0.5", sp.count, variance, sigma)
	}
}
