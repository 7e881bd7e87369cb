package storage

import "golang.org/x/sys/unix"

// preferLargePages saves a fault for every 4 KiB of fresh memory.
func preferLargePages(memory []byte) {
	_ = unix.Madvise(memory, unix.MADV_HUGEPAGE) // only advice
}
