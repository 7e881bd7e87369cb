package hdf5

// #include "objects.h"
import "C"

import (
	"errors"
	"fmt"
	"strings"
	"unsafe"
)

// calls is a run of calls into libhdf5, inside locked. It keeps the first
// failure and the handles to release, so that a run reads as straight-line
// code: after a failure the later calls meet invalid handles and fail too.
type calls struct {
	err     error
	handles []C.hid_t
}

func (c *calls) failf(format string, args ...any) {
	if c.err == nil {
		c.err = fmt.Errorf(format, args...)
	}
}

// check notes a failed call, and reports whether all is well so far.
func (c *calls) check(status C.herr_t) bool {
	if status < 0 && c.err == nil {
		c.err = lastError()
	}
	return c.err == nil
}

// holds returns the answer of a call that asks a question.
func (c *calls) holds(answer C.htri_t) bool { return c.check(answer) && answer > 0 }

// own takes charge of a new handle.
func (c *calls) own(id C.hid_t) C.hid_t {
	if id < 0 {
		c.check(-1)
	} else {
		c.handles = append(c.handles, id)
	}
	return id
}

// scope returns a function that releases the handles owned from now on.
func (c *calls) scope() func() {
	mark := len(c.handles)
	return func() { c.releaseFrom(mark) }
}

func (c *calls) releaseFrom(mark int) {
	for i := len(c.handles) - 1; i >= mark; i-- {
		c.check(C.H5Idec_ref(c.handles[i]))
	}
	c.handles = c.handles[:mark]
}

// runCalls runs fn with the library to itself and returns its first failure.
func runCalls(fn func(*calls)) error {
	return locked(func() error {
		var c calls
		c.check(C.H5open()) // defines the predefined types
		release := c.scope()
		fn(&c)
		release()
		return c.err
	})
}

// terminated returns text as a C string in Go memory, good for one call.
func terminated(text string) *C.char {
	return (*C.char)(unsafe.Pointer(unsafe.StringData(text + "\x00")))
}

func (c *calls) memberNames(group C.hid_t) []string {
	var list C.tw_name_list
	c.check(C.tw_list_members(group, &list))
	return takeNames(list)
}

func (c *calls) attributeNames(object C.hid_t) []string {
	var list C.tw_name_list
	c.check(C.tw_list_attributes(object, &list))
	return takeNames(list)
}

func takeNames(list C.tw_name_list) []string {
	defer C.free(unsafe.Pointer(list.text))
	if list.length == 0 {
		return nil
	}
	return strings.Split(C.GoStringN(list.text, C.int(list.length-1)), "\x00")
}

func (c *calls) hasMember(group C.hid_t, name string) bool {
	return c.holds(C.H5Lexists(group, terminated(name), C.H5P_DEFAULT))
}

func (c *calls) hasAttribute(object C.hid_t, name string) bool {
	return c.holds(C.H5Aexists(object, terminated(name)))
}

// openMember opens a member of a group and says what it is. Soft and external
// links, which could lead out of our part of the file, are not followed: their
// kind is H5I_BADID.
func (c *calls) openMember(group C.hid_t, name string) (C.hid_t, C.H5I_type_t) {
	if c.err != nil || C.tw_member_link_type(group, terminated(name)) != C.H5L_TYPE_HARD {
		return -1, C.H5I_BADID
	}
	id := c.own(C.H5Oopen(group, terminated(name), C.H5P_DEFAULT))
	return id, C.H5Iget_type(id)
}

var errNotPlainGroup = errors.New("is a link or a dataset, not a plain group")

// findGroup opens the group at path, or returns -1 if there is none.
func (c *calls) findGroup(file C.hid_t, path string) C.hid_t {
	group := c.own(C.H5Gopen2(file, terminated("/"), C.H5P_DEFAULT))
	for _, name := range PathNames(path) {
		if !c.hasMember(group, name) {
			return -1
		}
		group = c.openSubgroup(group, name)
	}
	return group
}

func (c *calls) openSubgroup(parent C.hid_t, name string) C.hid_t {
	group, kind := c.openMember(parent, name)
	if kind != C.H5I_GROUP {
		c.failf("%q %w", name, errNotPlainGroup)
		return -1
	}
	return group
}

// PathNames splits a path.
func PathNames(path string) []string {
	return strings.FieldsFunc(path, func(r rune) bool { return r == '/' })
}

// newSpace returns a dataspace: scalar if shape is empty, and without a limit
// on its first axis if it is extendable.
func (c *calls) newSpace(shape []int, extendable bool) C.hid_t {
	if len(shape) == 0 {
		return presets().scalar
	}
	limits := hsizes(shape)
	if extendable {
		limits[0] = ^C.hsize_t(0) // H5S_UNLIMITED
	}
	return c.own(C.H5Screate_simple(C.int(len(shape)), &hsizes(shape)[0], &limits[0]))
}

// spaceShape returns nil for a scalar, and a length of 0 for a null dataspace.
func (c *calls) spaceShape(space C.hid_t) []int {
	var lengths [C.H5S_MAX_RANK]C.hsize_t
	rank := C.H5Sget_simple_extent_dims(space, &lengths[0], nil)
	if !c.check(rank) || C.H5Sget_simple_extent_type(space) == C.H5S_NULL {
		return []int{0}
	}
	var shape []int
	for _, length := range lengths[:rank] {
		shape = append(shape, int(length))
	}
	return shape
}

// selectRows returns the file and memory dataspaces of some rows of a dataset.
func (c *calls) selectRows(dataset C.hid_t, first, count int) (file, memory C.hid_t, shape []int) {
	file = c.own(C.H5Dget_space(dataset))
	shape = c.spaceShape(file)
	if len(shape) == 0 || first < 0 || count < 0 || count > shape[0]-first {
		c.failf("%d rows from row %d lie outside the shape %v", count, first, shape)
		return -1, -1, nil
	}
	start := make([]C.hsize_t, len(shape))
	start[0], shape[0] = C.hsize_t(first), count
	c.check(C.H5Sselect_hyperslab(file, C.H5S_SELECT_SET, &start[0], nil, &hsizes(shape)[0], nil))
	return file, c.newSpace(shape, false), shape
}

func hsizes(shape []int) []C.hsize_t {
	lengths := make([]C.hsize_t, len(shape))
	for i, length := range shape {
		lengths[i] = C.hsize_t(length)
	}
	return lengths
}
