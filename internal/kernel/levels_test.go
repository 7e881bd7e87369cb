package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestLevelsMatchTwins(t *testing.T) {
	alike := func(a, b float32) bool { return math.Abs(float64(a-b)) < 1e-3 }
	eachLevel(t, func(t *testing.T, level Level, rng *rand.Rand) {
		power := func() float32 { return float32(rng.IntN(40)) / 8 } // with zeros and ties
		for n := range 150 {
			powers, limits, sums, logs := guarded(t, n, power), guarded(t, n, power), guarded(t, n, power), guarded(t, n, power)
			wantSums, wantLogs := slices.Clone(sums), slices.Clone(logs)
			total, wantTotal := level.AddLogs(sums, logs, powers, 3), addLogs(wantSums, wantLogs, powers, 3)
			level.AddClipped(sums, limits, powers, 2)
			addClipped(wantSums, limits, powers, 2)
			if !alike(total, wantTotal) || !slices.Equal(sums, wantSums) || !slices.EqualFunc(logs, wantLogs, alike) {
				t.Fatalf("%d powers: got %v, %v and %v, want %v, %v and %v", n, total, sums, logs, wantTotal, wantSums, wantLogs)
			}
			if n > 0 {
				powers[rng.IntN(n)] = float32(math.NaN())
			}
			if got, want := level.ArgMax(powers), argMax(powers); got != want {
				t.Fatalf("ArgMax of %v is %d, want %d", powers, got, want)
			}
		}
	})
}

func TestMeansMatchTwins(t *testing.T) {
	eachLevel(t, func(t *testing.T, level Level, rng *rand.Rand) {
		power := func() float32 { return float32(1+rng.IntN(40)) / 8 } // whose sums are exact
		for size := 1; size < 150; size++ {
			powers, means, wantMeans := guarded(t, 2*size, power), guarded(t, 2, power), make([]float32, 2)
			halves, wantHalves := guarded(t, size, power), make([]float32, size)
			level.TrimmedMeans(means, powers, size, 1.5)
			trimmedMeans(wantMeans, powers, size, 1.5)
			level.Halve(halves, powers)
			if halve(wantHalves, powers); !slices.Equal(means, wantMeans) || !slices.Equal(halves, wantHalves) {
				t.Fatalf("rows of %d: got %v and %v, want %v and %v", size, means, halves, wantMeans, wantHalves)
			}
		}
	})
}
