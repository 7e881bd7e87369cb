// Package rank finds medians and other order statistics without sorting.
package rank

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
