// Package convention knows what the programs that write HDF5 mean by their
// attributes and groups, and what they can bear to find in their files. Each
// producer has a file here, and a line in the list below.
package convention

import (
	"path"
	"slices"

	"github.com/tonewalk/tonewalk/h5io/internal/hdf5"
	"github.com/tonewalk/tonewalk/internal/quantity"
)

var producers = []producer{
	acoular, digitalRF, gwpy, imported, matlab, netCDF, nexus, nwb, octave, optoDAS, pandas, prodML, pytables, simulation, snirf,
}

// A producer must recognise its own objects: its functions see every object of every file.
type producer struct {
	describe func(Node, *Meaning)
	host     func(root Node, userBlock []byte, h *Host)
}

// Node is a group or a dataset. One that is missing has no attributes and no members.
type Node interface {
	Name() string
	// Attr returns the first attribute with one of the names, whatever its case and
	// punctuation: a float64 or a string if it is one, or else a slice of them, or nil.
	Attr(names ...string) any
	Text(names ...string) string
	// Value returns the content of a small dataset as Attr would, and Texts that
	// of a vector as text.
	Value() any
	Texts() []string
	Stored() *hdf5.Object
	// Parent is the group in which it really lies.
	Parent() Node
	Member(name string) Node
	Has(member string) bool
}

// Meaning is what the conventions say of one object. The zero value says nothing.
type Meaning struct {
	// Content names the member that holds the value of a variable stored as a group.
	Content string
	// NotNumbers marks integers that stand for text or truth values.
	NotNumbers bool
	// Characters marks those of them that spell a text, and Range a first value, a limit and a step.
	Characters, Range bool
	// Caveat says why a dataset is not read unless a slice picks from it, and what to give.
	Caveat string
	// Remarks marks an object whose attributes were only a text's comments, and yield to any stamps.
	Remarks bool
	// Auxiliary names the members of the same group that describe this dataset, and are no series.
	Auxiliary []string
	// Purpose says what the object is for, if that is not to hold or describe a signal.
	Purpose string
	// Series marks a signal, however short, with time along its first axis.
	Series bool
	// ChannelsSecond marks channels along the second axis.
	ChannelsSecond bool
	// Axes holds lists of the names of the axes, each a []string or a string with separators.
	Axes []any
	// IsAxis marks the coordinates of another dataset, and Valueless a dimension without any.
	IsAxis, Valueless bool
	// Stated holds what the producer says of the object in a way of its own.
	Stated []Statement
	// Hidden marks a group of the producer's bookkeeping, which is not searched.
	Hidden bool
	// Table marks a group whose datasets hold the columns of one table.
	Table bool
	// Fields, if set, replaces those of the stored type, and Columns names the
	// entries of the second axis.
	Fields  []hdf5.Field
	Columns []string
	// Channels names the entries of the second axis, where they are not the columns of a table.
	Channels []string
	// Clocks lists where the times of its rows may be, best first.
	Clocks []Clock
	// Ticks says how to read the object as a time axis.
	Ticks Ticks
	// Packed marks integers with a zero of their own, and Unsigned signed ones that are not.
	Packed, Unsigned bool
	// Valid holds the least and the most that a stored value may be, or is nil.
	Valid *[2]float64
	// IgnoresByteFill says that the fill value of one-byte samples is no gap,
	// and IgnoresFill that of any.
	IgnoresByteFill, IgnoresFill bool
}

// Statement is a value, as [Node.Attr] gives them, and the path of its source.
type Statement struct {
	Kind  quantity.Kind
	Value any
	From  string
}

// Clock is a vector, a field or a column that holds times. It is never data.
type Clock struct {
	// Dataset is a name in the same group, and Field that of a field or a column.
	Dataset, Field string
	// Unit is "" if it is not known.
	Unit string
	// Unsure marks one that may hold something else, such as the numbers of the rows.
	Unsure bool
}

// Ticks turns a stored number x into the time Origin + (x·Scale + Offset) Unit.
type Ticks struct {
	// Scale is 0 for none.
	Scale, Offset float64
	// Origin is a date, and Unit applies unless the dataset names its own.
	Origin, Unit string
	// Calendar is that of the CF conventions, in which a date in the unit is given.
	Calendar string
	// StartAndStep says that two numbers are the first time and the step.
	StartAndStep bool
}

// Of returns what an object means.
func Of(n Node) *Meaning {
	m := new(Meaning)
	for _, p := range producers {
		if p.describe != nil {
			p.describe(n, m)
		}
	}
	return m
}

// Host is what the program that made a file can bear to find in it.
type Host struct {
	Form hdf5.Form
	// Hazard says why no form is harmless, completing "The file".
	Hazard string
}

// HostOf returns what a file can bear.
func HostOf(root Node, userBlock []byte) (h Host) {
	for _, p := range producers {
		if p.host != nil {
			p.host(root, userBlock, &h)
		}
	}
	return h
}

// theirs returns the names in a group, bar that of our results.
func theirs(group Node) []string {
	return slices.DeleteFunc(slices.Clone(group.Stored().Members), func(name string) bool {
		return path.Join(group.Stored().Path, name) == hdf5.ResultsPath
	})
}

// has reports whether a group has all of some members.
func has(group Node, names ...string) bool {
	return !slices.ContainsFunc(names, func(name string) bool { return !group.Has(name) })
}

// someMemberHas looks at a few members, which tell as much as all.
func someMemberHas(group Node, attribute string) bool {
	names := theirs(group)
	return slices.ContainsFunc(names[:min(len(names), 16)], func(name string) bool {
		member := group.Member(name)
		return member.Stored().Target == "" && member.Attr(attribute) != nil
	})
}
