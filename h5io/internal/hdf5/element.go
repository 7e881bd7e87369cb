package hdf5

// #include "array.h"
import "C"

import (
	"fmt"
	"slices"
	"strings"
	"unsafe"

	"github.com/tonewalk/tonewalk/h5io/internal/sample"
	"github.com/tonewalk/tonewalk/internal/quantity"
)

const (
	// maxTypeDepth bounds the nesting of compounds.
	maxTypeDepth = 8
	// maxColumns bounds an array within an element.
	maxColumns = 1 << 14
)

// Element is the type of a dataset, seen as the series that it could hold.
type Element struct {
	Size   int
	Fields []Field
	// Dates are what else in it may tell the time.
	Dates []Date
	// Flags are its enumerations, such as h5py's truth values. They are no series.
	Flags []Field
	// IsReference marks references to other objects.
	IsReference bool
	// Foreign marks a type whose bytes only libhdf5 can interpret: it has a
	// number of an odd form, or a member that is stored elsewhere.
	Foreign bool
}

// Date is an element, or a member of one, that is text or of HDF5's type for times.
type Date struct {
	Name string // "" for the whole
	// Unix is the count of seconds in a time, and has no size in text. PyTables
	// puts seconds in the upper half of 8 bytes, and microseconds in the lower.
	Unix sample.Number
}

// Field is one real or complex number in an element.
type Field struct {
	Name  string // its members' names from the outside in, or "" for the whole
	Parts []sample.Number
	// Guessed marks a pair of members that need not be complex, such as x and y.
	Guessed bool
	// Halves are the two members of a pair, as fields of their own. Those of an
	// array are named as in "block[1]".
	Halves []Field
	// Unit is that of a NumPy date or duration, such as "datetime64[ns]".
	Unit string
}

// IsComplex reports whether the field has two parts.
func (f Field) IsComplex() bool { return len(f.Parts) == 2 }

// IsDate reports whether the field is of NumPy's dates, and not of its durations.
func (f Field) IsDate() bool { return strings.HasPrefix(f.Unit, "datetime64") }

// IsFloat reports whether the field is of floating-point numbers.
func (f Field) IsFloat() bool { return f.Parts[0].Kind == sample.Float }

// TypeName names the type of the field, as a part of a complex number or not.
func (f Field) TypeName(isComplex bool) string {
	name := f.Parts[0].String()
	if f.Parts[0].BigEndian && f.Parts[0].Size > 1 {
		name = "big-endian " + name
	}
	if isComplex {
		return "complex " + name
	}
	return name
}

func (c *calls) describeElement(stored C.hid_t) Element {
	e := Element{Size: int(C.H5Tget_size(stored))}
	e.Fields = c.describeFields(&e, stored, 0, 0)
	e.IsReference = C.H5Tequal(stored, C.H5T_STD_REF_OBJ_g) > 0
	if e.addOther(stored, "", 0); C.H5Tget_class(stored) == C.H5T_COMPOUND {
		defer c.scope()()
		for i := range C.uint(C.H5Tget_nmembers(stored)) {
			e.addOther(c.loneEntry(c.own(C.H5Tget_member_type(stored, i))), memberName(stored, int(i)), int(C.H5Tget_member_offset(stored, i)))
		}
	}
	return e
}

// loneEntry returns the type of the one entry of an array, as in a block of a pandas table, or else the type itself.
func (c *calls) loneEntry(stored C.hid_t) C.hid_t {
	if C.H5Tget_class(stored) == C.H5T_ARRAY && C.H5Tget_array_ndims(stored) == 1 {
		if entry := c.own(C.H5Tget_super(stored)); C.H5Tget_size(entry) == C.H5Tget_size(stored) {
			return entry
		}
	}
	return stored
}

// addOther keeps a type that is a date or a flag.
func (e *Element) addOther(stored C.hid_t, name string, at int) {
	switch class, size := C.H5Tget_class(stored), int(C.H5Tget_size(stored)); {
	case class == C.H5T_STRING:
		e.Dates = append(e.Dates, Date{Name: name})
	case class == C.H5T_ENUM && at >= 0 && at+size <= e.Size:
		integer := C.H5Tget_super(stored)
		defer C.H5Tclose(integer)
		if number, plain := describeNumber(integer); plain {
			number.At = at
			e.Flags = append(e.Flags, Field{Name: name, Parts: []sample.Number{number}})
		}
	case class == C.H5T_TIME && (size == 4 || size == 8) && at >= 0 && at+size <= e.Size:
		e.Dates = append(e.Dates, Date{name, sample.Number{Kind: sample.Signed, Size: size, At: at, BigEndian: C.H5Tget_order(stored) == C.H5T_ORDER_BE}})
	}
}

// describeFields returns the numbers in a type that lies at an offset in e.
func (c *calls) describeFields(e *Element, stored C.hid_t, at, depth int) []Field {
	defer c.scope()()
	size := int(C.H5Tget_size(stored))
	if depth > maxTypeDepth || at < 0 || at+size > e.Size {
		return nil
	}
	switch C.H5Tget_class(stored) {
	case C.H5T_INTEGER, C.H5T_FLOAT:
		number, plain := describeNumber(stored)
		number.At, e.Foreign = at, e.Foreign || !plain
		return []Field{{Parts: []sample.Number{number}}}
	case C.H5T_COMPOUND:
		return c.describeMembers(e, stored, at, depth)
	case C.H5T_OPAQUE:
		return describeOpaque(stored, at, size)
	case C.H5T_VLEN, C.H5T_REFERENCE:
		e.Foreign = true
	case C.H5T_STRING:
		e.Foreign = e.Foreign || C.H5Tis_variable_str(stored) > 0
	case C.H5T_ARRAY:
		return c.describeArray(e, c.own(C.H5Tget_super(stored)), at, size, depth)
	default:
		if part := C.tw_complex_part(stored); part >= 0 {
			return c.describeArray(e, c.own(part), at, size, depth)
		}
	}
	return nil
}

// describeOpaque reads the tag, such as "NUMPY:<M8[ns]", under which h5py stores a date or a duration.
func describeOpaque(stored C.hid_t, at, size int) []Field {
	tag := C.H5Tget_tag(stored)
	defer C.H5free_memory(unsafe.Pointer(tag))
	kind, ok := strings.CutPrefix(C.GoString(tag), "NUMPY:")
	if !ok || size != 8 || len(kind) < 4 || !strings.EqualFold(kind[1:4], "M8[") {
		return nil
	}
	unit := map[byte]string{'M': "datetime64", 'm': "timedelta64"}[kind[1]] + kind[3:]
	return []Field{{Parts: []sample.Number{{Kind: sample.Signed, Size: size, At: at, BigEndian: kind[0] == '>'}}, Unit: unit}}
}

// describeArray returns the numbers in size bytes of like parts. Two real ones are a complex number.
func (c *calls) describeArray(e *Element, part C.hid_t, at, size, depth int) []Field {
	inner, partSize := c.describeFields(e, part, at, depth+1), int(C.H5Tget_size(part))
	if len(inner) != 1 || size/partSize > maxColumns {
		return nil
	}
	fields := make([]Field, size/partSize)
	for i := range fields {
		fields[i] = Field{Name: fmt.Sprintf("[%d]", i), Parts: slices.Clone(inner[0].Parts)}
		for p := range fields[i].Parts {
			fields[i].Parts[p].At += i * partSize
		}
	}
	switch {
	case len(fields) == 1:
		fields[0].Name = ""
	case len(fields) == 2 && !inner[0].IsComplex():
		return []Field{{Parts: slices.Concat(fields[0].Parts, fields[1].Parts), Halves: fields}}
	}
	return fields
}

func memberName(compound C.hid_t, i int) string {
	name := C.H5Tget_member_name(compound, C.uint(i))
	defer C.H5free_memory(unsafe.Pointer(name))
	return C.GoString(name)
}

func (c *calls) describeMembers(e *Element, compound C.hid_t, at, depth int) []Field {
	var fields []Field
	for i := range int(C.H5Tget_nmembers(compound)) {
		member := c.own(C.H5Tget_member_type(compound, C.uint(i)))
		for _, f := range c.describeFields(e, member, at+int(C.H5Tget_member_offset(compound, C.uint(i))), depth+1) {
			fields = append(fields, f.within(memberName(compound, i)))
		}
	}
	return PairUp(fields, quantity.IsPair)
}

// within returns the field as part of a member.
func (f Field) within(member string) Field {
	if f.Name != "" && f.Name[0] != '[' {
		member += "."
	}
	halves := slices.Clone(f.Halves)
	for i, half := range halves {
		halves[i] = half.within(strings.TrimSuffix(member, "."))
	}
	return Field{Name: member + f.Name, Parts: f.Parts, Guessed: f.Guessed, Halves: halves, Unit: f.Unit}
}

// PairUp joins the real fields whose names are those of the parts of a complex number.
func PairUp(fields []Field, isPair func(re, im string) bool) []Field {
	const mostCompared = 256 // the search is quadratic
	hasZ := slices.ContainsFunc(fields, func(f Field) bool { return quantity.Mentions(f.Name, "z") })
	for i := 0; i < len(fields) && len(fields) <= mostCompared; i++ {
		re := fields[i]
		j := slices.IndexFunc(fields, func(im Field) bool { return !im.IsComplex() && isPair(re.Name, im.Name) })
		if j < 0 || re.IsComplex() {
			continue
		}
		im := fields[j]
		cartesian := quantity.Mentions(re.Name, "x") && !quantity.Mentions(im.Name, "x")
		if cartesian && hasZ {
			continue
		}
		fields[i] = Field{Name: re.Name + "+" + im.Name, Parts: []sample.Number{re.Parts[0], im.Parts[0]}, Guessed: cartesian, Halves: []Field{re, im}}
		if len(fields) == 2 {
			fields[i].Name = ""
		}
		if fields = slices.Delete(fields, j, j+1); j < i {
			i--
		}
	}
	return fields
}

// describeNumber also reports whether the number has a form that package sample reads.
func describeNumber(stored C.hid_t) (n sample.Number, plain bool) {
	order := C.H5Tget_order(stored)
	n = sample.Number{Size: int(C.H5Tget_size(stored)), BigEndian: order == C.H5T_ORDER_BE}
	plain = slices.Contains([]int{1, 2, 4, 8}, n.Size) && int(C.H5Tget_precision(stored)) == 8*n.Size &&
		C.H5Tget_offset(stored) == 0 && order != C.H5T_ORDER_VAX
	switch {
	case C.H5Tget_class(stored) == C.H5T_FLOAT:
		var sign, exponentAt, exponent, mantissaAt, mantissa C.size_t
		C.H5Tget_fields(stored, &sign, &exponentAt, &exponent, &mantissaAt, &mantissa)
		ieee := map[int]C.size_t{2: 5, 4: 8, 8: 11}[n.Size]
		plain = plain && ieee > 0 && exponent == ieee && mantissaAt == 0 && exponentAt == mantissa &&
			sign == exponentAt+exponent && C.H5Tget_ebias(stored) == 1<<(ieee-1)-1
	case C.H5Tget_sign(stored) == C.H5T_SGN_2:
		n.Kind = sample.Signed
	case n.Size == 8: // no converter is that wide, and the midpoint would swamp a float64
		n.Kind = sample.Unsigned
	default:
		n.Kind = sample.Offset
	}
	return n, plain
}

// widened returns a type into which libhdf5 can convert a foreign one: its
// numbers as doubles, and nothing else. It is -1 if there are none.
func (c *calls) widened(stored C.hid_t, depth int) C.hid_t {
	switch class := C.H5Tget_class(stored); {
	case class == C.H5T_INTEGER || class == C.H5T_FLOAT:
		return c.own(C.H5Tcopy(C.H5T_NATIVE_DOUBLE_g))
	case class != C.H5T_COMPOUND || depth > maxTypeDepth:
		return -1
	}
	compound, size := c.own(C.H5Tcreate(C.H5T_COMPOUND, 1)), C.size_t(0)
	for i := range int(C.H5Tget_nmembers(stored)) {
		if member := c.widened(c.own(C.H5Tget_member_type(stored, C.uint(i))), depth+1); member >= 0 {
			c.check(C.H5Tset_size(compound, size+C.H5Tget_size(member)))
			c.check(C.H5Tinsert(compound, terminated(memberName(stored, i)), size, member))
			size += C.H5Tget_size(member)
		}
	}
	if size == 0 {
		return -1
	}
	return compound
}
