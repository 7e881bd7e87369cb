package model

import (
	"math"
	"math/cmplx"
	"slices"
)

// Whatever is added to a tone, be it coloured noise, an echo or another line,
// moves its amplitude as much as its phase. A source that wanders moves the phase
// alone. So the envelope shows how much of the phase says nothing of the source.

// envelope returns the series with its Envelope in place of its phase.
func (s Series) envelope() Series {
	runs := make([]Run, len(s.Runs))
	for i, run := range s.Runs {
		runs[i] = Run{First: run.First, Cycles: s.Envelope[run.First:run.end()], Link: Afresh}
	}
	s.Runs, s.Trend = runs, 0
	return s
}

// level is a density of the envelope, in cycles²·s, up to a Fourier frequency in
// radians a second.
type level struct {
	upTo, density float64
}

// measureEnvelope takes the envelope's spectrum in cells so many times longer. It returns
// the white frequency noise, in cycles² a second, that what is added could pass for.
func (m *Model) measureEnvelope(cells int) (mimicked float64) {
	// The two levels are fitted to a few slow modes each, and differ this much by chance.
	const chance, fewestInLevel = 4, 8
	if m.given.Envelope == nil {
		return 0
	}
	e, coarse := &Model{given: m.given, plans: m.plans}, m.given.envelope().Averaged(cells)
	if !e.resolve(coarse, coarse.top()) {
		return 0
	}
	bands := e.spectrum.bands
	for _, g := range groups(bands, math.Sqrt2, fewestInLevel) {
		l := level{upTo: bands[g.to-1].omega / coarse.Interval}
		for _, b := range bands[g.from:g.to] {
			l.density += b.zz / b.phase / g.count * coarse.Interval
		}
		m.levels = append(m.levels, l)
	}
	return chance * fitLaw(bands, powerLaw(walkIndex), e.within.fixing(inner, 0), nil).parameters[white] / coarse.Interval
}

// restsOnEnvelope tells whether a third of the modes that show the walk lie where the
// envelope moves about as much as the phase, and more than white noise would move it.
func (m *Model) restsOnEnvelope() bool {
	const plainly = 3 // times
	var showing, shared float64
	levels, cell := m.levels, m.spectrum.series.Interval
	for i := 0; i < len(m.spectrum.bands) && len(levels) > 0; i++ {
		b := &m.spectrum.bands[i]
		for len(levels) > 1 && levels[0].upTo*cell < b.omega {
			levels = levels[1:]
		}
		modes, density := b.count*m.walk.share(b, m.walk.variance[i]), levels[0].density/cell
		ratio := density * b.phase / m.walk.variance[i]
		if showing += modes; 1.0/plainly < ratio && ratio < plainly*plainly && density > plainly*m.walk.parameters[phase] {
			shared += modes
		}
	}
	return shared > showing/3
}

// isBeat tells whether a periodic term is only a line beside the tone. Then the envelope
// swings with it, by at least half as much as the phase does. Or else it is a faint
// spur, such as rounding makes, some bins away on both sides.
func (s Series) isBeat(p Periodic) bool {
	const faint = 0.01 // rad, or sidebands 46 dB down
	// No weaker line can turn the phase by more than a right angle.
	if s.Envelope == nil || p.Amplitude*p.Period > math.Pi/2 {
		return false
	}
	// Runs that are much shorter than the period show neither swing.
	if !slices.ContainsFunc(s.Runs, func(run Run) bool { return 2*float64(len(run.Cycles))*s.Interval > p.Period }) {
		return false
	}
	omega := 2 * math.Pi * s.Interval / p.Period
	return p.Period < s.Block/2 && p.Amplitude*p.Period < faint || s.envelope().fourierSize(omega) > s.fourierSize(omega)/2
}

// fourierSize returns the size of the steps' Fourier sum at ω. They are tapered over a
// period, or at a low ω the noise at the ends of each run would be all of it.
func (s Series) fourierSize(omega float64) float64 {
	var sum complex128
	for _, run := range s.Runs {
		wave, turn := rect(omega*float64(run.First)), rect(omega)
		for k, x := 2, run.Cycles; k < len(x); k++ {
			along := min(0.5, float64(min(k-1, len(x)-k))/min(float64(len(x)-1), 4*math.Pi/omega))
			sum, wave = sum+complex((x[k]-2*x[k-1]+x[k-2])*square(along*(1-along)), 0)*wave, wave*turn
		}
	}
	return cmplx.Abs(sum)
}

// sharesVariance tells whether the envelope could make more than a share of the
// frequency's variance in some longer cells. One that would make far more than there
// is moves by itself.
func (s Series) sharesVariance(coarse Series, share float64) bool {
	if s.Envelope == nil {
		return false
	}
	ratio := s.envelope().Averaged(int(math.Round(coarse.Interval/s.Interval))).frequencyVariance() / coarse.frequencyVariance()
	return share < ratio && ratio < 2 && coarse.Interval < s.Block
}
