// Package fft computes discrete Fourier transforms: batches of blocks in single
// precision, and whole tracks in double. It uses FFTW or, under the build tag
// nofftw or without cgo, gonum. With AVX2, multiples of 8 with no prime factor above 11
// have a kernel of their own, which is quicker than the plans that FFTW makes without timing them.
package fft

import (
	"slices"
	"sync"
)

// Plan transforms blocks of one length. It is safe for concurrent use, and a
// block's result depends neither on its place in a batch nor on the run.
type Plan struct {
	n      int
	engine transformer
	padded sync.Pool // of *[]complex64, whose second halves are zero
}

type transformer interface {
	forward(dst, src []complex64, hop, count int)
}

// keptPlans bounds the plans kept for reuse.
const keptPlans = 64

var kept struct {
	sync.Mutex
	plans map[int]*Plan
}

// New returns a plan for blocks of n samples, for any n above zero.
// Asking again for a recent length costs a map look-up.
func New(n int) *Plan {
	if n < 1 {
		panic("fft: length below 1")
	}
	kept.Lock()
	defer kept.Unlock()
	if kept.plans[n] != nil {
		return kept.plans[n]
	}
	p := &Plan{n: n, engine: inLanes(n)}
	if p.engine == nil {
		p.engine = newEngine(n)
	}
	if kept.plans == nil || len(kept.plans) == keptPlans {
		kept.plans = map[int]*Plan{}
	}
	kept.plans[n] = p
	return p
}

// Len returns the length of a block.
func (p *Plan) Len() int { return p.n }

// Forward transforms count blocks that start hop samples apart in src, into
// consecutive rows of dst, without normalisation:
//
//	dst[k·n+m] = Σ_t src[k·hop+t]·exp(-2πi·m·t/n)
//
// It leaves src as it was. The slices must not overlap.
func (p *Plan) Forward(dst, src []complex64, hop, count int) {
	if count == 0 {
		return
	}
	if hop < 0 || len(dst) < count*p.n || len(src) < (count-1)*hop+p.n {
		panic("fft: slice too short for the batch")
	}
	p.engine.forward(dst, src, hop, count)
}

// ForwardInPlace transforms one block into its own memory.
func (p *Plan) ForwardInPlace(x []complex64) {
	if engine, ok := p.engine.(interface{ forwardInPlace(x []complex64) }); ok {
		engine.forwardInPlace(x[:p.n])
		return
	}
	p.Forward(x, slices.Clone(x), 0, 1)
}

// ForwardPadded transforms half a block, followed by as many zeros, into dst.
func (p *Plan) ForwardPadded(dst, half []complex64) {
	if 2*len(half) != p.n || len(dst) < p.n {
		panic("fft: not half a block")
	}
	if engine, ok := p.engine.(interface {
		forwardPadded(dst, half []complex64) bool
	}); ok && engine.forwardPadded(dst, half) {
		return
	}
	padded, ok := p.padded.Get().(*[]complex64)
	if !ok {
		padded = new(make([]complex64, p.n))
	}
	copy(*padded, half)
	p.engine.forward(dst, *padded, 0, 1)
	p.padded.Put(padded)
}
