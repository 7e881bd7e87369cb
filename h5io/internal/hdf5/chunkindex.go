package hdf5

// #include "array.h"
import "C"

import "fmt"

// maxLookups bounds the check of a chunk index, to a second or so.
const maxLookups = 1 << 22

// checkIndex tells a damaged chunk index from a dataset with gaps. The oldest
// kind of index has no checksum, and a look-up in a damaged one finds nothing,
// but a walk over it still counts the lost entries. Use it inside locked.
func (a *Array) checkIndex() error {
	var c calls
	defer c.scope()()
	var kind C.H5D_chunk_index_t
	if !c.check(C.H5Dget_chunk_index_type(a.id, &kind)) || kind != C.H5D_CHUNK_IDX_BTREE {
		return c.err
	}
	var listed, found C.hsize_t
	if !c.check(C.H5Dget_num_chunks(a.id, c.own(C.H5Dget_space(a.id)), &listed)) {
		return c.err
	}
	origin := make([]int64, len(a.Shape))
	for range maxLookups {
		var size C.hsize_t
		if C.H5Dget_chunk_storage_size(a.id, asHsizes(origin), &size) >= 0 && size > 0 {
			found++
		}
		if noteProgress(); found >= listed {
			return nil
		}
		if !a.nextChunk(origin) {
			return fmt.Errorf("its index lists %d chunks, and only %d of them can be found", listed, found)
		}
	}
	return nil
}

// nextChunk moves origin on, and reports false after the last chunk.
func (a *Array) nextChunk(origin []int64) bool {
	for axis := len(origin) - 1; axis >= 0; axis-- {
		if origin[axis] += a.grid.Shape[axis]; origin[axis] < a.Shape[axis] {
			return true
		}
		origin[axis] = 0
	}
	return false
}

// CheckIndex reports a damaged chunk index, wherever the damage lies.
func (a *Array) CheckIndex() error {
	if a.grid == nil {
		return nil
	}
	return locked(a.indexFault)
}
