//go:build !cgo || nofftw

package fft

import (
	"math"
	"math/bits"
	"math/cmplx"
	"sync"

	"gonum.org/v1/gonum/dsp/fourier"
)

// largestDirectFactor is the largest prime factor left to gonum, whose time
// for each sample grows in proportion to it.
const largestDirectFactor = 31

// Name returns the library that computes the transforms.
func Name() string { return "gonum" }

// transformDouble leaves the work to its caller, which uses gonum.
func transformDouble([]complex128) bool { return false }

// engine lends each goroutine a *transform, since gonum's hold work space.
type engine struct {
	n    int
	pool sync.Pool
}

func newEngine(n int) *engine {
	e := &engine{n: n}
	e.pool.New = func() any { return newTransform(n) }
	return e
}

func (e *engine) forward(dst, src []complex64, hop, count int) {
	t := e.pool.Get().(*transform)
	defer e.pool.Put(t)
	block := t.work[:e.n]
	for k := range count {
		for i, v := range src[k*hop:][:e.n] {
			block[i] = complex128(v)
		}
		t.run()
		for i, v := range block {
			dst[k*e.n+i] = complex64(v)
		}
	}
}

// transform takes the DFT of the start of work, in place. A length with a large
// prime factor goes by Bluestein's algorithm: since mt = (m² + t² - (m-t)²)/2,
// the DFT is a convolution with a chirp, which a power-of-two FFT can do.
type transform struct {
	fft  *fourier.CmplxFFT
	work []complex128
	// chirp is exp(-πi·t²/n), or nil for a direct transform. response is the
	// DFT of its conjugate, divided by the length of work.
	chirp, response []complex128
}

func newTransform(n int) *transform {
	rest := n
	for factor := 2; factor <= largestDirectFactor; factor++ {
		for rest%factor == 0 {
			rest /= factor
		}
	}
	if rest == 1 {
		return &transform{fft: fourier.NewCmplxFFT(n), work: make([]complex128, n)}
	}
	size := 1 << bits.Len(uint(2*n-2))
	t := &transform{fourier.NewCmplxFFT(size), make([]complex128, size), make([]complex128, n), make([]complex128, size)}
	for i := range t.chirp {
		t.chirp[i] = cmplx.Rect(1, -math.Pi*float64(int64(i)*int64(i)%int64(2*n))/float64(n))
		t.response[i] = cmplx.Conj(t.chirp[i]) / complex(float64(size), 0)
		t.response[(size-i)%size] = t.response[i]
	}
	t.fft.Coefficients(t.response, t.response)
	return t
}

func (t *transform) run() {
	if t.chirp == nil {
		t.fft.Coefficients(t.work, t.work)
		return
	}
	multiply(t.work, t.chirp)
	clear(t.work[len(t.chirp):])
	t.fft.Coefficients(t.work, t.work)
	multiply(t.work, t.response)
	t.fft.Sequence(t.work, t.work)
	multiply(t.work, t.chirp)
}

func multiply(dst, factors []complex128) {
	for i, f := range factors {
		dst[i] *= f
	}
}
