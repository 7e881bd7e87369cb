//go:build unix

package pages

import (
	"sync/atomic"

	"golang.org/x/sys/unix"
)

var mapped atomic.Int64

// Map returns fresh memory outside Go's heap, since the collector lets garbage grow to the size of that.
func Map(size int) ([]byte, error) {
	memory, err := unix.Mmap(-1, 0, size, unix.PROT_READ|unix.PROT_WRITE, unix.MAP_PRIVATE|unix.MAP_ANON)
	if err == nil {
		preferLarge(memory)
		mapped.Add(int64(size))
	}
	return memory, err
}

// Unmap frees what [Map] gave.
func Unmap(memory []byte) error {
	mapped.Add(-int64(len(memory)))
	return unix.Munmap(memory)
}

// Mapped returns the bytes that the process holds through [Map].
func Mapped() int64 { return mapped.Load() }
