package phase

import (
	"math"
	"math/cmplx"
	"slices"
	"sync"

	"github.com/tonewalk/tonewalk/internal/rank"
)

// An attack, a release and a null between two echoes turn the phase about as far as they move the
// logarithm of the amplitude. The phase then says nothing of the source. Such transients are
// found by the amplitude, so a bend of the phase alone marks no cell.

// dropTransients leaves out the cells in which the amplitude changes unusually, over any time up to a block
// of so many samples, and the scraps between them. What would take over a third of the cells is no transient.
func (c *cells) dropTransients(block int) {
	const fewestSpans, scrapSpans = 16, 4
	levels, phases := c.levels(), sync.OnceValue(c.unwrapped)
	rough, present, longest := make([]bool, len(c.mean)), c.present(), 0
	slopes, curves := make([]float64, len(c.mean)), make([]float64, len(c.mean))
	for span := 1; span*c.size <= block && float64(span*fewestSpans) < present; span *= 2 {
		bend := func(i int) float64 {
			if p := phases(); i >= 0 && levels.surround(i, span) {
				return math.Abs(p[i+span] - 2*p[i] + p[i-span])
			}
			return math.NaN()
		}
		levels.differences(slopes, curves, span)
		c.markUnusual(rough, slopes, span, bend)
		c.markUnusual(rough, curves, span, bend)
		longest = span
	}
	if !slices.Contains(rough, true) {
		return
	}
	if calm := c.without(rough, scrapSpans*longest); 3*calm.present() > 2*present {
		*c = calm
	}
}

// markUnusual marks the cells at which a swell of the amplitude is far beyond the usual, and comparable
// to the bend of the phase in each of its spans. A smaller one is only the effect of that bend on a cell's mean.
func (c *cells) markUnusual(marks []bool, swells []float64, span int, bend func(i int) float64) {
	const far, lesser = 7, 3 // standard deviations, which noise never reaches, and a ratio
	limit, usualBend := far*c.usual(func(i int) float64 { return swells[i] }), sync.OnceValue(func() float64 { return c.usual(bend) })
	for i, swell := range swells {
		if size := math.Abs(swell); size > limit {
			outweighs := func(bend float64) bool { return bend >= lesser*size }
			marks[i] = marks[i] || !slices.ContainsFunc([]float64{usualBend(), bend(i - span), bend(i), bend(i + span)}, outweighs)
		}
	}
}

// levels gives the mean logarithm of the amplitude in any row of cells.
type levels struct {
	// sums holds those before each cell, and unbroken counts the cells back to a gap.
	sums     []float64
	unbroken []int
}

func (c *cells) levels() levels {
	l := levels{make([]float64, len(c.mean)+1), make([]int, len(c.mean)+1)}
	for i, z := range c.mean {
		if level := math.Log(abs(z)); rank.Finite(level) {
			l.sums[i+1], l.unbroken[i+1] = l.sums[i]+level, l.unbroken[i]+1
		}
	}
	return l
}

// surround reports whether there is no gap in the span round cell i, nor in that on either side.
func (l levels) surround(i, span int) bool {
	end := i - span/2 + 2*span
	return end < len(l.sums) && l.unbroken[end] >= 3*span
}

// differences gives each cell the first and the second difference of the level in those three spans, or NaN.
func (l levels) differences(slopes, curves []float64, span int) {
	scale := 1 / float64(span)
	for i := range slopes {
		if slopes[i], curves[i] = math.NaN(), math.NaN(); l.surround(i, span) {
			s := l.sums[i-span/2-span:]
			before, own, after := s[span]-s[0], s[2*span]-s[span], s[3*span]-s[2*span]
			slopes[i], curves[i] = scale*(after-before), scale*(after-2*own+before)
		}
	}
}

// unwrapped returns the phase of each cell, taking the shortest turn from the last.
func (c *cells) unwrapped() []float64 {
	phases := slices.Clone(c.mixer)
	var left float64
	for i := 1; i < len(phases); i++ {
		if turn := c.turn(i); rank.Finite(turn) {
			left += turn
		}
		phases[i] += left
	}
	return phases
}

// without returns the cells with gaps for some, and for what that leaves in pieces shorter than so many.
func (c *cells) without(marks []bool, shortest int) cells {
	mean, first := slices.Clone(c.mean), 0
	for i := 0; i <= len(mean); i++ {
		isMarked := i < len(mean) && marks[i]
		if i < len(mean) && !isMarked && !cmplx.IsNaN(mean[i]) {
			continue
		}
		if isScrap := i-first < shortest && (isMarked || first > 0 && marks[first-1]); !isScrap {
			first = i
		}
		for ; first <= i; first++ {
			if first < len(mean) {
				mean[first] = cmplx.NaN()
			}
		}
	}
	return cells{c.size, mean, c.mixer}
}

// dropClicks leaves out each cell that lies far from the calm ones on both its sides, as one with a click in it does.
func (c *cells) dropClicks() {
	const far, calmer, reach = 5, 3, 3 // times the usual distance, times those among the others, and cells
	z := c.mean
	distance := func(i int) float64 {
		if i < reach || i+reach >= len(z) {
			return math.NaN()
		}
		return abs(z[i] - (z[i-2]+z[i+2])*0.5)
	}
	var clicks []int
	for i, limit := 0, far*c.usual(distance); i < len(z); i++ {
		if d := distance(i); d > limit && d > calmer*max(abs(z[i-3]-z[i-2]), abs(z[i+3]-z[i+2]), abs(z[i+2]-z[i-2])) {
			clicks = append(clicks, i)
		}
	}
	for _, i := range clicks {
		z[i] = cmplx.NaN()
	}
}
