package faint

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// A curve is a path that is a sum of Legendre polynomials, over the blocks from the first seen to the last.
type curve struct {
	terms []float64
	path  []float64
	// A curve that has been fitted to the surface has its evidence, and the covariance of its terms.
	evidence   float64
	covariance *mat.SymDense
}

// length returns the number of steps from the first block that was seen to the last.
func (f *surface) length() float64 { return float64(f.seen[len(f.seen)-1] - f.seen[0]) }

// legendre sets dst to the first polynomials at block k.
func (f *surface) legendre(dst []float64, k int) []float64 {
	x, now, before := 2*float64(k-f.seen[0])/f.length()-1, 1.0, 0.0
	for j := range dst {
		n := float64(j)
		dst[j], now, before = now, ((2*n+1)*x*now-n*before)/(n+1), now
	}
	return dst
}

func (f *surface) curveOf(terms []float64) curve {
	c, basis := curve{terms: terms, path: make([]float64, len(f.rows))}, make([]float64, len(terms))
	for k := range c.path {
		c.path[k] = floats.Dot(terms, f.legendre(basis, k))
	}
	return c
}

// project solves Σ wₖ·bₖbₖᵀ·x = Σ yₖ·bₖ over the blocks, for the polynomials b. It also returns the inverse of the matrix.
func (f *surface) project(degree int, term func(k int) (w, y float64)) ([]float64, *mat.SymDense) {
	const ridge = 1e-6 // keeps a term that the blocks do not fix finite
	n := degree + 1
	normal, right, basis := mat.NewSymDense(n, nil), mat.NewVecDense(n, nil), mat.NewVecDense(n, nil)
	upper, sums := normal.RawSymmetric().Data, right.RawVector().Data
	for _, k := range f.seen {
		w, y := term(k)
		values := f.legendre(basis.RawVector().Data, k)
		for i, a := range values {
			for j := i; j < n; j++ {
				upper[i*n+j] += w * a * values[j]
			}
			sums[i] += y * a
		}
	}
	for j := range n {
		normal.SetSym(j, j, normal.At(j, j)*(1+ridge)+ridge)
	}
	var factors mat.Cholesky
	if factors.Factorize(normal) && factors.InverseTo(normal) == nil {
		basis.MulVec(normal, right)
	}
	return basis.RawVector().Data, normal
}

// through returns the curve that is nearest to a path.
func (f *surface) through(path []float64, degree int) curve {
	origin := path[f.seen[0]]
	terms, _ := f.project(degree, func(k int) (w, y float64) { return 1, path[k] - origin })
	terms[0] += origin
	return f.curveOf(terms)
}

func (f *surface) along(path []float64) (evidence float64) {
	for _, k := range f.seen {
		evidence += f.at(k, path[k])
	}
	return evidence
}

// fit returns the likeliest curve near a path, by the scoring of Berndt, Hall, Hall and Hausman (1974).
func (f *surface) fit(path []float64, degree int) curve {
	const rounds, halvings, settled, nudge = 30, 5, 1e-3, 0.01
	best := f.through(path, degree)
	best.evidence = f.along(best.path)
	for range rounds {
		move, covariance := f.project(degree, func(k int) (w, y float64) {
			score := (f.at(k, best.path[k]+nudge) - f.at(k, best.path[k]-nudge)) / (2 * nudge)
			return score * score, score
		})
		before := best.evidence
		for i := 0; i < halvings && best.evidence == before; i++ {
			next := f.curveOf(floats.AddScaledTo(slices.Clone(move), best.terms, math.Ldexp(1, -i), move))
			if next.evidence = f.along(next.path); next.evidence > before {
				best = next
			}
		}
		if best.covariance = covariance; best.evidence < before+settled {
			break
		}
	}
	return best
}

// volume returns what integrating over a fitted curve's terms adds to its evidence, for a prior density of 1 (Laplace).
func (c curve) volume() float64 {
	logDet, _ := mat.LogDet(c.covariance)
	return (logDet + float64(len(c.terms))*math.Log(2*math.Pi)) / 2
}

// meanVolume is the part of that which is due to the constant term, with the others held.
func (c curve) meanVolume() float64 {
	n := len(c.terms)
	others, _ := mat.LogDet(c.covariance.SliceSym(1, n))
	return c.volume() - (others+float64(n-1)*math.Log(2*math.Pi))/2
}
