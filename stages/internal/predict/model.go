// Package predict supplies the samples that a record lacks, from an autoregressive
// model of those that it has: in short gaps, beyond the edges of long ones, and on
// an even grid between uneven times. The values continue every line in phase, and
// the noise in its own colour, so that nothing loud leaks onto something faint.
//
// A missing sample is NaN, and a stretch is a row of samples with none missing.
package predict

import (
	"iter"
	"math"
	"math/cmplx"
	"slices"
)

const (
	// order is that of the models: enough for 16 real lines.
	order = 32
	// termsPerOrder is how many errors of prediction must stand behind each coefficient.
	termsPerOrder = 3
	// rounding is the share of the power under which an error is that of arithmetic.
	rounding = 1e-16
)

// A model is the reflection coefficients of an autoregression. Its first few are
// the model of that lower order.
type model []complex128

// burg fits a model by Burg's method, to the stretches of x. Its order is as high
// as they allow.
func burg(x []complex128) model { return burgUpTo(x, order) }

func burgUpTo(x []complex128, most int) model {
	scale := 0.0 // keeps the squares of the faintest and the loudest samples in range
	for _, v := range x {
		if size := math.Abs(real(v)) + math.Abs(imag(v)); size > scale {
			scale = size
		}
	}
	forward := make([]complex128, len(x))
	for i, v := range x {
		forward[i] = complex(real(v)/scale, imag(v)/scale)
	}
	backward, m := slices.Clone(forward), model{}
	for len(m) < min(most, len(x)) {
		forward, backward = forward[1:], backward[:len(backward)-1]
		var cross complex128
		var power float64
		terms := 0
		for i, f := range forward {
			b := backward[i]
			if squares := real(f)*real(f) + imag(f)*imag(f) + real(b)*real(b) + imag(b)*imag(b); squares >= 0 {
				cross, power, terms = cross+f*cmplx.Conj(b), power+squares, terms+1
			}
		}
		if terms <= termsPerOrder*len(m) || !(power > rounding*float64(terms)) {
			break
		}
		reflection := cross * complex(-2/power, 0)
		for i, f := range forward {
			forward[i], backward[i] = f+reflection*backward[i], backward[i]+cmplx.Conj(reflection)*f
		}
		m = append(m, reflection)
	}
	return m
}

// filter returns a, with a[0] = 1, such that Σ a[k]·x[t−k] is the error of predicting
// x[t]. Its order is at most the given one.
func (m model) filter(most int) []complex128 {
	a := []complex128{1}
	for _, reflection := range m[:min(most, len(m))] {
		a = append(a, 0)
		for i, j := 0, len(a)-1; i <= j; i, j = i+1, j-1 {
			a[i], a[j] = a[i]+reflection*cmplx.Conj(a[j]), a[j]+reflection*cmplx.Conj(a[i])
		}
	}
	return a
}

// A precision is the matrix Q for which xᴴ·Q·x sums the squared errors of predicting
// a stretch of n samples, forwards and backwards.
type precision struct {
	n, order int
	// sums[d][k] is Σ conj(a[j+d])·a[j] over j < k.
	sums [][]complex128
}

func (m model) precision(n int) precision {
	a := m.filter(n / 2)
	q := precision{n: n, order: len(a) - 1, sums: make([][]complex128, len(a))}
	for d := range a {
		q.sums[d] = make([]complex128, len(a)-d+1)
		for j := range len(a) - d {
			q.sums[d][j+1] = q.sums[d][j] + cmplx.Conj(a[j+d])*a[j]
		}
	}
	return q
}

// at returns Q[i][j], for a j from i to i + order.
func (q precision) at(i, j int) complex128 {
	sums := q.sums[j-i]
	oneWay := func(before, after int) complex128 { // samples on either side of the pair
		from, to := max(0, q.order-before-(j-i)), min(len(sums)-1, after+1)
		return sums[max(from, to)] - sums[from]
	}
	return oneWay(i, q.n-1-j) + oneWay(q.n-1-j, i)
}

// gaps yields the first and the end of each row of missing samples.
func gaps(x []complex128) iter.Seq2[int, int] {
	return func(yield func(int, int) bool) {
		for i := 0; i < len(x); i++ {
			first := i
			for i < len(x) && math.IsNaN(real(x[i])) {
				i++
			}
			if i > first && !yield(first, i) {
				return
			}
		}
	}
}

// between yields the parts of x that are left when the gaps of over longest samples,
// and those at its ends, are cut out, each with the index of its start.
func between(x []complex128, longest int) iter.Seq2[int, []complex128] {
	return func(yield func(int, []complex128) bool) {
		from := 0
		for first, end := range gaps(x) {
			if end-first > longest || first == 0 || end == len(x) {
				if first > from && !yield(from, x[from:first]) {
					return
				}
				from = end
			}
		}
		if from < len(x) {
			yield(from, x[from:])
		}
	}
}
