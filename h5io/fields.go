package h5io

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/tonewalk/tonewalk/h5io/internal/hdf5"
)

// field is one real or complex number in the element of a dataset.
type field = hdf5.Field

// signals returns the fields that a user may mean: the complex ones if there
// are any, else all but time stamps.
func (o *object) signals() []field {
	for _, unwanted := range []func(field) bool{
		func(f field) bool { return !f.IsComplex() },
		func(f field) bool { return o.isClock(f.Name) },
		func(f field) bool { return isTimeName(f.Name) },
	} {
		if signals := slices.DeleteFunc(slices.Clone(o.Element.Fields), unwanted); len(signals) > 0 {
			return signals
		}
	}
	return o.Element.Fields
}

// fieldOf returns the field with a name, in any case.
func fieldOf(e hdf5.Element, name string) (field, error) {
	fields := slices.Concat(e.Fields, e.Flags)
	for _, f := range e.Fields {
		fields = append(fields, f.Halves...)
	}
	i := indexOfName(fieldNames(fields), name)
	if i < 0 {
		names := slices.DeleteFunc(fieldNames(fields), func(name string) bool { return name == "" })
		return field{}, fmt.Errorf("has no field %q; it has %s", name, cmp.Or(abridged(names), "none, so leave out --field"))
	}
	return fields[i], nil
}

func fieldNames(fields []field) []string {
	names := make([]string, len(fields))
	for i, f := range fields {
		names[i] = f.Name
	}
	return names
}

// abridged lists the first few names.
func abridged(names []string) string {
	const shown = 8
	if len(names) > shown {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:shown], ", "), len(names)-shown)
	}
	return strings.Join(names, ", ")
}
