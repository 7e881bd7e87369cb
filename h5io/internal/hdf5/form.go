package hdf5

// #include "objects.h"
import "C"

import (
	"cmp"
	"path"
	"strings"
	"unsafe"

	"github.com/tonewalk/tonewalk/internal/tree"
)

// Form is how results depart from their usual layout for the sake of the
// program that made the file. Reading undoes it. docs/layout.md describes each.
type Form struct {
	UniqueNames bool // pynwb: a run has no attribute named like its group of spectra
	OwnGroups   bool // pynwb: no two runs share the group of a stage
	Plain       bool // PyTables: no references, and no arrays of strings of variable length
	NetCDF      bool // dimensions are numbered, and none is named like one of the root's
}

const (
	renamedSpectra = "spectra_kind"
	plainDims      = "dimensions"
)

// withOwnNames undoes uniqueNames.
func withOwnNames(attrs tree.Attrs) tree.Attrs {
	for i, attr := range attrs {
		if attr.Name == renamedSpectra && attrs.Get("spectra") == nil {
			attrs[i].Name = "spectra"
		}
	}
	return attrs
}

// conformer walks the results, and finds or mends what departs from a form.
type conformer struct {
	*calls
	Form
	root    C.hid_t
	mend    bool
	departs bool
	owners  map[C.hobj_ref_t]C.hobj_ref_t // the first run that has each stage
}

// conform reports whether the results depart from a form, and mends them if told to.
func (c *calls) conform(file C.hid_t, f Form, mend bool) bool {
	m := conformer{calls: c, Form: f, root: c.findGroup(file, "/"), mend: mend, owners: map[C.hobj_ref_t]C.hobj_ref_t{}}
	if results := c.findGroup(file, ResultsPath); results >= 0 {
		c.eachMember(results, func(_ string, run C.hid_t, kind C.H5I_type_t) {
			if kind == C.H5I_GROUP && c.hasAttribute(run, "program") && c.readAttribute(run, "program") == path.Base(ResultsPath) {
				m.run(run)
			}
		})
		if f.NetCDF {
			m.numberDimensions(results)
		}
	}
	return m.departs
}

func (c *calls) eachMember(group C.hid_t, visit func(name string, member C.hid_t, kind C.H5I_type_t)) {
	for _, name := range c.memberNames(group) {
		noteProgress()
		release := c.scope()
		member, kind := c.openMember(group, name)
		visit(name, member, kind)
		release()
	}
}

// found notes a departure, and reports whether to mend it.
func (m *conformer) found(departure bool) bool {
	m.departs = m.departs || departure
	return departure && m.mend
}

func (m *conformer) run(run C.hid_t) {
	if m.UniqueNames && m.found(m.hasAttribute(run, "spectra")) {
		m.putAttributes(run, tree.Attrs{{Name: renamedSpectra, Value: m.readAttribute(run, "spectra")}, {Name: "spectra"}})
	}
	m.eachMember(run, func(name string, member C.hid_t, kind C.H5I_type_t) {
		switch {
		case kind == C.H5I_DATASET && name == tree.RunText:
			if m.Plain && m.found(m.hasVariableStrings(member)) {
				m.fixStrings(run, member, name)
			}
		case kind != C.H5I_GROUP || !m.hasAttribute(member, "fingerprint"): // not ours
		case m.Plain:
			m.makePlain(member)
			m.inPlot(member, m.makePlain)
		case m.NetCDF:
			m.makeNetCDF(member)
			m.inPlot(member, m.renameScalars)
		case m.OwnGroups && m.found(m.isBorrowed(run, member)):
			own := m.unshare(run, name, member)
			m.inPlot(own, func(plot C.hid_t) { m.unshare(own, tree.PlotGroup, plot) })
		}
	})
}

// isBorrowed reports whether an earlier run has the very group of a stage.
func (m *conformer) isBorrowed(run, stage C.hid_t) bool {
	self, group := m.referenceTo(run, "."), m.referenceTo(stage, ".")
	m.owners[group] = cmp.Or(m.owners[group], self)
	return m.owners[group] != self
}

// unshare replaces the link to a group with a new group of the same attributes
// and links. The datasets stay shared, and so take no more space.
func (c *calls) unshare(parent C.hid_t, name string, shared C.hid_t) C.hid_t {
	c.check(C.H5Ldelete(parent, terminated(name), C.H5P_DEFAULT))
	own, _ := c.requireGroup(parent, name)
	c.putAttributes(own, c.readAttributes(shared))
	for _, member := range c.memberNames(shared) {
		c.check(C.H5Lcopy(shared, terminated(member), own, terminated(member), C.H5P_DEFAULT, C.H5P_DEFAULT))
	}
	return own
}

// inPlot mends the plot that a stage has for viewers, if it has one.
func (m *conformer) inPlot(stage C.hid_t, mend func(plot C.hid_t)) {
	if !m.hasMember(stage, tree.PlotGroup) {
		return
	}
	if plot, kind := m.openMember(stage, tree.PlotGroup); kind == C.H5I_GROUP {
		mend(plot)
	}
}

func (c *calls) hasVariableStrings(dataset C.hid_t) bool {
	return c.holds(C.H5Tis_variable_str(c.own(C.H5Dget_type(dataset))))
}

func (m *conformer) dropScales(dataset C.hid_t) {
	for _, name := range scaleAttributes {
		m.putAttributes(dataset, tree.Attrs{{Name: name}})
	}
}

func (m *conformer) makePlain(stage C.hid_t) {
	axes := m.readAxes(stage)
	m.eachMember(stage, func(name string, dataset C.hid_t, kind C.H5I_type_t) {
		if kind != C.H5I_DATASET {
			return
		}
		linked := m.hasAttribute(dataset, "DIMENSION_LIST") || m.hasAttribute(dataset, "REFERENCE_LIST") || m.hasAttribute(dataset, "NAME")
		variable := m.hasVariableStrings(dataset)
		if !m.found(linked || variable) {
			return
		}
		if m.dropScales(dataset); variable {
			dataset = m.fixStrings(stage, dataset, name)
		}
		if len(axes[name]) > 0 {
			m.createAttribute(dataset, tree.Attr{Name: plainDims, Value: strings.Join(axes[name], "/")})
		}
	})
	if !m.hasAttribute(stage, "axes") {
		return
	}
	release := m.scope()
	variable := m.holds(C.H5Tis_variable_str(m.own(C.H5Aget_type(m.own(C.H5Aopen(stage, terminated("axes"), C.H5P_DEFAULT))))))
	release()
	if names, ok := m.readAttribute(stage, "axes").([]string); ok && m.found(variable) {
		m.putAttributes(stage, tree.Attrs{{Name: "axes"}})
		text, padded := m.padded(names)
		attribute := m.own(C.H5Acreate2(stage, terminated("axes"), text, m.newSpace([]int{len(names)}, false), C.H5P_DEFAULT, C.H5P_DEFAULT))
		m.check(C.H5Awrite(attribute, text, padded))
	}
}

// fixStrings replaces a dataset of strings with one of fixed length.
func (c *calls) fixStrings(group, dataset C.hid_t, name string) C.hid_t {
	d := (&treeLoader{calls: c, wanted: func(string, *tree.Dataset) bool { return true }}).dataset(dataset, "", name)
	texts, _ := d.Data.([]string)
	text, padded := c.padded(texts)
	c.check(C.H5Ldelete(group, terminated(name), C.H5P_DEFAULT))
	dataset = c.own(C.H5Dcreate2(group, terminated(name), text, c.newSpace(d.Shape, false), c.linkCreation(name), presets().contiguous, C.H5P_DEFAULT))
	c.check(C.H5Dwrite(dataset, text, C.H5S_ALL, C.H5S_ALL, C.H5P_DEFAULT, padded))
	c.putAttributes(dataset, d.Attrs)
	return dataset
}

func (c *calls) padded(texts []string) (C.hid_t, unsafe.Pointer) {
	width := 1
	for _, text := range texts {
		width = max(width, len(text)+1)
	}
	padded := make([]byte, len(texts)*width+1)
	for i, text := range texts {
		copy(padded[i*width:], text)
	}
	text := c.own(C.H5Tcopy(C.H5T_C_S1_g))
	c.check(C.H5Tset_cset(text, C.H5T_CSET_UTF8))
	c.check(C.H5Tset_size(text, C.size_t(width)))
	return text, unsafe.Pointer(&padded[0])
}
