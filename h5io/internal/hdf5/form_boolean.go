package hdf5

// #include "objects.h"
import "C"

import (
	"sync"
	"unsafe"

	"github.com/tonewalk/tonewalk/internal/tree"
)

// booleanType is the enumeration that h5py reads as numpy's bool. Like the
// presets, it must be called inside locked, and is never closed.
var booleanType = sync.OnceValue(func() C.hid_t {
	enum := C.H5Tenum_create(C.H5T_NATIVE_INT8_g)
	for value, name := range []string{"FALSE", "TRUE"} {
		C.H5Tenum_insert(enum, terminated(name), unsafe.Pointer(new(int8(value))))
	}
	return enum
})

// withBooleansFor returns a group whose booleans the file's own program can
// bear. netCDF has no anonymous types, so there they are bytes.
func withBooleansFor(f Form, g *tree.Group) *tree.Group {
	if !f.NetCDF {
		return g
	}
	plain := &tree.Group{Name: g.Name, Attrs: g.Attrs}
	for _, d := range g.Datasets {
		if flags, ok := d.Data.([]bool); ok {
			bytes := unsafe.Slice((*uint8)(unsafe.Pointer(unsafe.SliceData(flags))), len(flags))
			d = &tree.Dataset{Name: d.Name, Shape: d.Shape, Dims: d.Dims, Data: bytes, Attrs: d.Attrs}
		}
		plain.Datasets = append(plain.Datasets, d)
	}
	for _, sub := range g.Groups {
		plain.Groups = append(plain.Groups, withBooleansFor(f, sub))
	}
	return plain
}
