package model

import (
	"math"
	"math/bits"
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
}

func newQuarterShifted(length int) *quarterShifted {
	size := 1 << bits.Len(uint(2*length-3)) // the two farthest lags may share a place, as the chirp is even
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
		q.chirp[k] = complex(real(square), -imag(square))
		q.chirp[(size-k)%size] = q.chirp[k]
	}
	kernel.Best().Scatter(q.chirp)
	scale := rect(unit/4) / complex(float64(size), 0)
	for i := range q.chirp {
		q.chirp[i] *= scale
	}
	return q
}

// forward returns X, in work, which is one of the spares.
func (q *quarterShifted) forward(work []complex128, x []float64) []complex128 {
	clear(work)
	for k, value := range x {
		work[k+1] = complex(value*real(q.before[k+1]), value*imag(q.before[k+1]))
	}
	kernel.Best().Convolve(work, q.chirp)
	for m, factor := range q.after {
		work[m] *= factor
	}
	return work[:len(q.after)]
}

// addTransposed adds the real part of the same sum, taken over m, to x.
func (q *quarterShifted) addTransposed(x []float64, waves []complex128) {
	spare := q.spare.Get().(*[]complex128)
	defer q.spare.Put(spare)
	work := *spare
	clear(work)
	for m, factor := range q.after {
		work[m] = waves[m] * factor
	}
	kernel.Best().Convolve(work, q.chirp)
	for k := range x {
		x[k] += real(work[k+1] * q.before[k+1])
	}
}
