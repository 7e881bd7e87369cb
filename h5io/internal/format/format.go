// Package format encodes and decodes the few structures of the HDF5 File Format
// Specification (version 3.0) that a run's results consist of: object headers of
// version 2 with their links and attributes inside, and global heaps for strings.
//
// libhdf5 takes about 10 µs for an attribute, under one lock for the process, and
// a run has hundreds. This package only spares it that work. It never changes a
// structure that a file already has, and it declines whatever is unusual, which
// libhdf5 then handles. Addresses and lengths take 8 bytes.
//
// Without it, the benchmark's rows take this many times the CPU: 1.4 for 128 channels,
// 1.6 for those under the paper's method, 2.1 for a folder of small files, and 5 to 8
// for an unchanged rerun of 128 channels, which only decodes.
package format

import (
	"encoding/binary"
	"math/bits"
	"reflect"
	"unsafe"
)

// The types of header message (section IV.A.2).
const (
	nilMessage          = 0x00
	dataspaceMessage    = 0x01
	linkInfoMessage     = 0x02
	datatypeMessage     = 0x03
	fillMessage         = 0x05
	linkMessage         = 0x06
	layoutMessage       = 0x08
	groupInfoMessage    = 0x0a
	attributeMessage    = 0x0c
	continuationMessage = 0x10
	attrInfoMessage     = 0x15
	refCountMessage     = 0x16
)

// Flags of a message, of a header and of a link.
const (
	constantMessage, sharedMessage, unshareableMessage = 1, 2, 4

	headerSizeIn4Bytes, headerOrdered, headerIndexed, headerPhases, headerTimes = 2, 4, 8, 16, 32

	linkOrdered, linkTyped, linkCharset = 4, 8, 16
)

// The classes of layout.
const (
	compact = iota
	contiguous
	chunked
)

const (
	// MaxHeaderEntries is how many links or attributes stay in an object's header.
	// More move to a heap and two B-trees, which cost kilobytes.
	MaxHeaderEntries = 128
	// MaxCompactElements is the size up to which a dataset is kept in its header.
	MaxCompactElements = 64

	undefined = ^uint64(0) // an address
	// orderTracked says that creation order is tracked and indexed, as netCDF-C needs.
	orderTracked = 3
)

// The attributes of the HDF5 Dimension Scale Specification.
const (
	scaleClass, scaleName, scaleMark = "CLASS", "NAME", "DIMENSION_SCALE"
	dimensionList, referenceList     = "DIMENSION_LIST", "REFERENCE_LIST"
)

var le = binary.LittleEndian

// isLittleEndian reports whether numbers in memory are as the datatypes below say.
var isLittleEndian = binary.NativeEndian.Uint16([]byte{1, 0}) == 1

// Datatype messages (section IV.A.2.d): the class and version, three bytes of
// flags, the size, and then the properties of the class.
const (
	float64Type = "\x11\x20\x3f\x00\x08\x00\x00\x00" + "\x00\x00\x40\x00\x34\x0b\x00\x34\xff\x03\x00\x00"
	float32Type = "\x11\x20\x1f\x00\x04\x00\x00\x00" + "\x00\x00\x20\x00\x17\x08\x00\x17\x7f\x00\x00\x00"
	int64Type   = "\x10\x08\x00\x00\x08\x00\x00\x00" + "\x00\x00\x40\x00"
	int32Type   = "\x10\x08\x00\x00\x04\x00\x00\x00" + "\x00\x00\x20\x00"
	int8Type    = "\x10\x08\x00\x00\x01\x00\x00\x00" + "\x00\x00\x08\x00"
	uint8Type   = "\x10\x00\x00\x00\x01\x00\x00\x00" + "\x00\x00\x08\x00"
	stringType  = "\x19\x01\x01\x00\x10\x00\x00\x00" + uint8Type
	boolType    = "\x38\x02\x00\x00\x01\x00\x00\x00" + int8Type + "FALSE\x00TRUE\x00" + "\x00\x01"

	complex64Type  = "\x36\x02\x00\x00\x08\x00\x00\x00" + "r\x00\x00" + float32Type + "i\x00\x04" + float32Type
	complex128Type = "\x36\x02\x00\x00\x10\x00\x00\x00" + "r\x00\x00" + float64Type + "i\x00\x08" + float64Type

	referenceType  = "\x17\x00\x00\x00\x08\x00\x00\x00"
	referencesType = "\x19\x00\x00\x00\x10\x00\x00\x00" + referenceType
	scaleUseType   = "\x36\x02\x00\x00\x10\x00\x00\x00" + "dataset\x00\x00" + referenceType + "dimension\x00\x08" + int32Type
)

func fixedStringType(size int) string {
	return string(le.AppendUint32([]byte("\x13\x00\x00\x00"), uint32(size)))
}

// empties has an empty Dataset.Data for each datatype.
var empties = map[string]any{
	float64Type: []float64{}, float32Type: []float32{}, int64Type: []int64{}, int32Type: []int32{}, uint8Type: []uint8{},
	stringType: []string{}, boolType: []bool{}, complex64Type: []complex64{}, complex128Type: []complex128{},
}

var datatypes = func() map[reflect.Type]string {
	types := map[reflect.Type]string{}
	for datatype, empty := range empties {
		types[reflect.TypeOf(empty)] = datatype
	}
	return types
}()

// memoryOf returns the bytes of a slice of numbers.
func memoryOf(slice reflect.Value) []byte {
	return unsafe.Slice((*byte)(slice.UnsafePointer()), slice.Len()*int(slice.Type().Elem().Size()))
}

// elementsIn returns the number of elements in a shape, or -1 if that is over limit.
func elementsIn(shape []int, limit int) int {
	count := 1
	for _, length := range shape {
		if length < 0 || length > 0 && count > limit/length {
			return -1
		}
		count *= length
	}
	return count
}

// checksum is Bob Jenkins's lookup3, which the specification prescribes, of some bytes.
func checksum(data []byte) uint32 {
	a := 0xdeadbeef + uint32(len(data))
	b, c := a, a
	for ; len(data) > 12; data = data[12:] {
		a, b, c = a+le.Uint32(data), b+le.Uint32(data[4:]), c+le.Uint32(data[8:])
		a, c = (a-c)^bits.RotateLeft32(c, 4), c+b
		b, a = (b-a)^bits.RotateLeft32(a, 6), a+c
		c, b = (c-b)^bits.RotateLeft32(b, 8), b+a
		a, c = (a-c)^bits.RotateLeft32(c, 16), c+b
		b, a = (b-a)^bits.RotateLeft32(a, 19), a+c
		c, b = (c-b)^bits.RotateLeft32(b, 4), b+a
	}
	var last [12]byte
	copy(last[:], data)
	a, b, c = a+le.Uint32(last[:]), b+le.Uint32(last[4:]), c+le.Uint32(last[8:])
	c = (c ^ b) - bits.RotateLeft32(b, 14)
	a = (a ^ c) - bits.RotateLeft32(c, 11)
	b = (b ^ a) - bits.RotateLeft32(a, 25)
	c = (c ^ b) - bits.RotateLeft32(b, 16)
	a = (a ^ c) - bits.RotateLeft32(c, 4)
	b = (b ^ a) - bits.RotateLeft32(a, 14)
	return (c ^ b) - bits.RotateLeft32(b, 24)
}
