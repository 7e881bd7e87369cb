package filter

import (
	"github.com/tonewalk/tonewalk/h5io/internal/vector"
	"github.com/tonewalk/tonewalk/internal/kernel"
)

// unshuffle rebuilds elements of size bytes from their planes: all the first
// bytes, then all the second ones, and so on. Bytes that make no whole
// element follow unchanged.
func unshuffle(level kernel.Level, dst, src []byte, size int) {
	count := len(src) / size
	if count > 0 && !vector.Unshuffle(level, dst, src, size) {
		for plane := range size {
			for i, b := range src[plane*count:][:count] {
				dst[i*size+plane] = b
			}
		}
	}
	copy(dst[count*size:], src[count*size:])
}
