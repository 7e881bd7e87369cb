package model

import "math"

// smoothness is how a source is smooth at its shortest scales: its frequency
// ramps between pivots, and its slope may persist from one to the next. Both
// times are in seconds, and zero where they do not show.
type smoothness struct {
	ramp, persistence float64
}

// innerScale returns the ramp that takes as much from the slower modes.
func (s smoothness) innerScale() float64 { return math.Hypot(s.ramp, math.Sqrt(12)*s.persistence) }

// exponent returns the local exponent that it adds to a spectrum at so many radians a second.
func (s smoothness) exponent(omega float64) float64 {
	q, turn := square(omega*s.ramp/2), square(omega*s.persistence)
	gain, slope := smoothing(q)
	return max(2*q*slope/gain, -2) - 2*turn/(1+turn)
}

// longestInnerScale returns, in seconds, the time below which a source may be
// smooth and still be a walk: a block, or 1/64 of the record if that is longer.
// Once the inner scale is known, only its uncertainty is left.
func (m *Model) longestInnerScale() float64 {
	const margin, fewestPivots, uncertainty = 1.25, 64, 1.5
	if known := m.smooth.innerScale(); known > 0 {
		return uncertainty * known
	}
	_, cells := m.given.span()
	return margin * max(m.given.Block, float64(cells)*m.given.Interval/fewestPivots)
}

// findSmoothness returns what plainly shows. Slopes that persist for too long to be
// an inner scale are left to the test of the walk.
func (m *Model) findSmoothness(wander fit) smoothness {
	const plain, apart, stride = 12, 4, 1.6 // the first two are deviances
	bands, cell := m.spectrum.bands, m.spectrum.series.Interval
	sharp := m.within.fixing(inner, 0)
	ramp := math.Sqrt(wander.parameters[inner])
	if ramp == 0 || climb(bands, fitLaw(bands, wander.law, sharp, &wander), sharp).deviance < wander.deviance+plain {
		return smoothness{}
	}
	slopes := &family{fit: func(x float64, near *fit) fit {
		return better(fitLaw(bands, persisting(math.Exp(x)), m.within, near), fitLaw(bands, persisting(math.Exp(x)), m.within, nil))
	}}
	first := math.Log(ramp / 4)
	slopes.at, slopes.fits = []float64{first}, []fit{slopes.fit(first, &wander)}
	for x := first + math.Log(stride); x < math.Log(ramp*4); x += math.Log(stride) {
		slopes.try(x)
	}
	slopes.refine()
	best := slopes.best()
	if best.deviance > wander.deviance-apart {
		return smoothness{ramp: ramp * cell}
	}
	found := smoothness{max(math.Sqrt(best.parameters[inner]), 0.5) * cell, best.corners[0].time * cell}
	if found.innerScale() > m.longestInnerScale() {
		found.persistence = 0
	}
	return found
}

// limitToInnerScale leaves out the scales below which the source is plainly
// smooth. What shows there is the shape of its ramps, and repeats of the slower
// modes, which would be counted twice.
func (m *Model) limitToInnerScale(wander fit) bool {
	// Up to ωh = 2 the smoothing holds to 2% for every shape of ramp in the paper.
	// A few more modes, up to where they begin to repeat, need it less exactly.
	const exact, repeating, extraModes = 2.0, 2.9, 24
	const highest = 0.55 * math.Pi // keeps the aliases of the side lobes out
	s := m.spectrum.series
	if m.smooth = m.findSmoothness(wander); m.smooth.ramp == 0 {
		return false
	}
	scale := m.smooth.innerScale() / s.Interval
	top := min(exact/scale+extraModes*math.Pi/float64(s.steps()), repeating/scale, math.Pi)
	coarse, cells := s.averagedUpTo(int(highest / top))
	if !m.resolve(coarse, top*float64(cells)) {
		m.smooth = smoothness{}
	}
	return m.smooth.ramp > 0
}
