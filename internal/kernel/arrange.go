package kernel

// Widen fills dst with the real samples (src-offset)·gain, rounded only at the end.
func (l Level) Widen(dst []complex64, src []float64, offset, gain float64) {
	src = src[:len(dst)]
	if l == Portable || len(dst) == 0 {
		widen(dst, src, offset, gain)
		return
	}
	l.widen(dst, src, offset, gain)
}

func widen(dst []complex64, src []float64, offset, gain float64) {
	for i, x := range src {
		dst[i] = complex(float32((x-offset)*gain), 0)
	}
}

// Reverse fills dst from the end of src backwards. The two must not overlap.
func (l Level) Reverse(dst, src []complex64) {
	src = src[len(src)-len(dst):]
	if l == Portable || len(dst) == 0 {
		reverse(dst, src)
		return
	}
	l.reverse(dst, src)
}

func reverse(dst, src []complex64) {
	for i := range dst {
		dst[i] = src[len(src)-1-i]
	}
}
