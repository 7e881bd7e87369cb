package model

import (
	"math"
	"math/bits"
	"math/cmplx"
	"sync"

	"gonum.org/v1/gonum/floats"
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
	work          []complex128
}

func newQuarterShifted(length int) *quarterShifted {
	size := 1 << bits.Len(uint(2*length-3)) // the two farthest lags may share a place, as the chirp is even
	q := &quarterShifted{
		before: make([]complex128, length), after: make([]complex128, length),
		chirp: make([]complex128, size), work: make([]complex128, size),
	}
	// With t = k + ½: (m + ¼)t = (m² + k² − (m − k)²)/2 + k/4 + m/2 + ⅛.
	unit := math.Pi / float64(length)
	for k := range length {
		square, quarter := rect(unit*float64(k*k%(2*length))), rect(unit*float64(k)/2)
		q.before[k], q.after[k] = square*quarter, square*quarter*quarter
		q.chirp[k] = complex(real(square), -imag(square))
		q.chirp[(size-k)%size] = q.chirp[k]
	}
	scatter(q.chirp)
	scale := rect(unit/4) / complex(float64(size), 0)
	for i := range q.chirp {
		q.chirp[i] *= scale
	}
	return q
}

// forward returns X, in memory that the next call reuses.
func (q *quarterShifted) forward(x []float64) []complex128 {
	clear(q.work)
	for k, value := range x {
		q.work[k+1] = complex(value*real(q.before[k+1]), value*imag(q.before[k+1]))
	}
	q.convolve()
	for m, factor := range q.after {
		q.work[m] *= factor
	}
	return q.work[:len(q.after)]
}

// addTransposed adds the real part of the same sum, taken over m, to x.
func (q *quarterShifted) addTransposed(x []float64, waves []complex128) {
	clear(q.work)
	for m, factor := range q.after {
		q.work[m] = waves[m] * factor
	}
	q.convolve()
	for k := range x {
		x[k] += real(q.work[k+1] * q.before[k+1])
	}
}

func (q *quarterShifted) convolve() {
	scatter(q.work)
	for i, factor := range q.chirp {
		q.work[i] *= factor
	}
	gather(q.work)
}

// turns holds exp(−πi·k/h) for k below h, for each power of two h. A convolution
// needs neither gonum's plan, which costs more than a transform, nor its
// coefficients in order.
var turns = func() (table [bits.UintSize]func() []complex128) {
	for level := range table {
		table[level] = sync.OnceValue(func() []complex128 {
			row := make([]complex128, 1<<level)
			for k := range row {
				row[k] = rect(-math.Pi * float64(k) / float64(len(row)))
			}
			return row
		})
	}
	return table
}()

// scatter takes the DFT of a power of two of values in place, and leaves the
// coefficients in bit-reversed order.
func scatter(x []complex128) {
	level := bits.Len(uint(len(x))) - 2
	for ; level > 0; level -= 2 { // two stages at a time
		outer, inner := turns[level](), turns[level-1]()
		n := len(inner)
		for rest := x; len(rest) > 0; rest = rest[4*n:] {
			a, b, c, d, outer := rest[:n], rest[n:][:n], rest[2*n:][:n], rest[3*n:][:n], outer[:n]
			for k, twice := range inner {
				p, q, r, s := a[k]+c[k], b[k]+d[k], a[k]-c[k], b[k]-d[k]
				s = complex(imag(s), -real(s))
				a[k], b[k], c[k], d[k] = p+q, (p-q)*twice, (r+s)*outer[k], (r-s)*outer[k]*twice
			}
		}
	}
	if level == 0 {
		butterflies(x)
	}
}

func butterflies(x []complex128) {
	for ; len(x) >= 2; x = x[2:] {
		x[0], x[1] = x[0]+x[1], x[0]-x[1]
	}
}

// gather undoes scatter, but for a factor of the length.
func gather(x []complex128) {
	levels := bits.Len(uint(len(x))) - 1
	if levels%2 == 1 {
		butterflies(x)
	}
	for level := levels%2 + 1; level < levels; level += 2 {
		outer, inner := turns[level](), turns[level-1]()
		n := len(inner)
		for rest := x; len(rest) > 0; rest = rest[4*n:] {
			a, b, c, d, outer := rest[:n], rest[n:][:n], rest[2*n:][:n], rest[3*n:][:n], outer[:n]
			for k, twice := range inner {
				once, twice := cmplx.Conj(outer[k]), cmplx.Conj(twice)
				turned, third, fourth := b[k]*twice, c[k]*once, d[k]*once*twice
				p, q, r, s := a[k]+turned, a[k]-turned, third+fourth, third-fourth
				s = complex(-imag(s), real(s))
				a[k], b[k], c[k], d[k] = p+r, q+s, p-r, q-s
			}
		}
	}
}
