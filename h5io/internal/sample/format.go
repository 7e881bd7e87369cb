package sample

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/tonewalk/tonewalk/h5io/internal/vector"
	"github.com/tonewalk/tonewalk/internal/kernel"
)

// Format says how one sample is stored.
type Format struct {
	// Size is in bytes, with any padding and any members that are not read.
	Size int
	// Parts holds the value, or the real and then the imaginary part.
	Parts []Number
	// Fills holds the samples that mean "missing", as Decode would give them.
	Fills [][2]float64
}

// IsDouble reports whether float32 would lose precision or range.
func (f *Format) IsDouble() bool {
	return slices.ContainsFunc(f.Parts, func(n Number) bool { return n.Size == 8 || n.Size == 4 && n.Kind != Float })
}

// Paired returns the format of two real samples in a row, read as a complex one.
func (f *Format) Paired() Format {
	second := f.Parts[0]
	second.At += f.Size
	paired := Format{Size: 2 * f.Size, Parts: []Number{f.Parts[0], second}}
	for _, fill := range f.Fills {
		paired.Fills = append(paired.Fills, [2]float64{fill[0], fill[0]})
	}
	return paired
}

// Matches reports whether stored samples are already values of dst's type.
func (f *Format) Matches(dst Buffer) bool {
	n := f.Parts[0]
	hostIsBigEndian := binary.NativeEndian.Uint16([]byte{0, 1}) == 1
	return f.uniform() && n.Kind == Float && n.Size == dst.valueSize() && n.BigEndian == hostIsBigEndian
}

// uniform reports whether stored samples are a plain run of like numbers.
func (f *Format) uniform() bool {
	for i, part := range f.Parts {
		want := f.Parts[0]
		if want.At = i * want.Size; part != want {
			return false
		}
	}
	return f.Size == len(f.Parts)*f.Parts[0].Size
}

// Decode fills dst with the values of the stored samples.
func (f *Format) Decode(dst Buffer, stored []byte) { f.decode(kernel.Best(), dst, stored) }

func (f *Format) decode(level kernel.Level, dst Buffer, stored []byte) {
	n := f.Parts[0]
	number := vector.Number{Size: n.Size, Float: n.Kind == Float, Offset: n.Kind == Offset, BigEndian: n.BigEndian}
	if f.uniform() && n.Kind != Unsigned && vector.Convert(level, dst.Bytes(), dst.valueSize(), stored, number) {
		return
	}
	convertPortable(dst.Single, stored, f)
	convertPortable(dst.Double, stored, f)
}

func convertPortable[T float](dst []T, stored []byte, f *Format) {
	for p, part := range f.Parts {
		for i, at := p, 0; i < len(dst); i, at = i+len(f.Parts), at+f.Size {
			dst[i] = T(part.Value(stored[at:]))
		}
	}
}

// MarkFills turns the samples in dst that equal a fill value into NaN.
func (f *Format) MarkFills(dst Buffer) {
	for _, fill := range f.Fills {
		markFill(dst.Single, fill, f)
		markFill(dst.Double, fill, f)
	}
}

func markFill[T float](values []T, fill [2]float64, f *Format) {
	re, im, nan := T(fill[0]), T(fill[1]), T(math.NaN())
	if len(f.Parts) == 1 {
		for i, x := range values {
			if x == re {
				values[i] = nan
			}
		}
		return
	}
	// One part of an integer sample meets its fill value whenever it clips. A
	// float does not by chance, unless that part of the fill is zero.
	either := f.Parts[0].Kind == Float && re != 0 && im != 0
	for i := 0; i+1 < len(values); i += 2 {
		if x, y := values[i], values[i+1]; x == re && y == im || either && (x == re || y == im) {
			values[i], values[i+1] = nan, nan
		}
	}
}
