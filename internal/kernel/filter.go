package kernel

// Filter correlates src with two sets of taps of one length, at positions
// stride values apart, and fills dst with the results in pairs:
//
//	dst[2j] = Σ_m re[m]·src[j·stride+m],  dst[2j+1] = Σ_m im[m]·src[j·stride+m]
//
// A result does not depend on its place in dst. The vector forms are fastest
// when the number of taps is a multiple of 8.
func (l Level) Filter(dst, src, re, im []float64, stride int) {
	if len(dst) < 2 {
		return
	}
	if len(re) == 0 || len(im) != len(re) || stride < 1 || len(src) < (len(dst)/2-1)*stride+len(re) {
		panic("kernel: slice too short for the filter")
	}
	if l == Portable {
		filter(dst, src, re, im, stride)
		return
	}
	l.filter(dst, src, re, im, stride)
}

func filter(dst, src, re, im []float64, stride int) {
	im = im[:len(re)]
	for j := range len(dst) / 2 {
		var a, b float64
		for m, x := range src[j*stride:][:len(re)] {
			a += re[m] * x
			b += im[m] * x
		}
		dst[2*j], dst[2*j+1] = a, b
	}
}
