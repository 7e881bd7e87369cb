package kernel

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestSpoiltListsEachValueThatIsNotFinite(t *testing.T) {
	eachLevel(t, func(t *testing.T, level Level, _ *rand.Rand) {
		x, want := slices.Repeat([]float32{-3e38}, 45), []int32{-1, 0, 7, 8, 9, 44}
		for i, at := range want[1:] {
			x[at] = float32([]float64{math.NaN(), math.Inf(-1)}[i%2])
		}
		if got := Spoilt(level, []int32{-1}, x); !slices.Equal(got, want) {
			t.Errorf("got %v, want %v", got, want)
		}
	})
}

func TestFilterAtIsTheFilterAtThosePlaces(t *testing.T) {
	eachLevel(t, func(t *testing.T, level Level, random *rand.Rand) {
		x := guarded(t, 100, random.Float32)
		re, im, wide, all := guarded(t, 37, random.Float64), guarded(t, 37, random.Float64), make([]float64, len(x)), make([]float64, 2*64)
		for i, v := range x {
			wide[i] = float64(v)
		}
		Portable.Filter(all, wide, re, im, 1)
		starts := []int32{0, 5, 63}
		for j, got := range FilterAt(level, starts, x, re, im) {
			if want := complex(all[2*starts[j]], all[2*starts[j]+1]); !(cmplx.Abs(got-want) < 1e-12) {
				t.Errorf("at %d: got %v, want %v", starts[j], got, want)
			}
		}
	})
}
