package phase

import (
	"math"
	"math/bits"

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

// join carries the phase on through each gap where the two sides fix the whole cycles. How
// well they can is measured on like gaps that are imagined within the runs. A phase
// that comes back elsewhere than foretold, as after a receiver's restart, stays apart.
func (p *Phase) join() {
	// Half a cycle is then six errors away.
	const largestError, allowed, fewestTrials, mostTrials = 0.5, 4, 16, 256
	runs := p.rows()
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
	for i := 1; i < len(runs); i++ {
		before, after := runs[i-1], runs[i]
		gap := 1 << bits.Len(uint(after.first-before.end))
		room := min(before.end-before.first, after.end-after.first, 2*gap) / 2
		if room == 0 || after.first == before.end {
			continue
		}
		w := 1 << (bits.Len(uint(room)) - 1)
		whole, e := miss(before.end, after.first, w), errorOf(gap, w)
		if off := math.Remainder(whole, 2*math.Pi); e < largestError && math.Abs(off) < allowed*e {
			for k := after.first; k < after.end; k++ {
				p.Phase[k] -= whole - off
			}
			p.Connected[after.first] = true
		}
	}
}
