// Package storage reads one line of a stored array as packed bytes, from many
// goroutines at once, and hashes what is stored as it goes by.
package storage

// Line is a run of evenly spaced samples along one axis of an array.
type Line struct {
	Origin []int64 // the index of the first sample on every axis
	Axis   int
	Step   int64
	Count  int64
	// Span is the number of elements in a sample, which are neighbours on the
	// last axis: 2 where it holds a real and an imaginary part, else 1.
	Span int64
}

// Locate returns where the line starts in a row-major array of the given
// shape, and how far apart its samples are, both in elements.
func (l Line) Locate(shape []int64) (start, stride int64) {
	pitch := int64(1)
	for axis := len(shape) - 1; axis >= 0; axis-- {
		start += l.Origin[axis] * pitch
		if axis == l.Axis {
			stride = l.Step * pitch
		}
		pitch *= shape[axis]
	}
	return start, stride
}

// gather packs samples of width bytes, stride bytes apart in src, into dst.
func gather(dst, src []byte, width, stride int) {
	switch width {
	case stride:
		copy(dst, src)
	case 2:
		for to, from := 0, 0; to < len(dst); to, from = to+2, from+stride {
			*(*[2]byte)(dst[to:]) = [2]byte(src[from:])
		}
	case 4:
		for to, from := 0, 0; to < len(dst); to, from = to+4, from+stride {
			*(*[4]byte)(dst[to:]) = [4]byte(src[from:])
		}
	case 8:
		for to, from := 0, 0; to < len(dst); to, from = to+8, from+stride {
			*(*[8]byte)(dst[to:]) = [8]byte(src[from:])
		}
	default:
		for to, from := 0, 0; to < len(dst); to, from = to+width, from+stride {
			copy(dst[to:to+width], src[from:])
		}
	}
}

// sized returns buffer with length n, reallocated only if it is too small.
func sized(buffer []byte, n int) []byte {
	if cap(buffer) < n {
		return make([]byte, n)
	}
	return buffer[:n]
}

func ceilDiv(a, b int64) int64 { return (a + b - 1) / b }
