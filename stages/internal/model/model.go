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
	// RMS is that of the frequency about its mean, in Hz, without the noise of the
	// measurement. JumpShare is the part of its square that the jumps make.
	RMS, JumpShare float64
	// PWander is the p-value of a frequency that keeps to a line, and PWalk that of
	// a walk. Rival is what the wander is if it is not a walk.
	PWander, PWalk float64
	Rival          Kind
	// PFit is the p-value of the law that fits best.
	PFit float64

	given    Series
	spectrum *spectrum // of what the jumps and the periodic terms leave
	within   limits
	plans    plans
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
	jumpGain, lineGain, jumpMargin float64
	bent                           *fit // see profile
}

// Fit returns the model of a series, or nil if that is too short to have one.
// No part of it depends on an error rate. The cost is that of some tens of
// Fourier transforms.
func Fit(s Series) *Model {
	if s = s.usable(); s.CarrierError == 0 {
		s = s.cutAtSlips()
	}
	if s.Envelope == nil {
		s = s.cutAtLeaps()
	}
	m := &Model{given: s, plans: plans{}}
	s, cells := s.averagedUpTo((s.steps() + mostCells - 1) / mostCells)
	if s.additive = m.measureEnvelope(cells); !m.resolve(s, s.top()) && !m.resolve(s, math.Pi) {
		return nil
	}
	pilot := m.pilot()
	if m.removeLines(pilot) {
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
	m.addJumpsInGaps()
	m.measure()
	m.decide()
	return m
}

// fitRest takes out the jumps, and any periodic terms that they hid, and fits the
// laws to what is left.
func (m *Model) fitRest(pilot fit) {
	if m.removeJumps(pilot) && len(m.Periodics) == 0 {
		m.removeLines(m.pilot())
	}
	m.fitLaws()
}

// resolve takes the spectrum of a series from here on, unless that leaves too few modes.
func (m *Model) resolve(s Series, top float64) bool {
	if s.steps() < fewestModes {
		return false
	}
	sp := newSpectrum(s, top, m.plans)
	if len(sp.z) < fewestModes {
		return false
	}
	m.spectrum, m.within = sp, quietLimits(s)
	m.within.high = parameters{math.Inf(1), math.Inf(1), math.Inf(1), square(m.longestInnerScale() / s.Interval)}
	return true
}

// quietLimits returns those of a tone that shows only the noise of its measurement.
func quietLimits(s Series) limits {
	l := limits{low: parameters{phase: square(s.Resolution)}, high: parameters{phase: math.Inf(1), white: s.additive * s.Interval}}
	if s.CarrierError > 0 {
		l.high[white] = square(errorTolerance * s.CarrierError * s.Interval)
		l.high[phase] = max(l.high[white], l.low[phase])
	}
	return l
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
		cycles, p := e.(*line).cycles(found.weights[i]), e.(*line).periodic(found.weights[i], s.Interval)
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
	if m.given.CarrierError == 0 {
		// White phase noise shows at the finest scale too. A swing that only the
		// fitted scales have is no noise, however it is coloured by a filter.
		const margin = 100
		quiet.high[phase] = max(quiet.low[phase], margin*m.given.stepVariance()/6*m.given.Interval/sp.series.Interval)
	}
	m.steady = fitLaw(sp.bands, law{}, quiet, nil)
	m.whiteOnly = better(m.steady, fitLaw(sp.bands, law{}, m.within, nil))
	m.walk = better(m.fitWalk(), fitLaw(sp.bands, powerLaw(walkIndex), m.within, &m.whiteOnly))
	m.powers, m.reversions = powerLaws(sp.bands, m.limitsAt, m.walk), reversions(sp, m.within, m.walk)
	best := better(m.powers.best(), m.reversions.best())
	m.walk = better(m.walk, fitLaw(sp.bands, powerLaw(walkIndex), m.within, &best))
	m.powers.fits[slices.Index(m.powers.at, walkIndex)] = m.walk
	m.clustering, m.kurtosis = sp.unevenness(sp.z, best)
	m.PFit = goodness(sp.bands, best, m.clustering)
}

// addJumpsInGaps judges each gap by the best law and by the largest likely walk.
func (m *Model) addJumpsInGaps() {
	if len(m.spectrum.pieces) > len(m.Jumps)+1 {
		const likely = 1 // deviance
		largest := fitLaw(m.spectrum.bands, m.walk.law, m.within.fixing(size, m.sizes(m.walk, likely).High), &m.walk)
		wanders := []fit{largest}
		if best := m.powers.best(); best.deviance < m.walk.deviance-allowance(usualAlpha)*m.clustering {
			wanders = append(wanders, best)
		}
		jumps, height := jumpsInGaps(m.spectrum, m.Jumps, wanders, m.clustering)
		m.Jumps, m.jumpGain = append(m.Jumps, jumps...), max(m.jumpGain, height)
	}
	slices.SortFunc(m.Jumps, func(a, b Jump) int { return cmp.Compare(a.Time, b.Time) })
}

// measure finds how far the frequency moves, and which part of that the events
// make. It averages until the noise no longer outweighs what is left.
func (m *Model) measure() {
	const fewestCells, noiseShare = 12, 0.1
	judged := m.spectrum.series
	noise := better(m.powers.best(), m.reversions.best()).parameters[phase] * judged.Interval // cycles²·s
	// What lies beyond the bandwidth is other lines.
	s := m.given.Averaged(max(m.given.steps()/mostCells, int(math.Pi/m.given.top())))
	var variance float64
	for ; ; s = s.Averaged(2) {
		// The fit saw only the judged scales, and finer steps may show that there is less.
		floor := min(2*noise/s.Interval, s.stepVariance()/3)/square(s.Interval) + square(s.CarrierError)
		variance = s.frequencyVariance()/square(s.Interval) - floor
		if floor < noiseShare*variance && !m.given.sharesVariance(s, noiseShare) || s.steps() < 2*fewestCells {
			break
		}
	}
	var swing float64
	m.Periodics = gatherLines(m.Periodics, m.spectrum, better(m.powers.best(), m.reversions.best()))
	for _, p := range m.Periodics {
		swing += p.variance()
	}
	variance = max(variance, swing)
	m.RMS = math.Sqrt(variance)
	for i, p := range m.Periodics {
		m.Periodics[i].Share = p.variance() / variance
	}
	const rounding = 1e-9 // of the rms; a noiseless log shows that of its own digits
	m.Jumps = slices.DeleteFunc(m.Jumps, func(j Jump) bool { return math.Abs(j.Size) < rounding*m.RMS })
	m.Periodics = slices.DeleteFunc(m.Periodics, func(p Periodic) bool { return p.Amplitude < rounding*m.RMS })
	if len(m.Jumps) > 0 {
		// A jump that the wander soon undoes accounts for nothing.
		explained := (s.frequencyVariance() - s.minus(s.staircase(m.Jumps)).frequencyVariance()) / square(s.Interval)
		m.JumpShare = min(1, max(0, explained)/max(variance, math.SmallestNonzeroFloat64))
	}
}

// staircase returns the phase that some jumps make in a cell of the series.
func (s Series) staircase(jumps []Jump) func(cell float64) float64 {
	return func(cell float64) (cycles float64) {
		for _, j := range jumps {
			cycles += j.Size * max(0, s.Start+cell*s.Interval-j.Time)
		}
		return cycles
	}
}

// Copy returns a model whose use leaves this one as it is. Finding an interval
// adds fits, from which the next search would start.
func (m *Model) Copy() *Model {
	c := *m
	c.powers, c.reversions = m.powers.clone(), m.reversions.clone()
	return &c
}
