// Package pages spares a long array the fault that each 4 KiB of fresh memory costs.
package pages

import "unsafe"

// large is the size of a large page.
const large = 2 << 20

// Make is make([]T, n), in large pages if it is long. All of it should then be used.
func Make[T any](n int) []T {
	values := make([]T, n)
	if size := n * int(unsafe.Sizeof(*new(T))); size >= 2*large {
		start := unsafe.Pointer(&values[0])
		before := int(-uintptr(start) % large)
		PreferLarge(unsafe.Slice((*byte)(start), size)[before:])
	}
	return values
}
