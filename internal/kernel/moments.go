package kernel

// Moments returns the sum and the sum of the squares of x·gain − origin, where x
// holds pairs of a real and an imaginary value. An odd last value is a real one.
func (l Level) Moments(x []float64, origin complex128, gain float64) (sum complex128, squares float64) {
	if l == Portable || len(x) < fewestForVectors {
		return moments(x, origin, gain)
	}
	return l.moments(x, origin, gain)
}

func moments(x []float64, origin complex128, gain float64) (sum complex128, squares float64) {
	origins, sums := [2]float64{real(origin), imag(origin)}, [2]float64{}
	for i, v := range x {
		v = v*gain - origins[i&1]
		sums[i&1], squares = sums[i&1]+v, squares+v*v
	}
	return complex(sums[0], sums[1]), squares
}
