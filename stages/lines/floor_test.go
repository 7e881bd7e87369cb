package lines

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestTheMedianOfAFewPowers(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for trial := range 1000 {
		powers := make([]float32, 9-trial%2*4)
		for i := range powers {
			powers[i] = float32(random.IntN(12)) / 3
		}
		sorted := slices.Sorted(slices.Values(powers))
		if low, middle, high := extremesAndMedian(powers); low != sorted[0] || middle != sorted[len(sorted)/2] || high != sorted[len(sorted)-1] {
			t.Fatalf("got %g, %g and %g of %g", low, middle, high, sorted)
		}
	}
}
