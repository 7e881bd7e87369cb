package hdf5

// #include "filters.h"
import "C"

import (
	"sync"
	"unsafe"

	"github.com/tonewalk/tonewalk/h5io/internal/filter"
)

// setUpFilters gives libhdf5 our decoders, for the chunks that it reads
// itself: those behind a virtual dataset, or with one of its own filters too.
var setUpFilters = sync.OnceFunc(func() {
	if !filter.Plugins {
		C.H5PLset_loading_state(0)
	}
	C.tw_lend_filters()
})

var lentDecoders = sync.Pool{New: func() any { return new(filter.Decoder) }}

// twUndoFilter returns the chunk with one filter undone, in libhdf5's memory, or nil if it is corrupt.
//
//export twUndoFilter
func twUndoFilter(id C.int, params *C.uint, count C.size_t, chunk unsafe.Pointer, size C.size_t, expandedSize *C.size_t) unsafe.Pointer {
	decoder := lentDecoders.Get().(*filter.Decoder)
	defer lentDecoders.Put(decoder)
	step := filter.Filter{ID: int(id), Params: unsafe.Slice((*uint32)(params), count)}
	expanded, err := decoder.Undo(step, unsafe.Slice((*byte)(chunk), size), maxChunkBytes)
	if err != nil {
		return nil
	}
	out := C.H5allocate_memory(C.size_t(len(expanded)), false)
	if out != nil {
		*expandedSize = C.size_t(copy(unsafe.Slice((*byte)(out), len(expanded)), expanded))
	}
	return out
}
