package track

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tonewalk/tonewalk/internal/kernel"
	"github.com/tonewalk/tonewalk/stages/internal/floor"
	"github.com/tonewalk/tonewalk/stages/internal/markov"
	"github.com/tonewalk/tonewalk/stages/internal/vector"
)

// A view is the part of the spectrum that the Markov model sees: the first
// len(gains) cells, each multiplied by its gain.
type view struct {
	gains    []float32
	active   int     // cells with a gain above zero
	total    float32 // what a row of noise is scaled to add up to
	circular bool
	// regions splits a steep spectrum into its loud cells and those that hold
	// mostly their leakage, whose level varies on its own.
	regions []*view
	// local divides each row by the noise beside each cell too, and skipped, if not
	// nil, marks the blocks to leave out.
	local   bool
	skipped []bool
}

// bandView divides the band by its noise floor, and blanks what is excluded.
func (f *follower) bandView(sample [][]float32) *view {
	v := &view{gains: make([]float32, len(f.excluded)), active: f.activeCells(), circular: f.blocks.Circular()}
	rows := slices.Clone(sample)
	for k, row := range rows {
		rows[k] = row[:len(v.gains)]
	}
	piled := []int{cellsPerBin * f.blocks.ZeroBin()}
	if v.circular {
		piled = append(piled, 0) // half the sample rate
	}
	levels, total := floor.Estimate(floor.Spectra{Rows: rows, Blocks: f.count, Circular: v.circular, Masked: f.excluded, Piled: piled})
	v.total = float32(total)
	for i, level := range levels {
		if !f.excluded[i] {
			v.gains[i] = 1 / level
		}
	}
	v.splitRegions(f.blocks.N)
	return v
}

// splitRegions sets the regions, if a good part of the view is leakage. The ends
// of a block of n samples spread a few n-ths of the mean power over every bin.
func (v *view) splitRegions(n int) {
	const leakage = 6
	var mean float32
	for _, gain := range v.gains {
		if gain > 0 {
			mean += 1 / gain / float32(v.active)
		}
	}
	loud, leaky := &view{gains: make([]float32, len(v.gains))}, &view{gains: make([]float32, len(v.gains))}
	for i, gain := range v.gains {
		region := loud
		if gain*mean*leakage > float32(max(n, 8*leakage)) {
			region = leaky
		}
		if region.gains[i] = gain; gain > 0 {
			region.active++
		}
	}
	if loud.active > 0 && leaky.active > v.active/8 {
		v.regions = []*view{loud, leaky}
	}
}

// wholeView shows the whole spectrum as it is, for tones far above any noise.
func (f *follower) wholeView() *view {
	return &view{gains: slices.Repeat([]float32{1}, f.cells()), active: f.cells(), total: float32(f.cells()), circular: true}
}

// flat returns a view of the same bins with no floor. It leaves out the cells
// between them, where two lines a bin apart add up to a third.
func (v *view) flat() *view {
	gains := make([]float32, len(v.gains))
	for i, gain := range v.gains {
		if gain > 0 && i%cellsPerBin == 0 {
			gains[i] = 1
		}
	}
	return &view{gains: gains, active: v.active, total: float32(v.active), circular: v.circular}
}

func (v *view) bins() int { return (v.active + 1) / cellsPerBin }

// A whitener brings consecutive rows to a mean of one, each by its own level, so
// that neither a glitch nor a changing noise level looks like a tone.
type whitener struct {
	*view
	recent [5]float32 // the levels of the last few rows
	seen   int
}

// whiten fills dst from a spectrum and returns it. It returns nil for a gap, and
// for a row so much louder than the last few that it may hold a burst.
//
// In a steep spectrum, most cells hold leakage that comes and goes while the
// noise behind it stays. So a row's level is that of its loudest region, and of
// the louder of its bins and the cells between them, and is never taken to be
// far below the recent level.
func (w *whitener) whiten(dst, power []float32) ([]float32, vector.Level) {
	const burst = 3
	if power == nil {
		return nil, vector.Level{}
	}
	recent, scatter := w.recent, float32(1/math.Sqrt(float64(w.bins())))
	slices.Sort(recent[:min(w.seen, len(recent))])
	usual := recent[min(w.seen, len(recent))/2]
	least := usual * (1 - 3*scatter)
	for _, region := range w.regions {
		least = max(least, vector.Whiten(kernel.Best(), dst, power, region.gains, float32(region.active), 0).Mean)
	}
	level := vector.Whiten(kernel.Best(), dst, power, w.gains, w.total, least)
	if !(level.Mean > 1e-30 && level.Mean <= math.MaxFloat32) {
		return nil, vector.Level{}
	}
	w.recent[w.seen%len(w.recent)] = level.Mean
	if w.seen++; w.seen > len(recent) && level.Mean > usual*(burst+3*scatter) {
		return nil, level
	}
	return dst, level
}

// A detection is the result of the forward sum over some of the blocks.
type detection struct {
	runs  []span
	total markov.Evidence
	slack float64
	// partial is the log likelihood ratio of a tone in one of the runs alone, and least that of the poorest run.
	partial, least float64
	// cells holds the highest cell of each block, or −1 for a gap or a block that
	// was not looked at; peaks its whitened power; levels the noise level, or NaN.
	cells         []int32
	peaks, levels []float32
}

// segments cuts the blocks into runs whose forward sums are independent, so that
// they can be taken on any number of cores. Finding the tone again at the start
// of each costs a small part of the evidence in it.
func (f *follower) segments() []span {
	const shortest, fewestSamples, most = 256, 1 << 19, 64
	return span{0, f.count}.split(max(shortest, fewestSamples/f.blocks.N, (f.count+most-1)/most))
}

// detect takes the forward sum over the runs.
func (f *follower) detect(ctx context.Context, v *view, runs []span) (*detection, error) {
	d := &detection{
		runs: runs, cells: slices.Repeat([]int32{-1}, f.count), peaks: make([]float32, f.count),
		levels: slices.Repeat([]float32{float32(math.NaN())}, f.count),
	}
	evidence := make([]markov.Evidence, len(runs))
	err := f.each(ctx, runs, func(r *reader, task int, run span) {
		forward := markov.NewForward(len(v.gains), v.bins(), v.circular)
		w, buffer := whitener{view: v}, make([]float32, len(v.gains))
		for k := run.first; k < min(run.first+len(w.recent), run.end); k++ {
			w.whiten(buffer, r.spectrum(k)) // to learn the level
		}
		var local localFloor
		for k := run.first; k < run.end && r.err == nil; k++ {
			row, level := w.whiten(buffer, r.spectrum(k))
			if v.skipped != nil && v.skipped[k] {
				row = nil
			} else if v.local && row != nil {
				local.level(row, v.circular)
			}
			if forward.Advance(row); level.Mean > 0 {
				d.cells[k], d.peaks[k], d.levels[k] = level.Cell, level.Peak, level.Mean
			}
		}
		evidence[task] = forward.Evidence()
	})
	d.slack = slack(v.bins(), runs)
	alone := make([]float64, len(runs))
	for i, e := range evidence {
		d.total.Add(e)
		alone[i] = e.Tone()
	}
	if d.partial = math.Inf(-1); len(runs) > 0 {
		d.partial, d.least = floats.LogSumExp(alone)-math.Log(float64(len(runs))), slices.Min(alone)
	}
	return d, err
}

// slack returns how much of the looseness of Markov's inequality is taken back. A
// likelihood ratio exceeds x under noise with a chance of at most 1/x, but only
// one that jumps straight to x comes near that. This one is a product of many
// factors, and the more cells it weighs the further it stays below the bound. The
// slack is about half of the measured margin; see docs/tracking.md.
func slack(bins int, runs []span) float64 {
	blocks := 0
	for _, run := range runs {
		blocks += run.end - run.first
	}
	return max(1, min(16, math.Sqrt(float64(bins*blocks))/4))
}

// toneP returns the p-value of noise alone.
func (d *detection) toneP() float64 {
	const partialWeight = 0.1
	ratio := (1-partialWeight)*math.Exp(d.total.Tone()) + partialWeight*math.Exp(d.partial)
	// A ratio near 1 is not yet in the tail, where the slack is.
	return min(1, 1/(min(d.slack, 2*ratio)*ratio))
}

// stableP returns the p-value of noise or a tone that hops.
func (d *detection) stableP() float64 { return min(1, math.Exp(-d.total.Stable())) }

// onlyMoving reports whether the tone shows only to a model that takes it to be
// stable. To find it is then to find it stable.
func (d *detection) onlyMoving() bool { return d.total.Stable() > 0 && d.total.Hop() < 10 }

// positions returns the position of each block's highest cell, or NaN.
func (d *detection) positions() []float64 {
	positions := make([]float64, len(d.cells))
	for k, cell := range d.cells {
		if positions[k] = float64(cell) / cellsPerBin; cell < 0 {
			positions[k] = math.NaN()
		}
	}
	return positions
}

// usualPeak returns the median of the whitened peaks.
func (d *detection) usualPeak() float64 {
	return float64(median(slices.DeleteFunc(slices.Clone(d.peaks), func(p float32) bool { return p == 0 })))
}
