package sample

// #include "convert_amd64.h"
// #cgo noescape tw_convert_avx2
// #cgo nocallback tw_convert_avx2
import "C"

import (
	"unsafe"

	"golang.org/x/sys/cpu"
)

// convertVector converts a run of like numbers eight at a time, and returns
// how many it did. The caller finishes with the portable twin.
func convertVector(dst Buffer, stored []byte, n Number) int {
	count := dst.Len() &^ 7
	if !cpu.X86.HasAVX2 || count == 0 || n.Kind != Float && (n.Size == 8 || n.Kind == Unsigned) {
		return 0
	}
	number := C.struct_tw_number{
		size:       C.int(n.Size),
		is_float:   C.bool(n.Kind == Float),
		offset:     C.bool(n.Kind == Offset),
		big_endian: C.bool(n.BigEndian),
	}
	stored = stored[:count*n.Size]
	C.tw_convert_avx2(unsafe.Pointer(&dst.Bytes()[0]), C.bool(dst.Double != nil),
		(*C.uint8_t)(&stored[0]), C.size_t(count), number)
	return count
}
