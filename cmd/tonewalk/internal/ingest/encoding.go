package ingest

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
	kind      byte // 'f', 'i' or 'u'
	size      int  // bytes in one value
	bigEndian bool
}

// encodingName matches SigMF's names, such as "ci16_le", and the older
// spellings of radio tools: "cs16", "sc16", "fc32", "s16".
var encodingName = regexp.MustCompile(`^([cr]?)([fisu])(c?)(8|16|24|32|64)(?:_?([lb])e)?$`)

func parseEncoding(name string) (Encoding, error) {
	lower := strings.ToLower(name)
	if lower == "cfile" { // GNU Radio's
		lower = "cf32"
	}
	if match := encodingName.FindStringSubmatch(lower); match != nil && (match[1] == "" || match[3] == "") {
		bits, _ := strconv.Atoi(match[4])
		e := Encoding{
			Complex: match[1] == "c" || match[3] == "c", kind: strings.Replace(match[2], "s", "i", 1)[0],
			size: bits / 8, bigEndian: match[5] == "b",
		}
		if e.isKnown() {
			return e, nil
		}
	}
	return Encoding{}, fmt.Errorf("%.40q is not a sample format; give c (complex) or r (real), "+
		"then f32, f64, i8, i16, i24, i32, u8, u16 or u32, then _be if it is big-endian", name)
}

func (e Encoding) isKnown() bool {
	if e.kind == 'f' {
		return e.size == 4 || e.size == 8
	}
	return e.size >= 1 && e.size <= 4
}

// String returns the name that SigMF uses, without the default "_le".
func (e Encoding) String() string {
	domain, order := "r", ""
	if e.Complex {
		domain = "c"
	}
	if e.bigEndian {
		order = "_be"
	}
	return fmt.Sprintf("%s%c%d%s", domain, e.kind, 8*e.size, order)
}

func (e Encoding) bytes() int {
	if e.Complex {
		return 2 * e.size
	}
	return e.size
}

// decode returns stored values as a slice that h5io can write, reusing their
// memory, which must be aligned. Nothing is scaled: unsigned values wider than
// a byte only have their midpoint subtracted.
func (e Encoding) decode(stored []byte) any {
	if e.size == 3 {
		return e.decode24(stored)
	}
	toHostOrder(stored, e.size, e.bigEndian)
	switch {
	case e.kind == 'f' && e.Complex && e.size == 4:
		return viewAs[complex64](stored)
	case e.kind == 'f' && e.Complex:
		return viewAs[complex128](stored)
	case e.kind == 'f' && e.size == 4:
		return viewAs[float32](stored)
	case e.kind == 'f':
		return viewAs[float64](stored)
	case e.size == 1 && e.kind == 'u':
		return stored
	case e.size == 1:
		return viewAs[int8](stored)
	case e.size == 2:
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
		if e.bigEndian {
			low, high = high, low
		}
		if e.kind == 'u' {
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
	for i := 0; e.kind == 'u' && i < len(values); i++ {
		values[i] ^= signBit
	}
	return values
}
