package hdf5

// #include "objects.h"
import "C"

import (
	"math"
	"path"
	"reflect"
	"slices"
	"strings"
	"unsafe"

	"github.com/tonewalk/tonewalk/h5io/internal/draft"
	"github.com/tonewalk/tonewalk/internal/tree"
)

// rowChunkBytes fits the chunk cache that readers have by default.
const rowChunkBytes = 1 << 20

// RowWriter streams the rows of one large dataset into a transaction.
type RowWriter struct {
	tx           *Writer
	path         string
	id           C.hid_t // closed with the transaction's file
	rowElements  int
	RowsPerChunk int
}

// Rows creates or resizes a dataset that is written by rows.
func (t *Writer) Rows(groupPath string, d *tree.Dataset) (*RowWriter, error) {
	w := &RowWriter{tx: t, path: path.Join("/", groupPath, d.Name)}
	err := t.do(w.path, func(c *calls) {
		if len(d.Shape) > 0 {
			w.rowElements, _ = elementsIn(d.Shape[1:], math.MaxInt32)
		}
		if w.rowElements == 0 || d.Shape[0] < 0 {
			c.failf("the shape %v cannot be written by rows", d.Shape)
			return
		}
		// A new recording is about to be analysed, but results are only kept.
		if file, isNew := t.driver.staging.(*draft.File); isNew && strings.HasPrefix(w.path, ResultsPath+"/") {
			file.Uncached = true
		}
		group := c.requirePath(t.id, groupPath)
		if c.hasMember(group, d.Name) {
			w.id = c.resizeRows(group, d)
		} else {
			w.id = c.createRows(group, d, w.rowElements)
		}
		var chunk [C.H5S_MAX_RANK]C.hsize_t
		c.check(C.H5Pget_chunk(c.own(C.H5Dget_create_plist(w.id)), C.H5S_MAX_RANK, &chunk[0]))
		w.RowsPerChunk = int(chunk[0])
		c.check(C.H5Iinc_ref(w.id))
	})
	if err != nil {
		return nil, err
	}
	return w, nil
}

func (c *calls) createRows(group C.hid_t, d *tree.Dataset, rowElements int) C.hid_t {
	rowBytes := rowElements * int(C.H5Tget_size(c.typeFor(d.Data)))
	if c.err != nil {
		return -1
	}
	chunk := slices.Clone(d.Shape)
	chunk[0] = max(1, rowChunkBytes/rowBytes)
	if rows := d.Shape[0]; rows > 0 {
		// Chunks are stored whole, so share the rows evenly among them.
		chunks := (rows-1)/chunk[0] + 1
		chunk[0] = (rows-1)/chunks + 1
	}
	creation := c.objectCreation(C.TW_DATASET_CREATE)
	c.check(C.H5Pset_chunk(creation, C.int(len(chunk)), &hsizes(chunk)[0]))
	c.check(C.H5Pset_fill_time(creation, C.H5D_FILL_TIME_NEVER))
	axes := c.readAxes(group)
	dataset := c.createDataset(group, d, c.newSpace(d.Shape, true), creation)
	axes[d.Name] = d.Dims
	c.attachAxes(group, axes, map[string]C.hid_t{d.Name: dataset})
	return dataset
}

func (c *calls) resizeRows(group C.hid_t, d *tree.Dataset) C.hid_t {
	dataset, _ := c.openMember(group, d.Name)
	shape := c.spaceShape(c.own(C.H5Dget_space(dataset)))
	sameType := c.holds(C.H5Tequal(c.own(C.H5Dget_type(dataset)), c.typeFor(d.Data)))
	if !sameType || len(shape) == 0 || !slices.Equal(shape[1:], d.Shape[1:]) {
		c.failf("cannot grow to %T of shape %v: it has another type or row shape", d.Data, d.Shape)
		return -1
	}
	if shape[0] != d.Shape[0] {
		c.check(C.H5Dset_extent(dataset, &hsizes(d.Shape)[0]))
	}
	c.putAttributes(dataset, d.Attrs)
	return dataset
}

// Write stores whole rows, from row first on. Calls may be concurrent and in
// any order.
func (w *RowWriter) Write(first int, data any) error {
	return w.tx.do(w.path, func(c *calls) {
		if c.typeFor(data) < 0 {
			return
		}
		file, memory, shape := c.selectRows(w.id, first, reflect.ValueOf(data).Len()/w.rowElements)
		c.writeValues(data, shape, func(memoryType C.hid_t, buffer unsafe.Pointer) C.herr_t {
			return C.H5Dwrite(w.id, memoryType, memory, file, C.H5P_DEFAULT, buffer)
		})
	})
}
