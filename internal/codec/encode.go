// Package codec converts between the structs that stages return and the groups
// that are stored, as package schemas declares them, and checks stored groups
// against those declarations.
//
// A struct field tagged `h5:"name"` is the stored field of that name. The tag
// of a nested struct is put before the tags of its own fields.
package codec

import (
	"fmt"
	"math"
	"reflect"

	"github.com/tonewalk/tonewalk/internal/tree"
	"github.com/tonewalk/tonewalk/schemas"
)

// Encode returns the annotated group that stores value. An optional attribute
// that is absent gets a nil value, which clears an older one.
func Encode(layout schemas.Group, value any, units Units) (*tree.Group, error) {
	whole, fields, err := tagged(value)
	if err != nil {
		return nil, err
	}
	for name := range fields {
		if _, ok := layout.Field(name); !ok {
			return nil, fmt.Errorf("the field %q of %T is not declared in the layout", name, value)
		}
	}
	group := &tree.Group{Name: layout.Name}
	for _, field := range layout.Fields {
		var v reflect.Value
		if place := fields[field.Name]; place != nil {
			v = whole.FieldByIndex(place)
		}
		if !v.IsValid() || field.Optional && isAbsent(v) {
			if field.Attribute {
				group.Attrs = append(group.Attrs, tree.Attr{Name: field.Name})
			}
			continue
		}
		data, err := elements(v)
		if err != nil {
			return nil, fmt.Errorf("the field %q of %T: %w", field.Name, value, err)
		}
		var shape []int
		if v.Kind() == reflect.Slice {
			shape = []int{v.Len()}
		}
		if field.Attribute {
			group.Attrs = append(group.Attrs, tree.Attr{Name: field.Name, Value: attribute(data, shape == nil)})
		} else {
			group.Datasets = append(group.Datasets, Dataset(field, shape, data, units))
		}
	}
	return group, nil
}

// Dataset returns the annotated dataset for one field.
func Dataset(field schemas.Field, shape []int, data any, units Units) *tree.Dataset {
	return &tree.Dataset{
		Name: field.Name, Shape: shape, Dims: field.Dims, Data: data,
		Attrs: tree.Attrs{{Name: "units", Value: units.Spell(field.Units)}, {Name: "long_name", Value: field.LongName}},
	}
}

// NeXus returns the attributes that tell a viewer how to plot the group.
func NeXus(layout schemas.Group, group *tree.Group) tree.Attrs {
	signal := group.Dataset(layout.Signal)
	if signal == nil {
		return tree.Attrs{{Name: "NX_class", Value: "NXcollection"}}
	}
	attrs := tree.Attrs{{Name: "NX_class", Value: "NXdata"}, {Name: "signal", Value: signal.Name}}
	if len(signal.Dims) > 0 {
		attrs = append(attrs, tree.Attr{Name: "axes", Value: signal.Dims})
	}
	for axis, name := range signal.Dims {
		attrs = append(attrs, tree.Attr{Name: name + "_indices", Value: int64(axis)})
	}
	return attrs
}

func isAbsent(v reflect.Value) bool {
	if v.CanFloat() {
		return math.IsNaN(v.Float())
	}
	return (v.Kind() == reflect.Slice || v.Kind() == reflect.String) && v.Len() == 0
}

// storedTypes gives the stored element type for each kind of Go value.
var storedTypes = map[reflect.Kind]reflect.Type{
	reflect.Float64: reflect.TypeFor[float64](),
	reflect.Float32: reflect.TypeFor[float32](),
	reflect.Int:     reflect.TypeFor[int64](),
	reflect.Int64:   reflect.TypeFor[int64](),
	reflect.Int32:   reflect.TypeFor[int32](),
	reflect.Bool:    reflect.TypeFor[uint8](),
	reflect.String:  reflect.TypeFor[string](),
}

// elements returns a scalar or a slice as a slice of a stored type.
func elements(v reflect.Value) (any, error) {
	switch v.Kind() { // the usual scalars, without the cost of reflection
	case reflect.Float64:
		return []float64{v.Float()}, nil
	case reflect.Int, reflect.Int64:
		return []int64{v.Int()}, nil
	case reflect.String:
		return []string{v.String()}, nil
	}
	v = asSlice(v)
	stored, ok := storedTypes[v.Type().Elem().Kind()]
	if !ok {
		return nil, fmt.Errorf("cannot store a %s; use floats, integers, booleans or strings", v.Type().Elem())
	}
	data, _ := convert(v, stored)
	return data.Interface(), nil
}

// attribute widens elements to the types that attributes have.
func attribute(data any, scalar bool) any {
	v := reflect.ValueOf(data)
	switch TypeOf(data) {
	case schemas.Float:
		v, _ = convert(v, reflect.TypeFor[float64]())
	case schemas.Int, schemas.Bool:
		v, _ = convert(v, reflect.TypeFor[int64]())
	}
	if scalar {
		v = v.Index(0)
	}
	return v.Interface()
}
