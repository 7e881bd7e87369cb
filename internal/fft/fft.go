// Package fft computes discrete Fourier transforms: batches of blocks in single
// precision, and whole tracks in double. It uses FFTW or, under the build tag
// nofftw or without cgo, gonum. With AVX2, the usual powers of two have a kernel
// of their own, which is quicker than the plans that FFTW makes without timing them.
package fft

// Plan transforms blocks of one length. It is safe for concurrent use, and a
// block's result depends neither on its place in a batch nor on the run.
type Plan struct {
	n      int
	engine transformer
}

type transformer interface {
	forward(dst, src []complex64, hop, count int)
}

// New returns a plan for blocks of n samples, for any n above zero. With FFTW,
// asking again for a recent length costs a map look-up.
func New(n int) *Plan {
	if n < 1 {
		panic("fft: length below 1")
	}
	if engine := inLanes(n); engine != nil {
		return &Plan{n: n, engine: engine}
	}
	return &Plan{n: n, engine: newEngine(n)}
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
