package clock

import (
	"math"
	"slices"
	"strconv"
)

// byFigures returns the grid of stamps that were written to a few significant figures, as C's %g does,
// and so lose a decimal at each power of ten. Each stamp bounds the step by its own rounding, and it
// reports false unless one step meets all the bounds.
func (s Stamps) byFigures() (g Grid, ok bool) {
	const looked = 256
	if s.Whole || s.Zero != 0 || s.Count < 2*looked {
		return g, false
	}
	buffer := make([]float64, piece)
	ends := buffer[:2*looked]
	if s.Read(ends[:looked], 0) != nil || s.Read(ends[looked:], s.Count-looked) != nil {
		return g, false
	}
	first, last, figures := ends[0], ends[len(ends)-1], figuresIn(ends)
	halfDigit := func(t float64) float64 { return 0.5 * math.Pow(10, math.Floor(math.Log10(math.Abs(t)))+1-figures) }
	if figures == 0 || halfDigit(first) == halfDigit(last) && first*last > 0 {
		return g, false
	}
	low, high, own := 0.0, math.Inf(1), halfDigit(first)
	for from := int64(1); from < s.Count; from += piece {
		part := buffer[:min(piece, s.Count-from)]
		if s.Read(part, from) != nil {
			return g, false
		}
		for i, t := range part {
			const ties = 1 + 1e-6
			steps, doubt := float64(from+int64(i)), ties*(own+halfDigit(t))
			if low, high = max(low, (t-first-doubt)/steps), min(high, (t-first+doubt)/steps); !(low <= high) {
				return g, false
			}
		}
	}
	g = Grid{First: first, Step: (low + high) / 2, Doubt: (high - low) / (high + low), Runs: []Run{{Count: s.Count}}}
	g.Jitter = 2 * max(own, halfDigit(last)) / g.Step
	g.Hidden = int64(g.Jitter)
	return g, low > 0
}

// figuresIn returns how many significant figures write all the values, or 0 if that is many.
func figuresIn(values []float64) float64 {
	const fewest, most = 4, 9
	for figures := fewest; figures <= most; figures++ {
		if !slices.ContainsFunc(values, func(x float64) bool {
			rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'e', figures-1, 64), 64)
			return rounded != x
		}) {
			return float64(figures)
		}
	}
	return 0
}
