package floor

import (
	"math"
	"slices"
)

// A comb is the log mean power of cells one bin apart, whose errors are
// independent, with what is known of each.
type comb struct {
	level                 []float64
	masked, steady, piled []bool
	sigma                 float64 // the standard error of a level
	circular              bool
	parity                int
}

// cell returns the index among all cells of the comb's i-th.
func (c *comb) cell(i int) int { return 2*i + c.parity }

// load sets the levels to those of the noise, less a shape already known.
func (c *comb) load(levels, shape []float64) {
	for i := range c.level {
		c.level[i] = levels[c.cell(i)] - shape[c.cell(i)]
	}
	c.bridgeMasked()
	c.removeLines()
}

// An estimate is a log power and its standard error.
type estimate struct{ value, sigma float64 }

// bridgeMasked replaces each run of masked levels with a straight line.
func (c *comb) bridgeMasked() {
	for start := 0; start < len(c.level); start++ {
		end := start
		for end < len(c.level) && c.masked[end] {
			end++
		}
		left, right := start-1, end
		if left < 0 {
			left = right
		}
		if right == len(c.level) {
			right = left
		}
		if left == len(c.level) {
			return // everything is masked
		}
		for i := start; i < end; i++ {
			c.level[i] = c.level[left] + (c.level[right]-c.level[left])*float64(i-start+1)/float64(end-start+1)
		}
		start = end
	}
}

// removeLines lowers what is not noise to the level around it: peaks up to two
// bins wide, and cells of steady power however many stand together.
func (c *comb) removeLines() {
	const narrow, threshold = 2, 2.5
	raw := slices.Clone(c.level)
	for i := range raw {
		if c.steady[i] {
			c.level[i] = min(raw[i], c.background(raw, i))
		}
	}
	copy(raw, c.level)
	for i := range raw {
		if around := medianAround(raw, i, narrow, c.circular); !c.piled[i] && raw[i] > around+threshold*c.sigma {
			c.level[i] = around
		}
	}
}

// background returns the median of the levels within a dozen bins of the i-th.
func (c *comb) background(levels []float64, i int) float64 {
	const reach = 12
	if !c.circular { // near an end, look inwards
		inset := min(reach, (len(levels)-1)/2)
		i = max(inset, min(i, len(levels)-1-inset))
	}
	return medianAround(levels, i, reach, c.circular)
}

// pileMargin returns what to add to the log floor where noise has piled up. Such
// noise is also slow: it stays loud for several blocks together, as a tone does.
func (c *comb) pileMargin(levels []float64, i int) float64 {
	if !c.piled[i] {
		return 0
	}
	return max(0, min(levels[i]-c.background(levels, i)-c.sigma, math.Ln2))
}

// medianAround returns the median of x within reach of x[i]. Near the ends of a
// sequence that is not circular the window narrows, so that it keeps a slope.
func medianAround(x []float64, i, reach int, circular bool) float64 {
	if circular {
		reach = min(reach, (len(x)-1)/2)
	} else {
		reach = min(reach, i, len(x)-1-i)
	}
	if reach == 2 && i >= 2 && i+2 < len(x) { // the usual case, which needs no sorting
		a, b, c, d := x[i-2], x[i-1], x[i+1], x[i+2]
		low, high := max(min(a, b), min(c, d)), min(max(a, b), max(c, d))
		return max(min(low, high), min(max(low, high), x[i]))
	}
	window := make([]float64, 0, 32)
	for j := i - reach; j <= i+reach; j++ {
		window = append(window, x[(j+len(x))%len(x)])
	}
	slices.Sort(window)
	return window[reach]
}

// smooth estimates each level from the widest window that agrees with all the
// narrower ones (Lepski's rule). The widest of all is the flat floor.
//
// The margin of agreement is wide, so that the bump that a weak tone makes is
// not taken for noise, except on the low side in a steep spectrum, whose edges
// must not be rounded off, and where noise is known to pile up.
func (c *comb) smooth(steep bool) []estimate {
	const margin, steepMargin, piledMargin = 4.6, 1.8, 1.3 // standard errors
	n := len(c.level)
	sums := newMoments(c.level, c.circular)
	flat := estimate{sums.mean, c.sigma / math.Sqrt(float64(n))}
	result := make([]estimate, n)
	for i := range result {
		below, low, high := margin, math.Inf(-1), math.Inf(1)
		if steep {
			below = steepMargin
		}
		if c.piled[i] {
			below, low = piledMargin, c.level[i]-piledMargin*c.sigma
			result[i] = estimate{c.level[i], c.sigma}
		}
		for reach, widest := 1, false; !widest; reach += (reach + 1) / 2 {
			e := flat
			if widest = 2*reach+1 >= n; !widest {
				e = sums.line(i, reach, c.sigma)
			}
			if e.value < low || e.value > high {
				break
			}
			result[i], low, high = e, max(low, e.value-below*e.sigma), min(high, e.value+margin*e.sigma)
		}
	}
	return result
}

// moments holds the running sums of y and of i·y, from which a straight line
// is fitted to any window in constant time.
type moments struct {
	y, iy    []float64
	mean     float64
	circular bool
}

func newMoments(y []float64, circular bool) moments {
	m := moments{y: make([]float64, len(y)+1), iy: make([]float64, len(y)+1), circular: circular}
	for i, v := range y {
		m.y[i+1] = m.y[i] + v
		m.iy[i+1] = m.iy[i] + float64(i)*v
	}
	m.mean = m.y[len(y)] / float64(len(y))
	return m
}

// line returns the value at i of the line through the points within reach.
func (m moments) line(i, reach int, sigma float64) estimate {
	n := len(m.y) - 1
	low, high := max(i-reach, 0), min(i+reach+1, n)
	sum := m.y[high] - m.y[low]
	if width := 2*reach + 1; m.circular || high-low == width {
		sum += m.y[n] - m.y[n-(low-i+reach)] + m.y[i+reach+1-high]
		return estimate{sum / float64(width), sigma / math.Sqrt(float64(width))}
	}
	count, centre := float64(high-low), float64(low+high-1)/2
	spread, lever := count*(count*count-1)/12, float64(i)-centre
	slope := (m.iy[high] - m.iy[low] - centre*sum) / spread
	return estimate{sum/count + slope*lever, sigma * math.Sqrt(1/count+lever*lever/spread)}
}
