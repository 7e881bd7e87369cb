// Package tree holds HDF5 groups as plain values, for code that needs no libhdf5.
package tree

import (
	"bytes"
	"reflect"
	"slices"
	"unsafe"
)

// The members that package view adds to a run and to a stage, and that must take
// the form of the results around them.
const (
	RunText = "verdict.txt" // no stage can have this name
	// PlotGroup sorts after "power", so that a walk of the file meets the
	// spectra under their own name before it meets the link to them.
	PlotGroup = "view"
)

// Group is an HDF5 group as plain values: what a transaction writes and what
// a read returns. Members keep their order.
type Group struct {
	Name     string
	Attrs    Attrs
	Datasets []*Dataset
	Groups   []*Group
	// Others names the members that are neither: soft and external links, and
	// named types. They are never followed or written. A read of some members
	// names the rest here too.
	Others []string
}

// Dataset is an HDF5 dataset as plain values.
type Dataset struct {
	Name  string
	Attrs Attrs
	// Shape is empty for a scalar.
	Shape []int
	// Dims names, for each axis, the dataset in the same group that is its
	// dimension scale. A dataset whose only axis has its own name is a scale.
	Dims []string
	// Data holds the elements in row-major order, as a []float64, []float32,
	// []complex128, []complex64, []int64, []int32, []uint8, []bool or []string. Where
	// they were not read, it is an empty slice of the stored type. It is nil
	// where the stored type is none of these. []int16 and []int8 can be stored
	// too, and read back as []int64.
	Data any
}

// Attr is an attribute. Its value is a string, []string, int64, []int64,
// float64 or []float64. An attribute of any other type is read as nil, and
// storing nil deletes the attribute.
type Attr struct {
	Name  string
	Value any
}

// Attrs is an ordered list of attributes.
type Attrs []Attr

// Get returns the value of the named attribute, or nil.
func (a Attrs) Get(name string) any {
	if i := slices.IndexFunc(a, func(attr Attr) bool { return attr.Name == name }); i >= 0 {
		return a[i].Value
	}
	return nil
}

// Text returns the named attribute if it is a string, else "".
func (a Attrs) Text(name string) string {
	text, _ := a.Get(name).(string)
	return text
}

// Dataset returns the named member, or nil. A nil group has no members.
func (g *Group) Dataset(name string) *Dataset {
	if g == nil {
		return nil
	}
	if i := slices.IndexFunc(g.Datasets, func(d *Dataset) bool { return d.Name == name }); i >= 0 {
		return g.Datasets[i]
	}
	return nil
}

// Group returns the named subgroup, or nil. A nil group has no members.
func (g *Group) Group(name string) *Group {
	if g == nil {
		return nil
	}
	if i := slices.IndexFunc(g.Groups, func(sub *Group) bool { return sub.Name == name }); i >= 0 {
		return g.Groups[i]
	}
	return nil
}

// Members returns the names of all the members.
func Members(g *Group) []string {
	names := slices.Clone(g.Others)
	for _, dataset := range g.Datasets {
		names = append(names, dataset.Name)
	}
	for _, sub := range g.Groups {
		names = append(names, sub.Name)
	}
	return names
}

// SameValues compares the Data of two datasets bit by bit, so that NaN equals NaN.
func SameValues(a, b any) bool {
	if _, isText := a.([]string); isText || reflect.TypeOf(a) != reflect.TypeOf(b) || a == nil {
		return reflect.DeepEqual(a, b)
	}
	bytesIn := func(v reflect.Value) []byte {
		return unsafe.Slice((*byte)(v.UnsafePointer()), v.Len()*int(v.Type().Elem().Size()))
	}
	return bytes.Equal(bytesIn(reflect.ValueOf(a)), bytesIn(reflect.ValueOf(b)))
}
