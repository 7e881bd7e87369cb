package filter

// #cgo LDFLAGS: -ldeflate
// #cgo noescape libdeflate_zlib_decompress
// #cgo nocallback libdeflate_zlib_decompress
// #include <libdeflate.h>
import "C"

import (
	"errors"
	"runtime"
	"unsafe"
)

// inflater undoes zlib streams with libdeflate. Its zero value is ready.
type inflater struct {
	state *C.struct_libdeflate_decompressor
}

func (z *inflater) inflate(dst, src []byte) ([]byte, error) {
	if z.state == nil {
		if z.state = C.libdeflate_alloc_decompressor(); z.state == nil {
			return nil, errors.New("out of memory")
		}
		runtime.AddCleanup(z, func(state *C.struct_libdeflate_decompressor) { C.libdeflate_free_decompressor(state) }, z.state)
	}
	var size C.size_t
	status := C.libdeflate_zlib_decompress(z.state, unsafe.Pointer(&src[0]), C.size_t(len(src)),
		unsafe.Pointer(&dst[0]), C.size_t(len(dst)), &size)
	runtime.KeepAlive(z)
	if status != C.LIBDEFLATE_SUCCESS {
		return nil, errCorrupt
	}
	return dst[:size], nil
}
