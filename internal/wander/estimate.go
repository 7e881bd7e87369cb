package wander

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

// Interval is an estimate between its confidence limits. A part that the record
// does not determine is NaN.
type Interval struct {
	Value, Low, High float64
}

// allowance returns the rise in deviance that bounds a two-sided interval of
// level 1 − alpha.
func allowance(alpha float64) float64 {
	z := distuv.UnitNormal.Quantile(alpha / 2)
	return z * z
}

// ReversionTime returns the profile-likelihood interval of the time in which an
// excursion decays by 1/e. Low is zero when the record allows a time under a
// block or so, and High is NaN when it allows a walk.
func (w *Walk) ReversionTime(alpha float64) Interval {
	sp, best := w.steps, w.reverting
	limit := min(best.deviance, w.walk.deviance) + allowance(alpha)*w.clustering
	inside := func(time float64) bool {
		return sp.fit(walkModel().reverting(time), best.parameters).deviance <= limit
	}
	time := Interval{Value: best.time, High: math.NaN()}
	if low, ok := crossing(best.time, shortestTime, inside); ok {
		time.Low = low
	}
	if high, ok := crossing(best.time, 4*sp.count, inside); ok {
		time.High = high
	}
	return time
}

// Motion estimates the size of a wander under one model of its memory.
type Motion struct {
	steps    *spectrum
	model    model
	best     fit
	kurtosis float64
	// inflation widens the interval for what the fit takes as known.
	inflation float64
}

// AsWalk fits a random walk to a series whose steps are not all the same.
func AsWalk(s Series) *Motion {
	return newMotion(s, walkModel())
}

// AsRival fits the rival that explains the series best.
func (w *Walk) AsRival(s Series) *Motion {
	if w.Persists {
		return newMotion(s, walkModel().persistent(w.persistent.time))
	}
	return newMotion(s, walkModel().reverting(w.reverting.time))
}

func newMotion(s Series, m model) *Motion {
	sp := newSpectrum(s)
	return &Motion{steps: sp, model: m, best: sp.fitTwice(m), kurtosis: s.Moments().Kurtosis, inflation: clustering(s)}
}

// Step returns the profile-likelihood interval of the standard deviation of the
// random part of a pivot's step.
func (m *Motion) Step(alpha float64) Interval {
	sp, variance := m.steps, m.best.parameters[step]
	limit := m.best.deviance + allowance(alpha)*m.inflation
	inside := func(v float64) bool { return sp.fit(m.model.withStep(v), m.best.parameters).deviance <= limit }
	faintest := 1e-3 / (sp.count * sp.count) // adds up to far less than one error
	from := max(variance, faintest)
	high, _ := crossing(from, 1e6*from+1e6, inside)
	low, ok := crossing(from, faintest/2, inside)
	if !ok {
		low = 0
	} else {
		// Heavy tails make a variance less certain. Averaging two pivots halves
		// the excess kurtosis that shows.
		extra := math.Sqrt(allowance(alpha) * 2 * max(0, m.kurtosis-3) / sp.count)
		low = from * math.Exp(-math.Hypot(math.Log(from/low), extra))
		high = from * math.Exp(math.Hypot(math.Log(high/from), extra))
	}
	return Interval{sp.scale * math.Sqrt(variance), sp.scale * math.Sqrt(low), sp.scale * math.Sqrt(high)}
}

// Slope returns the mean step.
func (m *Motion) Slope() Slope {
	sp, p := m.steps, m.best.parameters
	// Only the coefficients in which the wander exceeds the noise tell its size.
	telling := sp.count * math.Sqrt(p[step]/(p[step]+4*p[noise]))
	return Slope{
		Value: sp.mean + sp.scale*m.best.drift,
		Error: sp.scale * math.Sqrt(m.best.driftVariance),
		DoF:   max(3, telling/2),
	}
}

// RatioBand returns the mean of the variance ratio at a lag under the fitted
// spectrum, and the degrees of freedom of a χ² variable with its spread.
func (m *Motion) RatioBand(lag int) (mean, dof float64) {
	p, tau := m.best.parameters, float64(lag)
	variogram := func(tau float64) float64 {
		displaced := p[shape] / 4 * min(tau, 2) / 2
		return p[step]*(tau-0.5+displaced) + 2*p[noise]
	}
	// Both variances are weighted sums of the squared coefficients.
	bands := m.steps.bands
	window := make([]float64, len(bands))
	var long, short float64
	for i, b := range bands {
		phase := tau * math.Asin(math.Sqrt(b.x))
		window[i] = 0.5 / b.x // the mean of the Fejér kernel, where a band spans its ripples
		if phase < 2*math.Pi {
			window[i] *= 2 * math.Sin(phase) * math.Sin(phase)
		}
		long += b.count * m.best.variance[i] * window[i]
		short += b.count * m.best.variance[i]
	}
	var spread float64
	for i, b := range bands {
		v := m.best.variance[i]
		d := v*window[i]/long - v/short
		spread += b.count * d * d
		if tau*math.Asin(math.Sqrt(b.x)) >= 2*math.Pi {
			spread += b.count * v * v * window[i] * window[i] / (2 * long * long) // the ripples
		}
	}
	return variogram(tau) / (tau * variogram(1)), 1 / (spread * m.inflation)
}
