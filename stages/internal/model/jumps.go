package model

import (
	"cmp"
	"math"
	"slices"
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
	piece int
	cell  float64
	// rows has the coefficients of a lone step at each of the cells round centre.
	centre int
	rows   [3][]float64
	shapes [][]float64
}

// newJump places a jump in a piece, reusing the rows of one nearby if it can.
func newJump(sp *spectrum, piece int, cell float64, near *jump) *jump {
	p := sp.pieces[piece]
	cell = min(max(cell, float64(p.first)), float64(p.first+p.n-1))
	j := &jump{piece: piece, cell: cell, centre: int(math.Round(cell))}
	u := cell - float64(j.centre)
	spline := [3]float64{square(0.5-u) / 2, 0.75 - u*u, square(0.5+u) / 2}
	slope := [3]float64{u - 0.5, -2 * u, u + 0.5}
	j.shapes = [][]float64{make([]float64, len(sp.z)), make([]float64, len(sp.z))}
	for i := range j.rows {
		k := j.centre + i - 1 - p.first
		if k < 0 || k >= p.n {
			continue
		}
		if near != nil && near.centre == j.centre {
			j.rows[i] = near.rows[i]
		} else {
			j.rows[i] = make([]float64, p.to-p.from)
			p.row(j.rows[i], k)
		}
		addScaled(j.shapes[0][p.from:p.to], spline[i], j.rows[i])
		addScaled(j.shapes[1][p.from:p.to], slope[i], j.rows[i])
	}
	return j
}

func (j *jump) columns() [][]float64 { return j.shapes }

func (j *jump) moved(sp *spectrum, weights []float64) event {
	const near = 1e-4
	farthest := float64(sp.pieces[j.piece].n) / 20
	shift := min(max(weights[1]/weights[0], -farthest), farthest)
	if !(math.Abs(shift) > near) {
		return j
	}
	return newJump(sp, j.piece, j.cell+shift, j)
}

// price takes every time as equally likely. A jump too faint to be placed is
// priced as one that just can be.
func (j *jump) price(sp *spectrum, weights, variances []float64) float64 {
	const faintest = 9 // variances
	height := max(weights[0]*weights[0], faintest*variances[0])
	return math.Log(4*sizeRange*sizeRange*height) + math.Log(height*square(float64(sp.series.steps())))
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
	return s.pruned(s.standingOut(best)), margin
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
		piece, cell int
		height      float64
	}
	var peaks []peak
	first, _ := s.series.span()
	filtered := s.filtered(a)
	passed := make([]float64, len(s.bands))
	for i, b := range s.bands {
		passed[i] = square(0.75+0.25*math.Cos(b.omega)) / a.wander.variance[i]
	}
	for i, p := range s.pieces {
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
				peaks, height = append(peaks, peak{i, p.first + k - 1, last}), max(height, last)
			}
			before, last = last, here
		}
	}
	slices.SortFunc(peaks, func(a, b peak) int { return cmp.Compare(b.height, a.height) })
	blur := float64(s.series.steps()) / max(telling(s.bands, a.wander), 1)
	within := func(events []event, cell int, reach float64) bool {
		return slices.ContainsFunc(events, func(e event) bool { return math.Abs(e.(*jump).cell-float64(cell)) < reach })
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
		found = append(found, newJump(s.spectrum, p.piece, float64(p.cell), nil))
	}
	return found, height
}

// cutAtJumps returns the series without the cells in which the jumps of an account
// lie, so that the wander is judged between them.
func cutAtJumps(s Series, a account) Series {
	reach := 0.5 + math.Sqrt(a.wander.parameters[inner])/2
	for _, e := range a.events {
		cell := e.(*jump).cell
		s = s.without(int(math.Ceil(cell-reach)), int(math.Floor(cell+reach))+1)
	}
	return s
}

// listJumps returns the jumps of an account. Those that the record cannot tell
// apart are one, and none if they undo each other. One at the very end of a run may
// be a wild value, and is left to the comparison across the gap.
func listJumps(sp *spectrum, a account) (jumps []Jump) {
	s := sp.series
	// A filter may ring for some cells, which a long record can spare.
	blur := min(max(2, s.steps()/256), 8)
	var order []int
	for i, e := range a.events {
		j := e.(*jump)
		if p := sp.pieces[j.piece]; min(j.centre-p.first, p.first+p.n-1-j.centre) >= blur {
			order = append(order, i)
		}
	}
	cell := func(i int) float64 { return a.events[i].(*jump).cell }
	slices.SortFunc(order, func(i, k int) int { return cmp.Compare(cell(i), cell(k)) })
	reach := float64(1+blur) + math.Sqrt(a.wander.parameters[inner])
	var sum, total, moment float64
	for place, i := range order {
		height := a.weights[i][0]
		sum, total, moment = sum+height, total+math.Abs(height), moment+math.Abs(height)*cell(i)
		if place+1 < len(order) && cell(order[place+1])-cell(i) < reach {
			continue
		}
		if math.Abs(sum) > total/4 {
			jumps = append(jumps, Jump{Time: s.Start + moment/total*s.Interval, Size: sum / s.Interval})
		}
		sum, total, moment = 0, 0, 0
	}
	return jumps
}
