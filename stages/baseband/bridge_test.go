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

func TestALongRecordSharesAModelOnlyWhileThatFits(t *testing.T) {
	const count, change, spacing, sigma = (ownChunks + 8) * bridgeChunk, (ownChunks + 4) * bridgeChunk, 97, 1e-3
	const from = ownChunks * bridgeChunk
	errors := noise(2*count, sigma)
	truth := func(i int64) complex128 { return phasor([]float64{0.123, 0.31}[i/change], float64(i)) }
	for _, isComplex := range []bool{false, true} {
		source := lossy{formula{count, isComplex, func(i int64) complex128 {
			if i%spacing < 2 {
				return cmplx.NaN()
			}
			return truth(i) + complex(errors[2*i], errors[2*i+1])
		}}}
		r := newRecord(source)
		whole, part := make([]float64, (count-from-spacing)*r.width), make([]float64, 500*r.width)
		if r.read64(whole, from) != nil || newRecord(source).read64(part, from+5000) != nil || !slices.Equal(part, whole[5000*r.width:][:len(part)]) {
			t.Errorf("complex %t: a gap depends on the range that is read", isComplex)
		}
		for i := int64(from); i < count-spacing; i++ {
			if off := whole[int(i-from)*r.width] - real(truth(i)); !(math.Abs(off) < 6*sigma) && math.Abs(float64(i-change)) > spacing {
				t.Fatalf("complex %t: sample %d is off by %g", isComplex, i, off)
			}
		}
	}
}
