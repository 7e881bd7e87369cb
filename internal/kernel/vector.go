//go:build cgo && amd64

package kernel

/*
#cgo CFLAGS: -O2
#cgo noescape tw_power
#cgo nocallback tw_power
#cgo noescape tw_halve
#cgo nocallback tw_halve
#cgo noescape tw_chirp
#cgo nocallback tw_chirp
#cgo noescape tw_mixed_sums
#cgo nocallback tw_mixed_sums
#cgo noescape tw_moments
#cgo nocallback tw_moments
#cgo noescape tw_add_logs
#cgo nocallback tw_add_logs
#cgo noescape tw_arg_max
#cgo nocallback tw_arg_max
#cgo noescape tw_slide
#cgo nocallback tw_slide
#include "kernel.h"
*/
import "C"

import "unsafe"

const compiled = true

func floats(x []complex64) *C.float { return (*C.float)(unsafe.Pointer(unsafe.SliceData(x))) }

func doubles(x []complex128) *C.double { return (*C.double)(unsafe.Pointer(unsafe.SliceData(x))) }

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
	C.tw_multiply(C.int(l), floats(x), floats(factors), C.size_t(2*len(x)))
}

func (l Level) power(dst []float32, peaks []Peak, spectra []complex64, w Window, gain float32) {
	C.tw_power(C.int(l), (*C.float)(&dst[0]), (*C.struct_tw_peak)(unsafe.Pointer(&peaks[0])), C.size_t(len(peaks)),
		floats(spectra), C.size_t(w.N), C.size_t(w.First), C.size_t(w.Bins), C.float(gain))
}

func (l Level) widen(dst []complex64, src []float64, offset, gain float64) {
	C.tw_widen(C.int(l), floats(dst), (*C.double)(&src[0]), C.size_t(len(dst)), C.double(offset), C.double(gain))
}

func (l Level) reverse(dst, src []complex64) {
	C.tw_reverse(C.int(l), floats(dst), floats(src), C.size_t(len(dst)))
}

func (l Level) chirp(dst []complex64, phasor, step, bend complex128) {
	C.tw_chirp(C.int(l), floats(dst), C.size_t(len(dst)), doubles([]complex128{phasor, step, bend}))
}

func (l Level) addScaled(x, wave []complex64, factor complex64, sign float32) {
	C.tw_add_scaled(C.int(l), floats(x), floats(wave), C.size_t(2*len(x)), C.float(real(factor)), C.float(imag(factor)), C.float(sign))
}

func (l Level) mixedSums(turns []complex128, x []complex64, size int) {
	C.tw_mixed_sums(C.int(l), doubles(turns), C.size_t(len(turns)), floats(x), C.size_t(size))
}

func (l Level) moments(x []float64, origin complex128, gain float64) (sum complex128, squares float64) {
	var result [2]complex128
	C.tw_moments(C.int(l), doubles(result[:]), (*C.double)(&x[0]), C.size_t(len(x)), C.double(real(origin)), C.double(imag(origin)), C.double(gain))
	return result[0], real(result[1])
}

func (l Level) convolve(x, scattered, turns []complex128) {
	C.tw_convolve(C.int(l), doubles(x), doubles(scattered), C.size_t(len(x)), doubles(turns))
}

func (l Level) addLogs(sums, logs, powers []float32, gain float32) (total float32) {
	C.tw_add_logs(C.int(l), (*C.float)(&total), (*C.float)(&sums[0]), (*C.float)(&logs[0]), (*C.float)(&powers[0]), C.size_t(len(powers)), C.float(gain))
	return total
}

func (l Level) addClipped(sums, limits, powers []float32, gain float32) {
	C.tw_add_clipped(C.int(l), (*C.float)(&sums[0]), (*C.float)(&limits[0]), (*C.float)(&powers[0]), C.size_t(len(powers)), C.float(gain))
}

func (l Level) argMax(powers []float32) int {
	var best C.int32_t
	C.tw_arg_max(C.int(l), &best, (*C.float)(&powers[0]), C.size_t(len(powers)))
	return int(best)
}

func (l Level) trimmedMeans(means, powers []float32, size int, cut float32) {
	C.tw_trimmed_means(C.int(l), (*C.float)(&means[0]), C.size_t(len(means)), (*C.float)(&powers[0]), C.size_t(size), C.float(cut))
}

func (l Level) halve(dst, src []float32) {
	C.tw_halve(C.int(l), (*C.float)(&dst[0]), C.size_t(len(dst)), (*C.float)(&src[0]))
}

func (l Level) slide(state *[4]float64, x []float64, m int) int {
	return int(C.tw_slide(C.int(l), (*C.double)(&state[0]), (*C.double)(&x[0]), C.size_t(len(x)-3*m), C.size_t(m)))
}

func (l Level) unfold(dst, z, own, mirrored []complex64) {
	C.tw_unfold(C.int(l), floats(dst), floats(z), floats(own), floats(mirrored), C.size_t(2*len(dst)))
}

func (l Level) finiteStart(x []float32) int {
	return int(C.tw_finite(C.int(l), (*C.float)(&x[0]), C.size_t(len(x))))
}

func (l Level) spoilt(places []int32, x []float32) int {
	return int(C.tw_spoilt(C.int(l), (*C.int32_t)(&places[0]), (*C.float)(&x[0]), C.size_t(len(x))))
}

func (l Level) filterAt(dst []complex128, starts []int32, src []float32, re, im []float64) {
	C.tw_filter_at(C.int(l), doubles(dst), (*C.int32_t)(&starts[0]), C.size_t(len(starts)), (*C.float)(&src[0]),
		(*C.double)(&re[0]), (*C.double)(&im[0]), C.size_t(len(re)))
}
