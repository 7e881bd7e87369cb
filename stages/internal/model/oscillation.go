package model

import (
	"math"
	"slices"
)

// Oscillation is a damped one that noise drives, as a governor or a servo gives a frequency.
// Its spectrum is 1/((ω² − ω₀²)² + (ωω₀/Q)²).
type Oscillation struct {
	// Period is 2π/ω₀, in seconds.
	Period, Q float64
	// Share is its part of the variance of the frequency.
	Share float64
}

// A slacker oscillation has no peak, and a sharper one is narrower than a band, and a periodic term.
const lowestQ, highestQ = 1, 12

func (o Oscillation) law(interval float64) law {
	return law{present: true, resonance: 2 * math.Pi * interval / o.Period, q: o.Q}
}

// variance returns that of the frequency, in Hz², at some size.
func (o Oscillation) variance(size, interval float64) float64 {
	return size * o.law(interval).resonance * o.Q / 2 / square(interval)
}

// setSide makes a law the further term of some bands.
func setSide(bands []band, l law) {
	gains := make([]float64, len(bands))
	l.gains(gains, bands)
	for i := range bands {
		bands[i].side = gains[i]
	}
}

// findOscillation returns one that fits plainly better than the two other things which give the steps
// a peak, and how much better. Those are a frequency that is pulled back without swinging, and one
// that ramps from block to block. All are judged only round the peak.
func (m *Model) findOscillation() (found Oscillation, gain float64) {
	// The choice of the peak, and its Q, cost about this much deviance.
	const price, beyond, critical, longestRamp = 10, 3, 0.5, 2
	peak := peakOfSteps(m.spectrum.bands)
	if peak == 0 {
		return found, 0
	}
	sp, cell := m.spectrum.upTo(min(beyond*peak, m.spectrum.top)), m.spectrum.series.Interval
	start := Oscillation{Period: 2 * math.Pi / peak * cell, Q: 2}
	found, best := m.fitOscillation(sp, start, lowestQ, highestQ)
	_, none := m.fitOscillation(sp, Oscillation{Period: start.Period, Q: critical}, critical, critical)
	ramped := m.within
	ramped.high[inner] = square(min(2*math.Pi/peak, longestRamp*m.given.Block/cell))
	for time := 0.25 / peak; time < 8/peak; time *= 1.5 {
		held := fitLaw(sp.bands, reverting(time), ramped.fixing(inner, ramped.high[inner]/4), nil)
		none = better(none, fitLaw(sp.bands, held.law, ramped, &held))
	}
	// Rough spells and wild values make ripples too. Cut off at the top, any steps would seem to cluster.
	whole := slices.Clone(m.spectrum.bands)
	setSide(whole, found.law(cell))
	clustering, kurtosis := m.spectrum.unevenness(m.spectrum.z, fitLaw(whole, best.law, m.withSide(), nil))
	if gain = (none.deviance - best.deviance) / max(clustering, kurtosis/3); !(gain > price) || best.parameters[side] == 0 {
		return Oscillation{}, 0
	}
	return found, gain
}

// withSide returns the limits of a sharp law with an oscillation beside it.
func (m *Model) withSide() limits {
	within := m.within.fixing(inner, 0)
	within.high[side] = math.Inf(1)
	return within
}

// fitOscillation moves one, in ever smaller strides and within a range of Q, while that fits
// better. Beside it is a walk or a slower reversion.
func (m *Model) fitOscillation(sp *spectrum, found Oscillation, lowQ, highQ float64) (Oscillation, fit) {
	const reach = 3 // times the first period
	bands, cell, first := slices.Clone(sp.bands), sp.series.Interval, found.Period
	best := fit{deviance: math.Inf(1)}
	try := func(o Oscillation, rest law) bool {
		if o.Q < lowQ || o.Q > highQ || o.Period > reach*first || o.Period < first/reach {
			return false
		}
		setSide(bands, o.law(cell))
		f := fitLaw(bands, rest, m.withSide(), nil)
		if !(f.deviance < best.deviance-0.01) {
			return false
		}
		best, found = f, o
		return true
	}
	try(found, powerLaw(walkIndex))
	for stride := 1.25; stride > 1.01; {
		moved := false
		for _, by := range []float64{stride, 1 / stride} {
			moved = try(Oscillation{Period: found.Period * by, Q: found.Q}, best.law) || moved
			moved = try(Oscillation{Period: found.Period, Q: found.Q * by * by}, best.law) || moved
		}
		for time := first / cell / (2 * math.Pi); time*bands[0].omega < 2 && !moved && stride > 1.1; time *= 3 {
			moved = try(found, reverting(time))
		}
		if !moved {
			stride = math.Sqrt(stride)
		}
	}
	return found, best
}

// peakOfSteps returns the ω at which the spectrum of the steps stands highest above both what is
// much slower and the octave that is faster, if that is plainly so; or zero. A walk's never rises.
func peakOfSteps(bands []band) (peak float64) {
	const least, plainly = 2, 3 // a ratio, and standard errors
	var none fit
	// level returns the logarithm of the mean from one ω to another, and its variance.
	level := func(from, to float64) (mean, variance float64) {
		var sum, count float64
		for i := range bands {
			if b := &bands[i]; from <= b.omega && b.omega < to {
				sum, count = sum+none.power(b)/b.near, count+b.count
			}
		}
		return math.Log(sum / count), 2 / count
	}
	var highest float64
	for omega := 3 * bands[0].omega; 1.5*omega < bands[len(bands)-1].omega; omega *= 1.2 {
		here, variance := level(omega/1.3, omega*1.3)
		above := func(from, to float64) float64 {
			there, other := level(from, to)
			return here - there - max(math.Log(least), plainly*math.Sqrt(variance+other))
		}
		if height := min(above(0, omega/2), above(1.7*omega, 3.4*omega)); height > highest {
			peak, highest = omega, height
		}
	}
	return peak
}

// DecayTime returns the time in which the oscillation's amplitude falls by 1/e, in seconds.
func (m *Model) DecayTime(alpha float64) Interval {
	sp, o := m.spectrum, m.Oscillation
	bands, rest := slices.Clone(sp.bands), better(m.powers.best(), m.reversions.best())
	row := &family{fit: func(x float64, near *fit) fit {
		var best fit
		for i, by := range []float64{1, 0.96, 1.04} { // the period gives a little with it
			setSide(bands, Oscillation{Period: o.Period * math.Pow(by, 2/o.Q), Q: math.Exp(x)}.law(sp.series.Interval))
			if f := fitLaw(bands, rest.law, m.within, near); i == 0 || f.deviance < best.deviance {
				best = f
			}
		}
		return best
	}}
	row.at, row.fits = []float64{math.Log(o.Q)}, []fit{row.fit(math.Log(o.Q), &rest)}
	for x := math.Log(0.5 * lowestQ); x < math.Log(4*highestQ); x += 0.4 {
		row.try(x)
	}
	row.refine()
	low, high := row.interval(row.best().deviance + allowance(alpha)*m.clustering)
	if math.IsInf(high, 1) {
		high = math.NaN()
	}
	return Interval{math.Exp(row.at[row.lowest()]), math.Exp(low), math.Exp(high)}.times(o.Period / math.Pi)
}
