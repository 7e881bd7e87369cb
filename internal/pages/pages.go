// Package pages spares a long array the fault that each 4 KiB of fresh memory costs.
package pages

import "unsafe"

// large is the size of a large page.
const large = 2 << 20

// Make is make([]T, n), in large pages if it is long. All of it should then be used.
func Make[T any](n int) []T {
	values := make([]T, n)
	if memory := largePagesOf(values); memory != nil {
		preferLarge(memory)
	}
	return values
}

// Release gives the memory of a long array back to the system at once, where the
// collector would let more be taken first. The values are lost.
func Release(values []float64) {
	if memory := largePagesOf(values); memory != nil {
		discard(memory)
	}
}

// largePagesOf returns those that lie wholly within a long array, or nil.
func largePagesOf[T any](values []T) []byte {
	size := len(values) * int(unsafe.Sizeof(*new(T)))
	if size < 2*large {
		return nil
	}
	start := unsafe.Pointer(&values[0])
	memory := unsafe.Slice((*byte)(start), size)[-uintptr(start)%large:]
	return memory[:len(memory)-len(memory)%large]
}
