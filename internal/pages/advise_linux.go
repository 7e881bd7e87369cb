package pages

import "golang.org/x/sys/unix"

// preferLarge asks for fresh memory to be given in large pages.
func preferLarge(memory []byte) {
	_ = unix.Madvise(memory, unix.MADV_HUGEPAGE) // only advice
}

func discard(memory []byte) {
	_ = unix.Madvise(memory, unix.MADV_DONTNEED) // or else the collector frees it
}
