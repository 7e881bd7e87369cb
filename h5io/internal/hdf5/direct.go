package hdf5

// #include "array.h"
// #include "objects.h"
import "C"

import (
	"slices"
	"strings"
	"unsafe"

	"github.com/tonewalk/tonewalk/h5io/internal/format"
	"github.com/tonewalk/tonewalk/h5io/internal/storage"
	"github.com/tonewalk/tonewalk/internal/tree"
)

// Whole runs take a short cut, through package format. libhdf5 still finds them
// their space and links them, and does all that the short cut declines.

// fewestObjects is what repays a heap of their own, which takes at least 4 KiB.
const fewestObjects = 8

// isOrdinary reports whether a file has addresses and lengths of 8 bytes from its
// very start, and keeps no record of its space.
func (c *calls) isOrdinary(file C.hid_t) bool {
	defer c.scope()()
	var address, length C.size_t
	var userBlock C.hsize_t
	var strategy C.H5F_fspace_strategy_t
	var persists C.hbool_t
	creation := c.own(C.H5Fget_create_plist(file))
	c.check(C.H5Pget_sizes(creation, &address, &length))
	c.check(C.H5Pget_userblock(creation, &userBlock))
	return c.check(C.H5Pget_file_space_strategy(creation, &strategy, &persists, nil)) &&
		address == 8 && length == 8 && userBlock == 0 && strategy == C.H5F_FSPACE_STRATEGY_FSM_AGGR && !bool(persists)
}

// graft stores those of some groups that parent lacks, at the end of the file,
// and returns the groups that are still to be stored.
func (t *Writer) graft(c *calls, parent C.hid_t, groups []*tree.Group) (rest []*tree.Group) {
	if !t.grafts || len(groups) == 0 {
		return groups
	}
	var fresh []*tree.Group
	for _, g := range groups {
		if !format.IsName(g.Name) || c.hasMember(parent, g.Name) || slices.ContainsFunc(fresh, func(f *tree.Group) bool { return f.Name == g.Name }) {
			rest = append(rest, g)
		} else {
			fresh = append(fresh, g)
		}
	}
	image := format.Encode(fresh)
	if image == nil || image.Objects < fewestObjects {
		return groups
	}
	var end C.haddr_t
	c.check(C.H5Fincrement_filesize(t.id, C.hsize_t(image.Len())))
	if !c.check(C.H5Fget_eoa(t.id, &end)) {
		return nil
	}
	base := uint64(end) - uint64(image.Len())
	back := crossOver()
	t.driver.write(image.At(base), int64(base))
	back()
	for i, g := range fresh {
		reference := C.hobj_ref_t(base + uint64(image.Groups[i]))
		group := c.own(C.H5Rdereference2(t.id, C.H5P_DEFAULT, C.H5R_OBJECT, unsafe.Pointer(&reference)))
		c.check(C.H5Olink(group, parent, terminated(g.Name), c.linkCreation(g.Name), C.H5P_DEFAULT))
		c.check(C.H5Odecr_refcount(group)) // a header counts one link from the start
	}
	return rest
}

// directReader returns a function that reads a member of a group if that is an
// ordinary run, and else gives nil.
func (l *treeLoader) directReader(file, group C.hid_t) func(name, memberPath string) *tree.Group {
	descriptor, size, ordinary := C.tw_descriptor_of(group), int64(l.fileBytes(group)), l.isOrdinary(file)
	return func(name, memberPath string) *tree.Group {
		if !ordinary || descriptor < 0 || C.tw_member_link_type(group, terminated(name)) != C.H5L_TYPE_HARD {
			return nil
		}
		g := format.Decode(storage.Descriptor(descriptor), size, uint64(l.referenceTo(group, name)), memberPath, l.wanted)
		if g == nil || !l.takeIn(g) {
			return nil
		}
		return g
	}
}

// takeIn counts a group's members, and reports whether it is free of the marks of a [Form] on its datasets.
func (l *treeLoader) takeIn(g *tree.Group) bool {
	l.members += len(g.Datasets) + len(g.Groups)
	g.Attrs = withOwnNames(g.Attrs)
	isMark := func(a tree.Attr) bool { return a.Name == ownName || slices.Contains(scaleAttributes, a.Name) }
	return !slices.ContainsFunc(g.Datasets, func(d *tree.Dataset) bool {
		return isScale(d) && strings.HasSuffix(d.Name, privateSuffix) || slices.ContainsFunc(d.Attrs, isMark)
	}) && !slices.ContainsFunc(g.Groups, func(sub *tree.Group) bool { return !l.takeIn(sub) })
}
