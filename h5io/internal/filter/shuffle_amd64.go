package filter

// #include <stddef.h>
// #include <stdint.h>
// size_t tw_unshuffle_avx2(uint8_t *dst, const uint8_t *src, size_t count, size_t size);
import "C"

import "golang.org/x/sys/cpu"

// unshuffleVector rebuilds elements 32 at a time, and returns how many it did.
func unshuffleVector(dst, src []byte, size int) int {
	if !cpu.X86.HasAVX2 {
		return 0
	}
	return int(C.tw_unshuffle_avx2((*C.uint8_t)(&dst[0]), (*C.uint8_t)(&src[0]), C.size_t(len(src)/size), C.size_t(size)))
}
