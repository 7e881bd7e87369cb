package h5io

import (
	"errors"
	"fmt"

	"github.com/tonewalk/tonewalk/h5io/internal/hdf5"
)

// ReadGroup returns the group at groupPath with all that is below it, or nil
// if there is none. A dataset's elements are read only if data, which may be
// nil, returns true for it and the path of its group; its Dims are not known
// yet, and data must not call this package.
func (f *File) ReadGroup(groupPath string, data func(groupPath string, d *Dataset) bool) (*Group, error) {
	return f.ReadMembers(groupPath, nil, data)
}

// ReadMembers is [File.ReadGroup] for the members of the group that are chosen,
// which are asked for in their order. The rest are not opened, and are only
// named in Others. Like data, chosen must not call this package.
func (f *File) ReadMembers(groupPath string, chosen func(name string) bool, data func(groupPath string, d *Dataset) bool) (*Group, error) {
	group, err := f.library.ReadGroup(groupPath, chosen, data)
	if at, ok := errors.AsType[*hdf5.ObjectError](err); ok {
		at.Err = fmt.Errorf("cannot be read (%w); to analyse the file all the same, store the results elsewhere with --output", at.Err)
	}
	return group, located(f.path, err)
}

// ReadRows returns count rows of a stored dataset, as the Data of a [Dataset].
func (f *File) ReadRows(datasetPath string, first, count int) (any, error) {
	data, err := f.library.ReadRows(datasetPath, first, count)
	return data, located(f.path, err)
}
