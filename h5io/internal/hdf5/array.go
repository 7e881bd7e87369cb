package hdf5

// #include "array.h"
import "C"

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"strings"
	"sync"
	"unsafe"

	"github.com/tonewalk/tonewalk/h5io/internal/filter"
	"github.com/tonewalk/tonewalk/h5io/internal/storage"
)

const (
	// maxChunkBytes bounds a chunk that must be decoded whole.
	maxChunkBytes = 256 << 20
	// maxPlainChunkBytes is where reading parts of an unfiltered chunk beats holding it.
	maxPlainChunkBytes = 32 << 20
	maxElementBytes    = 1 << 20
	// MaxArrayBytes keeps the arithmetic on offsets within an int64.
	MaxArrayBytes = 1 << 56
)

// Array is an open dataset, and the way to its stored bytes.
type Array struct {
	*Object
	id C.hid_t
	// memory is the type that reads deliver: the stored one, unless that is foreign.
	memory    C.hid_t
	Delivered Element
	// Fills holds, as elements, the fill values that it or its sources declare.
	Fills [][]byte
	// Storage describes the layout to the user.
	Storage string
	// capacity bounds the bytes that can have been written.
	capacity float64
	// fileBytes is the size of the file that holds the chunks, if there are any.
	fileBytes float64

	// At most one of these is set. With neither, libhdf5 does the reading.
	flat io.ReaderAt
	grid *storage.Grid
	// indexFault says, inside locked, why an absent chunk is damage and no gap.
	indexFault func() error

	files   []*os.File // of external storage
	sources []C.hid_t  // the files behind a virtual dataset
}

// OpenOnce returns the dataset's array, for the caller to close.
func (o *Object) OpenOnce() (*Array, error) {
	if err := o.CheckSize(); err != nil {
		return nil, err
	}
	a := &Array{Object: o, id: -1, memory: -1, Delivered: o.Element}
	if err := runCalls(a.inspect); err != nil {
		return nil, errors.Join(err, a.Close())
	}
	return a, nil
}

// CheckSize refuses a dataset that is beyond the limits.
func (o *Object) CheckSize() error {
	if o.Element.Size > maxElementBytes {
		return Unsupportedf("each of its elements fills %d bytes, more than the limit of %d; save the samples as a dataset of their own",
			o.Element.Size, maxElementBytes)
	}
	if o.Elements()*float64(o.Element.Size) > MaxArrayBytes {
		return fmt.Errorf("declares %.3g samples, more than any file holds (the limit is %d PiB); it is damaged", o.Elements(), MaxArrayBytes>>50)
	}
	return nil
}

// Close releases the dataset and the files behind it.
func (a *Array) Close() error {
	err := runCalls(func(c *calls) {
		c.handles = slices.DeleteFunc(append(a.sources, a.id, a.memory), func(id C.hid_t) bool { return id < 0 })
	})
	for _, file := range a.files {
		err = errors.Join(err, file.Close())
	}
	return err
}

// keep makes a handle outlast the run of calls.
func (c *calls) keep(id C.hid_t) C.hid_t {
	if c.err != nil || !c.check(C.H5Iinc_ref(id)) {
		return -1
	}
	return id
}

func (a *Array) inspect(c *calls) {
	a.id = c.keep(c.own(C.tw_open_array(a.File.id, terminated(a.Path))))
	memory := c.own(C.H5Dget_type(a.id))
	if a.Element.Foreign {
		if memory = c.widened(memory, 0); memory < 0 {
			c.failf("its numbers are of a form that cannot be read; save them as ordinary floats or integers")
			return
		}
		a.Delivered = c.describeElement(memory)
	}
	a.memory = c.keep(memory)
	creation := c.own(C.H5Dget_create_plist(a.id))
	if a.addFill(c, creation); c.err != nil {
		return
	}
	a.capacity = a.Elements() * float64(a.Element.Size)
	switch layout := C.H5Pget_layout(creation); {
	case layout == C.H5D_VIRTUAL:
		a.Storage, a.capacity = "virtual", c.checkSources(a, a.id, nil)*float64(a.Element.Size)
	case layout == C.H5D_CHUNKED:
		a.inspectChunks(c, creation)
	case layout == C.H5D_COMPACT:
		a.inspectCompact(c)
	case C.H5Pget_external_count(creation) > 0:
		a.inspectExternal(c, creation)
	default:
		a.inspectContiguous(c)
	}
	if a.Element.Foreign {
		a.flat = nil
	}
}

func (a *Array) addFill(c *calls, creation C.hid_t) {
	var defined C.H5D_fill_value_t
	if !c.check(C.H5Pfill_value_defined(creation, &defined)) || defined != C.H5D_FILL_VALUE_USER_DEFINED {
		return
	}
	fill := make([]byte, a.Delivered.Size)
	c.check(C.H5Pget_fill_value(creation, a.memory, unsafe.Pointer(&fill[0])))
	if !slices.ContainsFunc(a.Fills, func(other []byte) bool { return bytes.Equal(fill, other) }) {
		a.Fills = append(a.Fills, fill)
	}
}

func (a *Array) inspectCompact(c *calls) {
	const maxCompactBytes = 1 << 16 // the format's limit
	if a.Storage = "compact"; a.capacity > maxCompactBytes {
		c.failf("is damaged: its shape is too large for compact storage")
		return
	}
	content := make([]byte, int(a.Elements())*a.Delivered.Size+1)
	c.check(C.H5Dread(a.id, a.memory, C.H5S_ALL, C.H5S_ALL, C.H5P_DEFAULT, unsafe.Pointer(&content[0])))
	a.flat = bytes.NewReader(content)
}

func (a *Array) inspectContiguous(c *calls) {
	a.Storage = "contiguous"
	size := int64(C.H5Dget_storage_size(a.id))
	if size == 0 {
		c.failf("its samples were never written")
		return
	}
	if !a.Element.Foreign && (float64(size) < a.capacity || a.capacity > c.fileBytes(a.id)) {
		c.failf("is damaged: it declares %.0f samples, more than the file holds", a.Elements())
		return
	}
	// This offset, unlike a chunk's, counts the user block.
	if descriptor, offset := C.tw_descriptor_of(a.id), int64(C.H5Dget_offset(a.id)); descriptor >= 0 && offset >= 0 {
		a.flat = io.NewSectionReader(storage.Descriptor(descriptor), offset, size)
	}
}

func (c *calls) fileBytes(id C.hid_t) float64 {
	var size C.hsize_t
	c.check(C.H5Fget_filesize(c.own(C.H5Iget_file_id(id)), &size))
	return float64(size)
}

func (c *calls) filtersOf(creation C.hid_t) filter.Pipeline {
	var pipeline filter.Pipeline
	for i := range C.H5Pget_nfilters(creation) {
		var params [32]uint32
		count := C.size_t(len(params))
		id := C.H5Pget_filter2(creation, C.uint(i), nil, &count, (*C.uint)(&params[0]), 0, nil, nil)
		c.check(id)
		pipeline = append(pipeline, filter.Filter{ID: int(id), Params: params[:min(int(count), len(params))]})
	}
	return pipeline
}

// requireFilters fails unless libhdf5 itself can undo the whole pipeline.
func (c *calls) requireFilters(pipeline filter.Pipeline) {
	for _, f := range pipeline {
		if c.err == nil && C.H5Zfilter_avail(C.H5Z_filter_t(f.ID)) <= 0 {
			c.err = Unsupportedf("%s", f.NotInstalled())
		}
	}
}

func (a *Array) inspectChunks(c *calls, creation C.hid_t) {
	grid := &storage.Grid{
		Shape: make([]int64, len(a.Shape)), ElementSize: a.Delivered.Size, Filters: c.filtersOf(creation), Fetch: a.fetchChunk,
	}
	c.check(C.H5Pget_chunk(creation, C.int(len(a.Shape)), asHsizes(grid.Shape)))
	names, chunkBytes := []string{"chunked"}, float64(max(a.Delivered.Size, a.Element.Size))
	for _, extent := range grid.Shape {
		chunkBytes *= float64(extent)
	}
	// Real recordings compress by far less than this.
	const maxCompression = 1000
	a.fileBytes = c.fileBytes(a.id)
	a.capacity = a.fileBytes * maxCompression
	for _, f := range grid.Filters {
		names = append(names, f.Name())
	}
	a.Storage = strings.Join(names, ", ")
	var options C.uint // set if partial chunks are stored unfiltered
	c.check(C.H5Pget_chunk_opts(creation, &options))
	switch {
	case chunkBytes == 0:
		c.failf("is damaged: its chunks are empty")
	case len(grid.Filters) == 0 && chunkBytes > maxPlainChunkBytes:
		return
	case c.err == nil && (chunkBytes > maxChunkBytes || chunkBytes > maxPlainChunkBytes && !storage.HasRoomFor(int(chunkBytes))):
		c.err = Unsupportedf("its chunks of %.0f MiB are too large to decode (the limit is %d MiB, or a third of the memory allowed); "+
			"make them smaller with h5repack -l CHUNK=...", math.Ceil(chunkBytes/(1<<20)), maxChunkBytes>>20)
	case a.Element.Foreign || options != 0 || !grid.Filters.BuiltIn():
		c.requireFilters(grid.Filters)
		grid.Decode = a.decodeChunk
	}
	a.grid, a.indexFault = grid, sync.OnceValue(func() error { return a.File.met(a.checkIndex()) })
}

func asHsizes(values []int64) *C.hsize_t {
	return (*C.hsize_t)(unsafe.Pointer(unsafe.SliceData(values)))
}

func (a *Array) fetchChunk(chunk *storage.Chunk) error {
	return locked(func() error {
		chunk.Stored, chunk.Skipped, chunk.Size = chunk.Stored[:0], 0, 0
		if C.H5Dget_chunk_storage_size(a.id, asHsizes(chunk.Origin), (*C.hsize_t)(unsafe.Pointer(&chunk.Size))) < 0 {
			// Some versions report a chunk that was never written as a failure.
			if err := lastError(); !strings.Contains(err.Error(), "not allocated") {
				return a.File.met(err)
			}
		}
		if chunk.Size == 0 {
			return a.indexFault()
		}
		if chunk.Size > 2*maxChunkBytes {
			return fmt.Errorf("it claims to fill %d bytes", chunk.Size)
		}
		chunk.Stored = slices.Grow(chunk.Stored, int(chunk.Size))[:chunk.Size]
		if C.tw_read_chunk(a.id, asHsizes(chunk.Origin), (*C.uint32_t)(&chunk.Skipped), unsafe.Pointer(&chunk.Stored[0]), C.size_t(chunk.Size)) < 0 {
			return lastError()
		}
		return nil
	})
}

// decodeChunk has libhdf5 decode the chunk at origin.
func (a *Array) decodeChunk(dst []byte, origin []int64) error {
	count := slices.Clone(a.grid.Shape)
	for axis := range count {
		count[axis] = min(count[axis], a.Shape[axis]-origin[axis])
	}
	return a.readBox(dst, a.grid.Shape, origin, nil, count)
}

// readBox has libhdf5 read a hyperslab into the corner of dst, which has a shape.
func (a *Array) readBox(dst []byte, shape, start, stride, count []int64) error {
	return runCalls(func(c *calls) {
		file := c.own(C.H5Dget_space(a.id))
		memory := c.own(C.H5Screate_simple(C.int(len(shape)), asHsizes(shape), nil))
		c.check(C.H5Sselect_hyperslab(file, C.H5S_SELECT_SET, asHsizes(start), asHsizes(stride), asHsizes(count), nil))
		c.check(C.H5Sselect_hyperslab(memory, C.H5S_SELECT_SET, asHsizes(make([]int64, len(shape))), nil, asHsizes(count), nil))
		clear(dst) // where nothing was written, the library may write nothing
		c.check(C.H5Dread(a.id, a.memory, memory, file, C.H5P_DEFAULT, unsafe.Pointer(&dst[0])))
	})
}
