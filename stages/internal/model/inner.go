package model

import "math"

// shortestRamp is in cells, whose means hide the shape of a shorter one.
const shortestRamp = 2.5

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
	const margin, uncertainty = 1.3, 1.5
	if known := m.smooth.innerScale(); known > 0 {
		return uncertainty * known
	}
	return margin * max(m.given.Block, m.pivotScale())
}

// pivotScale returns the spacing of the fewest pivots that a walk may have.
func (m *Model) pivotScale() float64 {
	const fewestPivots = 64
	_, cells := m.given.span()
	return float64(cells) * m.given.Interval / fewestPivots
}

// blockScale is the smoothness that the choice of a block grants a source. It
// leaves enough modes to show a wander, however long the block.
func (m *Model) blockScale() smoothness {
	return smoothness{ramp: max(min(m.given.Block, m.pivotScale()), m.spectrum.series.Interval)}
}

// limitsAt returns the limits of a power law. An inner scale that does not plainly
// show is the benefit of the doubt, and only a walk gets all of it: rounded off at
// the right place, flicker noise could pass for anything.
func (m *Model) limitsAt(index float64) limits {
	within := m.within
	if m.smooth.ramp == 0 {
		least := 1.0
		if m.given.CarrierError > 0 {
			least = square(shortestRamp) // a tracker rounds off a tone that moves by bins within a block
		}
		within.high[inner] = max(least, within.high[inner]*square(min(max(index-flickerIndex, 0), 1)))
	}
	return within
}

// limitCarriers leaves out the fastest modes of a sum of carriers. A walk's
// spectrum may fall to zero there, so the least detail of how they are measured shows.
// It keeps a share of the usual ones.
func (m *Model) limitCarriers(share float64) bool {
	const top, fewModes = 0.75 * math.Pi, 24 // so few cannot show the detail
	if m.given.CarrierError == 0 {
		return false
	}
	lower := m.spectrum.upTo(top * share)
	if len(lower.z) > fewModes {
		m.spectrum = lower
	}
	return m.spectrum == lower
}

// narrowing returns the share of the usual modes that a record of so many ramps may use.
// The shape of a ramp errs as ω², which must stay under the 1/√(ramps·ω) that chance gives.
func narrowing(ramps float64) float64 {
	const usual = 300
	return math.Pow(min(1, usual/ramps), 1.0/5)
}

// plainFall is the fall in deviance from which a smoothness counts as seen.
const plainFall = 12

// findSmoothness returns what plainly shows. A source that is smooth for too long
// to be a walk is allowed only a block, and the rest is left to the test.
func (m *Model) findSmoothness(wander fit) smoothness {
	const apart, beyond = 4, 16 // a deviance, and a factor on the square of the longest ramp
	// In simulated records of 64 pivots, chance makes the gentle bend up to this much too long.
	const clearly = 1.6
	bands, cell := m.spectrum.bands, m.spectrum.series.Interval
	sharp, walk := m.within.fixing(inner, 0), powerLaw(walkIndex)
	tooSmooth := m.blockScale()

	// A walk must plainly need its ramps, and they must not be too long.
	ramped := wander
	if wander.index > walkIndex || wander.parameters[inner] > m.within.high[inner]/4 {
		wide := m.within
		wide.high[inner] *= beyond
		bounded := fitLaw(bands, walk, m.within.fixing(inner, m.within.high[inner]), nil)
		ramped = better(fitLaw(bands, walk, wide, &bounded), m.fitWalk())
	}
	ramp := math.Sqrt(ramped.parameters[inner])
	if ramp < shortestRamp || ramped.deviance > fitLaw(bands, ramped.law, sharp, &ramped).deviance-plainFall {
		return smoothness{}
	} else if ramped.parameters[inner] > m.within.high[inner] {
		return tooSmooth
	}

	// Slopes that persist bend the spectrum more gently, and from further out.
	best := m.fitPersisting(ramp, ramped)
	gentle := smoothness{max(math.Sqrt(best.parameters[inner]), 0.5) * cell, best.corners[0].time * cell}
	excess := gentle.innerScale() / m.longestInnerScale()
	switch {
	case excess > clearly && best.deviance < ramped.deviance:
		return tooSmooth
	case min(best.deviance, ramped.deviance) > climb(bands, fitLaw(bands, wander.law, sharp, &wander), sharp).deviance-plainFall:
		return smoothness{} // a steeper power law does as well
	case ramped.index < walkIndex && ramped.deviance > reversions(m.spectrum, sharp, ramped).best().deviance-plainFall:
		return smoothness{} // and reversion as well as flicker noise that is rounded off
	case excess <= 1 && best.deviance < ramped.deviance-apart:
		return gentle
	}
	return smoothness{ramp: ramp * cell}
}

// fitPersisting returns the best walk whose slopes persist for about as long as a ramp.
func (m *Model) fitPersisting(ramp float64, near fit) fit {
	const stride = 0.5 // e-folds
	bands := m.spectrum.bands
	slopes := &family{fit: func(x float64, near *fit) fit {
		return better(fitLaw(bands, persisting(math.Exp(x)), m.within, near), fitLaw(bands, persisting(math.Exp(x)), m.within, nil))
	}}
	first := math.Log(ramp / 4)
	slopes.at, slopes.fits = []float64{first}, []fit{slopes.fit(first, &near)}
	for x := first + stride; x < math.Log(ramp*2); x += stride {
		slopes.try(x)
	}
	slopes.refine()
	return slopes.best()
}

// limitTo leaves out the scales below which the source is plainly
// smooth. What shows there is the shape of its ramps, and repeats of the slower
// modes, which would be counted twice.
func (m *Model) limitTo(smooth smoothness) bool {
	// Up to ωh = 2 the smoothing holds to 2% for every shape of ramp in the paper.
	// A few more modes, up to where they begin to repeat, need it less exactly.
	const exact, repeating, extraModes = 2.0, 2.5, 24
	const highest = 0.55 * math.Pi // keeps the aliases of the side lobes out
	s := m.spectrum.series
	if m.smooth = smooth; m.smooth.ramp == 0 {
		return false
	}
	scale := m.smooth.innerScale() / s.Interval
	top := min(exact/scale*narrowing(float64(s.steps())/scale)+extraModes*math.Pi/float64(s.steps()), repeating/scale, m.spectrum.top)
	coarse, cells := s.averagedUpTo(int(highest / top))
	if !m.resolve(coarse, top*float64(cells)) {
		m.smooth = smoothness{}
	}
	return m.smooth.ramp > 0
}
