package hdf5

// #include "objects.h"
import "C"

import (
	"cmp"
	"path"
	"slices"
	"unsafe"

	"github.com/tonewalk/tonewalk/internal/tree"
)

// Hard links can make a tree endless, or vast in a small file.
const (
	maxTreeDepth   = 16
	maxTreeMembers = 1 << 20
)

// ReadGroup returns the group at groupPath, or nil, with the data that is wanted.
// Of its own members, it opens those that are chosen, or all if that is nil.
func (f *File) ReadGroup(groupPath string, chosen func(name string) bool, data func(groupPath string, d *tree.Dataset) bool) (*tree.Group, error) {
	var group *tree.Group
	loader := treeLoader{chosen: chosen, wanted: data, object: groupPath}
	err := runCalls(func(c *calls) {
		loader.calls = c
		if id := c.findGroup(f.id, groupPath); id >= 0 {
			loader.direct = loader.directReader(f.id, id)
			group = loader.group(id, path.Join("/", groupPath), 0)
		}
	})
	if err != nil {
		return nil, &ObjectError{loader.object, err}
	}
	return group, nil
}

type treeLoader struct {
	*calls
	chosen  func(name string) bool
	wanted  func(groupPath string, d *tree.Dataset) bool
	object  string // the path being read, for an error
	members int
	direct  func(name, memberPath string) *tree.Group // for the members of the top group
}

func (l *treeLoader) group(id C.hid_t, groupPath string, depth int) *tree.Group {
	group := &tree.Group{Name: path.Base(groupPath), Attrs: withOwnNames(l.readAttributes(id))}
	finder := newAxisFinder()
	for _, name := range l.memberNames(id) {
		if depth == 0 && l.chosen != nil && !l.chosen(name) {
			group.Others = append(group.Others, name)
			continue
		}
		if l.members++; l.members > maxTreeMembers || depth > maxTreeDepth {
			l.failf("has over %d members or %d levels below it", maxTreeMembers, maxTreeDepth)
		}
		if l.err != nil {
			break
		}
		noteProgress()
		l.object = path.Join(groupPath, name)
		if depth == 0 {
			if run := l.direct(name, l.object); run != nil {
				group.Groups = append(group.Groups, run)
				continue
			}
		}
		release := l.scope()
		switch member, kind := l.openMember(id, name); kind {
		case C.H5I_GROUP:
			group.Groups = append(group.Groups, l.group(member, l.object, depth+1))
		case C.H5I_DATASET:
			finder.see(l.calls, member, name)
			group.Datasets = append(group.Datasets, l.dataset(member, groupPath, name))
		default:
			group.Others = append(group.Others, name)
		}
		release()
	}
	axes := finder.axes()
	group.Datasets = slices.DeleteFunc(group.Datasets, func(d *tree.Dataset) bool { return slices.Contains(finder.private, d.Name) })
	for _, d := range group.Datasets {
		d.Dims, d.Name = axes[d.Name], cmp.Or(d.Attrs.Text(ownName), d.Name)
	}
	return group
}

func (l *treeLoader) dataset(id C.hid_t, groupPath, name string) *tree.Dataset {
	stored := l.own(C.H5Dget_type(id))
	d := &tree.Dataset{Name: name, Attrs: l.readAttributes(id, scaleAttributes...)}
	d.Shape = l.spaceShape(l.own(C.H5Dget_space(id)))
	d.Data = emptyFor(stored)
	if l.err != nil || d.Data == nil || l.wanted == nil || !l.wanted(groupPath, d) {
		return d
	}
	d.Data = l.readValues(d.Data, stored, d.Shape, func(memoryType C.hid_t, buffer unsafe.Pointer) C.herr_t {
		return C.H5Dread(id, memoryType, C.H5S_ALL, C.H5S_ALL, C.H5P_DEFAULT, buffer)
	})
	return d
}

// ReadRows returns count rows of a stored dataset, as the Data of a dataset.
func (f *File) ReadRows(datasetPath string, first, count int) (any, error) {
	var data any
	err := runCalls(func(c *calls) {
		dataset := c.own(C.H5Dopen2(f.id, terminated(datasetPath), C.H5P_DEFAULT))
		stored := c.own(C.H5Dget_type(dataset))
		file, memory, shape := c.selectRows(dataset, first, count)
		if data = emptyFor(stored); data == nil {
			c.failf("holds neither numbers nor strings")
			return
		}
		data = c.readValues(data, stored, shape, func(memoryType C.hid_t, buffer unsafe.Pointer) C.herr_t {
			return C.H5Dread(dataset, memoryType, memory, file, C.H5P_DEFAULT, buffer)
		})
	})
	if err != nil {
		return nil, &ObjectError{datasetPath, err}
	}
	return data, nil
}
