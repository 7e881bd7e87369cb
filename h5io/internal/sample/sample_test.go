package sample

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/tonewalk/tonewalk/internal/kernel"
)

func everyNumber() []Number {
	var numbers []Number
	for _, kind := range []Kind{Float, Signed, Unsigned, Offset} {
		for _, size := range []int{1, 2, 4, 8} {
			if kind != Float || size > 1 {
				numbers = append(numbers, Number{Kind: kind, Size: size}, Number{Kind: kind, Size: size, BigEndian: true})
			}
		}
	}
	return numbers
}

func same[T float](a, b T) bool { return a == b || math.IsNaN(float64(a)) && math.IsNaN(float64(b)) }

func TestValueOfKnownBytes(t *testing.T) {
	for _, c := range []struct {
		number Number
		stored string
		want   float64
	}{
		{Number{Kind: Float, Size: 2}, "\x00\xc1", -2.5},
		{Number{Kind: Float, Size: 2}, "\x01\x00", 0x1p-24},
		{Number{Kind: Float, Size: 2}, "\xff\x7b", 65504},
		{Number{Kind: Float, Size: 2}, "\x00\xfc", math.Inf(-1)},
		{Number{Kind: Float, Size: 2}, "\x01\x7c", math.NaN()},
		{Number{Kind: Float, Size: 4, BigEndian: true}, "\x3f\xc0\x00\x00", 1.5},
		{Number{Kind: Signed, Size: 2, At: 1, BigEndian: true}, "?\xff\xfe", -2},
		{Number{Kind: Offset, Size: 1}, "\x00", -128},
		{Number{Kind: Offset, Size: 4}, "\x01\x00\x00\x80", 1},
		{Number{Kind: Unsigned, Size: 2}, "\xff\xff", 65535},
	} {
		if got := c.number.Value([]byte(c.stored)); !same(got, c.want) {
			t.Errorf("%v of %x is %g, want %g", c.number, c.stored, got, c.want)
		}
	}
}

func TestKernelsMatchTheirPortableTwin(t *testing.T) {
	const guard = -7
	stored := make([]byte, 8<<16+1)
	_, _ = rand.NewChaCha8([32]byte{}).Read(stored)
	for half := range 1 << 16 { // every float16, in either byte order
		stored[1+2*half], stored[2+2*half] = byte(half), byte(half>>8)
	}
	for _, number := range everyNumber() {
		format := Format{Size: number.Size, Parts: []Number{number}}
		for _, count := range []int{0, 1, 7, 33, 127, 1 << 16} {
			convert := func(level kernel.Level) ([]float32, []float64) {
				single, double := slices.Repeat([]float32{guard}, count+2), slices.Repeat([]float64{guard}, count+2)
				format.decode(level, Buffer{Single: single[1 : count+1]}, stored[1:])
				format.decode(level, Buffer{Double: double[1 : count+1]}, stored[1:])
				return single, double
			}
			wantSingle, wantDouble := convert(kernel.Portable)
			for _, level := range kernel.Levels()[1:] {
				if single, double := convert(level); !slices.EqualFunc(single, wantSingle, same) || !slices.EqualFunc(double, wantDouble, same) {
					t.Errorf("%v differs for %d of %#v", level, count, number)
				}
			}
		}
	}
}

func BenchmarkDecode(b *testing.B) {
	dst := Buffer{Single: make([]float32, 32<<10)}
	for _, number := range []Number{{Kind: Offset, Size: 1}, {Kind: Signed, Size: 2}, {Size: 2}, {Size: 4, BigEndian: true}, {Size: 8}} {
		format, stored := Format{Size: number.Size, Parts: []Number{number}}, slices.Repeat([]byte{0x3f}, dst.Len()*number.Size)
		for _, level := range kernel.Levels() {
			b.Run(fmt.Sprint(number, "/", level), func(b *testing.B) {
				b.SetBytes(int64(4 * dst.Len()))
				for b.Loop() {
					format.decode(level, dst, stored)
				}
			})
		}
	}
}
