package model

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// What is known of a phase, but for its size, is a column of coefficients that the
// likelihood integrates out. The first is the drift, which every fit has and which
// the bands hold in plain sums. Any more, as of a higher trend, take the way here.

// products holds a band's sums of z·x and of x·x, for the known columns x from the drift on.
type products struct{ zx, xx []float64 }

// add returns the sums with those of coefficient j, from nil for none.
func (p *products) add(sp *spectrum, j int) *products {
	k := 1 + len(sp.known)
	if p == nil {
		p = &products{make([]float64, k), make([]float64, k*k)}
	}
	x := append(make([]float64, 0, 8), sp.o[j])
	for _, column := range sp.known {
		x = append(x, column[j])
	}
	addScaled(p.zx, sp.z[j], x)
	for c, value := range x {
		addScaled(p.xx[c*k:][:k], value, x)
	}
	return p
}

// solveKnown finds the sizes of the known columns by generalised least squares, with their
// covariance. It returns the logarithm of the determinant of their information.
func (f *fit) solveKnown(bands []band) float64 {
	k := len(bands[0].known.zx)
	zx, xx := make([]float64, k), make([]float64, k*k)
	for i, v := range f.variance {
		addScaled(zx, 1/v, bands[i].known.zx)
		addScaled(xx, 1/v, bands[i].known.xx)
	}
	f.sizes, f.covariance = make([]float64, k), make([]float64, k*k)
	// The columns may differ in size by more than double precision spans.
	norms, logScale := make([]float64, k), 0.0
	for c := range k {
		norms[c], logScale = math.Sqrt(xx[c*k+c]), logScale+math.Log(xx[c*k+c])
	}
	for i := range xx {
		xx[i] /= norms[i/k] * norms[i%k]
	}
	var factors mat.Cholesky
	inverse := mat.NewSymDense(k, nil)
	if !factors.Factorize(mat.NewSymDense(k, xx)) || factors.InverseTo(inverse) != nil {
		return math.Inf(1)
	}
	for c := range k {
		for d := range k {
			f.covariance[c*k+d] = inverse.At(c, d) / (norms[c] * norms[d])
		}
		f.sizes[c] = dot(f.covariance[c*k:][:k], zx)
	}
	f.drift, f.driftVariance = f.sizes[0], f.covariance[0]
	return factors.LogDet() + logScale
}

// power returns the sum of squares that the known columns leave of a band.
func (f *fit) power(b *band) float64 {
	if b.known == nil || f.sizes == nil {
		return max(0, b.zz-2*f.drift*b.zo+f.drift*f.drift*b.oo)
	}
	return f.powerBesideKnown(b)
}

func (f *fit) powerBesideKnown(b *band) float64 {
	sum, k := b.zz-2*dot(f.sizes, b.known.zx), len(f.sizes)
	for c, size := range f.sizes {
		sum += size * dot(b.known.xx[c*k:][:k], f.sizes)
	}
	return max(0, sum)
}

// taken returns the degrees of freedom that they use up in a band, times its variance.
func (f *fit) taken(b *band) float64 {
	if b.known == nil {
		return b.oo * f.driftVariance
	}
	return floats.Dot(b.known.xx, f.covariance)
}

// residual returns what they leave of coefficient j.
func (f *fit) residual(sp *spectrum, coefficients []float64, j int) float64 {
	left := coefficients[j] - f.drift*sp.o[j]
	for c := 1; c < len(f.sizes); c++ {
		left -= f.sizes[c] * sp.known[c-1][j]
	}
	return left
}

// withoutTrend takes out most of the trend beyond the drift. That changes no fit, but
// keeps the sums of the bands from cancelling, and leaves the wander to be measured.
func (s Series) withoutTrend() Series {
	if s.Trend < 2 {
		return s
	}
	o := observe(s, mostObservations/4, noiseMix{phase: 1})
	if len(o.all) < s.Trend+2 {
		return s
	}
	_, sizes := o.spread(s, o.of(s, measured), s.Trend, 0)
	for degree := 2; degree <= s.Trend; degree++ {
		shape := s.polynomial(degree)
		s = s.minus(func(cell float64) float64 { return sizes[degree-1] * shape(cell) })
	}
	return s
}
