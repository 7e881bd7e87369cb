// Package sample converts stored numbers to floating point.
package sample

import (
	"math"
	"unsafe"
)

// Buffer is a run of values in either precision. One field is set.
type Buffer struct {
	Single []float32
	Double []float64
}

// Len returns the number of values.
func (b Buffer) Len() int { return len(b.Single) + len(b.Double) }

// Slice returns the values from low up to high.
func (b Buffer) Slice(low, high int) Buffer {
	if b.Double != nil {
		return Buffer{Double: b.Double[low:high]}
	}
	return Buffer{Single: b.Single[low:high]}
}

func (b Buffer) valueSize() int {
	if b.Double != nil {
		return 8
	}
	return 4
}

// Bytes returns the memory behind the values.
func (b Buffer) Bytes() []byte {
	if b.Double != nil {
		return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(b.Double))), 8*len(b.Double))
	}
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(b.Single))), 4*len(b.Single))
}

// Like returns as many values of b's precision as fit in room.
func (b Buffer) Like(room []float64) Buffer {
	if b.Double != nil {
		return Buffer{Double: room}
	}
	return Buffer{Single: unsafe.Slice((*float32)(unsafe.Pointer(unsafe.SliceData(room))), 2*len(room))}
}

// SetMissing makes every value NaN.
func (b Buffer) SetMissing() {
	setMissing(b.Single)
	setMissing(b.Double)
}

// Interleave fills b with complex samples made of two real buffers of its
// precision. A sample is missing if either part is.
func (b Buffer) Interleave(re, im Buffer) {
	interleave(b.Single, re.Single, im.Single)
	interleave(b.Double, re.Double, im.Double)
}

type float interface{ float32 | float64 }

func setMissing[T float](values []T) {
	for i := range values {
		values[i] = T(math.NaN())
	}
}

func interleave[T float](dst, re, im []T) {
	for i, x := range re {
		y := im[i]
		if math.IsNaN(float64(x + y)) {
			x, y = x+y, x+y
		}
		dst[2*i], dst[2*i+1] = x, y
	}
}
