package kernel

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

const (
	guards = 33 // more than two of the widest vectors, and odd, to spoil alignment
	guard  = -7777
)

// guarded returns n values between guards, which it checks when the test ends.
func guarded[T float32 | float64 | complex64 | complex128](t *testing.T, n int, value func() T) []T {
	all := slices.Repeat([]T{guard}, n+2*guards)
	for i := range n {
		all[guards+i] = value()
	}
	t.Cleanup(func() {
		for i, v := range all {
			if (i < guards || i >= guards+n) && v != guard {
				t.Errorf("wrote at index %d of a slice of %d", i-guards, n)
			}
		}
	})
	return all[guards : guards+n]
}

func zero[T float32 | float64]() T { return 0 }

func eachLevel(t *testing.T, test func(*testing.T, Level, *rand.Rand)) {
	for _, level := range Levels() {
		t.Run(level.String(), func(t *testing.T) { test(t, level, rand.New(rand.NewPCG(1, 2))) })
	}
}

func same(a, b float32) bool { return a == b || math.IsNaN(float64(a)) && math.IsNaN(float64(b)) }

func TestConditionSpoilsWholeSamples(t *testing.T) {
	inf, nan := float32(math.Inf(1)), float32(math.NaN())
	eachLevel(t, func(t *testing.T, level Level, _ *rand.Rand) {
		x := slices.Repeat([]float32{3, 5, inf, 1, 1, nan, 3e38, 0, -1, 2}, 5)
		level.Condition(x, 1+2i, 4)
		want := slices.Repeat([]float32{8, 12, nan, nan, nan, nan, nan, nan, -8, 0}, 5)
		if !slices.EqualFunc(x, want, same) {
			t.Errorf("got %v, want %v", x, want)
		}
	})
}

func TestConditionFindsOneInfinityAnywhere(t *testing.T) {
	eachLevel(t, func(t *testing.T, level Level, _ *rand.Rand) {
		for i := range 150 {
			x := guarded(t, 150, func() float32 { return -1 })
			x[i] = float32(math.Inf(1))
			want := slices.Clone(x)
			want[i], want[i^1] = float32(math.NaN()), float32(math.NaN())
			if level.Condition(x, 0, 1); !slices.EqualFunc(x, want, same) {
				t.Fatalf("infinity at %d: got %v", i, x)
			}
		}
	})
}

func TestConditionAndNarrowMatchTwins(t *testing.T) {
	eachLevel(t, func(t *testing.T, level Level, rng *rand.Rand) {
		value := func() float64 {
			return [...]float64{math.NaN(), math.Inf(-1), 1e300, rng.NormFloat64()}[min(rng.IntN(40), 3)]
		}
		for n := 0; n < 100; n += 2 {
			x := guarded(t, n, func() float32 { return float32(value()) })
			want := slices.Clone(x)
			level.Condition(x, 0.5-0.25i, 8)
			condition(want, 0.5-0.25i, 8)
			if !slices.EqualFunc(x, want, same) {
				t.Fatalf("Condition of %d: got %v, want %v", n, x, want)
			}
			src := guarded(t, n, value)
			level.Narrow(x, src, 0.1+0.3i, 0x1p-20)
			narrow(want, src, 0.1+0.3i, 0x1p-20)
			if !slices.EqualFunc(x, want, same) {
				t.Fatalf("Narrow of %d: got %v, want %v", n, x, want)
			}
		}
	})
}

func TestFilterMatchesTwin(t *testing.T) {
	eachLevel(t, func(t *testing.T, level Level, rng *rand.Rand) {
		for range 300 {
			taps, count, stride := 1+rng.IntN(70), 1+rng.IntN(17), 1+rng.IntN(9)
			re, im := guarded(t, taps, rng.NormFloat64), guarded(t, taps, rng.NormFloat64)
			src := guarded(t, (count-1)*stride+taps, rng.NormFloat64)
			got, want := guarded(t, 2*count, zero[float64]), make([]float64, 2*count)
			level.Filter(got, src, re, im, stride)
			filter(want, src, re, im, stride)
			if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) < 1e-12 }) {
				t.Fatalf("%d taps, stride %d: got %v, want %v", taps, stride, got, want)
			}
			alone := make([]float64, 2)
			level.Filter(alone, src[(count-1)*stride:], re, im, stride)
			if !slices.Equal(alone, got[2*count-2:]) {
				t.Fatalf("the last output is %v in a batch and %v alone", got[2*count-2:], alone)
			}
		}
	})
}

func TestMultiplyMatchesTwin(t *testing.T) {
	eachLevel(t, func(t *testing.T, level Level, rng *rand.Rand) {
		value := func() complex64 { return complex(float32(rng.IntN(99)-50), float32(rng.IntN(99)-50)) }
		for n := range 40 {
			x, factors := guarded(t, n, value), guarded(t, n, value)
			want := slices.Clone(x)
			level.Multiply(x, factors)
			multiply(want, factors)
			if !slices.Equal(x, want) {
				t.Fatalf("got %v, want %v", x, want)
			}
		}
	})
}

// Small whole numbers make every sum exact, and ties common.
func TestPowerMatchesTwin(t *testing.T) {
	eachLevel(t, func(t *testing.T, level Level, rng *rand.Rand) {
		for range 2000 {
			n, count, spread := 1+rng.IntN(100), 1+rng.IntN(3), 1+rng.IntN(9)
			w := Window{N: n, First: rng.IntN(n), Bins: 1 + rng.IntN(n)}
			spectra := guarded(t, count*n, func() complex64 {
				return complex(float32(rng.IntN(spread)), -float32(rng.IntN(spread)))
			})
			got, want := guarded(t, count*w.Bins, zero[float32]), make([]float32, count*w.Bins)
			gotPeaks, wantPeaks := make([]Peak, count+1), make([]Peak, count+1)
			level.Power(got, gotPeaks[:count], spectra, w, 0.5)
			power(want, wantPeaks[:count], spectra, w, 0.5)
			if !slices.Equal(got, want) || !slices.Equal(gotPeaks, wantPeaks) {
				t.Fatalf("%+v: got %v %v, want %v %v", w, gotPeaks, got, wantPeaks, want)
			}
		}
	})
}

func TestPowerWrapsAndBreaksTiesByIndex(t *testing.T) {
	eachLevel(t, func(t *testing.T, level Level, _ *rand.Rand) {
		row, peaks := make([]float32, 4), make([]Peak, 1)
		level.Power(row, peaks, []complex64{1, 3i, 9, 3, 1 + 1i}, Window{N: 5, First: 3, Bins: 4}, 1)
		if want := (Peak{Bin: 3, Power: 9, Sum: 21}); peaks[0] != want || !slices.Equal(row, []float32{9, 2, 1, 9}) {
			t.Errorf("got %+v in %v, want %+v", peaks[0], row, want)
		}
	})
}

func TestAllFiniteSeesOneBadValueAnywhere(t *testing.T) {
	eachLevel(t, func(t *testing.T, level Level, _ *rand.Rand) {
		x := guarded(t, 150, func() float32 { return math.MaxFloat32 }) // whose sums overflow
		for i := range x {
			if !level.AllFinite(x) {
				t.Fatalf("%g are all finite", x)
			}
			if x[i] = float32([]float64{math.NaN(), math.Inf(1), math.Inf(-1)}[i%3]); level.AllFinite(x) {
				t.Fatalf("%g at %d was missed", x[i], i)
			}
			x[i] = 1
		}
	})
}

func BenchmarkPower(b *testing.B) {
	for _, level := range Levels() {
		for _, n := range []int{64, 1024} {
			b.Run(fmt.Sprint(level, "/", n), func(b *testing.B) {
				spectra, dst, peaks := make([]complex64, 4096), make([]float32, 4096), make([]Peak, 4096/n)
				b.SetBytes(8 * 4096)
				for b.Loop() {
					level.Power(dst, peaks, spectra, Window{N: n, First: n / 2, Bins: n}, 1)
				}
			})
		}
	}
}

func BenchmarkFilter(b *testing.B) {
	const taps, stride, count = 192, 16, 2048
	for _, level := range Levels() {
		b.Run(level.String(), func(b *testing.B) {
			src, h, dst := make([]float64, count*stride+taps), make([]float64, taps), make([]float64, 2*count)
			b.SetBytes(8 * count * stride)
			for b.Loop() {
				level.Filter(dst, src, h, h, stride)
			}
		})
	}
}

func TestWidenAndReverseMatchTwins(t *testing.T) {
	eachLevel(t, func(t *testing.T, level Level, rng *rand.Rand) {
		one := func() complex64 { return 1 + 1i }
		for n := range 40 {
			src, wide, want := guarded(t, n, rng.NormFloat64), guarded(t, n, one), make([]complex64, n)
			level.Widen(wide, src, 0.3, 4)
			if widen(want, src, 0.3, 4); !slices.Equal(wide, want) {
				t.Fatalf("Widen of %d: got %v, want %v", n, wide, want)
			}
			backwards := guarded(t, n*3/4, one)
			level.Reverse(backwards, wide)
			if slices.Reverse(want); !slices.Equal(backwards, want[:len(backwards)]) {
				t.Fatalf("Reverse of %d: got %v, want the start of %v", n, backwards, want)
			}
		}
	})
}
