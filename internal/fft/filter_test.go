package fft

import (
	"math/cmplx"
	"math/rand/v2"
	"testing"
)

func TestRealFilterIsTheCircularSum(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, n := range []int{2, 6, 38, 128, 1024} {
		taps, samples, x := make([]complex128, n/4+1), make([]float64, n), make([]complex64, n)
		for m := range taps {
			taps[m] = complex(random.NormFloat64(), random.NormFloat64())
		}
		for i := range n / 2 {
			x[i] = complex(random.Float32(), random.Float32())
			samples[2*i], samples[2*i+1] = float64(real(x[i])), float64(imag(x[i]))
		}
		NewRealFilter(n, taps).Apply(x, make([]complex64, n))
		for i, got := range x {
			var want complex128
			for m, tap := range taps {
				want += tap * complex(samples[(i+m)%n], 0)
			}
			if !(cmplx.Abs(complex128(got)-want) < 2e-5) {
				t.Fatalf("output %d of %d: got %g, want %g", i, n, got, want)
			}
		}
	}
}
