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
		got := sp.fit(model{low: c.p, high: c.p}, c.p).deviance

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

func TestMemoryIsTheVarianceOfAnEvenCoefficient(t *testing.T) {
	const n, time = 12, 5.0
	rho := math.Exp(-1 / time)
	decay := func(lag int) float64 { return math.Pow(rho, math.Abs(float64(lag))) }
	for j := 2; j <= n; j += 2 {
		omega := math.Pi * float64(j) / (n + 1)
		sine := mat.NewVecDense(n, nil)
		for k := range n {
			sine.SetVec(k, math.Sqrt(2.0/(n+1))*math.Sin(omega*float64(k+1)))
		}
		b := &band{x: math.Pow(math.Sin(omega/2), 2), edge: 1.0 / (n + 1)}
		pulled := toeplitz(n, func(lag int) float64 { return (2*decay(lag) - decay(lag-1) - decay(lag+1)) / (1 - rho*rho) })
		if got, want := walkModel().reverting(time).memory(b), mat.Inner(sine, pulled, sine); math.Abs(got-want) > 1e-12 {
			t.Errorf("reverting, coefficient %d: %g, want %g", j, got, want)
		}
		if got, want := walkModel().persistent(time).memory(b), mat.Inner(sine, toeplitz(n, decay), sine); math.Abs(got-want) > 1e-12 {
			t.Errorf("persistent, coefficient %d: %g, want %g", j, got, want)
		}
	}
}

func TestFitIsNoWorseThanAGrid(t *testing.T) {
	for seed := range uint64(20) {
		sp := newSpectrum(noisyWalk(40, seed))
		best := sp.fitTwice(walkModel())
		for i := range 20 * 20 * 3 {
			p := parameters{0.1 * float64(1+i%20), []float64{lowestShape, 0, highestShape}[i/400], 0.02 * float64(i/20%20)}
			if d := sp.fit(model{low: p, high: p}, p).deviance; d < best.deviance-0.01 {
				t.Fatalf("seed %d: %v gives %g, but the fit stopped at %v with %g", seed, p, d, best.parameters, best.deviance)
			}
		}
	}
}

func TestAPrimeLengthLosesFewSteps(t *testing.T) {
	const blocks = 100003
	sp := newSpectrum(noisyWalk(blocks, 2))
	p := sp.fitTwice(walkModel()).parameters
	variance, sigma := p[step]*sp.scale*sp.scale, math.Sqrt(p[noise])*sp.scale
	if sp.count < blocks-4 || math.Abs(variance-1) > 0.03 || math.Abs(sigma-0.5) > 0.01 {
		t.Errorf("%g coefficients give a step variance of %g and an error of %g, want 1 and 0.5", sp.count, variance, sigma)
	}
}

func TestAveragedBridgesOnlyShortGaps(t *testing.T) {
	nan := math.NaN()
	r := Record{Carriers: []float64{0, 1, nan, 3, 4, nan, nan, 7, 8, 9, 10, 11, 12}, Errors: slices.Repeat([]float64{2}, 13)}
	got := r.Averaged(4)
	if len(got.Carriers) != 3 || got.Carriers[0] != 1.5 || !math.IsNaN(got.Carriers[1]) || got.Carriers[2] != 9.5 || got.Errors[2] != 1 || got.Errors[0] <= 1 {
		t.Errorf("got %+v", got)
	}
}
