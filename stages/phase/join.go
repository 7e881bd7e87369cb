package phase

import (
	"math"
	"math/bits"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tonewalk/tonewalk/internal/rank"
	"github.com/tonewalk/tonewalk/stages/internal/model"
)

// run is a row of adjacent values, from first up to end.
type run struct{ first, end int }

// rows lists the runs, which a gap ends even where the phase carries on through it.
func (p *Phase) rows() (runs []run) {
	for first, end := 0, 1; first < len(p.Phase); first, end = end, end+1 {
		if !rank.Finite(p.Phase[first]) {
			continue
		}
		for end < len(p.Phase) && p.Connected[end] && rank.Finite(p.Phase[end]) {
			end++
		}
		runs = append(runs, run{first, end})
	}
	return runs
}

const (
	// A gap is joined if the usual miss across its like is under largestError, so that half
	// a cycle is six errors away, and its own is under so many allowed errors.
	largestError, allowed = 0.5, 4
	fewestTrials          = 16
)

// join carries the phase on through each gap where the two sides fix the whole cycles. A phase
// that comes back elsewhere than foretold, as after a receiver's restart, stays apart.
func (p *Phase) join() {
	runs := p.rows()
	cycles, tried := p.acrossShortGaps(runs)
	for i, whole := range p.acrossManyGaps(runs) {
		if !tried[i] {
			cycles[i] = whole
		}
	}
	var lost float64
	for i, whole := range cycles {
		after := runs[i+1]
		if math.IsNaN(whole) || after.first == runs[i].end { // a slip is no gap
			lost = 0
			continue
		}
		lost, p.Connected[after.first] = lost+whole, true
		floats.AddConst(-2*math.Pi*lost, p.Phase[after.first:after.end])
	}
}

// acrossShortGaps returns the whole cycles by which the phase leaps after each run but the last, or NaN.
// How well the ends of two runs tell that is measured on like gaps that are imagined within the runs.
// It also says which gaps they could tell it of.
func (p *Phase) acrossShortGaps(runs []run) (cycles []float64, tried []bool) {
	const mostTrials = 256
	// miss returns how far the mean of w values from start lies from where the w up to end lead.
	miss := func(end, start, w int) float64 {
		mean := func(from int) (sum float64) {
			for _, radians := range p.Phase[from:][:w] {
				sum += radians / float64(w)
			}
			return sum
		}
		before, after := mean(end-w), mean(start)
		return after - before - (before-mean(end-2*w)+mean(start+w)-after)/2*float64(start-end+w)/float64(w)
	}
	errors := map[[2]int]float64{}
	errorOf := func(gap, w int) float64 {
		if e, known := errors[[2]int{gap, w}]; known {
			return e
		}
		var misses []float64
		for _, r := range runs {
			for end := r.first + 2*w; end+gap+2*w <= r.end; end += max(gap+w, len(p.Phase)/mostTrials) {
				misses = append(misses, math.Abs(miss(end, end+gap, w)))
			}
		}
		if errors[[2]int{gap, w}] = math.Inf(1); len(misses) >= fewestTrials {
			errors[[2]int{gap, w}] = model.UsualSize(misses)
		}
		return errors[[2]int{gap, w}]
	}
	cycles, tried = slices.Repeat([]float64{math.NaN()}, max(0, len(runs)-1)), make([]bool, len(runs))
	for i := range cycles {
		before, after := runs[i], runs[i+1]
		gap := 1 << bits.Len(uint(after.first-before.end))
		room := min(before.end-before.first, after.end-after.first, 2*gap) / 2
		if room == 0 {
			continue
		}
		w := 1 << (bits.Len(uint(room)) - 1)
		leap, e := miss(before.end, after.first, w), errorOf(gap, w)
		if tried[i] = e < largestError; tried[i] && math.Abs(math.Remainder(leap, 2*math.Pi)) < allowed*e {
			cycles[i] = math.Round(leap / (2 * math.Pi))
		}
	}
	return cycles, tried
}
