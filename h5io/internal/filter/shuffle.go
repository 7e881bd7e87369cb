package filter

// unshuffle rebuilds elements of size bytes from their planes: all the first
// bytes, then all the second ones, and so on. Bytes that make no whole
// element follow unchanged.
func unshuffle(dst, src []byte, size int) {
	count := len(src) / size
	if count > 0 {
		unshufflePortable(dst, src, size, unshuffleVector(dst[:len(src)], src, size))
	}
	copy(dst[count*size:], src[count*size:])
}

// unshufflePortable rebuilds the elements from first on.
func unshufflePortable(dst, src []byte, size, first int) {
	count := len(src) / size
	for plane := range size {
		at := first*size + plane
		for _, b := range src[plane*count+first : (plane+1)*count] {
			dst[at] = b
			at += size
		}
	}
}
