package kernel

import (
	"slices"
	"unsafe"
)

// AllFinite reports whether x has no NaN and no infinity.
func (l Level) AllFinite(x []float32) bool {
	if l != Portable && len(x) >= fewestForVectors {
		x = x[l.finiteStart(x):]
	}
	return !slices.ContainsFunc(x, func(v float32) bool { return v*0 != 0 })
}

// Condition replaces each complex sample of x, held as a real and an
// imaginary value, by (x-offset)·gain. If either part is then NaN or infinite,
// both become NaN.
func (l Level) Condition(x []float32, offset complex64, gain float32) {
	if l == Portable || len(x) == 0 {
		condition(x, offset, gain)
		return
	}
	l.condition(x, offset, gain)
}

// Shift is [Level.Condition] of samples, with a gain of one.
func (l Level) Shift(x []complex64, offset complex64) {
	l.Condition(unsafe.Slice((*float32)(unsafe.Pointer(unsafe.SliceData(x))), 2*len(x)), offset, 1)
}

func condition(x []float32, offset complex64, gain float32) {
	for i := 0; i+1 < len(x); i += 2 {
		re, im := (x[i]-real(offset))*gain, (x[i+1]-imag(offset))*gain
		spoilt := re*0 + im*0
		x[i], x[i+1] = re+spoilt, im+spoilt
	}
}

// Narrow is [Level.Condition] from double precision, rounding only at the end.
// It fills dst from as many values of src.
func (l Level) Narrow(dst []float32, src []float64, offset complex128, gain float64) {
	src = src[:len(dst)]
	if l == Portable || len(dst) == 0 {
		narrow(dst, src, offset, gain)
		return
	}
	l.narrow(dst, src, offset, gain)
}

func narrow(dst []float32, src []float64, offset complex128, gain float64) {
	for i := 0; i+1 < len(dst); i += 2 {
		re, im := float32((src[i]-real(offset))*gain), float32((src[i+1]-imag(offset))*gain)
		spoilt := re*0 + im*0
		dst[i], dst[i+1] = re+spoilt, im+spoilt
	}
}
