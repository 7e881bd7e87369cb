package kernel

import (
	"math"
	"math/bits"
	"math/cmplx"
	"sync"
)

// A convolution needs neither a plan, which costs more than a short transform,
// nor its coefficients in order.

// turns holds, for each power of two n, exp(−πi·k/h) at h+k for each power of two h below n.
var turns = func() (tables [bits.UintSize]func() []complex128) {
	for level := range tables {
		tables[level] = sync.OnceValue(func() []complex128 {
			table, half := make([]complex128, 1<<level), 1<<level/2
			for k := range half {
				table[half+k] = cmplx.Rect(1, -math.Pi*float64(k)/float64(half))
			}
			for i := half - 1; i > 0; i-- {
				table[i] = table[2*i]
			}
			return table
		})
	}
	return tables
}()

func turnsFor(x []complex128) []complex128 {
	if bits.OnesCount(uint(len(x))) != 1 {
		panic("kernel: the length is not a power of two")
	}
	return turns[bits.TrailingZeros(uint(len(x)))]()
}

// Scatter takes the DFT of a power of two of values in place, and leaves the
// coefficients in bit-reversed order.
func (l Level) Scatter(x []complex128) {
	if l == Portable || len(x) < fewestForVectors {
		scatter(x, turnsFor(x))
		return
	}
	l.convolve(x, nil, turnsFor(x))
}

// Convolve replaces x by len(x) times its circular convolution with a sequence
// that has been through [Level.Scatter].
func (l Level) Convolve(x, scattered []complex128) {
	scattered = scattered[:len(x)]
	if l == Portable || len(x) < fewestForVectors {
		convolve(x, scattered, turnsFor(x))
		return
	}
	l.convolve(x, scattered, turnsFor(x))
}

func scatter(x, turns []complex128) {
	for h := len(x) / 2; h > 0; h /= 2 {
		for rest := x; len(rest) > 0; rest = rest[2*h:] {
			a, b := rest[:h], rest[h:][:h]
			for k, turn := range turns[h:][:h] {
				a[k], b[k] = a[k]+b[k], (a[k]-b[k])*turn
			}
		}
	}
}

// convolve only scatters if there is nothing to convolve with.
func convolve(x, scattered, turns []complex128) {
	if scatter(x, turns); scattered == nil {
		return
	}
	for i, factor := range scattered {
		x[i] *= factor
	}
	for h := 1; h < len(x); h *= 2 {
		for rest := x; len(rest) > 0; rest = rest[2*h:] {
			a, b := rest[:h], rest[h:][:h]
			for k, turn := range turns[h:][:h] {
				turned := b[k] * cmplx.Conj(turn)
				a[k], b[k] = a[k]+turned, a[k]-turned
			}
		}
	}
}
