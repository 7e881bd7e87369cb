package model

import (
	"math"
	"slices"
)

// A covariate moves the frequency in proportion to itself, and so the phase in proportion to
// its integral. That is one more known column, which is averaged just as the phase is.

// Effect is that of a covariate on the frequency.
type Effect struct {
	// Slope is in Hz for each of its units.
	Slope
	// Share is its part of the variance of the frequency.
	Share float64
}

func (s Series) covariates() int {
	if len(s.Runs) == 0 {
		return 0
	}
	return len(s.Runs[0].Known)
}

// covariate returns the series with the integral of covariate c in place of its phase.
func (s Series) covariate(c int) Series {
	s.Runs = slices.Clone(s.Runs)
	for i, run := range s.Runs {
		s.Runs[i].Cycles, s.Runs[i].Known = run.Known[c], nil
	}
	return s
}

// carry gives the outcome of a linear operation on a series the covariates that it makes too.
func (s Series) carry(out Series, operation func(Series) Series) Series {
	for c := range s.covariates() {
		for i, run := range operation(s.covariate(c)).Runs {
			out.Runs[i].Known = append(out.Runs[i].Known, run.Cycles)
		}
	}
	return out
}

// ofCovariate returns the coefficients of covariate c.
func (sp *spectrum) ofCovariate(c int) []float64 {
	return sp.resolve(func(p *piece, steps []float64) {
		for k, x := 0, sp.series.Runs[p.run].Known[c]; k < len(steps); k++ {
			steps[k] = (x[k+2] - x[k+1]) - (x[k+1] - x[k])
		}
	}, func(run *Run, k int) float64 { return run.Known[c][k] })
}

// withoutCovariates takes out most of what they do, by a first fit, and returns the sizes
// taken. As with the trend that changes no later fit, but leaves the wander to be measured.
func (s Series) withoutCovariates() (_ Series, taken []float64) {
	count := s.covariates()
	if count == 0 {
		return s, nil
	}
	first := s.inOwnCells()
	if taken = make([]float64, count); len(first.Runs) == 0 {
		return s, taken
	}
	m := &Model{given: first.withoutTrend(), plans: &plans{runs: map[int]*modes{}}}
	if first, _ = m.given.averagedUpTo((first.steps() + mostCells - 1) / mostCells); !m.resolve(first, first.top()) {
		return s, taken
	}
	sizes := m.pilot().sizes
	taken, s.Runs = sizes[len(sizes)-count:], slices.Clone(s.Runs)
	for i, run := range s.Runs {
		s.Runs[i].Cycles = slices.Clone(run.Cycles)
		for c, size := range taken {
			addScaled(s.Runs[i].Cycles, -size, run.Known[c])
		}
	}
	return s, taken
}

// Effects returns that of each covariate, with the error that the wander leaves it.
func (m *Model) Effects() []Effect {
	if len(m.taken) == 0 {
		return nil
	}
	f := m.walk // which holds a steady tone too
	if m.Usual() == AsRival {
		f = m.bestLaw()
	}
	effects, columns, total := make([]Effect, len(m.taken)), len(f.sizes), m.RMS*m.RMS
	for c, taken := range m.taken {
		at := columns - len(m.taken) + c
		e := &effects[c]
		e.Slope = Slope{taken + f.sizes[at], math.Sqrt(f.covariance[at*columns+at] * m.clustering), max(3, float64(len(m.spectrum.z)-columns)/3)}
		e.Share = square(e.Value) * m.given.covariate(c).variance(0)
		total += e.Share
	}
	for c := range effects {
		effects[c].Share /= max(total, math.SmallestNonzeroFloat64)
	}
	return effects
}
