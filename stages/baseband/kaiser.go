package baseband

import "math"

// The length and shape of the window follow the empirical formulas of J. F.
// Kaiser, "Nonrecursive digital filter design using the I0-sinh window
// function", 1974.

// kaiserLength returns the taps needed for a transition of that many cycles
// per sample. Four are added since the formula falls short for small filters.
func kaiserLength(transition float64) int {
	taps := int((attenuationDB-7.95)/(14.36*transition)) + 4
	return (taps + tapMultiple - 1) / tapMultiple * tapMultiple
}

// kaiserLowPass returns a symmetric filter with a gain of 1 at 0 Hz and of one
// half at cutoff cycles per sample.
func kaiserLowPass(taps int, cutoff float64) []float64 {
	if taps == 1 {
		return []float64{1}
	}
	const beta = 0.1102 * (attenuationDB - 8.7)
	h := make([]float64, taps)
	middle, sum := float64(taps-1)/2, 0.0
	for m := range taps / 2 {
		t := middle - float64(m)
		h[m] = math.Sin(2*math.Pi*cutoff*t) / t * besselI0(beta*math.Sqrt(1-t*t/(middle*middle)))
		h[taps-1-m] = h[m]
		sum += 2 * h[m]
	}
	for m := range h {
		h[m] /= sum
	}
	return h
}

// besselI0 sums the power series of the modified Bessel function of order 0.
func besselI0(x float64) float64 {
	sum, term := 1.0, 1.0
	for k := 1.0; term > 1e-12*sum; k++ {
		term *= x * x / (4 * k * k)
		sum += term
	}
	return sum
}
