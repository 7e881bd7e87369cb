package kernel

// Chirp fills dst with a phasor that is multiplied by step after each sample, as
// step is by bend. The recurrence runs in double precision.
func (l Level) Chirp(dst []complex64, phasor, step, bend complex128) {
	if l == Portable || len(dst) < fewestForVectors {
		chirp(dst, phasor, step, bend)
		return
	}
	l.chirp(dst, phasor, step, bend)
}

// fewestForVectors is the length that repays a call into C and the seeding of the lanes.
const fewestForVectors = 48

func chirp(dst []complex64, phasor, step, bend complex128) {
	for i := range dst {
		dst[i] = complex64(phasor)
		phasor *= step
		step *= bend
	}
}

// AddScaled adds factor·wave to x, or factor times the conjugate of wave.
func (l Level) AddScaled(x, wave []complex64, factor complex64, conjugate bool) {
	wave = wave[:len(x)]
	sign := float32(1)
	if conjugate {
		sign = -1
	}
	if l == Portable || len(x) < fewestForVectors {
		addScaled(x, wave, factor, sign)
		return
	}
	l.addScaled(x, wave, factor, sign)
}

func addScaled(x, wave []complex64, factor complex64, sign float32) {
	for i, w := range wave {
		x[i] += factor * complex(real(w), sign*imag(w))
	}
}

// MixedSums cuts x into cells of size samples, one for each turn, and replaces
// that by the cell's Σ x[k]·turn^k, in double precision.
func (l Level) MixedSums(turns []complex128, x []complex64, size int) {
	x = x[:len(turns)*size]
	if l == Portable || len(x) < fewestForVectors {
		mixedSums(turns, x, size)
		return
	}
	l.mixedSums(turns, x, size)
}

func mixedSums(turns []complex128, x []complex64, size int) {
	for i, turn := range turns {
		var sum complex128
		for k := size - 1; k >= 0; k-- {
			sum = sum*turn + complex128(x[i*size+k])
		}
		turns[i] = sum
	}
}
