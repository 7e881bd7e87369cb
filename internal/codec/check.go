package codec

import (
	"fmt"
	"reflect"
	"slices"

	"github.com/tonewalk/tonewalk/internal/tree"
	"github.com/tonewalk/tonewalk/schemas"
)

// TypeOf returns the declared type that stored data has, or "" if none.
func TypeOf(data any) schemas.Type {
	switch data.(type) {
	case float64, []float64, []float32:
		return schemas.Float
	case []complex128, []complex64:
		return schemas.Complex
	case int64, []int64, []int32:
		return schemas.Int
	case []uint8:
		return schemas.Bool
	case string, []string:
		return schemas.Text
	}
	return ""
}

// Check lists the ways in which a group departs from its layout. Members that
// the layout does not name are no fault, since later releases add some.
func Check(layout schemas.Group, group *tree.Group) []string {
	var faults []string
	for _, field := range layout.Fields {
		if field.Attribute {
			if fault := checkAttribute(field, group.Attrs.Get(field.Name)); fault != "" {
				faults = append(faults, fmt.Sprintf("attribute %s %s", field.Name, fault))
			}
		} else if fault := checkDataset(field, group); fault != "" {
			faults = append(faults, fmt.Sprintf("dataset %s %s", field.Name, fault))
		}
	}
	return faults
}

// CheckNeXus lists the attributes for viewers that a group lacks or has wrong.
func CheckNeXus(layout schemas.Group, group *tree.Group) []string {
	var faults []string
	for _, want := range NeXus(layout, group) {
		if !reflect.DeepEqual(group.Attrs.Get(want.Name), want.Value) {
			faults = append(faults, fmt.Sprintf("attribute %s is not %v", want.Name, want.Value))
		}
	}
	return faults
}

func checkAttribute(field schemas.Field, value any) string {
	want := field.Type
	if want == schemas.Bool {
		want = schemas.Int
	}
	switch text, _ := value.(string); {
	case value == nil && field.Optional:
		return ""
	case value == nil:
		return "is missing"
	case TypeOf(value) != want:
		return fmt.Sprintf("is not of type %s", want)
	case field.Values != nil && !slices.Contains(field.Values, text):
		return fmt.Sprintf("is %q, not one of %q", text, field.Values)
	}
	return ""
}

func checkDataset(field schemas.Field, group *tree.Group) string {
	dataset := group.Dataset(field.Name)
	switch {
	case dataset == nil && field.Optional:
		return ""
	case dataset == nil:
		return "is missing"
	case TypeOf(dataset.Data) != field.Type:
		return fmt.Sprintf("is not of type %s", field.Type)
	case len(dataset.Shape) != len(field.Dims):
		return fmt.Sprintf("has %d axes, not %d", len(dataset.Shape), len(field.Dims))
	case !slices.Equal(dataset.Dims, field.Dims):
		return fmt.Sprintf("has the dimension scales %q, not %q", dataset.Dims, field.Dims)
	}
	for _, name := range []string{"units", "long_name"} {
		if dataset.Attrs.Text(name) == "" {
			return "has no " + name
		}
	}
	for axis, name := range dataset.Dims {
		if scale := group.Dataset(name); scale == nil || !slices.Equal(scale.Shape, dataset.Shape[axis:axis+1]) {
			return fmt.Sprintf("does not have the length of its scale %s", name)
		}
	}
	return ""
}
