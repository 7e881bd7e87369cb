package kernel

// Multiply multiplies each element of x by that of factors.
func (l Level) Multiply(x, factors []complex64) {
	factors = factors[:len(x)]
	if l == Portable || len(x) == 0 {
		multiply(x, factors)
		return
	}
	l.multiply(x, factors)
}

func multiply(x, factors []complex64) {
	for i, f := range factors {
		x[i] *= f
	}
}
