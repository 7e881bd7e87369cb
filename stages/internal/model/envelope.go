package model

import (
	"math"
	"math/cmplx"
)

// Whatever is added to a tone, be it coloured noise, an echo or another line,
// moves its amplitude as much as its phase. A source that wanders moves the phase
// alone. So the envelope shows how much of the phase says nothing of the source.

// envelope returns the series with its Envelope in place of its phase.
func (s Series) envelope() Series {
	runs := make([]Run, len(s.Runs))
	for i, run := range s.Runs {
		runs[i] = Run{run.First, s.Envelope[run.First:run.end()]}
	}
	s.Runs = runs
	return s
}

// mimicked returns the white frequency noise, in cycles² a second, that what is
// added to the tone could pass for. The fit is made in cells so many times longer.
func (s Series) mimicked(cells int, p plans) float64 {
	// The two levels are fitted to a few slow modes each, and differ this much by chance.
	const chance = 4
	if s.Envelope == nil {
		return 0
	}
	m, coarse := &Model{given: s, plans: p}, s.envelope().Averaged(cells).usable()
	if !m.resolve(coarse, coarse.top()) {
		return 0
	}
	return chance * fitLaw(m.spectrum.bands, powerLaw(walkIndex), m.within.fixing(inner, 0), nil).parameters[white] / coarse.Interval
}

// isBeat tells whether a periodic term is only a line beside the tone. Then the envelope
// swings with it, by at least half as much as the phase does. Or else it is a faint
// spur, such as rounding makes, some bins away on both sides.
func (s Series) isBeat(p Periodic) bool {
	const faint = 0.01 // rad, or sidebands 46 dB down
	if s.Envelope == nil {
		return false
	}
	omega := 2 * math.Pi * s.Interval / p.Period
	return p.Period < s.Block/2 && p.Amplitude*p.Period < faint || s.envelope().swing(omega) > s.swing(omega)/2
}

// swing returns the size of the steps' Fourier sum at ω.
func (s Series) swing(omega float64) float64 {
	var sum complex128
	for _, run := range s.Runs {
		wave, turn := rect(omega*float64(run.First)), rect(omega)
		for k, x := 2, run.Cycles; k < len(x); k++ {
			sum, wave = sum+complex(x[k]-2*x[k-1]+x[k-2], 0)*wave, wave*turn
		}
	}
	return cmplx.Abs(sum)
}
