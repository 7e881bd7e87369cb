package faint

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tonewalk/tonewalk/internal/kernel"
)

// A chain is the law x ← (1 − pull)·x + step·z of the frequency's distance from a trend, for normal z.
type chain struct {
	*surface
	trend      []float64
	step, pull float64
	// The first frequency lies between these, with a prior density of 1 a bin.
	low, high float64
}

// A belief is the chances of some neighbouring states.
type belief struct {
	first   int
	chances []float64
}

// spacing returns that of the states. It resolves what the blocks can tell of the frequency, which
// is the geometric mean of the step and the error of one block. Under a pull it resolves the step too.
func (c chain) spacing() float64 {
	const blockError, coarsest = 0.1, 0.25 // bins; the least below 12 dB, and twice that
	if c.pull > 0 {
		return min(coarsest, math.Sqrt(c.step*blockError), c.step)
	}
	return min(coarsest, math.Sqrt(c.step*blockError))
}

// taps returns the chances of steps, in states, from the lowest to the highest.
func (c chain) taps() []float64 {
	const narrow, reach = 0.7, 4.5
	sigma := c.step / c.spacing()
	if sigma < narrow { // for a sampled Gaussian to have this variance
		return []float64{sigma * sigma / 2, 1 - sigma*sigma, sigma * sigma / 2}
	}
	taps := make([]float64, 2*int(reach*sigma)+1)
	for i := range taps {
		taps[i] = math.Exp(-square(float64(i-len(taps)/2)/sigma) / 2)
	}
	floats.Scale(1/floats.Sum(taps), taps)
	return taps
}

// zeros returns a belief of so many states, in the memory of an old one.
func (b belief) zeros(first, count int) belief {
	chances := slices.Grow(b.chances[:0], count)[:count]
	clear(chances)
	return belief{first, chances}
}

// spread returns the belief after a step, in the memory of into.
func (b belief) spread(into belief, taps []float64) belief {
	into = into.zeros(b.first-len(taps)/2, len(b.chances)+len(taps)-1)
	for j, tap := range taps {
		floats.AddScaled(into.chances[j:][:len(b.chances)], tap, b.chances)
	}
	return into
}

// shrink returns the belief with each state moved to a share of its distance from zero.
func (b belief) shrink(into belief, share float64) belief {
	into = into.zeros(int(math.Floor(float64(b.first)*share)), len(b.chances)+2)
	for i, chance := range b.chances {
		to := float64(b.first+i)*share - float64(into.first)
		j := int(to)
		into.chances[j] += chance * (float64(j+1) - to)
		into.chances[j+1] += chance * (to - float64(j))
	}
	return into
}

// keep leaves only the states from first up to end.
func (b *belief) keep(first, end int) {
	from := min(max(first-b.first, 0), len(b.chances))
	to := min(max(end-b.first, from), len(b.chances))
	b.first, b.chances = b.first+from, b.chances[:copy(b.chances, b.chances[from:to])]
}

// observe weighs a belief by block k, drops its negligible ends, and returns the block's evidence.
func (c chain) observe(b *belief, k int, spacing float64) float64 {
	if row := c.rows[k]; row != nil {
		low, high := c.span(k)
		b.keep(int(math.Ceil((low-c.trend[k])/spacing)), int(math.Floor((high-c.trend[k])/spacing))+1)
		cell := (c.trend[k]+float64(b.first)*spacing)*perBin - float64(c.first[k])
		for i := range b.chances {
			b.chances[i] *= kernel.QuickExp(cubic(row, cell))
			cell += spacing * perBin
		}
	}
	sum := floats.Sum(b.chances)
	if !(sum > 0) {
		return math.Inf(-1)
	}
	from, to := 0, len(b.chances)
	for b.chances[from] < negligible*sum/float64(to) {
		from++
	}
	for b.chances[to-1] < negligible*sum/float64(len(b.chances)) {
		to--
	}
	b.keep(b.first+from, b.first+to)
	floats.Scale(1/sum, b.chances)
	return math.Log(sum)
}

// overflow is the evidence of one block beyond which a sum of ratios might not be finite.
const overflow = 600

// forward returns the evidence for the law. It shows visit, unless that is nil, each block's
// belief given the blocks up to it.
func (c chain) forward(visit func(belief)) (evidence float64) {
	spacing, taps, start := c.spacing(), c.taps(), c.seen[0]
	now := belief{int((c.low - c.trend[start]) / spacing), slices.Repeat([]float64{spacing}, int((c.high-c.low)/spacing)+1)}
	var spare belief
	for k := start; k <= c.seen[len(c.seen)-1]; k++ {
		if evidence += c.observe(&now, k, spacing); math.IsInf(evidence, -1) {
			break
		}
		if visit != nil {
			visit(now)
		}
		if c.pull > 0 {
			now, spare = now.shrink(spare, 1-c.pull), now
		}
		now, spare = now.spread(spare, taps), now
	}
	return evidence
}

// posterior shows visit each block's belief given all the blocks, from the last back (Kitagawa's
// smoother). It is for a chain with no pull, whose steps are the same both ways.
func (c chain) posterior(visit func(k int, b belief)) {
	var beliefs []belief
	c.forward(func(b belief) { beliefs = append(beliefs, belief{b.first, slices.Clone(b.chances)}) })
	taps := c.taps()
	var ratio, back belief
	for i := len(beliefs) - 1; i >= 0; i-- {
		if now := beliefs[i]; i+1 < len(beliefs) {
			later := beliefs[i+1]
			ratio = now.spread(ratio, taps)
			ratio.keep(later.first, later.first+len(later.chances))
			for j, foretold := range ratio.chances {
				ratio.chances[j] = later.chances[j] / max(foretold, 1e-300)
			}
			back = ratio.spread(back, taps)
			beliefs[i].keep(back.first, back.first+len(back.chances))
			floats.Mul(beliefs[i].chances, back.chances[beliefs[i].first-back.first:][:len(beliefs[i].chances)])
		}
		visit(c.seen[0]+i, beliefs[i])
	}
}
