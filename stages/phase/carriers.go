package phase

import (
	"math"
	"slices"

	"github.com/tonewalk/tonewalk/internal/pages"
	"github.com/tonewalk/tonewalk/internal/rank"
	"github.com/tonewalk/tonewalk/stages/internal/model"
	"github.com/tonewalk/tonewalk/stages/track"
)

// FromTrack returns the sum of a track's carriers, which stands in for a phase
// that cannot be connected. Their errors add up in it, as white frequency noise.
func FromTrack(t *track.Track) *Phase {
	var hz []float64
	var start, standardError float64
	hop := t.Hop
	if len(t.Time) > 0 {
		start = t.Time[0] - t.Hop/2
	}
	if size := keyedGroup(t); size > 0 {
		hz, standardError = pooled(t, size)
		hop *= float64(size)
	} else {
		carriers, errors := carriersOf(t)
		hz, standardError = withoutOutliers(carriers, t.FrequencyErrors), usualError(errors)
	}
	p := FromFrequency(hz, start, hop)
	p.Source, p.Timed, p.Noise = Carriers, t.Timed, 2*math.Pi*hop*standardError
	return p
}

// carriersOf returns a track's carriers, with NaN where it has none, and the errors of the rest.
func carriersOf(t *track.Track) (hz, errors []float64) {
	const epsilon, finest = 0x1p-52, 1e-12
	hz = pages.Make[float64](len(t.Valid))
	errors = pages.Make[float64](len(hz))[:0]
	for k, valid := range t.Valid {
		hz[k] = math.NaN()
		if valid && rank.Finite(t.Frequency[k]+t.FrequencyErrors[k]) {
			hz[k] = t.Frequency[k]
			// An error is at least the rounding of its carrier.
			errors = append(errors, max(t.FrequencyErrors[k], math.Abs(hz[k])*epsilon, finest*t.BinWidth))
		}
	}
	return hz, errors
}

// usualError returns the rms of some errors, none counting for more than five times
// the one of mean weight.
func usualError(errors []float64) float64 {
	const widest = 5
	var weight, squares float64
	for _, e := range errors {
		weight += 1 / (e * e)
	}
	limit := widest * widest * float64(len(errors)) / weight
	for _, e := range errors {
		squares += min(e*e, limit)
	}
	return math.Sqrt(squares / float64(len(errors)))
}

// withoutOutliers replaces each carrier that stands far from the median of its
// neighbours, as one does where the tracker took a peak of the noise. A jump of
// the frequency moves the median too, and stays.
func withoutOutliers(hz, errors []float64) []float64 {
	const far, side, sampled = 5, 2, 1024
	var sizes []float64
	for k := 1; k < len(hz); k += 1 + len(hz)/sampled {
		if step := math.Abs(hz[k] - hz[k-1]); rank.Finite(step) {
			sizes = append(sizes, step)
		}
	}
	usual, out := model.UsualSize(sizes), slices.Clone(hz)
	near := make([]float64, 0, 2*side+1)
	for k, f := range hz {
		limit := far * max(usual/math.Sqrt2, errors[k])
		if !rank.Finite(f) || k > 0 && k+1 < len(hz) && math.Abs(f-hz[k-1]) < limit/2 && math.Abs(f-hz[k+1]) < limit/2 {
			continue
		}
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
			out[k] = (low + high) / 2
		}
	}
	return out
}
