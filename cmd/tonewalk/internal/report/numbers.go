package report

import (
	"math"
	"slices"

	"github.com/tonewalk/tonewalk/internal/rank"
)

// extent returns the least and the greatest finite value; low > high if there is none.
func extent(series ...[]float64) (low, high float64) {
	low, high = math.Inf(1), math.Inf(-1)
	for _, values := range series {
		for _, value := range values {
			if rank.Finite(value) {
				low, high = min(low, value), max(high, value)
			}
		}
	}
	return low, high
}

func anyFinite(values []float64) bool {
	low, high := extent(values)
	return low <= high
}

func ceilDiv(a, b int) int { return (a + b - 1) / b }

func sortedFinite(values []float64) []float64 {
	sorted := slices.DeleteFunc(slices.Clone(values), func(x float64) bool { return !rank.Finite(x) })
	slices.Sort(sorted)
	return sorted
}
