package wander

import "math"

// RatioBand returns the mean of the unbiased variance ratio at a lag under the
// fitted walk, and the degrees of freedom of a χ² variable with its spread.
func (m *Motion) RatioBand(lag int) (mean, dof float64) {
	tau, n := float64(lag), m.steps.count
	// The change over a lag has the variance lag × step + nugget. The correction
	// that makes the ratio unbiased for the first term inflates the second, and
	// so does the error of the end points, through the mean step.
	nugget := 2*m.noise - m.step/2 + m.lag2/4
	ends := tau * tau * m.steps.runs / (n * n)
	long := tau*m.step + nugget*(1+ends)*(n-1)/max(n-tau, 1)
	short := m.step/2 + 2*m.noise + m.lag2/8
	long = max(long, tau*m.step/2)
	fromEnds := 2 * m.noise * ends / long
	spread := m.ratioSpread(tau) + 2*fromEnds*fromEnds
	return long / (tau * short), 1 / (spread * m.clustering)
}

// ratioSpread returns half the relative variance of a variance ratio, whose two
// variances are weighted sums of the squared coefficients.
func (m *Motion) ratioSpread(tau float64) float64 {
	bands := m.steps.bands
	window, ripple := make([]float64, len(bands)), make([]float64, len(bands))
	var long, short float64
	for i, b := range bands {
		// The weight is Fejér's kernel, or its mean where a band spans its ripples.
		if phase := tau * math.Asin(math.Sqrt(b.x)); phase < 2*math.Pi {
			window[i] = math.Sin(phase) * math.Sin(phase) / b.x
		} else {
			window[i], ripple[i] = 0.5/b.x, 0.5
		}
		long += b.count * m.variance[i] * window[i]
		short += b.count * m.variance[i]
	}
	var spread float64
	for i, b := range bands {
		above, below := m.variance[i]*window[i]/long, m.variance[i]/short
		spread += b.count * ((above-below)*(above-below) + ripple[i]*above*above)
	}
	return spread
}
