package hdf5

// #include "array.h"
import "C"

import (
	"cmp"
	"fmt"
	"math"
)

// maxLookups bounds the check of a chunk index, to a second or so.
const maxLookups = 1 << 22

// checkIndex tells a damaged chunk index from a dataset with gaps. The oldest
// kind of index has no checksum, and a look-up in a damaged one finds nothing,
// but a walk over it still counts the lost entries. Use it inside locked.
func (a *Array) checkIndex() error {
	var c calls
	defer c.scope()()
	var kind C.H5D_chunk_index_t
	if !c.check(C.H5Dget_chunk_index_type(a.id, &kind)) {
		return c.err
	}
	// A walk verifies the checksums of the newer kinds, but visits absent chunks too.
	hasChecksums := kind != C.H5D_CHUNK_IDX_BTREE
	if hasChecksums && (a.File.Live || a.chunkCount() > maxLookups) {
		return nil
	}
	var listed, found C.hsize_t
	if !c.check(C.H5Dget_num_chunks(a.id, c.own(C.H5Dget_space(a.id)), &listed)) || hasChecksums {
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

// chunkCount counts absent chunks too.
func (a *Array) chunkCount() float64 {
	count := 1.0
	for axis, length := range a.Shape {
		count *= math.Ceil(float64(length) / float64(a.grid.Shape[axis]))
	}
	return count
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

// CheckIndex looks for damage in the whole chunk index, for [File.Damage] to report.
func (a *Array) CheckIndex() {
	if a.grid != nil {
		_ = locked(a.indexFault) // the file has noted it
	}
}

// met notes the fault of a chunk index, or nil, and returns it. Use it inside locked.
func (f *File) met(fault error) error {
	f.damage = cmp.Or(f.damage, fault)
	return fault
}

// Damage returns the first fault that has been met in any chunk index.
func (f *File) Damage() error { return locked(func() error { return f.damage }) }
