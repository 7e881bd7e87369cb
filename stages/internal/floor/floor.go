// Package floor estimates the power of the noise in each cell of a spectrum.
//
// The floor follows any shape that noise plausibly has, down to humps three
// bins wide, and is no more detailed than the data demand: for white noise it
// is flat. A narrower line is left standing above it.
package floor

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/tonewalk/tonewalk/internal/kernel"
)

// Spectra is a sample of the blocks of a record.
type Spectra struct {
	// Rows holds the power of each block, in cells half a bin apart.
	Rows [][]float32
	// Blocks is the number of blocks that the floor will be used on.
	Blocks int
	// Circular says that the last cell is next to the first.
	Circular bool
	// Masked marks the cells to ignore. It may be nil.
	Masked []bool
	// Piled lists the cells near which noise may pile up into a peak of any
	// width, as red noise does at 0 Hz.
	Piled []int
}

// Estimate returns the floor of each cell, up to a common factor. It is an
// autoregression, corrected wherever the data plainly depart from that.
//
// Where it is unsure, the floor errs on the high side. So a row of noise divided
// by it adds up to total, which is a little less than the number of cells unmasked.
func Estimate(s Spectra) (floor []float32, total float64) {
	plain := addUp(s.Rows, func(int) float32 { return 1 })
	levels, steady := cellLevels(s.Rows, rowGains(plain.rowLogs)), steadyCells(plain)
	combs := [2]*comb{s.comb(0, levels, steady), s.comb(1, levels, steady)}
	shape := fitShape(combs, levels, len(s.Rows))

	unseen := 1 - float64(len(s.Rows))/float64(s.Blocks)
	floor = make([]float32, len(levels))
	steep := isSteep(shape)
	allowance := 2.5 // standard errors
	if steep {
		allowance = 0
	}
	for _, c := range combs {
		c.load(levels, make([]float64, len(levels)))
		own := slices.Clone(c.level)
		c.load(levels, shape)
		for i, e := range c.smooth(steep) {
			// A running median keeps the shoulder of a filter's edge.
			level := max(shape[c.cell(i)]+e.value, medianAround(own, i, 2, s.Circular)-allowance*c.sigma)
			// Blocks outside the sample do not share its luck.
			margin := c.pileMargin(own, i) + 2*unseen*e.sigma
			floor[c.cell(i)] = float32(math.Exp(level + margin))
			if !c.masked[i] {
				total += math.Exp(-margin)
			}
		}
	}
	return floor, total
}

// fitShape returns the log spectrum of the autoregression. Lines must not shape
// it, and the top of a hump that it explains is no line: the two are settled in turn.
func fitShape(combs [2]*comb, levels []float64, blocks int) []float64 {
	shape, clean := make([]float64, len(levels)), make([]float64, len(levels))
	for range 3 {
		for _, c := range combs {
			c.load(levels, shape)
			for i, level := range c.level {
				clean[c.cell(i)] = level + shape[c.cell(i)]
			}
		}
		if shape = allPole(clean, blocks, combs[0].circular); slices.Min(shape) == slices.Max(shape) {
			break
		}
	}
	return shape
}

// isSteep reports whether a log spectrum is further from flat than a weak tone
// makes it: by 15 dB anywhere, or by 3.5 dB over a tenth of the band.
func isSteep(shape []float64) bool {
	const anywhere, broadly = 3.5, 0.8
	sorted := slices.Sorted(slices.Values(shape))
	last, tenth := len(sorted)-1, len(sorted)/10
	return sorted[last]-sorted[0] > anywhere || sorted[last-tenth]-sorted[tenth] > broadly
}

// comb returns the even or the odd cells. Leakage differs between the bins and
// the cells half way between them, so each gets a correction of its own.
func (s Spectra) comb(parity int, levels []float64, steady []bool) *comb {
	// The standard error of the log of a mean of exponentials.
	c := &comb{parity: parity, circular: s.Circular, sigma: math.Sqrt(mathext.Zeta(2, float64(len(s.Rows))))}
	for i := parity; i < len(steady); i += 2 {
		c.masked = append(c.masked, s.Masked != nil && s.Masked[i])
		skirt := s.nearMask(i)
		c.steady = append(c.steady, steady[i] && !skirt)
		c.piled = append(c.piled, skirt || !steady[i] && s.onPile(i, levels))
	}
	c.level = make([]float64, len(c.masked))
	return c
}

// nearMask reports whether a cell may hold the skirt of a masked line.
func (s Spectra) nearMask(cell int) bool {
	const reach = 6 // cells
	return s.Masked != nil && slices.Contains(s.Masked[max(0, cell-reach):min(len(s.Masked), cell+reach+1)], true)
}

// onPile reports whether a cell is next to a place where noise piles up, or on
// the slope of a pile that is higher than it.
func (s Spectra) onPile(cell int, levels []float64) bool {
	const top, slope = 3, 9 // cells
	return slices.ContainsFunc(s.Piled, func(pile int) bool {
		d := max(cell-pile, pile-cell)
		if s.Circular {
			d = min(d, len(levels)-d)
		}
		height := levels[max(0, min(pile, len(levels)-1))]
		return d <= top || d <= slope && height > levels[cell]+math.Ln2
	})
}

// tiny keeps logarithms and ratios finite in a record with no noise.
const tiny = kernel.Tiny

// totals are the sums over the rows of each cell's power and of its rough
// logarithm, and the mean of that in each row.
type totals struct {
	sums, logs []float32
	rowLogs    []float64
}

func addUp(rows [][]float32, gain func(row int) float32) totals {
	t := totals{make([]float32, len(rows[0])), make([]float32, len(rows[0])), make([]float64, len(rows))}
	for k, row := range rows {
		t.rowLogs[k] = float64(kernel.Best().AddLogs(t.sums, t.logs, row, gain(k))) / float64(len(row))
	}
	return t
}

// rowGains returns the factors that bring the rows to a common level. A row
// quieter than its neighbours is not raised to them: in a steep spectrum, most
// cells hold leakage that comes and goes while the noise behind it stays.
func rowGains(logs []float64) []float32 {
	gains := make([]float32, len(logs))
	for k := range logs {
		gains[k] = float32(math.Exp(-max(logs[k], medianAround(logs, k, 2, false))))
	}
	return gains
}

// cellLevels returns the log of each cell's mean power. Powers far above the
// cell's geometric mean are clipped, so a tone that passes through adds little.
func cellLevels(rows [][]float32, gains []float32) []float64 {
	const clip = 9 // geometric means, which is 5 means for noise
	limits, sums := addUp(rows, func(k int) float32 { return gains[k] }).logs, make([]float32, len(rows[0]))
	for i, sum := range limits {
		limits[i] = clip * float32(math.Exp(float64(sum)/float64(len(rows))))
	}
	for k, row := range rows {
		kernel.Best().AddClipped(sums, limits, row, gains[k])
	}
	levels := make([]float64, len(sums))
	for i, sum := range sums {
		levels[i] = math.Log(float64(sum)/float64(len(rows)) + tiny)
	}
	return levels
}

// steadyCells marks the cells whose power varies too little from block to block
// for Gaussian noise of any spectrum, by Bartlett's test.
func steadyCells(t totals) []bool {
	const chance = 1e-6
	count := float64(len(t.rowLogs))
	steady := make([]bool, len(t.sums))
	if count < 2 {
		return steady
	}
	critical := distuv.ChiSquared{K: count - 1}.Quantile(chance) * (1 + 1.0/6) / (2 * count)
	for i := range steady {
		steady[i] = math.Log(float64(t.sums[i])/count+tiny)-float64(t.logs[i])/count < critical
	}
	return steady
}
