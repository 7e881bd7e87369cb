package h5io

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/tonewalk/tonewalk/h5io/internal/hdf5"
	"github.com/tonewalk/tonewalk/internal/quantity"
)

// field is one real or complex number in the element of a dataset.
type field = hdf5.Field

// signals returns the fields that a user may mean: the complex ones if there
// are any, else all but time stamps.
func (o *object) signals() []field {
	hasComplex := slices.ContainsFunc(o.Element.Fields, field.IsComplex)
	signals := slices.DeleteFunc(slices.Clone(o.Element.Fields), func(f field) bool {
		_, isTime := quantity.IsTime(f.Name)
		return !f.IsComplex() && (hasComplex || isTime)
	})
	if len(signals) == 0 {
		return o.Element.Fields
	}
	return signals
}

// fieldOf returns the field with a name, in any case.
func fieldOf(e hdf5.Element, name string) (field, error) {
	fields := slices.Clone(e.Fields)
	for _, f := range e.Fields {
		fields = append(fields, f.Halves...)
	}
	i := slices.IndexFunc(fields, func(f field) bool { return f.Name == name })
	if i < 0 {
		i = slices.IndexFunc(fields, func(f field) bool { return strings.EqualFold(f.Name, name) })
	}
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
