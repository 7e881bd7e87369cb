package schemas

// Version is the version of the layout, stored as /tonewalk@schema_version.
const Version = 1

// Root is the group that holds every run.
const Root = "/tonewalk"

// Type is the element type of a stored field.
type Type string

// The element types. Float and Complex may have single or double precision;
// Bool is stored as an 8-bit 0 or 1.
const (
	Float   Type = "float"
	Complex Type = "complex"
	Int     Type = "integer"
	Bool    Type = "boolean"
	Text    Type = "string"
)

// Group declares one HDF5 group of a run.
type Group struct {
	Name string
	// Doc says in a sentence what the group holds.
	Doc string
	// Signal names the dataset that a viewer should plot. It makes the group
	// an NXdata; without it, or without that dataset, it is an NXcollection.
	Signal string
	Fields []Field
}

// Field declares a dataset or an attribute.
type Field struct {
	Name string
	Type Type
	// Dims names the dimension scale of each axis, a field of the same group.
	// A scalar has none, and a scale names itself.
	Dims []string
	// Units is "1" for a pure number. The writer puts the units of the samples
	// in place of "input" and, where the sample rate is unknown, samples in
	// place of "s" and cycles per sample in place of "Hz".
	Units string
	// LongName is a short label, fit for the axis of a plot.
	LongName string
	// Doc adds what the label leaves unsaid.
	Doc string
	// Values lists the strings that an attribute may hold, if they are few.
	Values []string
	// Attribute stores the field as an attribute of the group.
	Attribute bool
	// Optional lets the field be absent. A scalar that is NaN, an empty string
	// and an empty slice are left out of the file, and read back as such.
	Optional bool
}

// Field returns the declaration of the named field.
func (g Group) Field(name string) (Field, bool) {
	for i := range g.Fields {
		if g.Fields[i].Name == name {
			return g.Fields[i], true
		}
	}
	return Field{}, false
}
