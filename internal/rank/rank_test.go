package rank

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestNthIsWhatSortingGives(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for length := 1; length < 60; length++ {
		x := make([]float64, length)
		for i := range x {
			x[i] = float64(random.IntN(20)) // with ties
		}
		for n, want := range slices.Sorted(slices.Values(x)) {
			if got := Nth(slices.Clone(x), n); got != want {
				t.Fatalf("value %d of %g: got %g, want %g", n, x, got, want)
			}
		}
	}
}

func TestNthPartitionsAndEndsWithNaN(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	x := make([]float64, 1000)
	for i := range x {
		x[i] = float64(random.IntN(300))
	}
	if got := Nth(x, 400); x[400] != got || slices.Max(x[:400]) > got || slices.Min(x[400:]) < got {
		t.Errorf("%g does not part the values", got)
	}
	for i := 0; i < len(x); i += 3 {
		x[i] = math.NaN()
	}
	if got := Nth(x, 400); !math.IsNaN(got) && !slices.Contains(x, got) {
		t.Errorf("%g is none of the values", got)
	}
}

func TestQuantileIsWhatSortingGives(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for name, value := range map[string]func(i int) float64{
		"normal": func(int) float64 { return random.NormFloat64() },
		"coarse": func(int) float64 { return float64(random.IntN(3)) },
		"cycle":  func(i int) float64 { return float64(i % 36) },
		"holed": func(i int) float64 {
			return []float64{math.NaN(), math.Inf(1), math.Inf(-1), float64(i)}[random.IntN(4)]
		},
		"nearly empty": func(i int) float64 { return math.Sqrt(float64(2 - i)) },
	} {
		for _, length := range []int{50, 50_001} {
			x := make([]float64, length)
			for i := range x {
				x[i] = value(i)
			}
			sorted := slices.DeleteFunc(slices.Sorted(slices.Values(x)), func(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) })
			for _, share := range []float64{0, 1e-4, 0.02, 1.0 / 3, 0.5, 0.9, 1} {
				if got, want := Quantile(x, share), sorted[int(share*float64(len(sorted)-1))]; got != want {
					t.Errorf("%d %s values, share %g: got %g, want %g", length, name, share, got, want)
				}
			}
		}
	}
	for _, share := range []float64{0, 0.5, 1} {
		if got := Quantile(slices.Repeat([]float64{math.Inf(1)}, 50_000), share); !math.IsNaN(got) {
			t.Errorf("share %g of no finite value: got %g", share, got)
		}
	}
}

func TestQuantileSurvivesAMisleadingSample(t *testing.T) {
	const count = 50_001
	got := QuantileOf(count, 0.5, func(dst []float64, first int) {
		for i := range dst {
			if dst[i] = float64(first + i); len(dst) == 1 { // as only the sample is asked for
				dst[i] = -1
			}
		}
	})
	if got != count/2 {
		t.Errorf("got %g, want %d", got, count/2)
	}
}
