package hdf5

// #include "objects.h"
import "C"

import (
	"cmp"
	"maps"
	"slices"
	"strings"
	"unsafe"

	"github.com/tonewalk/tonewalk/internal/tree"
)

// Dimension scales are written as the HDF5 Dimension Scale Specification lays
// them out, for a whole group at once. libhdf5_hl would rewrite a scale's list
// of users at each attachment, and leave the old lists behind as dead space.

// scaleAttributes are shown as Dataset.Dims, not as attributes.
var scaleAttributes = []string{"CLASS", "NAME", "DIMENSION_LIST", "REFERENCE_LIST", plainDims, netCDFDimID, netCDFVarDims}

// groupAxes maps the name of each dataset in a group to its Dataset.Dims.
type groupAxes map[string][]string

func isScale(d *tree.Dataset) bool { return slices.Equal(d.Dims, []string{d.Name}) }

func (c *calls) referenceTo(group C.hid_t, name string) C.hobj_ref_t {
	var reference C.hobj_ref_t
	c.check(C.H5Rcreate(unsafe.Pointer(&reference), group, terminated(name), C.H5R_OBJECT, -1))
	return reference
}

// axisFinder works out the axes of a group from its datasets, seen one by one.
// It compares references and never follows one, since it may dangle.
type axisFinder struct {
	scales   map[C.hobj_ref_t]string
	attached map[string][]C.hobj_ref_t
	standIns map[C.hobj_ref_t]string // datasets that a form has stripped of their mark as scales
	plain    groupAxes               // those given by name
	private  []string                // the netCDF dimensions that stand in for scales
}

func newAxisFinder() *axisFinder {
	return &axisFinder{scales: map[C.hobj_ref_t]string{}, standIns: map[C.hobj_ref_t]string{}, attached: map[string][]C.hobj_ref_t{}, plain: groupAxes{}}
}

func (f *axisFinder) see(c *calls, dataset C.hid_t, name string) {
	switch {
	case c.hasAttribute(dataset, plainDims):
		dims, _ := c.readAttribute(dataset, plainDims).(string)
		f.plain[name] = strings.Split(dims, "/")
		f.standIns[c.referenceTo(dataset, ".")] = name
	case c.hasAttribute(dataset, "DIMENSION_LIST"):
		references := make([]C.hobj_ref_t, len(c.spaceShape(c.own(C.H5Dget_space(dataset)))))
		if len(references) > 0 && C.tw_read_axis_scales(dataset, &references[0], C.hsize_t(len(references))) >= 0 {
			f.attached[name], f.standIns[c.referenceTo(dataset, ".")] = references, name
		}
	case c.hasAttribute(dataset, "CLASS") && c.readAttribute(dataset, "CLASS") == "DIMENSION_SCALE":
		if scale, ok := strings.CutSuffix(name, privateSuffix); ok && c.isBareDimension(dataset) {
			f.private, name = append(f.private, name), scale
		}
		f.scales[c.referenceTo(dataset, ".")] = name
	}
}

func (f *axisFinder) axes() groupAxes {
	axes := maps.Clone(f.plain)
	for _, name := range f.scales {
		axes[name] = []string{name}
	}
	for name, references := range f.attached {
		axes[name] = make([]string, len(references))
		for axis, reference := range references {
			axes[name][axis] = cmp.Or(f.scales[reference], f.standIns[reference])
		}
	}
	return axes
}

func (c *calls) readAxes(group C.hid_t) groupAxes { return c.findAxes(group).axes() }

func (c *calls) findAxes(group C.hid_t) *axisFinder {
	finder := newAxisFinder()
	for _, name := range c.memberNames(group) {
		release := c.scope()
		if dataset, kind := c.openMember(group, name); kind == C.H5I_DATASET {
			finder.see(c, dataset, name)
		}
		release()
	}
	return finder
}

// attachAxes makes the references between datasets and scales match axes,
// after some datasets were created, replaced or deleted. Those with axes are open.
func (c *calls) attachAxes(group C.hid_t, axes groupAxes, changed map[string]C.hid_t) {
	isChanged := func(name string) bool { return changed[name] != 0 }
	// without opens a dataset and takes away its list, if it has one.
	without := func(name, list string) C.hid_t {
		if isChanged(name) {
			return changed[name]
		}
		dataset, _ := c.openMember(group, name)
		c.putAttributes(dataset, tree.Attrs{{Name: list}})
		return dataset
	}
	reference := func(name string) C.hobj_ref_t {
		if changed[name] > 0 {
			return c.referenceTo(changed[name], ".") // which needs no look-up
		}
		return c.referenceTo(group, name)
	}
	names := slices.Sorted(maps.Keys(axes))
	scales := map[string]C.hobj_ref_t{}
	for _, name := range names {
		if slices.Equal(axes[name], []string{name}) {
			scales[name] = reference(name)
		}
	}
	uses := map[string][]C.tw_scale_use{}
	for _, name := range names {
		dims := axes[name]
		if len(dims) == 0 || scales[name] != 0 {
			continue
		}
		self, references := reference(name), make([]C.hobj_ref_t, len(dims))
		for axis, scale := range dims {
			if references[axis] = scales[scale]; references[axis] == 0 && scale != "" && isChanged(name) {
				c.failf("%q names the dimension scale %q, which its group lacks", name, scale)
			}
			uses[scale] = append(uses[scale], C.tw_scale_use{dataset: self, dimension: C.int(axis)})
		}
		if isChanged(name) || slices.ContainsFunc(dims, isChanged) {
			c.check(C.tw_write_axis_scales(without(name, "DIMENSION_LIST"), &references[0], C.hsize_t(len(dims))))
		}
	}
	for _, name := range names {
		if scales[name] == 0 {
			continue
		}
		if scale := without(name, "REFERENCE_LIST"); len(uses[name]) > 0 {
			c.check(C.tw_write_scale_uses(scale, &uses[name][0], C.hsize_t(len(uses[name]))))
		}
	}
}
