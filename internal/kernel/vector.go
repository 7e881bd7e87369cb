//go:build cgo && amd64

package kernel

/*
#cgo CFLAGS: -O2
#include "kernel.h"
*/
import "C"

import "unsafe"

const compiled = true

func (l Level) condition(x []float32, offset complex64, gain float32) {
	C.tw_condition(C.int(l), (*C.float)(&x[0]), C.size_t(len(x)),
		C.float(real(offset)), C.float(imag(offset)), C.float(gain))
}

func (l Level) narrow(dst []float32, src []float64, offset complex128, gain float64) {
	C.tw_narrow(C.int(l), (*C.float)(&dst[0]), (*C.double)(&src[0]), C.size_t(len(dst)),
		C.double(real(offset)), C.double(imag(offset)), C.double(gain))
}

func (l Level) filter(dst, src, re, im []float64, stride int) {
	C.tw_filter(C.int(l), (*C.double)(&dst[0]), C.size_t(len(dst)/2), (*C.double)(&src[0]), C.size_t(stride),
		(*C.double)(&re[0]), (*C.double)(&im[0]), C.size_t(len(re)))
}

func (l Level) multiply(x, factors []complex64) {
	C.tw_multiply(C.int(l), (*C.float)(unsafe.Pointer(&x[0])), (*C.float)(unsafe.Pointer(&factors[0])), C.size_t(2*len(x)))
}

func (l Level) power(dst []float32, peaks []Peak, spectra []complex64, w Window, gain float32) {
	C.tw_power(C.int(l), (*C.float)(&dst[0]), (*C.struct_tw_peak)(unsafe.Pointer(&peaks[0])), C.size_t(len(peaks)),
		(*C.float)(unsafe.Pointer(&spectra[0])), C.size_t(w.N), C.size_t(w.First), C.size_t(w.Bins), C.float(gain))
}

func (l Level) widen(dst []complex64, src []float64, offset, gain float64) {
	C.tw_widen(C.int(l), (*C.float)(unsafe.Pointer(&dst[0])), (*C.double)(&src[0]), C.size_t(len(dst)), C.double(offset), C.double(gain))
}

func (l Level) reverse(dst, src []complex64) {
	C.tw_reverse(C.int(l), (*C.float)(unsafe.Pointer(&dst[0])), (*C.float)(unsafe.Pointer(&src[0])), C.size_t(len(dst)))
}
