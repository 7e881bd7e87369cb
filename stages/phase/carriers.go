package phase

import (
	"math"
	"slices"

	"github.com/tonewalk/tonewalk/internal/pages"
	"github.com/tonewalk/tonewalk/internal/parallel"
	"github.com/tonewalk/tonewalk/internal/rank"
	"github.com/tonewalk/tonewalk/stages/internal/model"
	"github.com/tonewalk/tonewalk/stages/track"
)

// FromTrack returns the sum of a track's carriers, which stands in for a phase
// that cannot be connected. Their errors add up in it, as white frequency noise.
func FromTrack(t *track.Track) *Phase { return fromGroups(t, keyedGroup(t)) }

// fromGroups is FromTrack for carriers that are pooled in groups of some size, unless that is 0.
func fromGroups(t *track.Track, size int) *Phase {
	var hz []float64
	var start, standardError float64
	hop := t.Hop
	if len(t.Time) > 0 {
		start = t.Time[0] - t.Hop/2
	}
	if size > 0 {
		hz, standardError = pooled(t, size)
		hop *= float64(size)
	} else {
		hz = carriersOf(t)
		standardError = carrierError(t, hz)
		replaceOutliers(hz, t.FrequencyErrors)
	}
	p := FromFrequency(hz, start, hop)
	p.Source, p.Timed, p.Noise = Carriers, t.Timed, 2*math.Pi*hop*standardError
	return p
}

// carriersOf returns a track's carriers, with NaN where it has none.
func carriersOf(t *track.Track) []float64 {
	hz := pages.Make[float64](len(t.Valid))
	parallel.Ranges(len(hz), func(first, end int) {
		for k := first; k < end; k++ {
			if hz[k] = math.NaN(); t.Valid[k] && rank.Finite(t.Frequency[k]+t.FrequencyErrors[k]) {
				hz[k] = t.Frequency[k]
			}
		}
	})
	return hz
}

// carrierError returns the [usualError] of those carriers.
func carrierError(t *track.Track, hz []float64) float64 {
	const epsilon, finest = 0x1p-52, 1e-12
	return usualError(len(hz), func(k int) float64 {
		// An error is at least the rounding of its carrier.
		if e := t.FrequencyErrors[k]; e > math.Abs(hz[k])*epsilon && e > finest*t.BinWidth {
			return e
		}
		return max(math.Abs(hz[k])*epsilon, finest*t.BinWidth)
	})
}

// usualError returns the rms of some errors, none counting for more than five times
// the one of mean weight. NaN is none.
func usualError(n int, at func(k int) float64) float64 {
	const widest = 5
	// mean returns that of a function of the variances.
	mean := func(of func(variance float64) float64) float64 {
		var total, count float64
		for _, part := range parallel.Gather(n, func(first, end int) (part [2]float64) {
			var sum, count float64
			for k := first; k < end; k++ {
				if e := at(k); !math.IsNaN(e) {
					sum, count = sum+of(e*e), count+1
				}
			}
			return [2]float64{sum, count}
		}) {
			total, count = total+part[0], count+part[1]
		}
		return total / count
	}
	limit := widest * widest / mean(func(variance float64) float64 { return 1 / variance })
	return math.Sqrt(mean(func(variance float64) float64 { return min(variance, limit) }))
}

// replaceOutliers replaces each carrier that stands far from the median of its
// neighbours, as one does where the tracker took a peak of the noise. A jump of
// the frequency moves the median too, and stays.
func replaceOutliers(hz, errors []float64) {
	const far, side, sampled = 5, 2, 1024
	var sizes []float64
	for k := 1; k < len(hz); k += 1 + len(hz)/sampled {
		if step := math.Abs(hz[k] - hz[k-1]); rank.Finite(step) {
			sizes = append(sizes, step)
		}
	}
	usual, medians := model.UsualSize(sizes), map[int]float64{}
	near := make([]float64, 0, 2*side+1)
	for k, f := range hz {
		isNear := func(limit float64) bool {
			return k > 0 && k+1 < len(hz) && math.Abs(f-hz[k-1]) < limit/2 && math.Abs(f-hz[k+1]) < limit/2
		}
		if !rank.Finite(f) || isNear(far*usual/math.Sqrt2) || isNear(far*errors[k]) {
			continue
		}
		limit := far * max(usual/math.Sqrt2, errors[k])
		near = near[:0]
		near = append(near, f)
		for _, away := range []int{-1, 1} { // past a few missing blocks
			for j, found := k+away, 0; j >= 0 && j < len(hz) && found < side && (j-k)*away <= 2*side; j += away {
				if rank.Finite(hz[j]) {
					near, found = append(near, hz[j]), found+1
				}
			}
		}
		slices.Sort(near)
		if low, high := near[(len(near)-1)/2], near[len(near)/2]; len(near) > 2 && (f < low-limit || f > high+limit) {
			medians[k] = (low + high) / 2
		}
	}
	for k, median := range medians {
		hz[k] = median
	}
}
