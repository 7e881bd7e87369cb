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
				excess += (b.power(wander.drift) - b.count*wander.variance[i]) / (b.near * square(b.omega*sp.series.Interval))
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
	for _, shape := range []func(t, sin, cos float64) float64{
		func(_, _, cos float64) float64 { return cos },
		func(_, sin, _ float64) float64 { return sin },
		func(t, sin, cos float64) float64 { return t * (b*cos - a*sin) / norm },
	} {
		l.shapes = append(l.shapes, sp.resolve(func(run int, steps []float64) {
			t := float64(sp.pieces[run].first) - l.middle
			wave, turn := rect(omega*t), rect(omega)
			for k := range steps {
				steps[k], wave = shape(t+float64(k), imag(wave), real(wave)), wave*turn
			}
		}))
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
func (l *line) periodic(weights []float64, interval float64) Periodic {
	slope := math.Hypot(weights[0], weights[1]) / math.Sqrt(cellGain(l.omega))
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
		if !(best.wander.index > walkIndex && adds(s.toweringLine(best))) && !adds(s.likelyLine(best)) {
			break
		}
	}
	return best, gain
}

// arePlausible rejects a line that is only a curve, and one that is larger than
// the steps themselves. The latter lies beyond the modes, or cancels its neighbour.
func (s *search) arePlausible(a account) bool {
	_, cells := s.series.span()
	largest := 2 * math.Sqrt(2*s.series.stepVariance())
	for i, e := range a.events {
		if omega := e.(*line).omega; omega <= slowestLine(cells) || omega >= s.top || math.Hypot(a.weights[i][0], a.weights[i][1]) > largest {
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
	p, steps := newPeriodogram(s.filtered(a)), float64(s.series.steps())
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
