package codec

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"reflect"
	"unsafe"

	"github.com/tonewalk/tonewalk/internal/tree"
)

// Decode fills the struct that dst points to from a stored group. A field
// that the group lacks becomes NaN if it is a float, and else its zero value.
func Decode(group *tree.Group, dst any) error {
	if group == nil {
		return errors.New("it is not stored")
	}
	if reflect.ValueOf(dst).Kind() != reflect.Pointer {
		return fmt.Errorf("cannot decode into %T; give a pointer to a struct", dst)
	}
	whole, fields, err := tagged(dst)
	if err != nil {
		return err
	}
	for name, place := range fields {
		field, stored := whole.FieldByIndex(place), Value(group, name)
		switch {
		case stored == nil && field.CanFloat():
			field.SetFloat(math.NaN())
		case stored == nil:
			field.SetZero()
		case field.Kind() != reflect.Slice && reflect.TypeOf(stored) == field.Type():
			field.Set(reflect.ValueOf(stored))
		case !assign(field, asSlice(reflect.ValueOf(stored))):
			return fmt.Errorf("%s/%s holds %T, which does not fit %s", group.Name, name, stored, field.Type())
		}
	}
	return nil
}

// Value returns the elements of the named dataset, or else the value of the
// named attribute, or nil.
func Value(group *tree.Group, name string) any {
	if dataset := group.Dataset(name); dataset != nil {
		return dataset.Data
	}
	return group.Attrs.Get(name)
}

func assign(field, stored reflect.Value) bool {
	if field.Kind() == reflect.Slice {
		converted, ok := convert(stored, field.Type().Elem())
		if ok && converted.Len() > 0 {
			field.Set(converted)
		}
		return ok
	}
	converted, ok := convert(stored, field.Type())
	if !ok || converted.Len() != 1 {
		return false
	}
	field.Set(converted.Index(0))
	return true
}

func asSlice(v reflect.Value) reflect.Value {
	if v.Kind() == reflect.Slice {
		return v
	}
	return reflect.Append(reflect.MakeSlice(reflect.SliceOf(v.Type()), 0, 1), v)
}

// convert returns a slice with elements of another type. Floats stay floats
// and strings stay strings; booleans are the integers 0 and 1.
func convert(slice reflect.Value, to reflect.Type) (reflect.Value, bool) {
	from := slice.Type().Elem()
	if from == to {
		return slice, true
	}
	if family(from) != family(to) || family(to) == reflect.Invalid {
		return slice, false
	}
	// Masks have an element for every block, too many to reflect on.
	switch mask := slice.Interface().(type) {
	case []bool:
		if to == reflect.TypeFor[uint8]() {
			return reflect.ValueOf(bytesOf(mask)), true
		}
	case []uint8:
		if to == reflect.TypeFor[bool]() {
			return reflect.ValueOf(Mask(mask)), true
		}
	}
	converted := reflect.MakeSlice(reflect.SliceOf(to), slice.Len(), slice.Len())
	for i := range slice.Len() {
		src, dst := slice.Index(i), converted.Index(i)
		switch {
		case to.Kind() == reflect.Bool:
			dst.SetBool(!src.IsZero())
		case from.Kind() == reflect.Bool:
			dst.Set(reflect.ValueOf(count(src.Bool())).Convert(to))
		default:
			dst.Set(src.Convert(to))
		}
	}
	return converted, true
}

// bytesOf returns the memory of a mask, in which true is 1.
func bytesOf(mask []bool) []uint8 {
	return unsafe.Slice((*uint8)(unsafe.Pointer(unsafe.SliceData(mask))), len(mask))
}

// Mask returns stored flags as booleans. Those share their memory, unless a flag is neither 0 nor 1.
func Mask(flags []uint8) []bool {
	if bytes.Count(flags, []byte{0})+bytes.Count(flags, []byte{1}) == len(flags) {
		return unsafe.Slice((*bool)(unsafe.Pointer(unsafe.SliceData(flags))), len(flags))
	}
	mask := make([]bool, len(flags))
	for i, flag := range flags {
		mask[i] = flag != 0
	}
	return mask
}

func count(set bool) int {
	if set {
		return 1
	}
	return 0
}

func family(t reflect.Type) reflect.Kind {
	switch t.Kind() {
	case reflect.Float32, reflect.Float64:
		return reflect.Float64
	case reflect.Bool, reflect.Uint8, reflect.Int, reflect.Int32, reflect.Int64:
		return reflect.Int
	case reflect.String:
		return reflect.String
	}
	return reflect.Invalid
}
