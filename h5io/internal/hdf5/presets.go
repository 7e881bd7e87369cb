package hdf5

// #include "objects.h"
import "C"

import (
	"sync"

	"github.com/tonewalk/tonewalk/h5io/internal/format"
)

// presetHandles never change and are never closed. Making them anew for each
// object would cost a quarter of the time that a small run takes to store.
type presetHandles struct {
	scalar                C.hid_t
	utf8, ascii           C.hid_t // strings of variable length, which h5py reads as str
	complex64, complex128 C.hid_t
	group, utf8Link       C.hid_t // creation properties
	contiguous, compact   C.hid_t // creation properties of datasets
}

// presets must be called inside locked. A handle that could not be made is
// invalid, and fails where it is used.
var presets = sync.OnceValue(func() *presetHandles {
	var c calls
	c.check(C.H5open())
	// With the default limits, the library frees its pools after every few objects.
	const all, each = 8 << 20, 2 << 20
	c.check(C.H5set_free_list_limits(all, each, all, each, all, each))
	p := &presetHandles{
		scalar: C.H5Screate(C.H5S_SCALAR),
		utf8:   c.stringOf(C.H5T_CSET_UTF8), ascii: c.stringOf(C.H5T_CSET_ASCII),
		complex64: c.complexOf(C.H5T_NATIVE_FLOAT_g), complex128: c.complexOf(C.H5T_NATIVE_DOUBLE_g),
		group: c.groupCreation(C.TW_GROUP_CREATE), utf8Link: C.tw_new_properties(C.TW_LINK_CREATE),
		contiguous: c.objectCreation(C.TW_DATASET_CREATE), compact: c.objectCreation(C.TW_DATASET_CREATE),
	}
	// A header with room for its links and attributes is not grown for each.
	const links, nameBytes = 12, 20
	c.check(C.H5Pset_est_link_info(p.group, links, nameBytes))
	c.check(C.H5Pset_char_encoding(p.utf8Link, C.H5T_CSET_UTF8))
	c.check(C.H5Pset_layout(p.compact, C.H5D_COMPACT))
	return p
})

// complexOf returns the compound that h5py reads as complex.
func (c *calls) complexOf(part C.hid_t) C.hid_t {
	size := C.H5Tget_size(part)
	compound := c.own(C.H5Tcreate(C.H5T_COMPOUND, 2*size))
	c.check(C.H5Tinsert(compound, terminated("r"), 0, part))
	c.check(C.H5Tinsert(compound, terminated("i"), size, part))
	return compound
}

func (c *calls) stringOf(charset C.H5T_cset_t) C.hid_t {
	text := c.own(C.H5Tcopy(C.H5T_C_S1_g))
	c.check(C.H5Tset_size(text, ^C.size_t(0))) // H5T_VARIABLE
	c.check(C.H5Tset_cset(text, charset))
	return text
}

// objectCreation leaves out timestamps, so that equal results are equal bytes.
func (c *calls) objectCreation(class C.tw_property_class) C.hid_t {
	properties := c.own(C.tw_new_properties(class))
	c.check(C.H5Pset_obj_track_times(properties, false))
	c.check(C.H5Pset_attr_creation_order(properties, C.H5P_CRT_ORDER_TRACKED|C.H5P_CRT_ORDER_INDEXED))
	c.check(C.H5Pset_attr_phase_change(properties, format.MaxHeaderEntries, format.MaxHeaderEntries/2))
	return properties
}

// groupCreation tracks creation order, without which netCDF-C will not append.
func (c *calls) groupCreation(class C.tw_property_class) C.hid_t {
	properties := c.objectCreation(class)
	c.check(C.H5Pset_link_creation_order(properties, C.H5P_CRT_ORDER_TRACKED|C.H5P_CRT_ORDER_INDEXED))
	c.check(C.H5Pset_link_phase_change(properties, format.MaxHeaderEntries, format.MaxHeaderEntries/2))
	return properties
}
