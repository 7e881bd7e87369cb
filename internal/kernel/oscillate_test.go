package kernel

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"
)

func near[T complex64 | complex128](got, want []T, tolerance float64) bool {
	return slices.EqualFunc(got, want, func(a, b T) bool { return cmplx.Abs(complex128(a-b)) <= tolerance })
}

func normal[T complex64 | complex128](rng *rand.Rand) func() T {
	return func() T { return T(complex(rng.NormFloat64(), rng.NormFloat64())) }
}

func TestChirpAndAddScaledFollowTheirFormulas(t *testing.T) {
	eachLevel(t, func(t *testing.T, level Level, rng *rand.Rand) {
		for _, n := range []int{0, 5, 48, 49, 63, 64, 101, 4096} {
			wave, want := guarded(t, n, normal[complex64](rng)), make([]complex64, n)
			level.Chirp(wave, cmplx.Rect(1, 0.3), cmplx.Rect(1, 1.1), cmplx.Rect(1, 0.001))
			for i := range want {
				want[i] = complex64(cmplx.Rect(1, 0.3+1.1*float64(i)+0.001*float64(i*(i-1)/2)))
			}
			if !near(wave, want, 1e-7) {
				t.Errorf("Chirp of %d is wrong", n)
			}
			for conjugate, sign := range map[bool]float32{false: 1, true: -1} {
				x := guarded(t, n, normal[complex64](rng))
				want := slices.Clone(x)
				level.AddScaled(x, wave, 2-3i, conjugate)
				if addScaled(want, wave, 2-3i, sign); !near(x, want, 2e-6) {
					t.Errorf("AddScaled of %d, conjugate %t, is wrong", n, conjugate)
				}
			}
		}
	})
}

func TestMixedSumsAndMomentsMatchTwins(t *testing.T) {
	eachLevel(t, func(t *testing.T, level Level, rng *rand.Rand) {
		for size := 1; size < 130; size++ {
			x := guarded(t, 50*size, normal[complex64](rng))
			got := guarded(t, 50, func() complex128 { return cmplx.Rect(1, 7*rng.Float64()) })
			want := slices.Clone(got)
			level.MixedSums(got, x, size)
			if mixedSums(want, x, size); !near(got, want, 1e-11) {
				t.Fatalf("MixedSums of %d: got %v, want %v", size, got, want)
			}
			values := guarded(t, size, rng.NormFloat64)
			sum, squares := level.Moments(values, 1-2i, 4)
			if wantSum, wantSquares := moments(values, 1-2i, 4); cmplx.Abs(sum-wantSum)+math.Abs(squares-wantSquares) > 1e-10 {
				t.Fatalf("Moments of %d: got %v and %v, want %v and %v", size, sum, squares, wantSum, wantSquares)
			}
		}
	})
}

func TestConvolveIsTheCircularSum(t *testing.T) {
	eachLevel(t, func(t *testing.T, level Level, rng *rand.Rand) {
		for n := 1; n <= 2048; n *= 2 {
			x, y, want := guarded(t, n, normal[complex128](rng)), guarded(t, n, normal[complex128](rng)), make([]complex128, n)
			for i := range x {
				for j := range y {
					want[(i+j)%n] += complex(float64(n), 0) * x[i] * y[j]
				}
			}
			level.Scatter(y)
			if level.Convolve(x, y); !near(x, want, 1e-12*float64(n*n)) {
				t.Errorf("the convolution of %d is wrong", n)
			}
		}
	})
}

func BenchmarkConvolve(b *testing.B) {
	x, y := make([]complex128, 4096), make([]complex128, 4096)
	for b.Loop() {
		Best().Convolve(x, y)
	}
}
