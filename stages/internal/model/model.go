package model

import (
	"cmp"
	"math"
	"slices"
)

const (
	// mostCells bounds the cost of a fit. A longer series is averaged first.
	mostCells = 1 << 15
	// fewestModes is the least that four parameters and a drift can be fitted to.
	fewestModes = 6
	// Stated errors are trusted to within this factor. Carriers that scatter more
	// have moved, even if their moves do not add up.
	errorTolerance = 5
	// Below this share of their stated errors, what the carriers show is rounding
	// or bias, however smooth it looks.
	quietScatter = 0.7
	// Misfit is the PFit below which a law is said not to fit. The check comes on top
	// of the tests, so it is given a small error rate of its own.
	Misfit = 1e-3
)

// Model is what a series says of the wander. It is not safe for concurrent use.
type Model struct {
	// Jumps are in order of time, and Periodics from the largest down.
	Jumps     []Jump
	Periodics []Periodic
	// Oscillation has no Period unless there is one.
	Oscillation Oscillation
	// RMS is that of the frequency about its mean, or its trend if that is more than a drift, in Hz, without the noise of the
	// measurement. JumpShare is the part of its square that the jumps make.
	RMS, JumpShare float64
	// PWander is the p-value of a frequency that keeps to a line, and PWalk that of
	// a walk. Rival is what the wander is if it is not a walk.
	PWander, PWalk float64
	Rival          Kind
	// PFit is the p-value of the law that fits best.
	PFit float64

	// whole is the series as it came, and given is without most of its trend and of its covariates,
	// of which so much was taken.
	whole, given Series
	taken        []float64
	spectrum     *spectrum // of what the jumps and the periodic terms leave
	within       limits
	plans        *plans
	// flickers is set if every fit allows for flicker phase noise.
	flickers bool
	smooth   smoothness
	// showsSmooth is set if the scales below the inner one can be said to persist.
	showsSmooth bool
	levels      []level // of the envelope, ascending

	steady, whiteOnly, walk fit
	powers, reversions      *family
	// best is the fit of the Rival, or of the wander between its events.
	best fit
	kind Kind
	// These are PWander and PWalk of the wander between the events.
	pBetween, pWalkBetween float64
	// clustering is the factor by which calm and rough spells inflate a deviance,
	// and kurtosis that of the steps, once whitened.
	clustering, kurtosis float64
	// jumpGain and lineGain are the falls in cost that the events bring, and
	// jumpMargin is by how much jumps alone would cost more than the wander.
	jumpGain, lineGain, swingGain, jumpMargin float64
	bent                                      *fit // see profile
}

// Fit returns the model of a series, or nil if that is too short to have one.
// No part of it depends on an error rate. The cost is that of some tens of
// Fourier transforms.
func Fit(s Series) *Model {
	asItCame := s
	s, taken := s.withoutCovariates()
	s, leaps := s.prepared()
	if len(s.Runs) == 0 {
		return nil
	}
	m := &Model{whole: asItCame, given: s, taken: taken, plans: &plans{runs: map[int]*modes{}}}
	s, cells := s.averagedUpTo((s.steps() + mostCells - 1) / mostCells)
	if s.additive += m.measureEnvelope(cells); !m.resolve(s, s.top()) && !m.resolve(s, math.Pi) {
		return nil
	}
	if s.isUneven() && !s.ofReadings {
		if s.mix = m.spectrum.noiseMix(s.mix); s.mix.white > 0 {
			m.resolve(s, math.Pi)
		}
	}
	whole, pilot := *m, m.pilot()
	if m.removeLines(pilot) {
		pilot = m.pilot()
	}
	if swing, gain := m.findOscillation(); gain > 0 { // whose peaks may have passed for lines
		*m, s.swing = whole, swing
		m.Oscillation, m.swingGain = swing, gain
		m.resolve(s, m.spectrum.top)
		m.removeLines(m.pilot())
		pilot = m.pilot()
	}
	if m.limitCarriers(1) {
		pilot = m.pilot()
	}
	fresh := *m
	if share := narrowing(float64(s.steps())); m.limitTo(m.findSmoothness(pilot)) || share < 1 && m.limitCarriers(share) {
		pilot = m.pilot()
	}
	m.fitRest(pilot)
	// Whatever a source does within a block need not follow the law of its wander.
	// The scales tried belong to the record, so that most blocks stop at the same one.
	const stride = 4
	for ramp := m.pivotScale() / (stride * stride * stride); m.PFit < Misfit && ramp <= fresh.blockScale().ramp; ramp *= stride {
		if coarser := fresh; ramp > max(m.smooth.innerScale(), 2*s.Interval) && coarser.limitTo(smoothness{ramp: ramp}) {
			coarser.Periodics = slices.Clone(fresh.Periodics)
			m = &coarser
			m.fitRest(m.pilot())
		}
	}
	m.showsSmooth = m.isSmoothToSee()
	if len(leaps) > 0 {
		m.Jumps, m.jumpGain = append(m.Jumps, leaps...), max(m.jumpGain, leap*leap)
	}
	slices.SortFunc(m.Jumps, func(a, b Jump) int { return cmp.Compare(a.Time, b.Time) })
	m.measure()
	m.decide()
	return m
}

// prepared returns the series in cells, without its trend, and cut where it plainly slips or leaps.
func (s Series) prepared() (_ Series, leaps []Jump) {
	if s = s.inOwnCells(); len(s.Runs) == 0 {
		return s, nil
	}
	if s = s.withoutTrend(); s.isUneven() {
		return s, nil
	}
	if s.CarrierError == 0 {
		s = s.cutAtSlips()
	}
	return s.cutAtLeaps()
}

// inOwnCells returns the values of a series in the cells in which they are fitted.
func (s Series) inOwnCells() Series {
	if s = s.usable(); s.isUneven() {
		return s.inCells()
	}
	return s
}

// fitRest takes out the jumps, and any periodic terms that they hid, and fits the
// laws to what is left.
func (m *Model) fitRest(pilot fit) {
	if m.removeJumps(pilot) && len(m.Periodics) == 0 {
		m.removeLines(m.pilot())
	}
	if m.fitLaws(); m.showsFlickerPhase() {
		m.flickers, m.within.high[flickerPhase] = true, math.Inf(1)
		m.fitLaws()
	}
}

// showsFlickerPhase tells whether that noise makes the best law fit plainly better. In a sum
// of carriers or of lone readings there is no phase for it to be in.
func (m *Model) showsFlickerPhase() bool {
	if m.flickers || m.given.CarrierError > 0 || m.given.ofReadings {
		return false
	}
	best, within := m.bestLaw(), m.within
	within.high[flickerPhase] = math.Inf(1)
	return m.fall(best, better(fitLaw(m.spectrum.bands, best.law, within, &best), fitLaw(m.spectrum.bands, m.walk.law, within, &best))) > plainFall
}

func (m *Model) bestLaw() fit { return better(m.powers.best(), m.reversions.best()) }

// resolve takes the spectrum of a series from here on, unless that leaves too few modes.
func (m *Model) resolve(s Series, top float64) bool {
	if len(s.Runs) == 0 {
		return false
	}
	sp := newSpectrum(s, top, m.plans, m.plans.denseModes(s, top))
	if len(sp.z) < fewestModes+len(sp.known) {
		return false
	}
	m.spectrum, m.within = sp, quietLimits(s)
	m.within.high = parameters{math.Inf(1), math.Inf(1), math.Inf(1), square(m.longestInnerScale() / s.Interval)}
	if m.flickers {
		m.within.high[flickerPhase] = math.Inf(1)
	}
	if s.swing.Period > 0 {
		m.within.high[side] = math.Inf(1)
	}
	return true
}

// quietLimits returns those of a tone that shows only the noise of its measurement.
func quietLimits(s Series) limits {
	l := limits{low: parameters{phase: square(s.Resolution)}, high: parameters{phase: math.Inf(1), white: s.additive * s.Interval}}
	if s.CarrierError > 0 {
		l.high[white] = square(s.carrierTolerance() * s.CarrierError * s.Interval)
		l.high[phase] = max(l.high[white], l.low[phase])
	} else if s.StatedError > 0 && s.ofReadings {
		l.high[phase] = max(square(errorTolerance*s.StatedError), l.low[phase])
	}
	return l
}

// carrierTolerance is errorTolerance for carriers. It is less for large errors: what adds a bias
// to the carriers of a steady tone does not move its phase by a good part of a cycle in a cell.
func (s Series) carrierTolerance() float64 {
	const cycles, least = 0.25, 2
	return max(least, min(errorTolerance, cycles/(s.CarrierError*s.Interval)))
}

// pilot returns a power law of whole index that fits about as well as any.
func (m *Model) pilot() fit {
	return climb(m.spectrum.bands, m.fitWalk(), m.within)
}

// fitWalk starts from both ends of the range of the inner scale, since the
// likelihood may have a peak at each.
func (m *Model) fitWalk() fit {
	bands, walk := m.spectrum.bands, powerLaw(walkIndex)
	smooth := fitLaw(bands, walk, m.within.fixing(inner, m.within.high[inner]/4), nil)
	return better(fitLaw(bands, walk, m.within, nil), fitLaw(bands, walk, m.within, &smooth))
}

// removeLines takes out any periodic terms, and tells whether there were some.
// The beat of a neighbouring line is taken out too, but is no part of the wander.
func (m *Model) removeLines(wander fit) bool {
	s, whole := m.spectrum.series, m.given
	found, gain := newSearch(m.spectrum, m.within, wander).findLines(wander)
	if len(found.events) == 0 {
		return false
	}
	for i, e := range found.events {
		cycles, p := e.(*line).cycles(found.weights[i]), e.(*line).periodic(found.weights[i], s)
		if s = s.minus(cycles); whole.isBeat(p) {
			given := m.given
			m.given = given.minus(func(cell float64) float64 { return cycles((given.Start + cell*given.Interval - s.Start) / s.Interval) })
		} else {
			m.Periodics = append(m.Periodics, p)
		}
	}
	m.lineGain = gain
	return m.resolve(s, m.spectrum.top)
}

// removeJumps cuts the series at any jumps, and tells whether there were some.
func (m *Model) removeJumps(wander fit) bool {
	// A jump shows as wander does, so modes far beyond that hold nothing of it.
	const fewest, beyond = 1024, 64
	sp, searched := m.spectrum, m.spectrum
	if share := max(fewest, beyond*telling(sp.bands, wander)) / float64(len(sp.z)); share < 0.5 {
		searched = sp.upTo(share * sp.top)
		wander = fitLaw(searched.bands, wander.law, m.within, &wander)
	}
	search := newSearch(searched, m.within, wander)
	none := search.settle(nil, wander, math.Inf(1))
	var found account
	found, m.jumpMargin = search.findJumps(none)
	if len(found.events) == 0 || !m.resolve(cutAtJumps(sp.series, found), sp.top) {
		return false
	}
	m.Jumps, m.jumpGain, m.jumpMargin = listJumps(sp, found), none.cost-found.cost, math.Inf(1)
	return true
}

func (m *Model) fitLaws() {
	sp := m.spectrum
	quiet := quietLimits(sp.series)
	if quiet.high[flickerPhase] = m.within.high[flickerPhase]; m.given.CarrierError == 0 && !m.given.isUneven() {
		// White phase noise shows at the finest scale too. A swing that only the
		// fitted scales have is no noise, however it is coloured by a filter.
		const margin = 100
		quiet.high[phase] = max(quiet.low[phase], margin*m.given.stepVariance()/6*m.given.Interval/sp.series.Interval)
	}
	m.steady = fitLaw(sp.bands, law{}, quiet, nil)
	m.whiteOnly = better(m.steady, fitLaw(sp.bands, law{}, m.within, nil))
	m.walk = better(m.fitWalk(), fitLaw(sp.bands, powerLaw(walkIndex), m.within, &m.whiteOnly))
	m.powers, m.reversions = powerLaws(sp.bands, m.limitsAt, m.walk), reversions(sp, m.within, m.walk)
	best := m.bestLaw()
	m.walk = better(m.walk, fitLaw(sp.bands, powerLaw(walkIndex), m.within, &best))
	m.powers.fits[slices.Index(m.powers.at, walkIndex)] = m.walk
	m.clustering, m.kurtosis = sp.unevenness(sp.z, best)
	m.PFit = goodness(sp.bands, best, m.clustering)
}

// Copy returns a model whose use leaves this one as it is. Finding an interval
// adds fits, from which the next search would start.
func (m *Model) Copy() *Model {
	c := *m
	c.powers, c.reversions = m.powers.clone(), m.reversions.clone()
	return &c
}
