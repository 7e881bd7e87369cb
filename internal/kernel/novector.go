//go:build !cgo || !amd64

package kernel

const compiled = false

func (Level) condition(x []float32, offset complex64, gain float32) { condition(x, offset, gain) }

func (Level) narrow(dst []float32, src []float64, offset complex128, gain float64) {
	narrow(dst, src, offset, gain)
}

func (Level) filter(dst, src, re, im []float64, stride int) { filter(dst, src, re, im, stride) }

func (Level) multiply(x, factors []complex64) { multiply(x, factors) }

func (Level) power(dst []float32, peaks []Peak, spectra []complex64, w Window, gain float32) {
	power(dst, peaks, spectra, w, gain)
}

func (Level) widen(dst []complex64, src []float64, offset, gain float64) {
	widen(dst, src, offset, gain)
}

func (Level) reverse(dst, src []complex64) { reverse(dst, src) }

func (Level) chirp(dst []complex64, phasor, step, bend complex128) {
	chirp(dst, phasor, step, bend)
}

func (Level) addScaled(x, wave []complex64, factor complex64, sign float32) {
	addScaled(x, wave, factor, sign)
}

func (Level) mixedSums(turns []complex128, x []complex64, size int) {
	mixedSums(turns, x, size)
}

func (Level) moments(x []float64, origin complex128, gain float64) (sum complex128, squares float64) {
	return moments(x, origin, gain)
}

func (Level) convolve(x, scattered, turns []complex128) {
	convolve(x, scattered, turns)
}

func (Level) addLogs(sums, logs, powers []float32, gain float32) (total float32) {
	return addLogs(sums, logs, powers, gain)
}

func (Level) addClipped(sums, limits, powers []float32, gain float32) {
	addClipped(sums, limits, powers, gain)
}

func (Level) argMax(powers []float32) int {
	return argMax(powers)
}

func (Level) trimmedMeans(means, powers []float32, size int, cut float32) {
	trimmedMeans(means, powers, size, cut)
}

func (Level) halve(dst, src []float32) { halve(dst, src) }

func (Level) slide(state *[4]float64, x []float64, m int) int { return slide(state, x, m) }

func (Level) unfold(dst, z, own, mirrored []complex64) { unfold(dst, z, own, mirrored) }

func (Level) finiteStart([]float32) int { return 0 }

func (Level) spoilt([]int32, []float32) int { panic("kernel: no vector form") }

func (Level) filterAt([]complex128, []int32, []float32, []float64, []float64) {
	panic("kernel: no vector form")
}
