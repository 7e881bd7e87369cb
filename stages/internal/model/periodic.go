package model

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"github.com/tonewalk/tonewalk/internal/kernel"
)

// Periodic is a sinusoidal modulation of the frequency.
type Periodic struct {
	// Period is in seconds, and Amplitude in Hz.
	Period, Amplitude float64
	// Share is its part of the variance of the frequency.
	Share float64
}

func (p Periodic) variance() float64 { return p.Amplitude * p.Amplitude / 2 }

// gatherLines joins the terms that are one modulation, and returns them from the
// largest down. A real one seldom keeps its period exactly, so each also takes what
// stands above the wander round it.
func gatherLines(lines []Periodic, sp *spectrum, wander fit) (joined []Periodic) {
	const near = 0.15
	larger := func(a, b Periodic) int { return cmp.Compare(b.Amplitude, a.Amplitude) }
	for _, p := range slices.SortedFunc(slices.Values(lines), larger) {
		if i := slices.IndexFunc(joined, func(q Periodic) bool { return math.Abs(math.Log(p.Period/q.Period)) < near }); i >= 0 {
			joined[i].Amplitude = math.Hypot(joined[i].Amplitude, p.Amplitude)
			continue
		}
		var excess float64
		for i, b := range sp.bands {
			if math.Abs(math.Log(b.omega*p.Period/(2*math.Pi*sp.series.Interval))) < near {
				excess += (wander.power(&b) - b.count*wander.variance[i]) / (b.near * square(b.omega*sp.series.Interval))
			}
		}
		p.Amplitude = math.Sqrt(2 * (p.variance() + max(0, excess)/float64(sp.series.steps())))
		joined = append(joined, p)
	}
	slices.SortFunc(joined, larger)
	return joined
}

const (
	mostLines = 6
	// A swing that comes back fewer times than this is only a curve.
	fewestCycles = 2.5
)

// line is an event in which the steps are a·cos + b·sin of ω(cell − middle).
type line struct {
	omega, middle float64
	a, b          float64
	shapes        [][]float64
}

func newLine(sp *spectrum, omega, a, b float64) *line {
	first, cells := sp.series.span()
	l := &line{omega: omega, middle: float64(first) + float64(cells)/2, a: a, b: b}
	norm := math.Hypot(a, b)
	gain := -1 / (4 * square(math.Sin(omega/2)))
	// The last is the change of the steps with ω. That of the phase has the change of the gain too.
	for _, shape := range []func(t, sin, cos float64) float64{
		func(_, _, cos float64) float64 { return cos },
		func(_, sin, _ float64) float64 { return sin },
		func(t, sin, cos float64) float64 { return t * (b*cos - a*sin) / norm },
	} {
		var own float64
		if len(l.shapes) == 2 {
			own = 1 / math.Tan(omega/2) / norm
		}
		l.shapes = append(l.shapes, sp.resolve(func(p *piece, steps []float64) {
			t := float64(p.first) - l.middle
			wave, turn := rect(omega*t), rect(omega)
			for k := range steps {
				steps[k], wave = shape(t+float64(k), imag(wave), real(wave)), wave*turn
			}
		}, atTimes(func(cell float64) float64 {
			sin, cos := math.Sincos(omega * (cell - l.middle))
			return gain * (shape(cell-l.middle, sin, cos) - own*(a*cos+b*sin))
		})))
	}
	return l
}

func (l *line) columns() [][]float64 { return l.shapes }

func (l *line) moved(sp *spectrum, weights []float64) event {
	const near = 1e-7 // radians over the record
	_, cells := sp.series.span()
	farthest := 2 / float64(cells)
	shift := min(max(weights[2]/math.Hypot(weights[0], weights[1]), -farthest), farthest)
	if !(math.Abs(shift)*float64(cells) > near) {
		return l
	}
	return newLine(sp, min(max(l.omega+shift, slowestLine(cells)), math.Pi), weights[0], weights[1])
}

func slowestLine(cells int) float64 { return 2 * math.Pi * fewestCycles / float64(cells) }

// price takes every phase and every frequency as equally likely.
func (l *line) price(_ *spectrum, weights, variances []float64) float64 {
	const faintest = 9 // variances
	power := max(square(weights[0])+square(weights[1]), faintest*max(variances[0], variances[1]))
	return 2*math.Log(2*math.Pi*sizeRange*power) + math.Log(math.Pi*math.Pi*power)
}

// cycles returns the phase whose steps are the line's, with the given weights.
func (l *line) cycles(weights []float64) func(cell float64) float64 {
	omega := l.omega + weights[2]/math.Hypot(weights[0], weights[1])
	gain := -1 / (4 * square(math.Sin(omega/2)))
	return func(cell float64) float64 {
		sin, cos := math.Sincos(omega * (cell - l.middle))
		return gain * (weights[0]*cos + weights[1]*sin)
	}
}

// periodic returns what a line with the given weights does to the frequency.
func (l *line) periodic(weights []float64, s Series) Periodic {
	slope, interval := math.Hypot(weights[0], weights[1])/math.Sqrt(cellGain(l.omega)), s.Interval
	if s.isUneven() { // whose values are no means
		slope *= math.Sin(l.omega/2) / (l.omega / 2)
	}
	return Periodic{Period: 2 * math.Pi / l.omega * interval, Amplitude: slope / l.omega / interval}
}

// findLines adds periodic terms while each is convincing. It returns their
// account, and by how much that costs less than none.
func (s *search) findLines(wander fit) (best account, gain float64) {
	best = s.regress(nil, wander)
	adds := func(found *line) bool {
		if found == nil {
			return false
		}
		if len(best.events) == 0 {
			best = s.settle(nil, wander, math.Inf(1))
		}
		goal := best.cost - 2*convincing
		next := s.settle(append(slices.Clone(best.events), found), best.wander, goal)
		if !(next.cost < goal) || !s.arePlausible(next) {
			return false
		}
		best, gain = next, gain+best.cost-next.cost
		return true
	}
	// Under a steep wander, the ends of the runs outweigh a line in the weighted steps.
	for len(best.events) < mostLines && !math.IsInf(best.cost, 1) {
		if !(best.wander.index > walkIndex && adds(s.toweringLine(best))) && !adds(s.likelyLine(best)) && !adds(s.slowLine(best)) {
			break
		}
	}
	return best, gain
}

// arePlausible rejects a line that is only a curve, one that is larger than the steps
// themselves, and a large one without which the frequency would move more. Those lie
// beyond the modes or in the gaps, or cancel a neighbour.
func (s *search) arePlausible(a account) bool {
	_, cells := s.series.span()
	largest, variance := math.Inf(1), s.series.variance(0)
	if !s.series.isUneven() {
		largest = 2 * math.Sqrt(2*s.series.stepVariance())
	}
	for i, e := range a.events {
		omega, size := e.(*line).omega, math.Hypot(a.weights[i][0], a.weights[i][1])
		if omega <= slowestLine(cells) || omega >= s.top || size > largest {
			return false
		}
		const large = 0.25 // of the variance
		if e.(*line).periodic(a.weights[i], s.series).variance() > large*variance && s.series.minus(e.(*line).cycles(a.weights[i])).variance(0) > variance {
			return false
		}
	}
	return true
}

// periodogram is the transform of some steps, at multiples of a unit of ω.
type periodogram struct {
	waves []complex128 // in bit-reversed order
	cells int
}

func newPeriodogram(steps []float64) periodogram {
	const oversampling = 2
	p := periodogram{make([]complex128, 1<<bits.Len(uint(oversampling*len(steps)-1))), len(steps)}
	for k, v := range steps {
		p.waves[k] = complex(v, 0)
	}
	kernel.Best().Scatter(p.waves)
	return p
}

func (p periodogram) unit() float64 { return 2 * math.Pi / float64(len(p.waves)) }

func (p periodogram) at(m int) complex128 {
	return p.waves[bits.Reverse(uint(m))>>(bits.UintSize-bits.Len(uint(len(p.waves)-1)))]
}

func (p periodogram) power(m int) float64 { return square(real(p.at(m))) + square(imag(p.at(m))) }

// line returns the one that makes the peak at m.
func (p periodogram) line(sp *spectrum, m int) *line {
	left, here, right := math.Sqrt(p.power(m-1)), math.Sqrt(p.power(m)), math.Sqrt(p.power(m+1))
	wave := p.at(m) * rect(p.unit()*float64(m)*float64(p.cells)/2)
	return newLine(sp, p.unit()*(float64(m)+(right-left)/(2*(2*here-left-right))), real(wave), -imag(wave))
}

// likelyLine returns the highest peak of the residual over the wander, if it is
// unusual. A strong line drags the wander up to itself, so a peak also counts
// if it holds most of the power up to twice its frequency.
func (s *search) likelyLine(a account) *line {
	if s.fast() == 0 {
		return nil
	}
	p, steps := newPeriodogram(s.compose(s.weighted(a))), float64(s.series.steps())
	type candidate struct {
		at            int
		height, power float64 // over the wander, and in itself
	}
	var highest, loudest candidate
	s.eachPeak(p, func(m, band int) {
		h := 2 * p.power(m) * a.wander.variance[band] / steps
		if c := (candidate{m, h, h * a.wander.variance[band]}); h > 2*convincing {
			if c.height > highest.height {
				highest = c
			}
			if c.power > loudest.power {
				loudest = c
			}
		}
	})
	towers := func(c candidate) bool { return a.towers(c.power, p.unit()*float64(c.at)) }
	switch {
	case towers(loudest):
		return p.line(s.spectrum, loudest.at)
	case towers(highest) || highest.height >= 2*math.Log(float64(len(s.z)))+2*convincing:
		return p.line(s.spectrum, highest.at)
	}
	return nil
}

// toweringLine returns the loudest peak that towers in what the lines so far leave, or
// nil. It keeps the trends in, which a steep wander fits far too freely.
func (s *search) toweringLine(a account) *line {
	if s.fast() == 0 {
		return nil
	}
	plain := slices.Clone(s.z)
	for i, e := range a.events {
		for c, column := range e.columns() {
			addScaled(plain, -a.weights[i][c], column)
		}
	}
	a.left = slices.Clone(s.bands)
	for i := range a.left {
		a.left[i].zz = 0
	}
	for j, i := range s.band {
		a.left[i].zz += plain[j] * plain[j]
	}
	p, steps := newPeriodogram(s.compose(plain)), float64(s.series.steps())
	var peak int
	var loudest float64
	s.eachPeak(p, func(m, band int) {
		if power := 2 * p.power(m) / steps; power > max(loudest, convincing*a.wander.variance[band]) && a.towers(power, p.unit()*float64(m)) {
			peak, loudest = m, power
		}
	})
	if peak == 0 {
		return nil
	}
	return p.line(s.spectrum, peak)
}

// slowLine is likelyLine for the dense modes, by least squares at each frequency (Lomb and
// Scargle's periodogram). It weighs them equally, and then for the wander.
func (s *search) slowLine(a account) *line {
	if len(s.slow) == 0 {
		return nil
	}
	const beyond = 1.5 // times the highest ω that so many even points resolve
	d := s.dense
	_, cells := s.series.span()
	reach := beyond * float64(len(d.later)+2) * math.Pi / float64(cells)
	for _, byWander := range []bool{false, true} {
		heights, waves := make([]float64, len(d.omegas)), make([][2]float64, len(d.omegas))
		for g := range heights {
			var cc, cs, ss, zc, zs float64
			for at, j := range s.slow {
				w, row := 1.0, d.waves.RawRowView(j)
				if byWander {
					w /= a.wander.variance[s.band[s.fast()+at]]
				}
				cos, sin, z := row[2*g], row[2*g+1], a.residual[s.fast()+at]
				cc, cs, ss, zc, zs = cc+w*cos*cos, cs+w*cos*sin, ss+w*sin*sin, zc+w*z*cos, zs+w*z*sin
			}
			if det := cc*ss - cs*cs; det > 0 {
				waves[g] = [2]float64{(ss*zc - cs*zs) / det, (cc*zs - cs*zc) / det}
				heights[g] = waves[g][0]*zc + waves[g][1]*zs
			}
		}
		best := 0
		for g := 1; g+1 < len(heights); g++ {
			omega, isPeak := d.omegas[g], heights[g] > max(heights[g-1], heights[g+1])
			stands := byWander && heights[g] >= 2*math.Log(float64(len(s.z)))+convincing || !byWander && a.towers(heights[g], omega)
			if isPeak && stands && omega > slowestLine(cells) && omega < min(s.top, reach) && (best == 0 || heights[g] > heights[best]) {
				best = g
			}
		}
		if best > 0 {
			left, here, right := heights[best-1], heights[best], heights[best+1]
			return newLine(s.spectrum, d.omegas[best]+(d.omegas[best+1]-d.omegas[best])*(right-left)/(2*(2*here-left-right)), waves[best][0], waves[best][1])
		}
	}
	return nil
}

// eachPeak visits the peaks that could be lines, each with the index of its band.
func (s *search) eachPeak(p periodogram, visit func(m, band int)) {
	unit := p.unit()
	m, band := int(slowestLine(p.cells)/unit)+1, 0
	for before, here := p.power(m-1), p.power(m); float64(m+1)*unit < s.top; m++ {
		for band+1 < len(s.bands) && square(float64(m)*unit) > s.bands[band].omega*s.bands[band+1].omega {
			band++
		}
		next := p.power(m + 1)
		if here > max(before, next) {
			visit(m, band)
		}
		before, here = here, next
	}
}

// towers tells whether a power at ω is most of what the account leaves up to twice that.
func (a account) towers(power, omega float64) bool {
	var around float64
	for _, b := range a.left {
		if b.omega < 2*omega {
			around += b.zz
		}
	}
	return power > around/2
}
