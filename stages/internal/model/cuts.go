package model

import (
	"math"

	"github.com/tonewalk/tonewalk/internal/rank"
)

// cutAtSlips starts a new run wherever the phase alone leaps, while the
// frequency on both sides stays the same. At the end of a run, as where the tone
// sets in within a cell, it leaves out the values that leap.
func (s Series) cutAtSlips() Series {
	const slip = 7 // standard deviations of a step, which noise never reaches
	var sizes []float64
	stride := 1 + s.steps()/1024
	for _, run := range s.Runs {
		for k := 2 + run.First%stride; k < len(run.Cycles); k += stride {
			sizes = append(sizes, math.Abs(run.Cycles[k]-2*run.Cycles[k-1]+run.Cycles[k-2]))
		}
	}
	limit := slip * UsualSize(sizes)
	if !(limit > slip*s.Resolution) {
		return s
	}
	var runs []Run
	for _, run := range s.Runs {
		run = run.withoutWildEnds(limit)
		x, from, link := run.Cycles, 0, run.Link
		for k := 3; k+2 < len(x); k++ {
			here, before, after := x[k]-x[k-1], x[k-2]-x[k-3], x[k+2]-x[k+1]
			if math.Abs(here-before) > limit && (here > max(before, after)+limit || here < min(before, after)-limit) {
				runs, from, link = append(runs, run.part(from, k, link)), k, Resumed
			}
		}
		runs = append(runs, run.part(from, len(x), link))
	}
	s.Runs = runs
	return s.usable()
}

// withoutWildEnds leaves out up to a few values at each end, as far as their steps are over a limit.
func (r Run) withoutWildEnds(limit float64) Run {
	const most = 3
	x, from, to := r.Cycles, 0, len(r.Cycles)
	isWild := func(middle int) bool { return math.Abs(x[middle+1]-2*x[middle]+x[middle-1]) > limit }
	for from < most && to-from > 2 && isWild(from+1) {
		from++
	}
	for len(x)-to < most && to-from > 2 && isWild(to-2) {
		to--
	}
	return r.part(from, to, r.Link)
}

// leap is the least change of frequency, in standard deviations, that is a jump at sight.
const leap = 8

// cutAtLeaps starts afresh wherever the frequency leaps between two calm stretches, and returns
// those jumps. Many leaps in a short record would pass for a walk, beside which none of them stands out.
// In a phase that was measured on samples a leap breaks the run, so only the breaks are tried.
func (s Series) cutAtLeaps() (_ Series, jumps []Jump) {
	const calm, median = 8, 0.6745 // the last is that of a normal magnitude
	var sizes []float64
	stride := 1 + s.steps()/1024
	for _, run := range s.Runs {
		for x, k := run.Cycles, 1; k+2 < len(x); k += stride {
			sizes = append(sizes, math.Abs(x[k+2]-x[k+1]-x[k]+x[k-1]))
		}
	}
	if len(sizes) == 0 {
		return s, nil
	}
	limit := leap * max(rank.Nth(sizes, len(sizes)/2)/median, 2*s.CarrierError*s.Interval, 2*s.Resolution, s.Digit*s.Interval)
	// leaps compares the three values that end at a cell with the three that begin so many cells later.
	// The limit is for one cell between them, and no wander grows faster than the time.
	leaps := func(before, after []float64, cell, distance int) bool {
		size, growth := after[1]-after[0]-before[2]+before[1], float64(distance+1)/2
		stir := max(math.Abs(before[2]-2*before[1]+before[0]), math.Abs(after[2]-2*after[1]+after[0]))
		if !(math.Abs(size) > growth*max(limit, calm*stir)) {
			return false
		}
		jumps = append(jumps, Jump{s.Start + (float64(cell)+float64(distance)/2)*s.Interval, size / s.Interval, distance > 1})
		return true
	}
	var runs []Run
	for _, run := range s.Runs {
		x, from, link := run.Cycles, 0, run.Link
		// The jump may lie in the cell on either side of a break, so those are left out.
		if last := len(runs) - 1; last >= 0 && min(len(x), len(runs[last].Cycles)) > 3 {
			before := runs[last].part(0, len(runs[last].Cycles)-1, runs[last].Link)
			if leaps(before.Cycles[len(before.Cycles)-3:], x[1:], before.end()-1, run.First+2-before.end()) {
				runs[last], from, link = before, 1, Afresh
			}
		}
		for k := from + 2; k+3 < len(x) && s.Envelope == nil; k++ {
			if math.Abs(x[k+2]-x[k+1]-x[k]+x[k-1]) > limit && leaps(x[k-2:], x[k+1:], run.First+k, 1) {
				runs, from, link = append(runs, run.part(from, k+1, link)), k+1, Afresh
			}
		}
		runs = append(runs, run.part(from, len(x), link))
	}
	s.Runs = runs
	return s.usable(), jumps
}
