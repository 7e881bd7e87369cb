package model

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

// Kind names a way in which a frequency wanders, other than as a walk.
type Kind int

// The kinds. Still is a frequency that shows no wander at all.
const (
	Still       Kind = iota
	White            // white frequency noise: a line of some width that stays in place
	Flicker          // a power law of index 1
	Rough            // any other power law of index under 2
	Reverting        // a walk that is pulled back
	Smooth           // a power law of index over 2, or a curve
	Swinging         // mostly periodic
	Jumping          // mostly jumps
	Added            // noise or echoes, which move the envelope as much
	Oscillating      // mostly a damped oscillation
	Mixed            // one law on some scales and another on others, or one between flicker noise and a walk
)

const (
	// DriftShare is the part of the error rate that is left for the test of drift. A
	// steady tone can be mistaken in two ways, and PWander is scaled to allow for that.
	DriftShare = 0.2
	// usualAlpha is the level of the choices that only name a wander.
	usualAlpha = 0.05
	// The two rivals of a walk share the error rate. They often reject together,
	// which leaves room for the lowest modes' χ² laws being skewed.
	indexShare, reversionShare = 0.6, 0.3
	// White frequency noise alone is a rival only where the other two have little power.
	whiteShare = 0.5
	// On carriers a rival may be rounded off more than a walk (see limitsAt), so that
	// simulated walks of 64 and 256 blocks are rejected this much too often.
	roundingExcess = 1.25
)

// allowance returns the rise in deviance that bounds a two-sided interval of
// level 1 − alpha.
func allowance(alpha float64) float64 { return square(distuv.UnitNormal.Quantile(alpha / 2)) }

// fall returns by how much one fit explains the steps better than another.
func (m *Model) fall(from, to fit) float64 {
	return max(0, from.deviance-to.deviance) / m.clustering
}

// oneSided is the p-value of a fall in deviance that one more parameter brings,
// when the null puts it at the end of its range.
func oneSided(fall float64) float64 {
	if fall < 1e-2 {
		return 1
	}
	return distuv.UnitNormal.CDF(-math.Sqrt(fall))
}

// decide tests the wander between the events, and then says what is largest.
func (m *Model) decide() {
	m.testWander()
	m.Rival, m.pBetween, m.pWalkBetween = m.kind, m.PWander, m.PWalk
	between := m.PWander <= usualAlpha
	var swing float64
	if len(m.Periodics) > 0 {
		swing = m.Periodics[0].Share
	}
	isWalk, isAlone := between && m.PWalk > usualAlpha, func() bool { return !between && !m.driftLeads(m.SteadyDrift()) }
	// The largest steps of a heavy-tailed walk often make most of its variance.
	const most, nearlyAll = 0.5, 0.95
	switch {
	case len(m.Periodics) > 0 && (swing > most || swing > m.JumpShare && isAlone()):
		m.overrule(Swinging, m.lineGain)
	case len(m.Jumps) > 0 && (!between || !isWalk && m.JumpShare > most || m.JumpShare > nearlyAll && len(m.Doubts(usualAlpha)) > 0):
		m.overrule(Jumping, m.jumpGain)
	case m.Oscillation.Period > 0 && (m.Oscillation.Share > 1-nearlyAll || isAlone()) && (m.Oscillation.Share > most || !isWalk || len(m.Doubts(usualAlpha)) > 0):
		m.overrule(Oscillating, m.swingGain)
	}
}

// overrule names events as the wander. The odds against them bound the p-values.
func (m *Model) overrule(kind Kind, gain float64) {
	p := math.Exp(-gain/2) * usualAlpha
	m.Rival, m.PWander, m.PWalk = kind, min(m.PWander, p), min(m.PWalk, p)
}

// testWander sets the p-values of the wander between the events, and names its best law.
func (m *Model) testWander() {
	bands := m.spectrum.bands
	// A walk and white frequency noise are two more parameters, each at the end of
	// its range. Their shapes are so alike that both come into play in one record of 8.
	const both = 0.125
	scatter := m.Scatter()
	fall := max(m.fall(m.steady, better(m.walk, m.whiteOnly)), m.fallInScatter(scatter))
	m.PWander = min(1, (oneSided(fall)+both*math.Exp(-fall/2))/(1-DriftShare))
	if scatter < quietScatter {
		m.PWander = 1
	} else if tolerance := m.given.carrierTolerance(); scatter > tolerance && len(m.Jumps)+len(m.Periodics) == 0 {
		modes := distuv.ChiSquared{K: float64(len(m.spectrum.z))}
		m.PWander = min(m.PWander, modes.Survival(modes.K*square(scatter/tolerance)))
	}
	power, reversion := m.powers.best(), m.reversions.best()
	m.PWalk = min(1, 2*oneSided(m.fall(m.walk, power))/indexShare, oneSided(m.fall(m.walk, reversion))/reversionShare)
	if m.given.CarrierError > 0 {
		m.PWalk = min(1, m.PWalk*roundingExcess)
	}

	const spare = 2 // the deviance that one more parameter has to earn (Akaike)
	best, flicker := better(power, reversion), m.powers.try(flickerIndex)
	if m.smooth.ramp == 0 && flicker.parameters[inner] > 1 {
		flicker = fitLaw(bands, flicker.law, m.within.fixing(inner, 1), &flicker) // rounded off, it would pass for reversion
	}
	quiet := m.within
	quiet.high[phase], quiet.high[white] = quietLimits(m.spectrum.series).high[phase], quietLimits(m.spectrum.series).high[white]
	// White frequency noise may lie over a walk, but a walk must then show under it.
	pWhite := 1.0
	if m.fall(m.whiteOnly, m.walk) < allowance(usualAlpha) {
		alone := fitLaw(bands, m.walk.law, quiet, &m.walk)
		pWhite = min(1, oneSided(m.fall(alone, m.whiteOnly))/whiteShare)
		if m.walk.parameters[size] == 0 && alone.parameters[size] == 0 { // no walk explains any of the wander
			pWhite = min(pWhite, m.PWander)
		}
	}
	m.PWalk = min(m.PWalk, pWhite)
	switch {
	case m.PWander > 0.5:
		m.kind, m.best = Still, m.steady
	case m.fall(m.whiteOnly, best) < allowance(usualAlpha)+spare && pWhite < 1:
		m.kind, m.best = White, m.whiteOnly
	case power.index > walkIndex && power.deviance <= reversion.deviance:
		m.kind, m.best = Smooth, power
	case m.fall(flicker, reversion) < spare && (m.fall(flicker, power) < allowance(usualAlpha/5) || math.Abs(power.index-flickerIndex) < 0.2):
		m.kind, m.best = Flicker, flicker
	case m.fall(reversion, power) > spare:
		m.kind, m.best = Rough, power
	default:
		m.kind, m.best = Reverting, reversion
	}
}

// fallInScatter weighs the two accounts of carriers that scatter far beyond their
// errors: those are understated, or they are right and the tone walks. The first
// is the rarer, so it must fit better. A few carriers could not tell otherwise.
func (m *Model) fallInScatter(scatter float64) float64 {
	const far, trusted = 2, 1.3 // errors
	if !(scatter >= far) {
		return 0
	}
	s, within := m.spectrum.series, m.within
	within.high[white] = square(trusted * s.CarrierError * s.Interval)
	within.high[phase] = max(within.high[white], within.low[phase])
	if fall := m.fall(m.steady, fitLaw(m.spectrum.bands, m.walk.law, within, &m.walk)); fall > 0 {
		return fall + allowance(usualAlpha)
	}
	return 0
}

// MostlyDrifts tells whether the frequency keeps to a sloping line, but for white
// frequency noise that moves it less.
func (m *Model) MostlyDrifts() bool { return m.Rival == White && m.driftLeads(m.RivalDrift()) }

// driftLeads tells whether a slope is plain, and makes most of the variance.
func (m *Model) driftLeads(slope Slope) bool {
	const plain = 1e-3
	return slope.P() < plain && square(slope.Value)*m.spectrum.series.timeVariance() > m.RMS*m.RMS/2
}

// Between returns the law that best fits what the jumps and periodic terms leave.
func (m *Model) Between() Kind { return m.kind }

// Scatter returns the spread of the carriers about a line over their errors, or
// NaN for a measured phase.
func (m *Model) Scatter() float64 {
	s := m.given
	if s.CarrierError == 0 {
		return math.NaN()
	}
	drift := (m.spectrum.mean + m.whiteOnly.drift) * square(s.Interval/m.spectrum.series.Interval)
	return math.Sqrt(s.varianceAbout(drift)) / (s.CarrierError * s.Interval)
}

// Doubts lists what the record cannot tell from a walk, at an error rate: White, Flicker,
// Smooth for a smooth curve, Jumping for a few jumps, Added, and Mixed if no one
// law fits, or if the interval of the index lies between flicker noise and a walk.
func (m *Model) Doubts(alpha float64) (doubts []Kind) {
	best := m.powers.best()
	allowed := func(from, to float64) bool {
		for i, index := range m.powers.at {
			if from <= index && index <= to && m.fall(m.powers.fits[i], best) < allowance(alpha) {
				return true
			}
		}
		return false
	}
	if m.fall(m.whiteOnly, m.walk) < allowance(alpha) {
		doubts = append(doubts, White)
	}
	if bias := m.indexBias(); allowed(0, flickerIndex) || bias > 0 && m.Index(alpha).Low <= flickerIndex {
		doubts = append(doubts, Flicker)
	}
	if allowed(curveIndex, math.Inf(1)) {
		doubts = append(doubts, Smooth)
	}
	if m.jumpMargin/m.clustering < 2*allowance(alpha) {
		doubts = append(doubts, Jumping)
	}
	if m.restsOnEnvelope() {
		doubts = append(doubts, Added)
	}
	if m.PFit < Misfit || len(doubts) == 0 && !allowed(walkIndex, math.Inf(1)) {
		doubts = append(doubts, Mixed)
	}
	return doubts
}

// RecordNeeded returns about how long a record of this walk has to be, in seconds,
// for its doubts to go in nine records of ten.
func (m *Model) RecordNeeded(alpha float64) float64 {
	// The index from n modes has a standard error of about 2.6/√n once the noises
	// are fitted too, and must stand clear of flicker.
	const spread, power = 2.6, 1.28
	needed := square(spread*(math.Sqrt(allowance(alpha))+power)) * m.clustering
	var have float64
	for i, b := range m.spectrum.bands {
		have += b.count * m.walk.share(&b, m.walk.variance[i])
	}
	_, cells := m.given.span()
	return max(2, needed/max(have, 1)) * float64(cells) * m.given.Interval
}

// share returns the part of a band's variance that the law makes.
func (f fit) share(b *band, variance float64) float64 {
	return max(0, 1-(f.parameters[phase]*b.phase+f.parameters[white]*b.white+f.parameters[flickerPhase]*b.flicker+f.parameters[side]*b.side)/variance)
}
