package model

import (
	"math"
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
	omega      float64 // root mean square
	// edge is the mean of 1/(ωL), by which the ends of a run bend the spectrum.
	edge float64
	// phase and white are the variances that unit white noise of the phase and of
	// the frequency give a coefficient.
	phase, white float64
	// near and far are the gains of a cell's mean at ω, and at its alias 2π − ω.
	near, far float64
}

// power returns the sum of squares of the band, less a drift.
func (b *band) power(drift float64) float64 {
	return max(0, b.zz-2*drift*b.zo+drift*drift*b.oo)
}

// piece is one run among the modes of a spectrum.
type piece struct {
	*modes
	first    int // the cell on which its first step is centred
	from, to int // its coefficients
}

// spectrum is the steps of a series in their modes, up to a highest frequency.
// Once it is taken, the cost of a fit grows only as the logarithm of the length.
type spectrum struct {
	series Series
	top    float64
	pieces []piece
	// z has the coefficients of the steps less their mean, o those of a unit drift,
	// and band the index of the band of each.
	z, o  []float64
	band  []int
	mean  float64
	bands []band // ascending
}

// plans keeps the modes of each length of run, for the fits of one series.
type plans map[int]*modes

// latest holds the modes of the last series' first run. The channels of a file, and the
// lines of a record, mostly have the same.
var latest atomic.Pointer[modes]

func (p plans) modes(n int) *modes {
	if p[n] != nil {
		return p[n]
	}
	if p[n] = latest.Load(); p[n] == nil || p[n].n != n {
		if p[n] = newModes(n); len(p) == 1 {
			latest.Store(p[n])
		}
	}
	return p[n]
}

// newSpectrum resolves a series whose runs all have a step.
func newSpectrum(s Series, top float64, p plans) *spectrum {
	sp := &spectrum{series: s, top: top}
	count := 0
	for _, run := range s.Runs {
		x, m := run.Cycles, p.modes(len(run.Cycles)-2)
		kept, _ := slices.BinarySearch(m.omega, top)
		sp.pieces = append(sp.pieces, piece{m, run.First + 1, count, count + kept})
		count += kept
		sp.mean += (x[len(x)-1] - x[len(x)-2]) - (x[1] - x[0])
	}
	sp.mean /= float64(s.steps())
	sp.z = sp.resolve(func(run int, steps []float64) {
		for k, x := 0, s.Runs[run].Cycles; k < len(steps); k++ {
			steps[k] = (x[k+2] - x[k+1]) - (x[k+1] - x[k]) - sp.mean
		}
	})
	for _, p := range sp.pieces {
		sp.o = append(sp.o, p.drift[:p.to-p.from]...)
	}
	sp.pool()
	return sp
}

// upTo returns the spectrum with a lower top.
func (sp *spectrum) upTo(top float64) *spectrum {
	out := &spectrum{series: sp.series, top: top, mean: sp.mean}
	for _, p := range sp.pieces {
		kept, _ := slices.BinarySearch(p.omega, top)
		out.pieces = append(out.pieces, piece{p.modes, p.first, len(out.z), len(out.z) + kept})
		out.z, out.o = append(out.z, sp.z[p.from:][:kept]...), append(out.o, sp.o[p.from:][:kept]...)
	}
	out.pool()
	return out
}

// resolve returns the coefficients of the steps that fill gives each run.
func (sp *spectrum) resolve(fill func(run int, steps []float64)) []float64 {
	out := make([]float64, sp.pieces[len(sp.pieces)-1].to)
	var steps []float64
	for i, p := range sp.pieces {
		steps = slices.Grow(steps[:0], p.n)[:p.n]
		fill(i, steps)
		p.resolve(out[p.from:p.to], steps)
	}
	return out
}

// shape returns the coefficients of steps that are a function of the cell.
func (sp *spectrum) shape(step func(cell float64) float64) []float64 {
	return sp.resolve(func(run int, steps []float64) {
		for k := range steps {
			steps[k] = step(float64(sp.pieces[run].first + k))
		}
	})
}

// compose returns the steps that have the given coefficients, on every cell of
// the series' span. They are zero between the runs.
func (sp *spectrum) compose(coefficients []float64) []float64 {
	first, cells := sp.series.span()
	out := make([]float64, cells)
	for _, p := range sp.pieces {
		p.compose(out[p.first-first:][:p.n], coefficients[p.from:p.to])
	}
	return out
}

func (sp *spectrum) pool() {
	sp.band = make([]int, len(sp.z))
	var all []band // descending
	for _, p := range sp.pieces {
		index, floor := 0, sp.top/bandRatio
		for j := p.to - 1; j >= p.from; j-- {
			omega := p.omega[j-p.from]
			for omega < floor {
				index, floor = index+1, floor/bandRatio
			}
			for len(all) <= index {
				all = append(all, band{})
			}
			b, x := &all[index], square(math.Sin(omega/2))
			edge := (1 - x) / (omega * float64(p.n+2))
			sp.band[j] = index
			b.count++
			b.zz, b.zo, b.oo = b.zz+sp.z[j]*sp.z[j], b.zo+sp.z[j]*sp.o[j], b.oo+sp.o[j]*sp.o[j]
			b.omega, b.edge = b.omega+omega*omega, b.edge+edge
			b.phase, b.white = b.phase+16*x*x, b.white+4*x*(1-2*x/3)*(1-2*edge)
		}
	}
	place := make([]int, len(all))
	for i, b := range slices.Backward(all) {
		if place[i] = len(sp.bands); b.count > 0 {
			b.omega, b.edge, b.phase, b.white = math.Sqrt(b.omega/b.count), b.edge/b.count, b.phase/b.count, b.white/b.count
			b.near, b.far = cellGain(b.omega), cellGain(2*math.Pi-b.omega)
			sp.bands = append(sp.bands, b)
		}
	}
	for j, i := range sp.band {
		sp.band[j] = place[i]
	}
}

// cellGain is the power that the steps of cell means keep of the frequency's slope at ω.
func cellGain(omega float64) float64 {
	sinc := square(math.Sin(omega/2) / (omega / 2))
	return sinc * sinc * sinc
}

func square(x float64) float64 { return x * x }

func cube(x float64) float64 { return x * x * x }
