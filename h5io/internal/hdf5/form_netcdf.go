package hdf5

// #include "objects.h"
import "C"

import (
	"fmt"
	"maps"
	"path"
	"slices"
	"strings"
	"unsafe"

	"github.com/tonewalk/tonewalk/internal/tree"
)

const (
	netCDFDimID   = "_Netcdf4Dimid"
	netCDFVarDims = "_Netcdf4Coordinates"
	privateSuffix = "_index"
	scalarSuffix  = "_value"
	ownName       = "tonewalk_name"
	bareDimension = "This is a netCDF dimension but not a netCDF variable."
)

func (c *calls) isBareDimension(scale C.hid_t) bool {
	name, _ := c.readAttribute(scale, "NAME").(string)
	return strings.HasPrefix(name, bareDimension)
}

// makeNetCDF gives each scale that is named like a member of the root a private
// dimension. xarray would take the two for one, and refuse their lengths.
func (m *conformer) makeNetCDF(stage C.hid_t) {
	m.renameScalars(stage)
	finder, departs := m.findAxes(stage), false
	m.eachMember(stage, func(name string, dataset C.hid_t, kind C.H5I_type_t) {
		if kind == C.H5I_DATASET && m.hasAttribute(dataset, "NAME") {
			private := slices.Contains(finder.private, name)
			departs = departs || !private && m.hasMember(m.root, name) || private && m.isStale(stage, name)
		}
	})
	if !m.found(departs) {
		return
	}
	for _, name := range finder.private {
		m.check(C.H5Ldelete(stage, terminated(name), C.H5P_DEFAULT))
	}
	axes, open := finder.axes(), map[string]C.hid_t{}
	names := slices.Sorted(maps.Keys(axes))
	for _, name := range names {
		open[name], _ = m.openMember(stage, name)
		m.dropScales(open[name])
	}
	for _, name := range names {
		switch {
		case !slices.Equal(axes[name], []string{name}):
		case m.hasMember(m.root, name):
			m.addPrivateDimension(stage, name, axes, open)
		default:
			m.check(C.tw_mark_scale(open[name], terminated(name)))
		}
	}
	m.attachAxes(stage, axes, open)
}

// renameScalars renames those that h5netcdf would take for a dimension of the root.
func (m *conformer) renameScalars(stage C.hid_t) {
	m.eachMember(stage, func(name string, dataset C.hid_t, kind C.H5I_type_t) {
		if kind != C.H5I_DATASET || !m.hasMember(m.root, name) || len(m.spaceShape(m.own(C.H5Dget_space(dataset)))) > 0 {
			return
		}
		if theirs, _ := m.openMember(m.root, name); theirs < 0 || !m.found(m.hasAttribute(theirs, "NAME")) {
			return
		}
		if m.hasMember(stage, name+scalarSuffix) {
			m.check(C.H5Ldelete(stage, terminated(name+scalarSuffix), C.H5P_DEFAULT))
		}
		m.createAttribute(dataset, tree.Attr{Name: ownName, Value: name})
		m.check(C.H5Lmove(stage, terminated(name), stage, terminated(name+scalarSuffix), C.H5P_DEFAULT, C.H5P_DEFAULT))
	})
}

// isStale reports whether a write has attached datasets to the scale that a
// private dimension stands in for.
func (m *conformer) isStale(stage C.hid_t, private string) bool {
	scale, _ := m.openMember(stage, strings.TrimSuffix(private, privateSuffix))
	return m.hasAttribute(scale, "REFERENCE_LIST")
}

// addPrivateDimension puts a dimension without values in the place of a scale.
func (m *conformer) addPrivateDimension(stage C.hid_t, scale string, axes groupAxes, open map[string]C.hid_t) {
	name := scale + privateSuffix
	length, _ := elementsIn(m.spaceShape(m.own(C.H5Dget_space(open[scale]))), maxValueBytes)
	open[name] = m.createBareDimension(stage, name, length)
	for _, dims := range axes {
		if axis := slices.Index(dims, scale); axis >= 0 {
			dims[axis] = name
		}
	}
	axes[name] = []string{name}
}

// dimensionCensus lists the dimensions of a file, as netCDF-C numbers them.
type dimensionCensus struct {
	theirs map[int64]bool
	next   int64 // above all of theirs
	ours   []ourDimension
	spares []string // members of /tonewalk that only hold a number
}

type ourDimension struct {
	group, name string
	id          int64 // -1 if it has none
}

func (c *calls) countDimensions(root C.hid_t) *dimensionCensus {
	census, seen := &dimensionCensus{theirs: map[int64]bool{}}, map[C.hobj_ref_t]bool{}
	for queue := []string{"/"}; len(queue) > 0 && c.err == nil; queue = queue[1:] {
		release := c.scope()
		group := queue[0]
		c.eachMember(c.findGroup(root, group), func(name string, member C.hid_t, kind C.H5I_type_t) {
			if member < 0 || seen[c.referenceTo(member, ".")] {
				return
			}
			if seen[c.referenceTo(member, ".")] = true; kind == C.H5I_GROUP {
				queue = append(queue, path.Join(group, name))
			} else if kind == C.H5I_DATASET && c.hasAttribute(member, "CLASS") && c.readAttribute(member, "CLASS") == "DIMENSION_SCALE" {
				census.add(group, name, c.dimensionID(member))
			}
		})
		release()
	}
	return census
}

func (c *calls) dimensionID(scale C.hid_t) int64 {
	if c.hasAttribute(scale, netCDFDimID) {
		if id, ok := c.readAttribute(scale, netCDFDimID).(int64); ok && id < maxTreeMembers {
			return id
		}
	}
	return -1
}

func (d *dimensionCensus) add(group, name string, id int64) {
	switch {
	case group == ResultsPath && strings.HasSuffix(name, privateSuffix):
		d.spares = append(d.spares, name)
	case strings.HasPrefix(group, ResultsPath+"/"):
		d.ours = append(d.ours, ourDimension{group, name, id})
	default:
		if id < 0 {
			id = d.next
		}
		d.theirs[id], d.next = true, max(d.next, id+1)
	}
}

// hasGaps reports whether the user's numbers leave room for others below them.
func (d *dimensionCensus) hasGaps() bool { return int(d.next) > len(d.theirs) }

// numberDimensions numbers our dimensions so that the file's run from 0 without
// a gap, since nccopy indexes an array with them. Spares fill what is left.
func (m *conformer) numberDimensions(results C.hid_t) {
	census := m.countDimensions(m.root)
	total, taken := max(census.next, int64(len(census.theirs)+len(census.ours))), census.theirs
	needy := slices.DeleteFunc(census.ours, func(d ourDimension) bool {
		keeps := d.id >= 0 && d.id < total && !taken[d.id]
		taken[d.id] = taken[d.id] || keeps
		return keeps
	})
	var spares []string
	for id := range total {
		switch {
		case taken[id]:
		case len(needy) > 0:
			m.renumber(needy[0], id)
			needy = needy[1:]
		default:
			name := fmt.Sprint("spare", id, privateSuffix)
			if spares = append(spares, name); m.found(!slices.Contains(census.spares, name)) {
				m.setDimensionID(m.createBareDimension(results, name, 1), id)
			}
		}
	}
	for _, name := range census.spares {
		if m.found(!slices.Contains(spares, name)) {
			m.check(C.H5Ldelete(results, terminated(name), C.H5P_DEFAULT))
		}
	}
}

func (m *conformer) renumber(d ourDimension, id int64) {
	if !m.found(true) {
		return
	}
	defer m.scope()()
	m.eachMember(m.findGroup(m.root, d.group), func(name string, member C.hid_t, kind C.H5I_type_t) {
		if kind == C.H5I_DATASET {
			m.putAttributes(member, tree.Attrs{{Name: netCDFVarDims}}) // netCDF-C falls back on the scales
		}
		if name == d.name {
			m.setDimensionID(member, id)
		}
	})
}

func (c *calls) setDimensionID(scale C.hid_t, id int64) {
	c.putAttributes(scale, tree.Attrs{{Name: netCDFDimID}})
	attribute := c.own(C.H5Acreate2(scale, terminated(netCDFDimID), C.H5T_NATIVE_INT_g, presets().scalar, C.H5P_DEFAULT, C.H5P_DEFAULT))
	c.check(C.H5Awrite(attribute, C.H5T_NATIVE_INT64_g, unsafe.Pointer(&id)))
}

func (c *calls) createBareDimension(group C.hid_t, name string, length int) C.hid_t {
	scale := c.createDataset(group, &tree.Dataset{Name: name, Data: []float32{}}, c.newSpace([]int{length}, false), presets().contiguous)
	c.check(C.tw_mark_scale(scale, terminated(fmt.Sprintf("%s%10d", bareDimension, length))))
	return scale
}
