package rank

import (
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
