//go:build !cgo || nofftw

package fft

import (
	"sync"

	"gonum.org/v1/gonum/dsp/fourier"
)

// Name returns the library that computes the transforms.
func Name() string { return "gonum" }

// engine lends each goroutine a transform, since gonum's hold work space.
type engine struct {
	n    int
	pool sync.Pool
}

type transform struct {
	fft   *fourier.CmplxFFT
	block []complex128
}

func newEngine(n int) *engine {
	e := &engine{n: n}
	e.pool.New = func() any { return &transform{fourier.NewCmplxFFT(n), make([]complex128, n)} }
	return e
}

func (e *engine) forward(dst, src []complex64, hop, count int) {
	t := e.pool.Get().(*transform)
	defer e.pool.Put(t)
	for k := range count {
		for i, v := range src[k*hop:][:e.n] {
			t.block[i] = complex128(v)
		}
		for i, v := range t.fft.Coefficients(t.block, t.block) {
			dst[k*e.n+i] = complex64(v)
		}
	}
}
