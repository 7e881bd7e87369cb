package kernel

import (
	"math/rand/v2"
	"testing"
)

func TestUnfoldMatchesItsTwin(t *testing.T) {
	eachLevel(t, func(t *testing.T, level Level, rng *rand.Rand) {
		for h := 1; h < 40; h++ {
			random := func(n int) []complex64 { return guarded(t, n, normal[complex64](rng)) }
			got, want, z, own, mirrored := random(2*h), make([]complex64, 2*h), random(h+1), random(2*h), random(2*h)
			level.Unfold(got, z, own, mirrored)
			if Portable.Unfold(want, z, own, mirrored); !near(got, want, 1e-5) {
				t.Fatalf("Unfold of %d: got %v, want %v", h, got, want)
			}
		}
	})
}
