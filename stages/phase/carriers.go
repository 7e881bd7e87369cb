package phase

import (
	"math"
	"slices"

	"github.com/tonewalk/tonewalk/internal/pages"
	"github.com/tonewalk/tonewalk/stages/internal/model"
	"github.com/tonewalk/tonewalk/stages/track"
)

// shortGap is the most blocks in a row that the model fills in among carriers. That
// only rounds off the fastest steps, and keeps the slow wander in one piece.
const shortGap = 2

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
		if valid && finite(t.Frequency[k]+t.FrequencyErrors[k]) {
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
		if step := math.Abs(hz[k] - hz[k-1]); finite(step) {
			sizes = append(sizes, step)
		}
	}
	usual, out := model.UsualSize(sizes), slices.Clone(hz)
	near := make([]float64, 0, 2*side+1)
	for k, f := range hz {
		limit := far * max(usual/math.Sqrt2, errors[k])
		if !finite(f) || k > 0 && k+1 < len(hz) && math.Abs(f-hz[k-1]) < limit/2 && math.Abs(f-hz[k+1]) < limit/2 {
			continue
		}
		near = near[:0]
		for j := k; j >= max(0, k-side) && finite(hz[j]); j-- {
			near = append(near, hz[j])
		}
		for j := k + 1; j < min(len(hz), k+side+1) && finite(hz[j]); j++ {
			near = append(near, hz[j])
		}
		slices.Sort(near)
		if low, high := near[(len(near)-1)/2], near[len(near)/2]; len(near) > 2 && (f < low-limit || f > high+limit) {
			out[k] = (low + high) / 2
		}
	}
	return out
}

// Bridged returns a sum of carriers or of readings in which each gap of up to so many blocks is
// filled, with a straight line from the carrier before it to the one after.
func (p *Phase) Bridged(blocks int) *Phase {
	hz, filled := make([]float64, max(len(p.Phase)-1, 0)), false
	before := -1
	for k := range hz {
		if hz[k] = math.NaN(); !p.Connected[k+1] || !finite(p.Phase[k]) {
			continue
		}
		hz[k] = (p.Phase[k+1] - p.Phase[k]) / (2 * math.Pi * p.Interval)
		for j := before + 1; j < k && before >= 0 && k-before-1 <= blocks; j++ {
			hz[j], filled = hz[before]+(hz[k]-hz[before])*float64(j-before)/float64(k-before), true
		}
		before = k
	}
	if !filled {
		return p
	}
	out := FromFrequency(hz, p.Time[0], p.Interval)
	out.Source, out.Reference, out.Noise, out.Timed = p.Source, out.Reference+p.Reference, p.Noise, p.Timed
	return out
}
