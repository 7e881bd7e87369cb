package hdf5

// #include "objects.h"
import "C"

import (
	"reflect"
	"slices"
	"strings"
	"unsafe"

	"github.com/tonewalk/tonewalk/h5io/internal/format"
	"github.com/tonewalk/tonewalk/internal/tree"
)

// These bound what is read at once, so that a damaged shape cannot exhaust memory.
const (
	maxValueBytes        = 1 << 30
	maxAttributeElements = 1 << 20
)

// typeFor returns the HDF5 type that stores the elements of a Dataset.Data.
func (c *calls) typeFor(data any) C.hid_t {
	switch data.(type) {
	case []float64:
		return C.H5T_NATIVE_DOUBLE_g
	case []float32:
		return C.H5T_NATIVE_FLOAT_g
	case []complex128:
		return presets().complex128
	case []complex64:
		return presets().complex64
	case []int64:
		return C.H5T_NATIVE_INT64_g
	case []int32:
		return C.H5T_NATIVE_INT32_g
	case []int16:
		return C.H5T_NATIVE_INT16_g
	case []int8:
		return C.H5T_NATIVE_INT8_g
	case []uint8:
		return C.H5T_NATIVE_UINT8_g
	case []bool:
		return booleanType()
	case []string:
		return presets().utf8
	}
	c.failf("cannot store a value of type %T", data)
	return -1
}

// emptyFor returns an empty Dataset.Data that can hold a stored type, or nil.
func emptyFor(stored C.hid_t) any {
	size := C.H5Tget_size(stored)
	switch class := C.H5Tget_class(stored); {
	case class == C.H5T_FLOAT && size <= 4:
		return []float32{}
	case class == C.H5T_FLOAT:
		return []float64{}
	case class == C.H5T_INTEGER && size == 1 && C.H5Tget_sign(stored) == C.H5T_SGN_NONE:
		return []uint8{}
	case class == C.H5T_INTEGER && size == 4 && C.H5Tget_sign(stored) == C.H5T_SGN_2:
		return []int32{}
	case class == C.H5T_INTEGER:
		return []int64{}
	case class == C.H5T_ENUM && C.H5Tequal(stored, booleanType()) > 0:
		return []bool{}
	case class == C.H5T_STRING:
		return []string{}
	case class != C.H5T_COMPOUND || C.H5Tget_nmembers(stored) != 2,
		C.H5Tget_member_index(stored, terminated("r")) < 0,
		C.H5Tget_member_index(stored, terminated("i")) < 0:
		return nil
	case size <= 8:
		return []complex64{}
	}
	return []complex128{}
}

// elementsIn returns the number of elements in a shape, if it is at most limit.
func elementsIn(shape []int, limit int) (int, bool) {
	count := 1
	for _, length := range shape {
		if length < 0 || length > 0 && count > limit/length {
			return 0, false
		}
		count *= length
	}
	return count, true
}

// transfer is H5Aread, H5Awrite, H5Dread or H5Dwrite on some object.
type transfer func(memoryType C.hid_t, buffer unsafe.Pointer) C.herr_t

// writeValues passes data, which must fill shape, to write.
func (c *calls) writeValues(data any, shape []int, write transfer) {
	memoryType := c.typeFor(data)
	if c.err != nil {
		return
	}
	values := reflect.ValueOf(data)
	if count, ok := elementsIn(shape, max(1, values.Len())); values.Len() != count || !ok && values.Len() > 0 {
		c.failf("%d values do not fill the shape %v", values.Len(), shape)
	}
	if c.err != nil || values.Len() == 0 {
		return
	}
	buffer := values.UnsafePointer()
	if texts, ok := data.([]string); ok {
		pointers := make([]*C.char, len(texts))
		for i, text := range texts {
			pointers[i] = C.CString(format.Storable(text))
			defer C.free(unsafe.Pointer(pointers[i]))
		}
		buffer = unsafe.Pointer(&pointers[0])
	}
	c.check(write(memoryType, buffer))
}

// readValues returns a slice of the same type as empty, filled by read.
func (c *calls) readValues(empty any, stored C.hid_t, shape []int, read transfer) any {
	sliceType := reflect.TypeOf(empty)
	elementBytes := max(int(sliceType.Elem().Size()), int(C.H5Tget_size(stored)))
	count, ok := elementsIn(shape, maxValueBytes/elementBytes)
	if !ok {
		c.failf("the shape %v is too large to read at once (the limit is %d GiB)", shape, maxValueBytes>>30)
	}
	if c.err != nil || count == 0 {
		return empty
	}
	if _, ok := empty.([]string); ok {
		return c.readStrings(stored, count, read)
	}
	values := reflect.MakeSlice(sliceType, count, count)
	c.check(read(c.typeFor(empty), values.UnsafePointer()))
	return values.Interface()
}

func (c *calls) readStrings(stored C.hid_t, count int, read transfer) []string {
	texts := make([]string, count)
	if c.holds(C.H5Tis_variable_str(stored)) {
		pointers := make([]*C.char, count)
		memoryType := presets().utf8
		if C.H5Tget_cset(stored) == C.H5T_CSET_ASCII {
			memoryType = presets().ascii // libhdf5 will not convert between the two
		}
		if c.check(read(memoryType, unsafe.Pointer(&pointers[0]))) {
			for i, pointer := range pointers {
				texts[i] = C.GoString(pointer)
				C.H5free_memory(unsafe.Pointer(pointer))
			}
		}
		return texts
	}
	size := int(C.H5Tget_size(stored))
	padded := make([]byte, count*size+1)
	c.check(read(stored, unsafe.Pointer(&padded[0])))
	for i := range texts {
		texts[i], _, _ = strings.Cut(string(padded[i*size:][:size]), "\x00")
	}
	return texts
}

// readAttributes gives nil for a value that it cannot read: one odd attribute
// must not hide an object.
func (c *calls) readAttributes(object C.hid_t, except ...string) tree.Attrs {
	var attrs tree.Attrs
	for _, name := range c.attributeNames(object) {
		if slices.Contains(except, name) {
			continue
		}
		var attempt calls
		value := attempt.readAttribute(object, name)
		if attempt.err != nil {
			value = nil
		}
		attrs = append(attrs, tree.Attr{Name: name, Value: value})
	}
	return attrs
}

// readAttribute returns an Attr.Value, or nil for any other type.
func (c *calls) readAttribute(object C.hid_t, name string) any {
	defer c.scope()()
	attribute := c.own(C.H5Aopen(object, terminated(name), C.H5P_DEFAULT))
	stored := c.own(C.H5Aget_type(attribute))
	shape := c.spaceShape(c.own(C.H5Aget_space(attribute)))
	var empty any
	if _, modest := elementsIn(shape, maxAttributeElements); !modest {
		return nil
	}
	switch C.H5Tget_class(stored) {
	case C.H5T_STRING:
		empty = []string{}
	case C.H5T_INTEGER:
		empty = []int64{}
	case C.H5T_FLOAT:
		empty = []float64{}
	default:
		return nil
	}
	values := c.readValues(empty, stored, shape, func(memoryType C.hid_t, buffer unsafe.Pointer) C.herr_t {
		return C.H5Aread(attribute, memoryType, buffer)
	})
	if len(shape) == 0 && c.err == nil {
		return reflect.ValueOf(values).Index(0).Interface()
	}
	return values
}

// putAttributes adds attributes to an object, replacing those that differ.
func (c *calls) putAttributes(object C.hid_t, attrs tree.Attrs) {
	if len(attrs) == 0 {
		return
	}
	// One listing is quicker than a look-up for each of many.
	present := c.attributeNames(object)
	for i, attr := range attrs {
		repeated := slices.ContainsFunc(attrs[:i], func(earlier tree.Attr) bool { return earlier.Name == attr.Name })
		if (repeated || slices.Contains(present, attr.Name)) && c.hasAttribute(object, attr.Name) {
			if attr.Value != nil && c.updateAttribute(object, attr) {
				continue
			}
			c.check(C.H5Adelete(object, terminated(attr.Name)))
		}
		c.createAttribute(object, attr)
	}
}

// updateAttribute reports whether an attribute has its value, or could be given
// it in place. Only that frees the space of an old string.
func (c *calls) updateAttribute(object C.hid_t, attr tree.Attr) bool {
	defer c.scope()()
	stored := c.readAttribute(object, attr.Name)
	_, wasText := stored.(string)
	text, isText := attr.Value.(string)
	if same := reflect.DeepEqual(stored, attr.Value); same || !wasText || !isText {
		return same
	}
	attribute := c.own(C.H5Aopen(object, terminated(attr.Name), C.H5P_DEFAULT))
	if !c.holds(C.H5Tis_variable_str(c.own(C.H5Aget_type(attribute)))) || C.H5Tget_cset(c.own(C.H5Aget_type(attribute))) != C.H5T_CSET_UTF8 {
		return false
	}
	c.writeValues([]string{text}, nil, func(memoryType C.hid_t, buffer unsafe.Pointer) C.herr_t {
		return C.H5Awrite(attribute, memoryType, buffer)
	})
	return true
}

func (c *calls) createAttribute(object C.hid_t, attr tree.Attr) {
	defer c.scope()()
	var shape []int
	data := attr.Value
	switch value := attr.Value.(type) {
	case nil:
		return
	case string:
		data = []string{value}
	case int64:
		data = []int64{value}
	case float64:
		data = []float64{value}
	case []string, []int64, []float64:
		shape = []int{reflect.ValueOf(value).Len()}
	default:
		c.failf("cannot store the attribute %q, of type %T", attr.Name, value)
		return
	}
	attribute := c.own(C.H5Acreate2(object, terminated(attr.Name), c.typeFor(data), c.newSpace(shape, false), C.H5P_DEFAULT, C.H5P_DEFAULT))
	c.writeValues(data, shape, func(memoryType C.hid_t, buffer unsafe.Pointer) C.herr_t {
		return C.H5Awrite(attribute, memoryType, buffer)
	})
}
