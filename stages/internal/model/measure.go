package model

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// measure finds how far the frequency moves, and which part of that the events make.
// No size is stated that the frequencies themselves do not show.
func (m *Model) measure() {
	best, judged := m.bestLaw(), m.spectrum.series
	s, variance := m.spread(best.parameters)
	var swing float64
	m.Periodics = gatherLines(m.Periodics, m.spectrum, best)
	for _, p := range m.Periodics {
		swing += p.variance()
	}
	if swing > variance {
		variance = min(swing, m.given.variance(0))
	}
	m.RMS = math.Sqrt(variance)
	for i, p := range m.Periodics {
		m.Periodics[i].Share = p.variance() / max(variance, swing)
	}
	if o := &m.Oscillation; o.Period > 0 {
		o.Share = min(1, o.variance(best.parameters[side], judged.Interval)/variance)
	}
	const rounding = 1e-9 // of the rms; a noiseless log shows that of its own digits
	m.Jumps = slices.DeleteFunc(m.Jumps, func(j Jump) bool { return math.Abs(j.Size) < rounding*m.RMS })
	m.Periodics = slices.DeleteFunc(m.Periodics, func(p Periodic) bool { return p.Amplitude < rounding*m.RMS })
	if len(m.Jumps) > 0 {
		_, frequencies := m.given.frequencies()
		span := (floats.Max(frequencies) - floats.Min(frequencies)) / m.given.Interval
		for i, j := range m.Jumps {
			m.Jumps[i].Size = min(max(j.Size, -span), span)
		}
		// A jump that the wander soon undoes accounts for nothing.
		explained := s.variance(best.parameters[phase]) - s.minus(s.staircase(m.Jumps)).variance(best.parameters[phase])
		m.JumpShare = min(1, max(0, explained)/max(variance, math.SmallestNonzeroFloat64))
	}
}

// spread returns the variance of the frequency, in Hz², without the noise of a fit. It averages
// until that noise no longer outweighs what is left, and returns the series in those cells.
func (m *Model) spread(p parameters) (s Series, variance float64) {
	const fewestCells, noiseShare = 12, 0.1
	if m.given.isUneven() {
		return m.given, m.given.variance(min(p[phase], quietLimits(m.given).high[phase]))
	}
	judged := m.spectrum.series
	noise := judged.ownPhaseNoise(p) * judged.Interval // cycles²·s
	var errors float64                                 // of readings, in cycles² a second
	if judged.ofReadings {
		errors = min(p[white], quietLimits(judged).high[white]) / judged.Interval
	}
	// What lies beyond the bandwidth is other lines.
	for s = m.given.Averaged(max(m.given.steps()/mostCells, int(math.Pi/m.given.top()))); ; s = s.Averaged(2) {
		// The fit saw only the judged scales, and finer steps may show that there is less.
		floor := min(2*noise/s.Interval, s.stepVariance()/3)/square(s.Interval) + square(s.CarrierError) + errors*(2+s.Sampled)/3/s.Interval
		variance = s.variance(0) - floor
		if floor < noiseShare*variance && !m.given.sharesVariance(s, noiseShare) || s.Averaged(2).steps() < fewestCells {
			return s, variance
		}
	}
}

// ownPhaseNoise returns the white phase noise of a fit. The terms are those of cell means, and
// at an instant white frequency noise has a sixth as much phase noise again.
func (s Series) ownPhaseNoise(p parameters) float64 { return max(0, p[phase]-s.Sampled*p[white]/6) }

// variance returns that of the frequency, in Hz², about its mean or its trend. On uneven
// times, it leaves out a white phase noise of some size.
func (s Series) variance(noise float64) float64 {
	degree := 0
	if s.Trend > 1 {
		degree = s.Trend
	}
	if !s.isUneven() && degree == 0 {
		return s.frequencyVariance() / square(s.Interval)
	}
	const fewest = 12
	for wanted := mostObservations; ; wanted /= 2 {
		o := observe(s, wanted, noiseMix{phase: 1})
		if len(o.all) < 3 {
			return 0
		}
		frequencies := o.of(s, measured)
		variance, trend := o.spread(s, frequencies, degree, noise)
		if !s.isUneven() {
			return s.varianceAbout(trend[0]) / square(s.Interval)
		}
		// The slopes between phases are averaged until the noise no longer outweighs the rest.
		if whole, _ := o.spread(s, frequencies, degree, 0); s.ofReadings || 2*variance >= whole || wanted < 2*fewest {
			return variance / square(s.Interval)
		}
	}
}

// frequencies returns them as they were measured, in cycles a cell, with their times.
func (s Series) frequencies() (times, values []float64) {
	if s.isUneven() {
		o := observe(s, mostObservations, s.mix)
		for _, each := range o.all {
			times = append(times, each.time)
		}
		return times, o.of(s, measured)
	}
	times, values = make([]float64, 0, s.values()), make([]float64, 0, s.values())
	for _, run := range s.Runs {
		for k := 1; k < len(run.Cycles); k++ {
			times, values = append(times, float64(run.First+k)-0.5), append(values, run.Cycles[k]-run.Cycles[k-1])
		}
	}
	return times, values
}

// staircase returns the phase that some jumps make at a time of the series, in cells.
func (s Series) staircase(jumps []Jump) func(cell float64) float64 {
	return func(cell float64) (cycles float64) {
		for _, j := range jumps {
			cycles += j.Size * max(0, s.Start+cell*s.Interval-j.Time)
		}
		return cycles
	}
}

// meanSquareChange returns the most that a walk could move in so many seconds, in Hz², to judge by
// the readings. Means over that time change by 2/3 as much.
func (s Series) meanSquareChange(seconds float64) float64 {
	if s = s.Averaged(int(math.Round(seconds / s.Interval))); s.isUneven() || s.steps() == 0 {
		return 2 * s.variance(0)
	}
	return 1.5 * s.stepVariance() / square(s.Interval)
}
