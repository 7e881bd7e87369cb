package wander

import (
	"math"
	"slices"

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
	best := w.reverting
	best.deviance = min(best.deviance, w.walk.deviance)
	return w.timesWithin(allowance(alpha), best, walkModel().reverting)
}

// timesWithin returns the times at which a family fits within a rise in
// deviance of its best.
func (w *Walk) timesWithin(rise float64, best memoryFit, family func(float64) model) Interval {
	inside := func(time float64) bool {
		return w.steps.fit(family(time), best.parameters).deviance <= best.deviance+rise*w.clustering
	}
	time := Interval{Value: best.time, High: math.NaN()}
	if low, ok := crossing(best.time, min(best.time, shortestTime), inside); ok {
		time.Low = low
	}
	if high, ok := crossing(best.time, max(best.time, 4*w.steps.count), inside); ok {
		time.High = high
	}
	return time
}

// Motion estimates the size of a wander under one kind of memory.
type Motion struct {
	steps *spectrum
	// models has the one that fits best, then any with other likely memories.
	models               []model
	best                 fit
	kurtosis, clustering float64
	// persistence is the time over which steps are alike, if they are.
	persistence float64
}

// AsWalk fits a random walk to a series whose steps are not all the same.
func AsWalk(s Series) *Motion {
	return newMotion(s, []model{walkModel()})
}

// AsRival fits the rival that explains the series best.
func (w *Walk) AsRival(s Series) *Motion {
	family := walkModel().reverting
	if w.Persists {
		family = walkModel().persistent
	}
	models := []model{family(w.rival().time)}
	for _, sigmas := range []float64{0.8, 1.6} {
		time := w.timesWithin(sigmas*sigmas, w.rival(), family)
		if math.IsNaN(time.High) {
			time.High = 4 * w.steps.count
		}
		models = append(models, family(max(time.Low, shortestTime)), family(time.High))
	}
	motion := newMotion(s, models)
	if w.Persists {
		motion.persistence = w.persistent.time
	}
	return motion
}

func newMotion(s Series, models []model) *Motion {
	sp := newSpectrum(s)
	return &Motion{steps: sp, models: models, best: sp.fitTwice(models[0]), kurtosis: s.Moments().Kurtosis, clustering: clustering(s)}
}

// Step returns the profile-likelihood interval of the standard deviation of the
// random part of a pivot's step.
func (m *Motion) Step(alpha float64) Interval {
	sp, variance := m.steps, m.best.parameters[step]
	limit := m.best.deviance + allowance(alpha)*m.clustering
	inside := func(v float64) bool {
		return slices.ContainsFunc(m.models, func(model model) bool {
			return sp.fit(model.withStep(v), m.best.parameters).deviance <= limit
		})
	}
	faintest := 1e-3 / (sp.count * sp.count) // adds up to far less than one error
	from := max(variance, faintest)
	high, _ := crossing(from, 1e6*from+1e6, inside)
	low, ok := crossing(from, faintest/2, inside)
	if ok {
		// Heavy tails make a variance less certain, and light ones more so.
		// Averaging two pivots halves the excess kurtosis that shows.
		widen := func(end, kurtosis float64) float64 {
			reach, extra := math.Log(end/from), allowance(alpha)*2*kurtosis/sp.count
			return from * math.Exp(reach*math.Sqrt(max(0.6, 1+extra/(reach*reach))))
		}
		// Where the tails are plainly heavy, the largest steps are likely still
		// to come, and those can only raise the variance.
		unseen := 4 * max(0, m.kurtosis-3-2*math.Sqrt(24/sp.count))
		low, high = widen(low, m.kurtosis-3), widen(high, m.kurtosis-3+unseen)
	} else {
		low = 0
	}
	return Interval{sp.scale * math.Sqrt(variance), sp.scale * math.Sqrt(low), sp.scale * math.Sqrt(high)}
}

// Slope returns the mean step. Its error is the largest that a likely memory gives.
func (m *Motion) Slope() Slope {
	sp, p, variance := m.steps, m.best.parameters, m.best.driftVariance
	for _, model := range m.models[1:min(3, len(m.models))] {
		variance = max(variance, sp.fit(model, p).driftVariance)
	}
	// Only the coefficients in which the wander exceeds the noise tell its size,
	// and its shape takes about two in three of those.
	telling := sp.count * math.Sqrt(p[step]/(p[step]+4*p[noise])) / (3 + 3*m.persistence)
	return Slope{Value: sp.mean + sp.scale*m.best.drift, Error: sp.scale * math.Sqrt(variance), DoF: max(3, telling)}
}
