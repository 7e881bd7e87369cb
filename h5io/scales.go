package h5io

// #include "objects.h"
import "C"

import (
	"maps"
	"slices"
	"unsafe"
)

// Dimension scales are written as the HDF5 Dimension Scale Specification lays
// them out, for a whole group at once. libhdf5_hl would rewrite a scale's list
// of users at each attachment, and leave the old lists behind as dead space.

// scaleAttributes are shown as Dataset.Dims, not as attributes.
var scaleAttributes = []string{"CLASS", "NAME", "DIMENSION_LIST", "REFERENCE_LIST"}

// groupAxes maps the name of each dataset in a group to its Dataset.Dims.
type groupAxes map[string][]string

func (d *Dataset) isScale() bool { return slices.Equal(d.Dims, []string{d.Name}) }

func (c *calls) referenceTo(group C.hid_t, name string) C.hobj_ref_t {
	var reference C.hobj_ref_t
	c.check(C.H5Rcreate(unsafe.Pointer(&reference), group, terminated(name), C.H5R_OBJECT, -1))
	return reference
}

// readAxes returns the scales of the datasets in a group that have any. It
// compares references and never follows one, since it may dangle.
func (c *calls) readAxes(group C.hid_t) groupAxes {
	axes := groupAxes{}
	scales := map[C.hobj_ref_t]string{}
	attached := map[string][]C.hobj_ref_t{}
	for _, name := range c.memberNames(group) {
		release := c.scope()
		switch dataset, kind := c.openMember(group, name); {
		case kind != C.H5I_DATASET:
		case c.hasAttribute(dataset, "DIMENSION_LIST"):
			references := make([]C.hobj_ref_t, len(c.spaceShape(c.own(C.H5Dget_space(dataset)))))
			if len(references) > 0 && C.tw_read_axis_scales(dataset, &references[0], C.hsize_t(len(references))) >= 0 {
				attached[name] = references
			}
		case c.hasAttribute(dataset, "CLASS") && c.readAttribute(dataset, "CLASS") == "DIMENSION_SCALE":
			scales[c.referenceTo(group, name)] = name
			axes[name] = []string{name}
		}
		release()
	}
	for name, references := range attached {
		for _, reference := range references {
			axes[name] = append(axes[name], scales[reference])
		}
	}
	return axes
}

// attachAxes makes the references between datasets and scales match axes,
// after the named datasets were created, replaced or deleted.
func (c *calls) attachAxes(group C.hid_t, axes groupAxes, changed []string) {
	isChanged := func(name string) bool { return slices.Contains(changed, name) }
	uses := map[string][]C.tw_scale_use{}
	var scales []string
	for _, name := range slices.Sorted(maps.Keys(axes)) {
		dims := axes[name]
		if slices.Equal(dims, []string{name}) {
			scales = append(scales, name)
			continue
		}
		references := make([]C.hobj_ref_t, len(dims))
		for axis, scale := range dims {
			if slices.Equal(axes[scale], []string{scale}) {
				references[axis] = c.referenceTo(group, scale)
				// Set field by field, so that the padding, which is stored too, stays zero.
				uses[scale] = append(uses[scale], make([]C.tw_scale_use, 1)...)
				use := &uses[scale][len(uses[scale])-1]
				use.dataset, use.dimension = c.referenceTo(group, name), C.int(axis)
			} else if scale != "" && isChanged(name) {
				c.failf("%q names the dimension scale %q, which its group lacks", name, scale)
			}
		}
		if len(dims) > 0 && (isChanged(name) || slices.ContainsFunc(dims, isChanged)) {
			c.rewriteList(group, name, "DIMENSION_LIST", func(dataset C.hid_t) C.herr_t {
				return C.tw_write_axis_scales(dataset, &references[0], C.hsize_t(len(dims)))
			})
		}
	}
	for _, name := range scales {
		c.rewriteList(group, name, "REFERENCE_LIST", func(scale C.hid_t) C.herr_t {
			if len(uses[name]) == 0 {
				return 0
			}
			return C.tw_write_scale_uses(scale, &uses[name][0], C.hsize_t(len(uses[name])))
		})
	}
}

func (c *calls) rewriteList(group C.hid_t, name, attribute string, write func(dataset C.hid_t) C.herr_t) {
	defer c.scope()()
	dataset, _ := c.openMember(group, name)
	if c.hasAttribute(dataset, attribute) {
		c.check(C.H5Adelete(dataset, terminated(attribute)))
	}
	if c.err == nil && write(dataset) < 0 {
		c.failf("cannot write the %s of %q", attribute, name)
	}
}
