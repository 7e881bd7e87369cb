package source

import (
	"encoding/binary"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unsafe"
)

// Encoding says how one sample of one channel is stored.
type Encoding struct {
	Complex   bool
	Kind      byte // 'f', 'i' or 'u'
	Size      int  // bytes in one value
	BigEndian bool
}

// encodingName matches SigMF's names, such as "ci16_le", and the older
// spellings of radio tools: "cs16", "sc16", "fc32", "s16".
var encodingName = regexp.MustCompile(`^([cr]?)([fisu])(c?)(8|16|24|32|64)(?:_?([lb])e)?$`)

// ParseEncoding reads the name of an encoding.
func ParseEncoding(name string) (Encoding, error) {
	lower := strings.ToLower(name)
	if lower == "cfile" { // GNU Radio's
		lower = "cf32"
	}
	if match := encodingName.FindStringSubmatch(lower); match != nil && (match[1] == "" || match[3] == "") {
		bits, _ := strconv.Atoi(match[4])
		e := Encoding{
			Complex: match[1] == "c" || match[3] == "c", Kind: strings.Replace(match[2], "s", "i", 1)[0],
			Size: bits / 8, BigEndian: match[5] == "b",
		}
		if e.IsKnown() {
			return e, nil
		}
	}
	return Encoding{}, fmt.Errorf("%.40q is not a sample format; give c (complex) or r (real), "+
		"then f32, f64, i8, i16, i24, i32, i64, u8, u16 or u32, then _be if it is big-endian", name)
}

// IsKnown reports whether values of this kind and size can be read.
func (e Encoding) IsKnown() bool {
	if e.Kind == 'f' {
		return e.Size == 4 || e.Size == 8
	}
	return e.Size >= 1 && e.Size <= 4 || e.Size == 8 && e.Kind == 'i'
}

// String returns the name that SigMF uses, without the default "_le".
func (e Encoding) String() string {
	domain, order := "r", ""
	if e.Complex {
		domain = "c"
	}
	if e.BigEndian {
		order = "_be"
	}
	return fmt.Sprintf("%s%c%d%s", domain, e.Kind, 8*e.Size, order)
}

func (e Encoding) bytes() int {
	if e.Complex {
		return 2 * e.Size
	}
	return e.Size
}

// Decode returns stored values as a slice that h5io can write, reusing their
// memory, which must be aligned. Nothing is scaled: unsigned values wider than
// a byte only have their midpoint subtracted.
func (e Encoding) Decode(stored []byte) any {
	if e.Size == 3 {
		return e.decode24(stored)
	}
	toHostOrder(stored, e.Size, e.BigEndian)
	switch {
	case e.Kind == 'f' && e.Complex && e.Size == 4:
		return viewAs[complex64](stored)
	case e.Kind == 'f' && e.Complex:
		return viewAs[complex128](stored)
	case e.Kind == 'f' && e.Size == 4:
		return viewAs[float32](stored)
	case e.Kind == 'f':
		return viewAs[float64](stored)
	case e.Size == 1 && e.Kind == 'u':
		return stored
	case e.Size == 1:
		return viewAs[int8](stored)
	case e.Size == 8:
		return viewAs[int64](stored)
	case e.Size == 2:
		return centred(e, viewAs[int16](stored), -1<<15)
	}
	return centred(e, viewAs[int32](stored), -1<<31)
}

func toHostOrder(stored []byte, size int, bigEndian bool) {
	hostIsBigEndian := binary.NativeEndian.Uint16([]byte{0, 1}) == 1
	for at := 0; bigEndian != hostIsBigEndian && at < len(stored); at += size {
		slices.Reverse(stored[at : at+size])
	}
}

func (e Encoding) decode24(stored []byte) []int32 {
	values := make([]int32, len(stored)/3)
	for i := range values {
		low, middle, high := stored[3*i], stored[3*i+1], stored[3*i+2]
		if e.BigEndian {
			low, high = high, low
		}
		if e.Kind == 'u' {
			high ^= 0x80
		}
		values[i] = int32(int8(high))<<16 | int32(middle)<<8 | int32(low)
	}
	return values
}

func viewAs[T any](stored []byte) []T {
	var value T
	return unsafe.Slice((*T)(unsafe.Pointer(unsafe.SliceData(stored))), len(stored)/int(unsafe.Sizeof(value)))
}

func centred[T int16 | int32](e Encoding, values []T, signBit T) []T {
	for i := 0; e.Kind == 'u' && i < len(values); i++ {
		values[i] ^= signBit
	}
	return values
}
