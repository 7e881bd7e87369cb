// Package rank finds medians and other order statistics without sorting.
package rank

import (
	"math"
	"slices"
)

// Nth returns the value that sorting would put at index n, by Hoare's selection.
// It reorders x. With a NaN in x, it returns any of the values.
func Nth[T float32 | float64](x []T, n int) T {
	for low, high := 0, len(x)-1; low < high; {
		pivot, i, j := x[n], low, high
		for i <= j {
			for x[i] < pivot {
				i++
			}
			for pivot < x[j] {
				j--
			}
			if i <= j {
				x[i], x[j], i, j = x[j], x[i], i+1, j-1
			}
		}
		if j < n {
			low = i
		}
		if n < i {
			high = j
		}
	}
	return x[n]
}

// Finite reports whether x is neither NaN nor infinite.
func Finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

// Quantile returns the finite value below which a share of the finite values lie,
// or NaN if there is none. It leaves the values as they are.
func Quantile(values []float64, share float64) float64 {
	known := slices.DeleteFunc(slices.Clone(values), func(x float64) bool { return !Finite(x) })
	if len(known) == 0 {
		return math.NaN()
	}
	return Nth(known, int(share*float64(len(known)-1)))
}
