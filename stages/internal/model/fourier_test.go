package model

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"
)

func TestQuarterShiftedIsItsSumOnBothSidesOfAPowerOfTwo(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, length := range []int{35, 64, 65, 66, 67, 256, 258, 270, 278, 279, 300} {
		q, x := newQuarterShifted(length), make([]float64, length-2)
		for k := range x {
			x[k] = random.NormFloat64()
		}
		for m, got := range q.forward(make([]complex128, len(q.chirp)), x) {
			var want complex128
			for k, value := range x {
				want += cmplx.Rect(value, 2*math.Pi*(float64(m)+0.25)*(float64(k)+1.5)/float64(length))
			}
			if !(cmplx.Abs(got-want) < 1e-10) {
				t.Fatalf("coefficient %d of %d: got %g, want %g", m, length, got, want)
			}
		}
	}
}
