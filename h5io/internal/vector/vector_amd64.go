package vector

// #cgo CFLAGS: -O3
// #include "vector.h"
import "C"

import (
	"unsafe"

	"github.com/tonewalk/tonewalk/internal/kernel"
)

// Convert fills dst, as floats of size bytes, from a run of stored floats or
// signed or offset integers. It reports whether it has a kernel for them.
func Convert(level kernel.Level, dst []byte, size int, stored []byte, n Number) bool {
	count := len(dst) / size
	if level == kernel.Portable || count == 0 || n.Size == 8 && !n.Float {
		return false
	}
	number := C.struct_tw_number{size: C.int(n.Size), is_float: C.bool(n.Float), offset: C.bool(n.Offset), swapped: C.bool(n.BigEndian)}
	stored = stored[:count*n.Size]
	C.tw_convert(level == kernel.AVX512, unsafe.Pointer(&dst[0]), size == 8, (*C.uint8_t)(&stored[0]), C.size_t(count), number)
	return true
}

// Unshuffle rebuilds in dst the whole elements, of size bytes, whose planes are
// in src. It reports whether it has a kernel for that size.
func Unshuffle(level kernel.Level, dst, src []byte, size int) bool {
	count := len(src) / size
	if level == kernel.Portable || count == 0 {
		return false
	}
	dst = dst[:count*size]
	return bool(C.tw_unshuffle(level == kernel.AVX512, (*C.uint8_t)(&dst[0]), (*C.uint8_t)(&src[0]), C.size_t(count), C.size_t(size)))
}
