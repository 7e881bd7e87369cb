package report

import (
	"math"
	"slices"
)

// extent returns the least and the greatest finite value; low > high if there is none.
func extent(series ...[]float64) (low, high float64) {
	low, high = math.Inf(1), math.Inf(-1)
	for _, values := range series {
		for _, value := range values {
			if finite(value) {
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

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }

func ceilDiv(a, b int) int { return (a + b - 1) / b }

func sortedFinite(values []float64) []float64 {
	sorted := slices.DeleteFunc(slices.Clone(values), func(x float64) bool { return !finite(x) })
	slices.Sort(sorted)
	return sorted
}

// quantile is that of the finite values, or NaN if there is none. Share is below 1.
func quantile(values []float64, share float64) float64 {
	sorted := sortedFinite(values)
	if len(sorted) == 0 {
		return math.NaN()
	}
	return sorted[int(share*float64(len(sorted)))]
}
