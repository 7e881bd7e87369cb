package model

import (
	"math"
	"slices"
)

// Reach returns the shortest and the longest time scale that a law was judged
// on, in seconds. A walk is judged only where it shows beside the noises.
func (m *Model) Reach(c Choice) (shortest, longest float64) {
	const showing = 0.2 // of the variance
	sp, top, cell := m.spectrum, m.spectrum.top, 1.0
	if sp.series.isUneven() && top >= math.Pi { // in clusters, most modes are faster than the mean spacing
		top = max(top, sp.dense.bands[len(sp.dense.bands)/2].omega)
		cell = math.Pi / top
	}
	for i := len(sp.bands) - 1; c == AsWalk && i > 0 && m.walk.share(&sp.bands[i], m.walk.variance[i]) < showing; i-- {
		top = sp.bands[i].omega
	}
	return max(cell, scaleOmega/top) * sp.series.Interval, scaleOmega / sp.bands[0].omega * sp.series.Interval
}

// StretchScale returns the time scale, in seconds, beyond which a law rests on the changes
// of frequency from one stretch of connected phase to the next. It is NaN if none does, or all do.
func (m *Model) StretchScale() float64 {
	s := m.spectrum.series
	if m.spectrum.dense == nil || s.wasUneven {
		return math.NaN()
	}
	var longest int
	s.eachStretch(math.Inf(1), func(_, _, count int) { longest = max(longest, count) })
	if scale := scaleOmega * float64(longest) / (slowestMode * math.Pi); scale*m.spectrum.bands[0].omega < scaleOmega/2 {
		return scale * s.Interval
	}
	return math.NaN()
}

// WalkExponent is how far from zero an Exponent may be and still count as a walk.
// Mean reversion then begins at about its own time.
const WalkExponent = 2.0 / 3

// Exponent returns the local exponent of the spectrum of the steps at a time
// scale in seconds: 0 for a walk, 2 for a frequency that is pulled back and −2
// for steps that persist.
func (m *Model) Exponent(c Choice, seconds float64) float64 {
	omega := scaleOmega * m.spectrum.series.Interval / seconds
	var exponent float64
	if m.showsSmooth {
		exponent = m.smooth.exponent(scaleOmega / seconds)
	}
	switch {
	case c == AsWalk:
		return exponent
	case m.Rival == Oscillating && seconds < m.Oscillation.Period:
		_, own := m.Oscillation.law(m.spectrum.series.Interval).at(omega)
		return math.Copysign(2, own)
	case m.Rival == Swinging:
		// A swing persists until it turns, and then comes back until any walk outgrows it.
		swing := m.Periodics[0]
		walked := m.walk.parameters[size] * seconds / cube(m.spectrum.series.Interval)
		if 2*math.Pi*seconds < scaleOmega*swing.Period {
			return -2
		} else if walked < swing.Amplitude*swing.Amplitude {
			return 2
		}
	}
	profile := m.profile()
	if !profile.present {
		return 2
	}
	_, own := profile.at(omega)
	return exponent + own
}

// IsPowerLaw tells whether a wander that is not a walk is of one kind on every scale.
func (m *Model) IsPowerLaw() bool {
	return m.Rival != Swinging && m.Rival != Oscillating && len(m.profile().corners) == 0
}

// profile returns the best law, or else a walk bent at a few corners if that is
// significantly better, among all the places where a corner could lie.
func (m *Model) profile() fit {
	const mostCorners = 5
	if m.bent != nil {
		return *m.bent
	}
	if m.bent = &m.best; !m.best.present {
		return m.best
	}
	var times []float64
	for time := 0.5 / m.spectrum.top; time*m.spectrum.bands[0].omega < 1; time *= 2.5 {
		times = append(times, time)
	}
	price := allowance(usualAlpha/float64(len(times))) * m.clustering
	cost := func(f fit) float64 { return f.deviance + price*float64(len(f.corners)) }
	best := m.reversions.best()
	if m.kind == Smooth {
		best = m.walk
	}
	for {
		next := fit{deviance: math.Inf(1)}
		for _, corners := range variations(best.corners, times) {
			if len(corners) > 0 && len(corners) <= mostCorners {
				if f := m.bend(corners, &best); cost(f) < cost(next) {
					next = f
				}
			}
		}
		if next = m.moveCorners(next); !(cost(next) < cost(best)-0.1) {
			break
		}
		best = next
	}
	if cost(best) < m.best.deviance+price-0.1 && len(best.corners) > 1 {
		m.bent = &best
	}
	return *m.bent
}

// variations lists the corners with one removed, with one added, and with two
// added that undo each other.
func variations(corners []corner, times []float64) [][]corner {
	var all [][]corner
	for i := range corners {
		all = append(all, slices.Delete(slices.Clone(corners), i, i+1))
	}
	for _, sign := range []float64{-1, 1} {
		for i, time := range times {
			one := append(slices.Clone(corners), corner{time, sign})
			all = append(all, one)
			for _, later := range times[i+1:] {
				all = append(all, append(slices.Clone(one), corner{later, -sign}))
			}
		}
	}
	return all
}

// moveCorners moves each corner, in ever smaller strides, while the fit improves.
func (m *Model) moveCorners(f fit) fit {
	for stride := 2.0; stride > 1.05; {
		before := f.deviance
		for i := range f.corners {
			for _, factor := range []float64{stride, 1 / stride} {
				moved := slices.Clone(f.corners)
				moved[i].time *= factor
				f = better(f, m.bend(moved, &f))
			}
		}
		if !(f.deviance < before-0.1) {
			stride = math.Sqrt(stride)
		}
	}
	return f
}

func (m *Model) bend(corners []corner, near *fit) fit {
	return fitLaw(m.spectrum.bands, law{present: true, index: walkIndex, corners: corners}, m.within, near)
}

// Term names a part of the model.
type Term int

// The terms. The law is named by its local index.
const (
	WhitePhase Term = iota
	FlickerPhase
	WhiteFrequency
	FlickerFrequency
	WalkFrequency
	DriftOrCurve
	PeriodicTerms
	JumpTerms
)

// Largest returns the term that makes most of the Allan variance at an averaging
// time in seconds.
func (m *Model) Largest(seconds float64) Term {
	c, s := m.Usual(), m.spectrum.series
	f, tau := m.chosen(c), seconds/s.Interval
	var parts [JumpTerms + 1]float64
	parts[WhitePhase], parts[WhiteFrequency] = 3*s.ownPhaseNoise(f.parameters)/(tau*tau), f.parameters[white]/tau
	if s.ofReadings { // whose errors are white noise of the frequency
		b := &m.spectrum.bands[0]
		parts[WhitePhase], parts[WhiteFrequency] = 0, (f.parameters[white]+f.parameters[phase]*b.phase/b.white)/tau
	}
	parts[FlickerPhase] = f.parameters[flickerPhase] * (1.038 + 3*math.Log(math.Pi*max(tau, 1))) / (math.Pi * tau * tau) // NIST SP 1065, table 3
	if o := m.Oscillation; o.Period > 0 {
		u := math.Pi * seconds / o.Period
		parts[PeriodicTerms] = 2 * o.variance(m.bestLaw().parameters[side], 1) * square(square(math.Sin(u))/u)
	}
	if f.present {
		level, _ := f.at(scaleOmega / tau)
		left, _ := smoothing(f.parameters[inner] * square(scaleOmega/tau) / 4)
		byIndex := [...]Term{WhiteFrequency, FlickerFrequency, WalkFrequency, WalkFrequency, DriftOrCurve}
		index := min(max(math.Round(walkIndex-m.Exponent(c, seconds)), 0), curveIndex)
		if index == 3 && c != AsWalk {
			index = curveIndex
		}
		parts[byIndex[int(index)]] += f.parameters[size] * level * left * tau / 3
	}
	parts[DriftOrCurve] += max(0, square(m.spectrum.mean+f.drift)-f.driftVariance) * tau * tau / 2
	for _, p := range m.Periodics {
		u := math.Pi * seconds / p.Period
		parts[PeriodicTerms] += square(p.Amplitude * s.Interval * square(math.Sin(u)) / u)
	}
	for _, j := range m.Jumps {
		if !j.inGap { // which the deviations do not span
			parts[JumpTerms] += square(j.Size*s.Interval) * tau / 3 / float64(s.steps())
		}
	}
	if m.smooth.ramp > 0 && !s.isUneven() && tau < scaleOmega/m.spectrum.top {
		// The fit has not seen so short a time, and the deviation itself must say.
		variance, slope := m.given.modifiedAllan(seconds)
		if parts[PeriodicTerms] < variance*square(s.Interval)/2 {
			bySlope := [...]Term{WhitePhase, WhiteFrequency, FlickerFrequency, WalkFrequency, DriftOrCurve}
			return bySlope[int(min(max(math.Round(slope), -2), 2))+2]
		}
	}
	return Term(slices.Index(parts[:], slices.Max(parts[:])))
}

// isSmoothToSee tells whether the inner scale is longer than the blocks' own mark, and
// shows in the deviation, not only under the noise.
func (m *Model) isSmoothToSee() bool {
	if m.smooth.innerScale() <= 2*m.given.Block || m.given.isUneven() {
		return false
	}
	_, slope := m.given.modifiedAllan(m.smooth.innerScale() / 2)
	return slope > 0.5 // which is nearer to a walk than to flicker
}

// modifiedAllan returns that variance at about an averaging time, in Hz² and less the
// drift, and the power of the time with which it grows up to twice that.
func (s Series) modifiedAllan(seconds float64) (variance, slope float64) {
	const tiny = math.SmallestNonzeroFloat64
	s = s.Averaged(int(math.Round(seconds / s.Interval)))
	here, twice := s.stepVariance(), s.Averaged(2).stepVariance()/4
	return here / 2 / square(s.Interval), math.Log2(max(twice, tiny)) - math.Log2(max(here, tiny))
}

// Usual returns the fit that the tests choose at the usual error rate.
func (m *Model) Usual() Choice {
	switch {
	case m.pBetween > usualAlpha:
		return AsSteady
	case m.pWalkBetween > usualAlpha:
		return AsWalk
	}
	return AsRival
}

// Spectrum is the one-sided spectral density of the frequency, in Hz²/Hz, once
// the jumps, the periodic terms and the drift are taken out.
type Spectrum struct {
	// Frequency is the Fourier frequency, in Hz, and Modes the degrees of freedom
	// of the Density there.
	Frequency, Modes, Density []float64
	// Fitted is the density of the fit that the tests choose, Walk that of the best
	// walk, and Floor the white phase noise in the first.
	Fitted, Walk, Floor []float64
}

// Spectrum returns the density in thirds of an octave, or as many more as hold two modes.
func (m *Model) Spectrum() (out Spectrum) {
	bands, cell := m.spectrum.bands, m.spectrum.series.Interval
	fitted := m.chosen(m.Usual())
	for _, g := range groups(bands, 1.2, 2) {
		var logOmega, density, model, walk, floor float64
		for i := g.from; i < g.to; i++ {
			b := &bands[i]
			weight := 2 / (cell * b.flat) * b.count / g.count
			logOmega += math.Log(b.omega) * b.count / g.count
			density += weight * fitted.power(b) / b.count
			model, walk, floor = model+weight*fitted.variance[i], walk+weight*m.walk.variance[i], floor+weight*m.spectrum.series.ownPhaseNoise(fitted.parameters)*b.phase
		}
		out.Frequency, out.Modes = append(out.Frequency, math.Exp(logOmega)/(2*math.Pi*cell)), append(out.Modes, g.count)
		out.Density, out.Fitted = append(out.Density, density), append(out.Fitted, model)
		out.Walk, out.Floor = append(out.Walk, walk), append(out.Floor, floor)
	}
	return out
}
