package model

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

// Interval is an estimate between its confidence limits. A part that the record
// does not determine is NaN.
type Interval struct {
	Value, Low, High float64
}

func (i Interval) times(factor float64) Interval {
	return Interval{i.Value * factor, i.Low * factor, i.High * factor}
}

// Index returns γ of the power law that fits best, with its profile-likelihood
// interval. That ends at 0 and at 6, the steepest law tried.
func (m *Model) Index(alpha float64) Interval {
	best := m.powers.best()
	low, high := m.powers.interval(best.deviance + allowance(alpha)*m.clustering)
	return Interval{best.index, max(low-m.indexBias(), 0), min(high, indices[len(indices)-1])}
}

// indexBias returns by how much the index of carriers may be too high. Where a tone
// spreads over several bins within a block, the tracker takes the peak nearest its
// path. Simulated flicker noise of 3 bins then reads 0.4 too high, while
// that of 1 bin is within its interval.
func (m *Model) indexBias() float64 {
	const harmless, perBin, most = 1.9, 1, 1
	s := m.spectrum.series
	if s.CarrierError == 0 {
		return 0
	}
	block := s.Block / s.Interval
	scatter, ramp := (m.walk.parameters[white]-square(s.CarrierError*s.Interval))*block, m.walk.parameters[size]*cube(block)/3
	return min(max(perBin*(math.Sqrt(max(scatter, ramp))-harmless), 0), most)
}

// ReversionTime returns the time in which an excursion decays by 1/e, in seconds.
// Low is zero when the record allows any speed, and High NaN when it allows a walk.
func (m *Model) ReversionTime(alpha float64) Interval {
	best := m.reversions.best()
	low, high := m.reversions.interval(better(best, m.walk).deviance + allowance(alpha)*m.clustering)
	if math.IsInf(high, 1) {
		high = math.NaN()
	}
	return Interval{best.corners[0].time, math.Exp(low), math.Exp(high)}.times(m.spectrum.series.Interval)
}

// AllowsReversion tells whether mean reversion fits about as well as the best law.
func (m *Model) AllowsReversion(alpha float64) bool {
	return m.fall(m.reversions.best(), m.best) < allowance(alpha)
}

// Diffusion returns the growth of the frequency's variance with time, in Hz²/s,
// if the wander is a walk.
func (m *Model) Diffusion(alpha float64) Interval {
	sizes := m.sizes(m.walk, allowance(alpha))
	if s := m.given; m.Scatter() < quietScatter {
		// Over n blocks a walk leaves a line by √(n/15) steps rms, and a tame one by half.
		n := float64(s.steps())
		hidden := square(2*quietScatter*s.CarrierError) * 15 / n / s.Interval
		sizes.High = max(sizes.High, hidden*cube(m.spectrum.series.Interval))
	}
	diffusion := m.withTails(sizes, alpha).times(math.Pow(m.spectrum.series.Interval, -3))
	// Jumps that add about as much as the walk, or less, may be its own largest steps,
	// and a record that has some has missed about as much again.
	var ofJumps float64
	for _, j := range m.Jumps {
		ofJumps += j.Size * j.Size / (float64(m.given.steps()) * m.given.Interval)
	}
	if ofJumps < 2*diffusion.Value {
		diffusion.High += 2 * ofJumps
	}
	return diffusion
}

// RivalDiffusion returns the diffusion of a reverting wander. For a power law it
// is that of the walk which moves as far in the given time.
func (m *Model) RivalDiffusion(seconds, alpha float64) Interval {
	cell := m.spectrum.series.Interval
	sizes := m.sizes(m.best, allowance(alpha))
	if m.kind != Reverting {
		level, _ := m.best.at(min(scaleOmega*cell/seconds, m.spectrum.top))
		diffusion := m.withTails(sizes, alpha).times(level / (cell * cell * cell))
		if shown := m.given.meanSquareChange(seconds) / seconds; diffusion.Value > shown && m.given.Sampled > 0 {
			return diffusion.times(shown / diffusion.Value)
		}
		return diffusion
	}
	for _, f := range m.likely(m.reversions, allowance(alpha)/2) {
		other := m.sizes(f, allowance(alpha)-m.fall(f, m.best))
		sizes.Low, sizes.High = min(sizes.Low, other.Low), max(sizes.High, other.High)
	}
	return m.withTails(sizes, alpha).times(1 / (cell * cell * cell))
}

// likely returns the fits at the ends of the range in which a family is within a
// rise in deviance of its best.
func (m *Model) likely(f *family, rise float64) []fit {
	low, high := f.interval(f.best().deviance + rise*m.clustering)
	return []fit{f.try(max(low, f.at[0])), f.try(min(high, f.at[len(f.at)-1]))}
}

// sizes returns the profile-likelihood interval of the size of a fit's law.
func (m *Model) sizes(f fit, rise float64) Interval {
	bands := m.spectrum.bands
	// Sizes far below this one are lost in the noise of the slowest mode.
	free := newFitter(bands, f.law, m.within)
	faint := f.variance[0] / free.gain[0] / (100 * bands[0].count)
	from := math.Log(max(f.parameters[size], faint))
	row := &family{at: []float64{from}, fits: []fit{f}, fit: func(x float64, near *fit) fit {
		held := free
		held.limits = free.fixing(size, math.Exp(x))
		return held.fit(near)
	}}
	limit := f.deviance + max(rise, 0)*m.clustering
	const farthest = 30 // e-folds
	for reach := 3 / math.Sqrt(1+telling(bands, f)); reach < farthest && row.try(from+reach).deviance < limit; {
		reach *= 2
	}
	for reach := 3 / math.Sqrt(1+telling(bands, f)); reach < farthest && row.try(from-reach).deviance < limit; {
		reach *= 2
	}
	low, high := row.interval(limit)
	return Interval{f.parameters[size], math.Exp(low), math.Exp(min(high, from+farthest))}
}

// withTails widens the interval of a variance whose steps have heavy tails. Where
// they plainly do, the largest are likely still to come, and can only raise it.
func (m *Model) withTails(i Interval, alpha float64) Interval {
	n := float64(max(m.spectrum.series.steps(), len(m.spectrum.z)))
	excess := m.kurtosis - 3*m.clustering
	if i.Low == 0 || i.Value == 0 || excess <= 0 {
		return i
	}
	widen := func(end, excess float64) float64 {
		reach := math.Log(end / i.Value)
		return i.Value * math.Exp(math.Copysign(math.Sqrt(reach*reach+allowance(alpha)*excess/n), reach))
	}
	unseen := 4 * max(0, excess-2*math.Sqrt(24/n))
	return Interval{i.Value, widen(i.Low, excess), widen(i.High, excess+unseen)}
}

// Slope is a drift in Hz/s, with its standard error.
type Slope struct {
	Value, Error float64
	// DoF is the degrees of freedom of Error.
	DoF float64
}

// P returns the two-sided p-value of a slope of zero.
func (s Slope) P() float64 {
	return 2 * distuv.StudentsT{Sigma: 1, Nu: s.DoF}.CDF(-math.Abs(s.Value)/s.Error)
}

// Interval returns the interval of level 1 − alpha.
func (s Slope) Interval(alpha float64) Interval {
	reach := -s.Error * distuv.StudentsT{Sigma: 1, Nu: s.DoF}.Quantile(alpha/2)
	return Interval{s.Value, s.Value - reach, s.Value + reach}
}

// SteadyDrift returns the drift of a tone that does not wander.
func (m *Model) SteadyDrift() Slope {
	slope := m.slope(m.steady, float64(len(m.spectrum.z)-1-len(m.spectrum.known)))
	slope.Error *= math.Sqrt(m.clustering)
	if s := m.given; m.Scatter() < quietScatter {
		// Bias does not average away: it may tilt the whole record by an error.
		_, cells := s.span()
		slope.Error = max(slope.Error, (quietScatter-m.Scatter())*s.CarrierError*math.Sqrt(12)/(float64(cells)*s.Interval))
	}
	return slope
}

// WalkDrift returns the drift of a walk.
func (m *Model) WalkDrift() Slope { return m.wanderingSlope(m.walk) }

// RivalDrift returns the drift under the law that fits best, with the largest
// error that a likely law of its family gives.
func (m *Model) RivalDrift() Slope {
	if m.kind == Still {
		return m.SteadyDrift()
	}
	if m.best.index >= walkIndex+1 || m.kind == Smooth && m.spectrum.dense != nil {
		return m.WalkDrift() // so smooth a wander has no slope to return to, and this is the mean one
	}
	slope := m.wanderingSlope(m.best)
	if family := map[Kind]*family{Rough: m.powers, Smooth: m.powers, Reverting: m.reversions}[m.kind]; family != nil {
		for _, f := range m.likely(family, 1) {
			slope.Error = max(slope.Error, m.slope(f, 0).Error)
		}
	}
	return slope
}

// wanderingSlope has the degrees of freedom of the modes that tell the size of the
// wander, of which its shape takes about two in three.
func (m *Model) wanderingSlope(f fit) Slope {
	return m.slope(f, max(3, telling(m.spectrum.bands, f)/3))
}

func (m *Model) slope(f fit, dof float64) Slope {
	unit := 1 / square(m.spectrum.series.Interval)
	return Slope{(m.spectrum.mean + f.drift) * unit, math.Sqrt(f.driftVariance) * unit, dof}
}

// Linewidth returns the full width at half power that white frequency noise gives
// the line, in Hz. It is NaN unless that noise is needed, and is the largest term
// on some scale, and is not the error of carriers.
func (m *Model) Linewidth(f Choice, alpha float64) float64 {
	chosen, s := m.chosen(f), m.spectrum.series
	largest := false
	for i, b := range m.spectrum.bands {
		largest = largest || b.omega < math.Pi/2 && 2*chosen.parameters[white]*b.white > chosen.variance[i]
	}
	if s.ofReadings || !largest || m.fall(fitLaw(m.spectrum.bands, chosen.law, m.within.fixing(white, 0), &chosen), chosen) < allowance(alpha) ||
		chosen.parameters[white] <= quietLimits(s).high[white] {
		return math.NaN()
	}
	return 2 * math.Pi * m.ownWhite(chosen, 0) / s.Interval
}

// ownWhite returns the white frequency noise of a fit that is the source's own, less
// a share of what the law adds in a block. A carrier is a peak of the line, so in a
// line that is W bins wide the carriers scatter more than the blocks' mean frequencies
// do: as if it were W(1 + 0.47 W) wide, in simulations from 1.6 to 6.3 bins.
func (m *Model) ownWhite(f fit, ofLaw float64) float64 {
	const excess = 0.47
	s := m.spectrum.series
	if s.CarrierError == 0 {
		return f.parameters[white]
	}
	block := s.Block / s.Interval
	level, _ := f.at(scaleOmega / block)
	seen := max(0, f.parameters[white]-square(s.CarrierError*s.Interval)-ofLaw*f.parameters[size]*level*block*block)
	return 2 * seen / (1 + math.Sqrt(1+4*excess*2*math.Pi*seen*block))
}

// Loss returns by how many dB the wander within a block lowers the SNR of the best
// chirp that can be fitted to it, with about the least and the most that it may be.
// The chirp loses the variance of the phase about a parabola. That also raises the floor
// beside it, so that in simulations the whole is 1 to 4 times as much.
func (m *Model) Loss(c Choice) Interval {
	const ofWhite, ofWalk = 3.0 / 70, 1.0 / 2520 // of Brownian motion, and of its integral
	const largest = 2                            // rad²; beyond that the block holds no one chirp
	f, s := m.chosen(c), m.spectrum.series
	block := s.Block / s.Interval
	omega := 3 * math.Pi / block // that of the slowest shape that a parabola leaves
	level, _ := f.at(omega)
	if m.smooth.ramp > 0 {
		level *= square(square(math.Cos(min(omega*m.smooth.innerScale()/s.Interval, math.Pi) / 2)))
	}
	ofLaw := f.parameters[size] * level * ofWalk * block * block * block
	// A walk of some bins scatters the carriers too, by up to half of its variance in a block.
	decibels := func(cycles, scatter float64) float64 {
		if m.smooth.ramp == 0 {
			cycles += m.ownWhite(f, scatter) * ofWhite * block
		}
		return min(4*math.Pi*math.Pi*cycles, largest) * 10 / math.Ln10
	}
	loss := Interval{Value: 1.5 * decibels(ofLaw, 0.25), Low: 0.75 * decibels(ofLaw, 0.5), High: 4 * decibels(ofLaw, 0)}
	if s.CarrierError > 0 {
		loss.Low = 0.75 * decibels(0, 0.5) // carriers cannot show that each block is one clean chirp
	}
	return loss
}

// Choice says which of a model's fits is meant.
type Choice int

// The choices.
const (
	AsSteady Choice = iota
	AsWalk
	AsRival
)

func (m *Model) chosen(c Choice) fit {
	return [...]fit{AsSteady: m.steady, AsWalk: m.walk, AsRival: m.best}[c]
}

// Changes over a time T are made mostly of frequencies near scaleOmega/T.
const scaleOmega = 1.5
