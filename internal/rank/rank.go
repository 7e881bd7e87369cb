// Package rank finds medians and other order statistics without sorting.
package rank

import "math"

// Nth returns the value that sorting would put at index n, by Hoare's selection. It
// reorders x, with no greater value before that index and no lesser one after it.
// With a NaN in x, it returns any of the values.
func Nth[T float32 | float64](x []T, n int) T {
	for seed := uint64(len(x)); len(x) > 1; {
		// The pivot is the median of three, from places that no periodic series can foresee.
		var three [3]T
		for i := range three {
			seed = seed*6364136223846793005 + 1442695040888963407 // Knuth's MMIX
			three[i] = x[seed>>33*uint64(len(x))>>31]
		}
		pivot := max(min(three[0], three[1]), min(max(three[0], three[1]), three[2]))
		// Lomuto's partition has no branch to mispredict.
		less := 0
		for i, v := range x {
			x[i], x[less] = x[less], v
			less += one(v < pivot)
		}
		if n < less {
			x = x[:less]
			continue
		}
		if less == 0 { // the pivot is the least, so its equals go first
			for i, v := range x {
				x[i], x[less] = x[less], v
				less += 1 - one(v > pivot) // and any NaN
			}
			if n < less {
				break
			}
		}
		x, n = x[less:], n-less
	}
	return x[n]
}

// one returns 1 for true, without a branch.
func one(is bool) int {
	if is {
		return 1
	}
	return 0
}

// Finite reports whether x is neither NaN nor infinite.
func Finite(x float64) bool { return !math.IsNaN(0 * x) }
