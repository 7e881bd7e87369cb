package follow

import (
	"math"
	"slices"

	"github.com/tonewalk/tonewalk/internal/rank"
	"github.com/tonewalk/tonewalk/stages/internal/residual"
)

const (
	// A course leaps where it moves by leapBins of its frames' bins: beyond the main lobe of a peak.
	leapBins = 2.2
	// Each side of a leap is judged on a share of the record. What has over a share of the tone's power there is still a tone.
	// Beyond two leaps that share falls as the tone's own skirts do, by up to farther times.
	sideShare, lingering, farther = 0.25, 0.2, 10
	// mostSwaps is how many false leaps are undone in the frames of one duration.
	mostSwaps = 3
)

// keepToOne undoes the course's largest leap if that is only from one source to another, and reports whether it was.
// A tone that jumps leaves nothing behind, and nothing was there before it arrived. In frames that
// hold several stretches that cannot be told, since the gaps put sidelobes on both sides of it.
func (r *rung) keepToOne(s *residual.Spectrum, floor float64) bool {
	at, from, to := r.largestLeap()
	if math.Abs(to-from)*2*r.Hop < leapBins || s.Stretch < r.Hop {
		return false
	}
	swapped := slices.Concat(slices.Repeat([]float64{to}, at+1), slices.Repeat([]float64{from}, len(r.Bins)-at-1))
	rows, noises := r.look(s, NewCourse(r.Hop, swapped), floor)
	// side returns the usual power on the course, and off it, in the frames that lead away from the leap.
	side := func(step int) (on, off float64) {
		var ons, offs []float64
		for k := at + 2*step; k >= 0 && k < len(rows) && float64(len(ons)-2)*r.Hop < sideShare; k += step {
			if leaps := math.Abs(r.Bins[k]-swapped[k]) * 2 * r.Hop / leapBins; rows[k] != nil && leaps > 0.9 {
				power := noises[k] * max(0, float64(slices.Max(rows[k][corridor-1:corridor+2]))-Clear/2)
				ons, offs = append(ons, r.powers[k]), append(offs, power*max(1, min(leaps*leaps/4, farther)))
			}
		}
		if len(ons) == 0 {
			return math.Inf(1), 0
		}
		return rank.Nth(ons, len(ons)/2), rank.Nth(offs, (len(offs)-1)/2)
	}
	before, waiting := side(-1)
	after, left := side(1)
	if left <= lingering*before && waiting <= lingering*after {
		return false
	}
	// The side with more of the energy is kept, and goes straight on.
	var balance float64
	for k, power := range r.powers {
		balance += math.Copysign(power*r.weights[k], float64(at-k))
	}
	guide, seen := slices.Clone(r.Bins), slices.Clone(r.weights)
	for k := range guide {
		if balance > 0 && k >= at-1 {
			guide[k], seen[k] = from, 0
		} else if balance <= 0 && k <= at+1 {
			guide[k], seen[k] = to, 0
		}
	}
	kept := r.along(s, r.Hop, guide, seen, floor)
	if kept.SNR > 0 {
		*r = kept
	}
	return kept.SNR > 0
}

// largestLeap returns the frame across which the course moves most, and its bins on either side. Each is the median of three.
func (r *rung) largestLeap() (at int, from, to float64) {
	median := func(a, b, c int) float64 {
		x, y, z := r.Bins[max(a, 0)], r.Bins[b], r.Bins[min(c, len(r.Bins)-1)]
		return max(min(x, y), min(max(x, y), z))
	}
	var largest float64
	for k := 2; k+2 < len(r.Bins); k++ {
		before, after := median(k-3, k-2, k-1), median(k+1, k+2, k+3)
		// Of the frames that a leap shows in, its own has the steepest step.
		if size := min(r.weights[k-2], r.weights[k+2]) * (math.Abs(after-before) + math.Abs(r.Bins[k+1]-r.Bins[k-1])); size > largest {
			at, from, to, largest = k, before, after, size
		}
	}
	return at, from, to
}
