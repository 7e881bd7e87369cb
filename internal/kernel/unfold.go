package kernel

// Unfold sets dst[k] = own[k]·conj(z[k mod h]) + mirrored[k]·z[h − k mod h], where z has h+1 values and dst 2h.
// That is any filter of the spectrum of real samples that were transformed in pairs, as z with its first value repeated.
func (l Level) Unfold(dst, z, own, mirrored []complex64) {
	h := len(z) - 1
	for first := 0; first < 2*h; first += h {
		if part, a, b := dst[first:][:h], own[first:][:h], mirrored[first:][:h]; l == Portable {
			unfold(part, z, a, b)
		} else {
			l.unfold(part, z, a, b)
		}
	}
}

func unfold(dst, z, own, mirrored []complex64) {
	for k := range dst {
		dst[k] = own[k]*complex(real(z[k]), -imag(z[k])) + mirrored[k]*z[len(dst)-k]
	}
}
