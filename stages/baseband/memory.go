package baseband

import (
	"fmt"
	"unsafe"
)

// Complex64 returns a source that reads x, which it does not copy.
func Complex64(x []complex64) Source { return memory[float32]{parts(x), 2} }

// Complex128 returns a source that reads x, which it does not copy.
func Complex128(x []complex128) Source { return memory[float64]{doubleParts(x), 2} }

// Float32 returns a source that reads the real samples x, which it does not copy.
func Float32(x []float32) Source { return memory[float32]{x, 1} }

// Float64 returns a source that reads the real samples x, which it does not copy.
func Float64(x []float64) Source { return memory[float64]{x, 1} }

// parts views complex samples as their real and imaginary values.
func parts(x []complex64) []float32 {
	return unsafe.Slice((*float32)(unsafe.Pointer(unsafe.SliceData(x))), 2*len(x))
}

func doubleParts(x []complex128) []float64 {
	return unsafe.Slice((*float64)(unsafe.Pointer(unsafe.SliceData(x))), 2*len(x))
}

type float interface{ float32 | float64 }

// memory is a recording in a slice, with width values to a sample.
type memory[T float] struct {
	values []T
	width  int64
}

func (m memory[T]) Len() int64      { return int64(len(m.values)) / m.width }
func (m memory[T]) IsComplex() bool { return m.width == 2 }

func (m memory[T]) IsDouble() bool {
	_, double := any(m).(memory[float64])
	return double
}

func (m memory[T]) ReadFloat32(dst []float32, first int64) error {
	return convert(dst, m.values, first*m.width)
}

func (m memory[T]) ReadFloat64(dst []float64, first int64) error {
	return convert(dst, m.values, first*m.width)
}

func convert[D, S float](dst []D, src []S, from int64) error {
	if from < 0 || from+int64(len(dst)) > int64(len(src)) {
		return fmt.Errorf("read of %d values from index %d, in a slice of %d", len(dst), from, len(src))
	}
	if same, ok := any(src).([]D); ok {
		copy(dst, same[from:])
		return nil
	}
	for i, v := range src[from:][:len(dst)] {
		dst[i] = D(v)
	}
	return nil
}
