package model

import (
	"math"
	"math/bits"
	"math/cmplx"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/tonewalk/tonewalk/internal/kernel"
)

func dot(a, b []float64) float64 { return floats.Dot(a, b) }

func addScaled(dst []float64, factor float64, src []float64) { floats.AddScaled(dst, factor, src) }

// quarterShifted computes, for any length L and the L − 2 values x at t = 3/2, 5/2 …,
//
//	X[m] = Σ x(t)·exp(2πi·(m + ¼)·t/L),  m = 0 … L − 1,
//
// as a convolution with a chirp (Bluestein), since runs come in every length.
type quarterShifted struct {
	before, after []complex128 // the factors on x and on X
	chirp         []complex128 // transformed
	spare         sync.Pool    // of *[]complex128, as long as chirp
	// A lag beyond half of that length wraps round to a shorter one. This is what the chirp then lacks at each.
	wrapped []complex128
}

func newQuarterShifted(length int) *quarterShifted {
	size := 1 << bits.Len(uint(2*length-3))                                   // the two farthest lags may share a place, as the chirp is even
	if beyond := length - size/4; beyond*beyond < size/2 && length < size/2 { // as in a record that is cut into about 2ⁿ cells
		size /= 2
	}
	q := &quarterShifted{
		before: make([]complex128, length), after: make([]complex128, length),
		chirp: make([]complex128, size),
	}
	q.spare.New = func() any { return new(make([]complex128, size)) }
	// With t = k + ½: (m + ¼)t = (m² + k² − (m − k)²)/2 + k/4 + m/2 + ⅛.
	unit := math.Pi / float64(length)
	for k := range length {
		square, quarter := rect(unit*float64(k*k%(2*length))), rect(unit*float64(k)/2)
		q.before[k], q.after[k] = square*quarter, square*quarter*quarter
		if chirp := cmplx.Conj(square); 2*k <= size {
			q.chirp[k], q.chirp[(size-k)%size] = chirp, chirp
		} else {
			q.wrapped = append(q.wrapped, (chirp-q.chirp[k])*rect(unit/4))
		}
	}
	kernel.Best().Scatter(q.chirp)
	scale := rect(unit/4) / complex(float64(size), 0)
	for i := range q.chirp {
		q.chirp[i] *= scale
	}
	return q
}

// convolve replaces the first L values of work, after which there are zeros, by their convolution with the chirp.
func (q *quarterShifted) convolve(work []complex128) {
	n, far := len(q.wrapped), len(work)/2+1
	early, late := slices.Clone(work[:n]), slices.Clone(work[far:][:n])
	kernel.Best().Convolve(work, q.chirp)
	for k := range n {
		for i, lack := range q.wrapped[:n-k] {
			work[far+k+i] += lack * early[k]
			work[k] += lack * late[k+i]
		}
	}
}

// forward returns X, in work, which is one of the spares.
func (q *quarterShifted) forward(work []complex128, x []float64) []complex128 {
	clear(work)
	for k, value := range x {
		work[k+1] = complex(value*real(q.before[k+1]), value*imag(q.before[k+1]))
	}
	q.convolve(work)
	for m, factor := range q.after {
		work[m] *= factor
	}
	return work[:len(q.after)]
}

// addTransposed adds the real part of the same sum, taken over m, to x. Work is a spare that holds the L waves and then zeros.
func (q *quarterShifted) addTransposed(x []float64, work []complex128) {
	for m, factor := range q.after {
		work[m] *= factor
	}
	q.convolve(work)
	for k := range x {
		x[k] += real(work[k+1] * q.before[k+1])
	}
}
