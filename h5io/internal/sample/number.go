package sample

import (
	"encoding/binary"
	"fmt"
	"math"
	"math/bits"
)

// Kind is a family of stored numbers.
type Kind int

// The kinds of number.
const (
	Float    Kind = iota // IEEE 754, of 16, 32 or 64 bits
	Signed               // two's complement
	Unsigned             // read as stored
	Offset               // unsigned, with zero at the middle of the range
)

// Number says where and how one value is stored within a sample.
type Number struct {
	Kind      Kind
	Size      int // bytes: 1, 2, 4 or 8
	At        int // bytes from the start of the sample
	BigEndian bool
}

// String returns numpy's name for the number, such as "int16".
func (n Number) String() string {
	family := [...]string{Float: "float", Signed: "int", Unsigned: "uint", Offset: "uint"}
	return fmt.Sprint(family[n.Kind], 8*n.Size)
}

// Midpoint returns what is subtracted from the stored value.
func (n Number) Midpoint() float64 {
	if n.Kind != Offset {
		return 0
	}
	return math.Ldexp(1, 8*n.Size-1)
}

// Value returns the number in the stored sample.
func (n Number) Value(sample []byte) float64 {
	word := n.word(sample[n.At:])
	switch {
	case n.Kind == Signed:
		unused := 64 - 8*n.Size
		return float64(int64(word<<unused) >> unused)
	case n.Kind == Unsigned:
		return float64(word)
	case n.Kind == Offset:
		return float64(int64(word - 1<<(8*n.Size-1)))
	case n.Size == 8:
		return math.Float64frombits(word)
	case n.Size == 4:
		return float64(math.Float32frombits(uint32(word)))
	}
	return fromHalf(uint16(word))
}

func (n Number) word(stored []byte) (word uint64) {
	switch n.Size {
	case 1:
		return uint64(stored[0])
	case 2:
		word = uint64(binary.LittleEndian.Uint16(stored))
	case 4:
		word = uint64(binary.LittleEndian.Uint32(stored))
	default:
		word = binary.LittleEndian.Uint64(stored)
	}
	if n.BigEndian {
		return bits.ReverseBytes64(word) >> (64 - 8*n.Size)
	}
	return word
}

// fromHalf widens an IEEE 754 binary16 number.
func fromHalf(half uint16) float64 {
	sign, rest := uint32(half>>15)<<31, uint32(half&0x7fff)<<13
	if half&0x7c00 == 0x7c00 {
		return float64(math.Float32frombits(sign | 0x7f800000 | rest))
	}
	// The exponent biases differ by 112, and the product is exact for subnormals too.
	return float64(math.Float32frombits(sign|rest)) * 0x1p112
}

// Nearest returns what Value gives for a sample that was set to x.
func (n Number) Nearest(x float64) float64 {
	switch {
	case n.Kind == Float && n.Size <= 4:
		return float64(float32(x))
	case n.Kind == Unsigned && x < 0: // written through the signed type
		return x + math.Ldexp(1, 8*n.Size)
	}
	return x - n.Midpoint()
}
