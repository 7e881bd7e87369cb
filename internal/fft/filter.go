package fft

import (
	"math"

	"github.com/tonewalk/tonewalk/internal/kernel"
)

// RealFilter runs complex taps over a block of real samples, by a transform of half
// its length and one of the whole. It is safe for concurrent use.
type RealFilter struct {
	half, whole   *Plan
	own, mirrored []complex64
}

// NewRealFilter returns one for blocks of an even length n, with at most n taps.
func NewRealFilter(n int, taps []complex128) *RealFilter {
	f := &RealFilter{New(n / 2), New(n), make([]complex64, n), make([]complex64, n)}
	for m, tap := range taps {
		f.mirrored[m] = complex64(tap / complex(float64(2*n), 0))
	}
	f.whole.Forward(f.own, f.mirrored, 0, 1)
	// With Z for the transform of the pairs and w = exp(2πik/n), coefficient −k of the samples is
	// ½(1 + iw)·conj(Z[k]) + ½(1 − iw)·Z[−k]. In that order, a forward transform inverts them.
	phasors := NewPhasors(2*math.Pi/float64(n), 0, 1)
	for k, single := range f.own {
		response, iw := complex128(single), 1i*phasors.Next()
		f.own[k], f.mirrored[k] = complex64(response*(1+iw)), complex64(response*(1-iw))
	}
	return f
}

// Apply replaces the n real samples s, held in pairs in the first half of x, by
//
//	x[t] = Σ_m taps[m]·s[(t+m) mod n]
//
// It overwrites work. Both have a length of n.
func (f *RealFilter) Apply(x, work []complex64) {
	h := f.half.Len()
	f.half.Forward(work, x, 0, 1)
	work[h] = work[0]
	kernel.Best().Unfold(x, work[:h+1], f.own, f.mirrored)
	f.whole.ForwardInPlace(x)
}
