package fft

import (
	"math"
	"math/cmplx"
	"unsafe"

	"gonum.org/v1/gonum/dsp/fourier"
)

// longTransform is the length from which FFTW repays the making of a plan.
const longTransform = 1 << 12

// Real takes the DFT of an even number n of real values, in double precision and
// in place. It returns the same memory as the coefficients 0 to n/2 − 1:
//
//	X[m] = Σ_t x[t]·exp(-2πi·m·t/n)
//
// X[n/2], which is real like X[0], takes the place of that one's imaginary part.
// It is meant for one long series: no plan is kept. The length should have only
// small prime factors.
func Real(x []float64) []complex128 {
	if len(x) == 0 || len(x)%2 == 1 {
		panic("fft: the length of a real transform must be even")
	}
	// The even and the odd values are transformed together, and then told apart.
	z := unsafe.Slice((*complex128)(unsafe.Pointer(&x[0])), len(x)/2)
	if len(z) < longTransform || !transformDouble(z) {
		fourier.NewCmplxFFT(len(z)).Coefficients(z, z)
	}
	z[0] = complex(real(z[0])+imag(z[0]), real(z[0])-imag(z[0]))
	phasors := NewPhasors(-math.Pi/float64(len(z)), 1, 1)
	for m := 1; 2*m <= len(z); m++ {
		a, b := z[m], cmplx.Conj(z[len(z)-m])
		even, odd := a+b, (a-b)*phasors.Next()
		z[m] = complex((real(even)+imag(odd))/2, (imag(even)-real(odd))/2)
		z[len(z)-m] = complex((real(even)-imag(odd))/2, -(imag(even)+real(odd))/2)
	}
	return z
}

// Phasors yields exp(i·angle·m) for one m after another, mostly by multiplication.
type Phasors struct {
	angle        float64
	m, stride    int
	phasor, step complex128
	left         int // until the phasor is computed afresh
}

// NewPhasors returns those for m = first, first + stride and so on.
func NewPhasors(angle float64, first, stride int) *Phasors {
	return &Phasors{angle: angle, m: first, stride: stride, step: cmplx.Rect(1, angle*float64(stride))}
}

// Next returns the next phasor, to within 1e-14.
func (p *Phasors) Next() complex128 {
	const run = 32
	if p.phasor *= p.step; p.left == 0 {
		p.phasor, p.left = cmplx.Rect(1, p.angle*float64(p.m)), run
	}
	p.m, p.left = p.m+p.stride, p.left-1
	return p.phasor
}
