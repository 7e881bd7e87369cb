package hdf5

// #include "objects.h"
import "C"

import (
	"path"
	"reflect"
	"slices"
	"unicode/utf8"
	"unsafe"

	"github.com/tonewalk/tonewalk/h5io/internal/format"
	"github.com/tonewalk/tonewalk/internal/tree"
)

// Put stores a group, adding to what is there.
func (t *Writer) Put(parent string, g *tree.Group) error {
	return t.do(path.Join("/", parent, g.Name), func(c *calls) {
		group, g := c.requirePath(t.id, parent), withBooleansFor(t.Form, g)
		if g.Name != "" {
			g = &tree.Group{Groups: []*tree.Group{g}}
		}
		t.putGroup(c, group, false, g)
	})
}

// Delete removes the link at objectPath, if there is one.
func (t *Writer) Delete(objectPath string) error {
	return t.do(objectPath, func(c *calls) {
		parent, name := path.Split(path.Join("/", objectPath))
		group := c.findGroup(t.id, parent)
		if group < 0 || !c.hasMember(group, name) {
			return
		}
		release := c.scope()
		member, kind := c.openMember(group, name)
		if t.Form.NetCDF && parent+name == ResultsPath && c.countDimensions(t.id).hasGaps() {
			// The group stays, for the spare dimensions that fill the gaps.
			for _, run := range c.memberNames(member) {
				c.check(C.H5Ldelete(member, terminated(run), C.H5P_DEFAULT))
			}
			return
		}
		release()
		t.grafts = false // libhdf5 can now use this space again
		var axes groupAxes
		if kind == C.H5I_DATASET {
			axes = c.readAxes(group)
		}
		c.check(C.H5Ldelete(group, terminated(name), C.H5P_DEFAULT))
		if axes[name] != nil {
			delete(axes, name)
			c.attachAxes(group, axes, map[string]C.hid_t{name: -1})
		}
	})
}

// Link gives the object at target a second name, linkPath.
func (t *Writer) Link(linkPath, target string) error {
	return t.do(linkPath, func(c *calls) {
		parent, name := path.Split(path.Join("/", linkPath))
		c.check(C.H5Lcreate_hard(t.id, terminated(target), c.requirePath(t.id, parent), terminated(name), c.linkCreation(name), C.H5P_DEFAULT))
	})
}

func (c *calls) requirePath(file C.hid_t, groupPath string) C.hid_t {
	group := c.findGroup(file, "/")
	for _, name := range PathNames(groupPath) {
		group, _ = c.requireGroup(group, name)
	}
	return group
}

func (c *calls) requireGroup(parent C.hid_t, name string) (group C.hid_t, isNew bool) {
	link := c.linkCreation(name)
	if c.hasMember(parent, name) {
		return c.openSubgroup(parent, name), false
	}
	return c.own(C.H5Gcreate2(parent, terminated(name), link, presets().group, C.H5P_DEFAULT)), true
}

// linkCreation checks a member's name and returns the properties of its link.
// Only names that need it are marked as UTF-8, because one such link makes
// libhdf5 rewrite an old-style parent, such as the user's root group.
func (c *calls) linkCreation(name string) C.hid_t {
	if !format.IsName(name) {
		c.failf("%q cannot name a member of a group", name)
		return -1
	}
	if utf8.RuneCountInString(name) == len(name) {
		return C.H5P_DEFAULT
	}
	return presets().utf8Link
}

func (t *Writer) putGroup(c *calls, group C.hid_t, isNew bool, g *tree.Group) {
	c.putAttributes(group, g.Attrs)
	if len(g.Datasets) > 0 {
		axes := groupAxes{}
		// Reading the axes opens every member, which a table of many columns cannot afford for each.
		touchesAxes := func(d *tree.Dataset) bool { return len(d.Dims) > 0 || c.hasMember(group, d.Name) }
		if !isNew && slices.ContainsFunc(g.Datasets, touchesAxes) {
			axes = c.readAxes(group)
		}
		changed := map[string]C.hid_t{}
		for _, d := range g.Datasets {
			if !isNew && slices.Equal(axes[d.Name], d.Dims) && c.holdsAlready(group, d) {
				continue
			}
			if (!isNew || changed[d.Name] != 0) && c.hasMember(group, d.Name) {
				c.check(C.H5Ldelete(group, terminated(d.Name), C.H5P_DEFAULT))
			}
			release := c.scope()
			axes[d.Name], changed[d.Name] = d.Dims, c.putDataset(group, d)
			if len(d.Dims) == 0 { // it takes no scales, and the next can use its memory
				release()
			}
		}
		if len(changed) > 0 {
			c.attachAxes(group, axes, changed)
		}
	}
	for _, sub := range t.graft(c, group, g.Groups) {
		release := c.scope()
		member, isNew := c.requireGroup(group, sub.Name)
		t.putGroup(c, member, isNew, sub)
		release()
	}
}

// holdsAlready reports whether a group has the very dataset. Writing it again
// would cost space, since libhdf5 never frees the strings of a deleted one.
func (c *calls) holdsAlready(group C.hid_t, d *tree.Dataset) bool {
	defer c.scope()()
	if !c.hasMember(group, d.Name) {
		return false
	}
	id, kind := c.openMember(group, d.Name)
	if kind != C.H5I_DATASET {
		return false
	}
	loader := treeLoader{calls: new(calls), wanted: func(_ string, stored *tree.Dataset) bool {
		return slices.Equal(stored.Shape, d.Shape) && reflect.DeepEqual(stored.Attrs, d.Attrs)
	}}
	defer loader.scope()()
	stored := loader.dataset(id, "", d.Name)
	return loader.err == nil && loader.wanted("", stored) && tree.SameValues(stored.Data, d.Data)
}

func (c *calls) putDataset(group C.hid_t, d *tree.Dataset) C.hid_t {
	noteProgress()
	creation := presets().contiguous
	if count, _ := elementsIn(d.Shape, format.MaxCompactElements); count > 0 {
		creation = presets().compact
	}
	dataset := c.createDataset(group, d, c.newSpace(d.Shape, false), creation)
	c.writeValues(d.Data, d.Shape, func(memoryType C.hid_t, buffer unsafe.Pointer) C.herr_t {
		return C.H5Dwrite(dataset, memoryType, C.H5S_ALL, C.H5S_ALL, C.H5P_DEFAULT, buffer)
	})
	return dataset
}

// createDataset creates d with its attributes, but not its elements or scales.
func (c *calls) createDataset(group C.hid_t, d *tree.Dataset, space, creation C.hid_t) C.hid_t {
	if len(d.Dims) > 0 && len(d.Dims) != len(d.Shape) {
		c.failf("%q has %d axes but names %d dimension scales", d.Name, len(d.Shape), len(d.Dims))
	}
	dataset := c.own(C.H5Dcreate2(group, terminated(d.Name), c.typeFor(d.Data), space, c.linkCreation(d.Name), creation, C.H5P_DEFAULT))
	for _, attr := range d.Attrs {
		c.createAttribute(dataset, attr)
	}
	if isScale(d) && c.err == nil {
		c.check(C.tw_mark_scale(dataset, terminated(d.Name)))
	}
	return dataset
}
