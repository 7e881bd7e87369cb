package baseband

import (
	"math"
	"math/cmplx"
	"slices"
	"testing"
)

type lossy struct{ Source }

func (lossy) Bridge() int { return 32 }

func TestShortGapsAreBridgedToWithinTheNoise(t *testing.T) {
	const count, spacing = 6000, 150
	for _, isComplex := range []bool{false, true} {
		for _, sigma := range []float64{0.3, 1e-4} {
			errors := noise(2*count, sigma)
			truth := func(i int64) complex128 { return 2 + phasor(0.123, float64(i)) + 0.5*phasor(0.31, float64(i)) }
			gapAt := func(i int64) int64 { return []int64{1, 5, 11, 33}[i/spacing%4] }
			isLost := func(i int64) bool { return i%spacing >= 60 && i%spacing < 60+gapAt(i) }
			source := formula{count, isComplex, func(i int64) complex128 {
				if isLost(i) {
					return cmplx.NaN()
				}
				return truth(i) + complex(errors[2*i], errors[2*i+1])
			}}
			r := newRecord(lossy{source})
			whole, part := make([]float64, count*r.width), make([]float64, 152*r.width)
			if r.read64(whole, 0) != nil || r.read64(part, 212) != nil || !slices.Equal(part, whole[212*r.width:][:len(part)]) {
				t.Errorf("complex %t: a gap depends on the range that is read", isComplex)
			}
			squares, filled := 0.0, 0.0
			for i := range int64(count) {
				off := whole[int(i)*r.width] - real(truth(i))
				if math.IsNaN(off) != (isLost(i) && gapAt(i) > 32) {
					t.Fatalf("complex %t: sample %d is off by %g", isComplex, i, off)
				} else if isLost(i) && !math.IsNaN(off) {
					squares, filled = squares+off*off, filled+1
				}
			}
			if rms := math.Sqrt(squares / filled); rms > sigma {
				t.Errorf("complex %t: the bridges are off by %.2g, in noise of %g", isComplex, rms, sigma)
			}
		}
	}
}

func TestALongRecordSharesAModelOnlyWhereThatFits(t *testing.T) {
	const count, from, spacing, sigma = (ownChunks + 4) * bridgeChunk, ownChunks * bridgeChunk, 97, 1e-3
	const change = from + 2*bridgeChunk - 200
	errors := noise(2*count, sigma)
	truth := func(i int64) complex128 { return phasor([]float64{0.123, 0.31}[i/change], float64(i)) }
	for name, c := range map[string]struct {
		isComplex, isSingle, startsWithNoise bool
		scale                                float64
	}{
		"real": {scale: 1}, "single": {isSingle: true, scale: 1}, "complex single": {isComplex: true, isSingle: true, scale: 1},
		"huge": {isComplex: true, scale: 1e170}, "a noisy start": {isComplex: true, startsWithNoise: true, scale: 1},
	} {
		var source Source = formula{count, c.isComplex, func(i int64) complex128 {
			z := complex(errors[2*i], errors[2*i+1])
			if i%spacing < 2 && (i < from+bridgeChunk/2 || i > change) {
				return cmplx.NaN()
			} else if c.startsWithNoise && i < bridgeChunk {
				return z / sigma
			}
			return (truth(i) + z) * complex(c.scale, 0)
		}}
		if c.isSingle {
			values := make([]float32, count*newRecord(source).width)
			if err := source.ReadFloat32(values, 0); err != nil {
				t.Fatal(err)
			}
			source = memory[float32]{values, int64(len(values) / count)}
		}
		r := newRecord(lossy{source})
		whole, part := make([]float64, (count-from-spacing)*r.width), make([]float64, 500*r.width)
		if r.read64(whole, from) != nil || newRecord(r.Source).read64(part, from+500) != nil || !slices.Equal(part, whole[500*r.width:][:len(part)]) {
			t.Errorf("%s: a gap depends on the range that is read", name)
		}
		for i := int64(from); i < count-spacing; i++ {
			if off := whole[int(i-from)*r.width]/c.scale - real(truth(i)); !(math.Abs(off) < 30*sigma) && math.Abs(float64(i-change)) > 32 {
				t.Fatalf("%s: sample %d is off by %g", name, i, off)
			}
		}
		if values, err := interpolate(r, r.ReadFloat64, ownChunks, samples[float64]{}, 0); err != nil || (values == nil) != c.startsWithNoise {
			t.Errorf("%s: the shared model gave %d values, and the error %v", name, len(values), err)
		}
	}
}
