package model

import (
	"cmp"
	"math"
	"slices"
	"sort"
)

// Jump is a sudden change of the frequency.
type Jump struct {
	// Time is in seconds, and Size in Hz.
	Time, Size float64
	inGap      bool
}

const (
	mostJumps = 48
	// An event is taken as real where it lowers the cost by this much. Normal walks
	// and steady tones then show one in under 1% of simulated records.
	convincing = 4
)

// jump is an event that the means of cells spread over three steps.
type jump struct {
	cell float64
	// piece is the one that it lies in, or nil. The rows have its coefficients of a lone
	// step at each of the cells round centre.
	piece  *piece
	centre int
	rows   [3][]float64
	shapes [][]float64
	// gap is the length of one that it lies in, where no place is likelier than another, or zero.
	gap float64
}

// newJump places a jump at a time, reusing the rows of one nearby if it can.
func newJump(sp *spectrum, cell float64, near *jump) *jump {
	first, cells := sp.series.span()
	cell = min(max(cell, float64(first+1)), float64(first+cells-2))
	if near != nil && sp.dense == nil {
		cell = min(max(cell, float64(near.piece.first)), float64(near.piece.first+near.piece.n-1))
	}
	j := &jump{cell: cell, centre: int(math.Round(cell)), shapes: [][]float64{make([]float64, len(sp.z)), make([]float64, len(sp.z))}}
	if i := sort.Search(len(sp.pieces), func(i int) bool { return sp.pieces[i].first+sp.pieces[i].n >= j.centre }); i < len(sp.pieces) {
		j.piece = &sp.pieces[i]
		j.addSteps(near)
	}
	if len(sp.slow) == 0 {
		return j
	}
	width := 1.0
	if sp.series.isUneven() {
		width = math.SmallestNonzeroFloat64
	}
	passed := func(t float64) float64 { return min(max((t-cell)/width+0.5, 0), 1) }
	copy(j.shapes[0][sp.fast():], sp.ofDense(atTimes(func(t float64) float64 { return max(t-cell-width/2, 0) + square(passed(t))*width/2 })))
	copy(j.shapes[1][sp.fast():], sp.ofDense(atTimes(func(t float64) float64 { return -passed(t) })))
	if j.gap = sp.dense.gapAt(cell); j.gap > 0 && !slices.ContainsFunc(j.shapes[1], func(x float64) bool { return x != 0 }) {
		j.shapes = j.shapes[:1]
	}
	return j
}

// addSteps adds the jump's coefficients in the modes of its piece.
func (j *jump) addSteps(near *jump) {
	p, u := j.piece, j.cell-float64(j.centre)
	spline := [3]float64{square(0.5-u) / 2, 0.75 - u*u, square(0.5+u) / 2}
	slope := [3]float64{u - 0.5, -2 * u, u + 0.5}
	for i := range j.rows {
		k := j.centre + i - 1 - p.first
		if k < 0 || k >= p.n || p.from == p.to {
			continue
		}
		if near != nil && near.centre == j.centre {
			j.rows[i] = near.rows[i]
		} else {
			j.rows[i] = make([]float64, p.skip+p.to-p.from)
			p.row(j.rows[i], k)
		}
		addScaled(j.shapes[0][p.from:p.to], spline[i], j.rows[i][p.skip:])
		addScaled(j.shapes[1][p.from:p.to], slope[i], j.rows[i][p.skip:])
	}
}

func (j *jump) columns() [][]float64 { return j.shapes }

func (j *jump) moved(sp *spectrum, weights []float64) event {
	const near = 1e-4
	if len(weights) == 1 {
		return j
	}
	var farthest float64
	if sp.dense != nil {
		farthest = max(1, sp.dense.length)
	} else {
		farthest = float64(j.piece.n) / 20
	}
	shift := min(max(weights[1]/weights[0], -farthest), farthest)
	if !(math.Abs(shift) > near) {
		return j
	}
	return newJump(sp, j.cell+shift, j)
}

// price takes every time as equally likely. A jump too faint to be placed is
// priced as one that just can be.
func (j *jump) price(sp *spectrum, weights, variances []float64) float64 {
	const faintest = 9 // variances
	height := max(weights[0]*weights[0], faintest*variances[0])
	ofSize := math.Log(4 * sizeRange * sizeRange * height)
	if len(weights) == 1 {
		_, cells := sp.series.span()
		return ofSize + 2*math.Log(float64(cells)/j.gap)
	}
	return ofSize + math.Log(height*square(float64(sp.series.steps())))
}

// findJumps adds jumps while the residual has a likely place for one, and
// returns the best account on the way. It goes on past accounts that are worse
// than none, because many like jumps pass for a walk until most are taken out.
//
// It also returns by how much the best account with jumps alone, and no wander,
// costs more than the one with none.
func (s *search) findJumps(none account) (best account, margin float64) {
	// So few modes can be mimicked by a few jumps, none of which stands out.
	const fewModes, fewJumps, hopeless = 64, 4, 24
	best, margin = none, math.Inf(1)
	if math.IsInf(none.cost, 1) {
		return best, margin
	}
	goal, modes := none.cost-convincing, telling(s.bands, none.wander)
	for a := none; len(a.events) < mostJumps && a.cost < goal+hopeless; {
		found, height := s.likelyJumps(a)
		forced := modes >= 2 && modes < fewModes && len(a.events) < fewJumps && len(best.events) == 0
		if len(found) == 0 || !forced && height < 2*math.Log(max(telling(s.bands, a.wander), fewModes)) {
			break
		}
		if a = s.settle(slices.Concat(a.events, found), a.wander, goal+hopeless); math.IsInf(a.cost, 1) {
			break
		}
		if forced {
			alone := s.settle(a.events, fitLaw(a.left, law{}, quietLimits(s.series), nil), none.cost+hopeless)
			if margin = min(margin, alone.cost-none.cost); alone.cost < min(goal, a.cost) {
				best, goal = alone, alone.cost-convincing/2
			}
		}
		if a.cost < goal {
			best, goal = a, a.cost-convincing/2
		}
	}
	return s.borneOut(s.pruned(s.standingOut(best))), margin
}

// standingOut drops the jumps that a rough spell could have made, as one does
// while a tone fades. The roughest has about the square of the clustering.
func (s *search) standingOut(a account) account {
	const uneven, plain = 1.2, 25
	if len(a.events) == 0 {
		return a
	}
	clustering, _ := s.unevenness(a.residual, a.wander)
	var kept []event
	for i, e := range a.events {
		if clustering < uneven || square(a.weights[i][0]) > plain*square(clustering)*a.variances[i][0] {
			kept = append(kept, e)
		}
	}
	if len(kept) == len(a.events) {
		return a
	}
	return s.settle(kept, a.wander, math.Inf(1))
}

// borneOut drops the jumps that the frequencies on their two sides belie. Across gaps the
// modes leak a smooth curve into each other, and jumps could take up some of that.
func (s *search) borneOut(a account) account {
	if s.dense == nil || len(a.events) == 0 {
		return a
	}
	const allowed = 4 // errors
	times, frequencies := s.series.frequencies()
	var kept []event
	for i, e := range a.events {
		size := a.weights[i][0]
		step, standardError := stepAt(times, frequencies, e.(*jump).cell, a.reach())
		isBelied := step/size < 0.5 && math.Abs(step-size) > allowed*standardError
		if !isBelied && size*size > square(allowed/2)*a.variances[i][0] {
			kept = append(kept, e)
		}
	}
	if len(kept) == len(a.events) {
		return a
	}
	return s.settle(kept, a.wander, math.Inf(1))
}

// reach returns the cells on each side of a jump over which it may be spread.
func (a account) reach() float64 { return 0.5 + a.ramp()/2 }

// ramp returns the inner scale of the wander, in cells, or 0 if the jumps leave too little wander to have one.
func (a account) ramp() float64 {
	if telling(a.left, a.wander) < fewestModes {
		return 0
	}
	return math.Sqrt(a.wander.parameters[inner])
}

// stepAt fits a parabola with a step to the few frequencies on each side of a time, beyond some
// reach. It returns the step with its error, or NaN for want of them.
func stepAt(times, frequencies []float64, cell, reach float64) (step, standardError float64) {
	const side = 8
	before, after := sort.SearchFloat64s(times, cell-reach), sort.SearchFloat64s(times, cell+reach)
	from, to := max(0, before-side), min(len(times), after+side)
	if min(before-from, to-after) < side/2 {
		return math.NaN(), math.NaN()
	}
	var values, steps []float64
	curve := make([][]float64, 3)
	for k := from; k < to; k++ {
		if u := (times[k] - cell) / (times[to-1] - times[from]); k < before || k >= after {
			values, steps = append(values, frequencies[k]), append(steps, math.Copysign(0.5, u))
			curve[0], curve[1], curve[2] = append(curve[0], 1), append(curve[1], u), append(curve[2], u*u)
		}
	}
	_, values = leastSquares(curve, values, curve[0])
	_, steps = leastSquares(curve, steps, curve[0])
	step = dot(values, steps) / dot(steps, steps)
	addScaled(values, -step, steps)
	return step, math.Sqrt(dot(values, values) / float64(len(values)-len(curve)-1) / dot(steps, steps))
}

// pruned drops the jumps that later ones have made needless.
func (s *search) pruned(a account) account {
	const doubtful = 16 // variances
	for i := len(a.events) - 1; i >= 0 && len(a.events) > 1; i-- {
		if square(a.weights[i][0]) < doubtful*a.variances[i][0] {
			if without := s.settle(slices.Delete(slices.Clone(a.events), i, i+1), a.wander, a.cost); without.cost < a.cost+convincing/2 {
				a = without
			}
		}
	}
	return a
}

// likelyJumps returns the jump that best matches the residual, with its squared
// height over the wander, and any others that are far from it and as plain.
func (s *search) likelyJumps(a account) (found []event, height float64) {
	const plain, share, apart = 40, 0.25, 6
	type peak struct {
		cell, height float64
		isRough      bool
	}
	var peaks []peak
	first, _ := s.series.span()
	weighted := s.weighted(a)
	filtered := s.compose(weighted)
	passed := make([]float64, len(s.bands))
	for i, b := range s.bands {
		passed[i] = square(0.75+0.25*math.Cos(b.omega)) / a.wander.variance[i]
	}
	for _, p := range s.pieces {
		var variance float64
		for _, b := range s.band[p.from:p.to] {
			variance += passed[b] / float64(p.n)
		}
		var before, last float64
		for k := 0; k <= p.n && variance > 0 && p.n > 2; k++ {
			var here float64
			if at := p.first + k - first; k < p.n {
				here = square(0.75*filtered[at]+(filtered[at-1]+filtered[at+1])/8) / variance
			}
			if last > max(before, here) && last > height*share {
				peaks, height = append(peaks, peak{float64(p.first + k - 1), last, false}), max(height, last)
			}
			before, last = last, here
		}
	}
	// To the dense modes, a jump between two observations is one change.
	for c := 0; len(s.slow) > 0 && c < len(s.dense.later); c++ {
		var sum, variance float64
		for at, j := range s.slow {
			weight := s.dense.shapes.At(j, c)
			sum, variance = sum+weight*weighted[s.fast()+at], variance+weight*weight/a.wander.variance[s.band[s.fast()+at]]
		}
		if end, start := s.dense.boundary(c); sum*sum/variance > height*share {
			peaks, height = append(peaks, peak{(end + start) / 2, sum * sum / variance, true}), max(height, sum*sum/variance)
		}
	}
	slices.SortFunc(peaks, func(a, b peak) int { return cmp.Compare(b.height, a.height) })
	blur := float64(s.series.steps()) / max(telling(s.bands, a.wander), 1)
	if s.dense != nil { // which place a jump only to within their points
		blur = max(blur, s.dense.length/2)
	}
	within := func(events []event, cell, reach float64) bool {
		return slices.ContainsFunc(events, func(e event) bool { return math.Abs(e.(*jump).cell-cell) < reach })
	}
	for _, p := range peaks {
		switch {
		case len(found) > 0 && (p.height < max(plain, height*share) || len(a.events)+len(found) == mostJumps):
			return found, height
		case within(a.events, p.cell, 1) || within(found, p.cell, apart*blur):
			continue
		case len(found) == 0:
			height = p.height
		}
		if next := newJump(s.spectrum, p.cell, nil); p.isRough {
			found = append(found, s.orInGap(next, a, weighted))
		} else {
			found = append(found, next)
		}
	}
	return found, height
}

// orInGap returns a jump that the dense modes have placed roughly, or one in a gap nearby if that
// matches better. Within a run it would have shown in the run's own modes.
func (s *search) orInGap(best *jump, a account, weighted []float64) *jump {
	const most = 8 // gaps on each side
	height := func(j *jump) float64 {
		var variance float64
		for k, x := range j.shapes[0] {
			variance += x * x / a.wander.variance[s.band[k]]
		}
		return square(dot(j.shapes[0], weighted)) / variance
	}
	runs, cell, highest := s.series.Runs, best.cell, height(best)
	next := sort.Search(len(runs), func(i int) bool { return runs[i].time(0) > cell })
	for i := max(1, next-most); i < min(len(runs), next+most); i++ {
		if gap := (runs[i-1].time(len(runs[i-1].Cycles)-1) + runs[i].time(0)) / 2; math.Abs(gap-cell) < 2*s.dense.length && gap != cell {
			if other := newJump(s.spectrum, gap, nil); height(other) > highest {
				best, highest = other, height(other)
			}
		}
	}
	return best
}

// cutAtJumps returns the series without the cells in which the jumps of an account
// lie, so that the wander is judged between them.
func cutAtJumps(s Series, a account) Series {
	for _, e := range a.events {
		if j := e.(*jump); len(j.shapes) == 1 {
			s = s.without(j.cell, j.cell)
		} else {
			s = s.without(j.cell-a.reach(), j.cell+a.reach())
		}
	}
	return s
}

// listJumps returns the jumps of an account. Those that the record cannot tell
// apart are one, and none if they undo each other. One at the very end of the
// record may be a wild value.
func listJumps(sp *spectrum, a account) (jumps []Jump) {
	s := sp.series
	// A filter may ring for some cells, which a long record can spare.
	blur := min(max(2, s.steps()/256), 8)
	first, cells := s.span()
	var order []int
	for i, e := range a.events {
		if j := e.(*jump); min(j.centre-first-1, first+cells-2-j.centre) >= blur {
			order = append(order, i)
		}
	}
	cell := func(i int) float64 { return a.events[i].(*jump).cell }
	slices.SortFunc(order, func(i, k int) int { return cmp.Compare(cell(i), cell(k)) })
	// A ramp may be taken for several jumps, but one in a gap ends there.
	reach := func(i, k int) float64 {
		if len(a.weights[i]) == 1 || len(a.weights[k]) == 1 {
			return float64(1 + blur)
		}
		return float64(1+blur) + a.ramp()
	}
	var sum, total, moment float64
	for place, i := range order {
		height := a.weights[i][0]
		sum, total, moment = sum+height, total+math.Abs(height), moment+math.Abs(height)*cell(i)
		if place+1 < len(order) && cell(order[place+1])-cell(i) < reach(i, order[place+1]) {
			continue
		}
		if math.Abs(sum) > total/4 {
			jumps = append(jumps, Jump{Time: s.Start + moment/total*s.Interval, Size: sum / s.Interval, inGap: len(a.weights[i]) == 1 && !s.isUneven()})
		}
		sum, total, moment = 0, 0, 0
	}
	return jumps
}
