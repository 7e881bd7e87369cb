package model

import (
	"cmp"
	"math"
	"math/bits"
	"slices"
	"sync/atomic"
)

// bandRatio is the factor in frequency that a band spans. The steepest spectrum,
// ω⁴, then varies by 12% rms within one, which widens its χ² law by 1%.
const bandRatio = 1.11

// band pools the coefficients z of modes of nearly one frequency. With o for
// those of a unit drift, it holds all that the likelihood of a spectrum needs.
type band struct {
	count      float64
	zz, zo, oo float64
	// known is nil unless more columns than the drift are integrated out.
	known *products
	omega float64 // root mean square
	// edge is the mean of 1/(ωL), by which the ends of a run bend the spectrum.
	edge float64
	// These are the variances that a coefficient gets from unit sizes of white phase
	// noise, white frequency noise, flicker phase noise and any oscillation.
	phase, white, flicker, side float64
	// near and far are the gains of a cell's mean at ω, and at its alias 2π − ω.
	near, far float64
	// flat is what turns a variance into a spectral density of the frequency.
	flat float64

	// Beside dense modes there is a grid of frequencies. A band of those has a window on it. Any
	// other sees the slower wander as a drift of its runs, up to the ω of their length, under.
	// A unit of that gives a coefficient the mean square drifts.
	grid, window  []float64
	under, drifts float64
}

// piece is one run among the modes of a spectrum.
type piece struct {
	*modes
	run   int
	first int // the cell on which its first step is centred
	// Its coefficients are those of the modes from skip on. The dense ones stand for the slower.
	skip, from, to int
}

// spectrum is the steps of a series in their modes, up to a highest frequency.
// Once it is taken, the cost of a fit grows only as the logarithm of the length.
type spectrum struct {
	series Series
	top    float64
	pieces []piece
	// dense is nil for one even run. The coefficients of its slow modes follow those of the pieces.
	dense *dense
	slow  []int
	// z has the coefficients of the steps less their mean, o those of a unit drift, known
	// those of the further columns, and band the index of the band of each.
	z, o  []float64
	known [][]float64
	band  []int
	mean  float64
	bands []band // ascending
}

// plans keeps the modes for the fits of one series.
type plans struct {
	runs map[int]*modes // by length
	// The dense modes are those of the series that was last resolved.
	dense *dense
	last  Series
}

// latest holds modes of the last few series' first runs, by the bit length of their steps. The
// channels of a file, and the lines of a record, mostly have the same, in cells that differ by powers of two.
var latest [4]atomic.Pointer[modes]

func (p *plans) modes(n int) *modes {
	if p.runs[n] != nil {
		return p.runs[n]
	}
	kept := &latest[bits.Len(uint(n))%len(latest)]
	if p.runs[n] = kept.Load(); p.runs[n] == nil || p.runs[n].n != n {
		if p.runs[n] = newModes(n); len(p.runs) == 1 {
			kept.Store(p.runs[n])
		}
	}
	return p.runs[n]
}

// denseModes returns those of a series, or nil if no run carries on from another.
func (p *plans) denseModes(s Series, top float64) *dense {
	if !s.isUneven() && !slices.ContainsFunc(s.Runs[1:], func(run Run) bool { return run.Link != Afresh }) {
		return nil
	}
	if s.Interval == p.last.Interval && s.mix == p.last.mix && slices.EqualFunc(s.Runs, p.last.Runs, func(a, b Run) bool {
		return a.First == b.First && len(a.Cycles) == len(b.Cycles) && a.Link == b.Link
	}) {
		return p.dense
	}
	mix := s.mix
	if !s.isUneven() {
		mix = noiseMix{white: 1}
		if within := newSpectrum(s, top, p, nil); len(within.z) >= fewestModes {
			mix = within.noiseMix(mix)
		}
	}
	p.dense, p.last = newDense(s, mix), s
	return p.dense
}

// noiseMix returns the noise that lies over a walk, or some other if there is none.
func (sp *spectrum) noiseMix(otherwise noiseMix) noiseMix {
	within := limits{low: parameters{phase: square(sp.series.Resolution)}, high: parameters{math.Inf(1), math.Inf(1), math.Inf(1)}}
	p := fitLaw(sp.bands, powerLaw(walkIndex), within, nil).parameters
	if total := p[phase] + p[white]; total > within.low[phase] {
		return noiseMix{p[phase] / total, p[white] / total, p[size] / total}
	}
	return otherwise
}

// newSpectrum resolves a series into the modes of its even runs, and any dense ones.
func newSpectrum(s Series, top float64, p *plans, d *dense) *spectrum {
	sp := &spectrum{series: s, top: top, dense: d}
	for i, run := range s.Runs {
		if x := run.Cycles; len(x) > 2 && run.Times == nil {
			next := piece{modes: p.modes(len(x) - 2), run: i, first: run.First + 1}
			if d != nil && (2*float64(len(x)) >= 3*d.length || run.Link == Joined || i+1 < len(s.Runs) && s.Runs[i+1].Link == Joined) {
				next.skip, _ = slices.BinarySearch(next.omega, math.Pi/d.length)
			}
			sp.pieces = append(sp.pieces, next)
			sp.mean += ((x[len(x)-1] - x[len(x)-2]) - (x[1] - x[0]))
		}
	}
	if sp.mean /= float64(max(1, s.steps())); d != nil {
		sp.mean = d.meanStep(d.of(s, measured))
	}
	sp.keep()
	drift := s.polynomial(1)
	sp.z = sp.resolve(func(p *piece, steps []float64) {
		for k, x := 0, s.Runs[p.run].Cycles; k < len(steps); k++ {
			steps[k] = (x[k+2] - x[k+1]) - (x[k+1] - x[k]) - sp.mean
		}
	}, func(run *Run, k int) float64 { return run.Cycles[k] - sp.mean*drift(run.time(k)) })
	sp.o = make([]float64, 0, len(sp.z))
	for _, p := range sp.pieces {
		sp.o = append(sp.o, p.drift[p.skip:][:p.to-p.from]...)
	}
	sp.o = append(sp.o, sp.ofDense(atTimes(drift))...)
	for degree := 2; degree <= s.Trend; degree++ {
		sp.known = append(sp.known, sp.column(s.polynomial(degree)))
	}
	for c := range s.covariates() {
		sp.known = append(sp.known, sp.ofCovariate(c))
	}
	sp.pool()
	return sp
}

// keep picks the modes below the top.
func (sp *spectrum) keep() {
	count := 0
	for i := range sp.pieces {
		p := &sp.pieces[i]
		end, _ := slices.BinarySearch(p.omega, sp.top)
		p.from, p.to = count, count+max(0, end-p.skip)
		count = p.to
	}
	sp.slow = nil
	for j := 0; sp.dense != nil && j < len(sp.dense.bands); j++ {
		if sp.dense.bands[j].omega < sp.top || sp.top >= math.Pi {
			sp.slow = append(sp.slow, j)
		}
	}
}

// fast returns the number of coefficients that the pieces have.
func (sp *spectrum) fast() int {
	if len(sp.pieces) == 0 {
		return 0
	}
	return sp.pieces[len(sp.pieces)-1].to
}

// upTo returns the spectrum with a lower top.
func (sp *spectrum) upTo(top float64) *spectrum {
	out := &spectrum{series: sp.series, top: top, mean: sp.mean, pieces: slices.Clone(sp.pieces), dense: sp.dense}
	out.keep()
	kept := func(all []float64) (some []float64) {
		for i, p := range out.pieces {
			some = append(some, all[sp.pieces[i].from:][:p.to-p.from]...)
		}
		for _, j := range out.slow {
			at, _ := slices.BinarySearch(sp.slow, j)
			some = append(some, all[sp.fast()+at])
		}
		return some
	}
	out.z, out.o = kept(sp.z), kept(sp.o)
	for _, column := range sp.known {
		out.known = append(out.known, kept(column))
	}
	out.pool()
	return out
}

// resolve returns the coefficients of a phase, whose steps fill gives each piece.
func (sp *spectrum) resolve(fill func(p *piece, steps []float64), cycles func(*Run, int) float64) []float64 {
	out := make([]float64, sp.fast(), sp.fast()+len(sp.slow))
	var steps, all []float64
	for i := range sp.pieces {
		p := &sp.pieces[i]
		if p.from == p.to {
			continue
		}
		steps, all = slices.Grow(steps[:0], p.n)[:p.n], slices.Grow(all[:0], p.n)[:p.skip+p.to-p.from]
		fill(p, steps)
		p.resolve(all, steps)
		copy(out[p.from:], all[p.skip:])
	}
	return append(out, sp.ofDense(cycles)...)
}

// ofDense returns the coefficients of a phase in the dense modes.
func (sp *spectrum) ofDense(cycles func(*Run, int) float64) (out []float64) {
	if len(sp.slow) == 0 {
		return nil
	}
	all := sp.dense.resolve(sp.dense.of(sp.series, cycles))
	for _, j := range sp.slow {
		out = append(out, all[j])
	}
	return out
}

// column returns the coefficients of a phase that is a function of the time, in cells.
func (sp *spectrum) column(cycles func(cell float64) float64) []float64 {
	return sp.resolve(func(p *piece, steps []float64) {
		before, here := cycles(float64(p.first-1)), cycles(float64(p.first))
		for k := range steps {
			next := cycles(float64(p.first + k + 1))
			steps[k], before, here = (next-here)-(here-before), here, next
		}
	}, atTimes(cycles))
}

// compose returns the steps that have the given coefficients in the pieces, on every
// cell of the series' span. They are zero between the runs.
func (sp *spectrum) compose(coefficients []float64) []float64 {
	first, cells := sp.series.span()
	out := make([]float64, cells)
	for _, p := range sp.pieces {
		if own := coefficients[p.from:p.to]; p.skip == 0 {
			p.compose(out[p.first-first:][:p.n], own)
		} else if len(own) > 0 {
			p.compose(out[p.first-first:][:p.n], append(make([]float64, p.skip, p.n), own...))
		}
	}
	return out
}

// pool gathers the modes in bands.
func (sp *spectrum) pool() {
	sp.band = make([]int, len(sp.z))
	all := sp.poolPieces()
	all = sp.poolDense(all)
	for j, i := range sp.band {
		b := &all[i]
		b.zz, b.zo, b.oo = b.zz+sp.z[j]*sp.z[j], b.zo+sp.z[j]*sp.o[j], b.oo+sp.o[j]*sp.o[j]
		if len(sp.known) > 0 {
			b.known = b.known.add(sp, j)
		}
	}
	var order []int
	for i, b := range all {
		if b.count > 0 {
			order = append(order, i)
		}
	}
	slices.SortFunc(order, func(i, k int) int { return cmp.Compare(all[i].omega, all[k].omega) })
	place := make([]int, len(all))
	for at, i := range order {
		place[i], sp.bands = at, append(sp.bands, all[i])
	}
	for j, i := range sp.band {
		sp.band[j] = place[i]
	}
	if swing := sp.series.swing; swing.Period > 0 {
		setSide(sp.bands, swing.law(sp.series.Interval))
	}
}

func (sp *spectrum) poolPieces() (all []band) {
	for _, p := range sp.pieces {
		index, floor := 0, sp.top/bandRatio
		for j := p.to - 1; j >= p.from; j-- {
			omega := p.omega[j-p.from+p.skip]
			for omega < floor {
				index, floor = index+1, floor/bandRatio
			}
			for len(all) <= index {
				all = append(all, band{})
			}
			b, sin := &all[index], p.sine[j-p.from+p.skip]
			x := sin * sin
			edge := (1 - x) / (omega * float64(p.n+2))
			sp.band[j] = index
			b.count, b.drifts = b.count+1, b.drifts+sp.o[j]*sp.o[j]
			b.omega, b.edge, b.under = b.omega+omega*omega, b.edge+edge, b.under+float64(p.n+2)
			white, walk := 4*x*(1-2*x/3)*(1-2*edge), 1.0
			if p.white != nil {
				white, walk = p.white[j-p.from+p.skip], p.walk[j-p.from+p.skip]/(1-x+2*x*x/15)
			}
			b.phase, b.white, b.flicker, b.near = b.phase+16*x*x, b.white+white, b.flicker+8*x*sin*(1-1.5*edge), b.near+walk
		}
	}
	for i := range all {
		if b := &all[i]; b.count > 0 {
			b.omega, b.edge, b.under = math.Sqrt(b.omega/b.count), b.edge/b.count, math.Pi*b.count/b.under
			b.phase, b.white, b.flicker, b.drifts = b.phase/b.count, b.white/b.count, b.flicker/b.count, b.drifts/b.count
			x := square(math.Sin(b.omega / 2))
			b.near, b.far, b.flat = b.near/b.count*cellGain(b.omega), b.near/b.count*cellGain(2*math.Pi-b.omega), 4*x*(1-2*x/3*(1-sp.series.Sampled))
			if sp.dense != nil {
				b.grid = sp.dense.bands[0].grid
			}
		}
	}
	return all
}

// poolDense adds a band for each row of dense modes that are alike.
func (sp *spectrum) poolDense(all []band) []band {
	const alike = bandRatio * bandRatio * bandRatio * bandRatio
	within := func(a, b, ratio float64) bool { return a < ratio*b && b < ratio*a }
	var first band
	for at, j := range sp.slow {
		mode := sp.dense.bands[j]
		if at == 0 || !within(mode.phase, first.phase, alike) || !within(mode.white, first.white, alike) || !within(mode.omega, first.omega, bandRatio*bandRatio) {
			first, all = mode, append(all, band{near: 1, grid: mode.grid, window: make([]float64, len(mode.grid))})
		}
		b := &all[len(all)-1]
		b.count++
		mean := func(into *float64, value float64) { *into += (value - *into) / b.count }
		mean(&b.omega, mode.omega)
		mean(&b.phase, mode.phase)
		mean(&b.white, mode.white)
		mean(&b.flicker, mode.flicker)
		mean(&b.flat, mode.flat)
		for g, w := range mode.window {
			mean(&b.window[g], w)
		}
		sp.band[sp.fast()+at] = len(all) - 1
	}
	return all
}

// cellGain is the power that the steps of cell means keep of the frequency's slope at ω.
func cellGain(omega float64) float64 {
	sinc := square(math.Sin(omega/2) / (omega / 2))
	return sinc * sinc * sinc
}

func square(x float64) float64 { return x * x }

func cube(x float64) float64 { return x * x * x }
