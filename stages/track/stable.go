package track

import "math"

// eitherStableP combines the count of small steps between the peaks at the given
// positions with another test of stability.
func (f *follower) eitherStableP(peaks []float64, unbroken bool, otherP float64) float64 {
	return min(1, 2*min(f.smallStepsP(peaks, unbroken), otherP))
}

// smallStepsP returns the chance that peaks which hop at random take so many
// small steps. It is the paper's test of controlled variations with an exact
// null, and with a count in place of a variance, which a few wild peaks cannot sway.
//
// A tone may hop within a part of the band. So a step must also be smaller than
// those between blocks far apart, unless most steps are of a few bins at most,
// or the peaks are known to form an unbroken line.
func (f *follower) smallStepsP(peaks []float64, unbroken bool) float64 {
	const smallStep = 4
	limits := [...]float64{0.25, 1.25, smallStep + 0.25, 16.25} // between cells, so ties do not count
	var near, far [len(limits)]int
	count := func(tally *[len(limits)]int, a, b float64) int {
		step := math.Abs(f.wrap(a - b))
		if math.IsNaN(step) {
			return 0
		}
		for i, limit := range limits {
			if step <= limit {
				tally[i]++
			}
		}
		return 1
	}
	steps, pairs := 0, 0
	for k := 1; k < len(peaks); k++ {
		steps += count(&near, peaks[k], peaks[k-1])
		pairs += count(&far, peaks[k], peaks[(k+len(peaks)/2)%len(peaks)])
	}
	p := 1.0
	for i, limit := range limits {
		apart := float64(far[i]) / float64(max(pairs, 1))
		if unbroken {
			apart = 0
		} else if limit < smallStep+1 {
			apart = min(apart, 0.4)
		}
		uniform := 2 * limit * cellsPerBin / float64(f.activeCells())
		p = min(p, binomialTail(near[i], steps, max(uniform, apart)))
	}
	return min(1, p*float64(len(limits)))
}

// positions returns the position of a tone in each block, or NaN.
func (f *follower) positions(t *tone) []float64 {
	positions := make([]float64, len(t.fits))
	for k, fit := range t.fits {
		if positions[k] = f.position(fit.Frequency); t.states[k] != valid {
			positions[k] = math.NaN()
		}
	}
	return positions
}

// jumpShare returns the share of a tone's steps that go further than its chirps
// account for, and further than the given number of bins.
func (f *follower) jumpShare(t *tone, least float64) float64 {
	usual := 4 + 4*float64(t.median(func(k int) float32 { return float32(math.Abs(t.fits[k].Rate)) }))
	last, steps, jumps := -1, 0, 0
	for k, fit := range t.fits {
		if t.states[k] != valid {
			continue
		}
		if last >= 0 {
			before := t.fits[last]
			allowed := usual*math.Sqrt(float64(k-last)) + math.Abs(fit.Rate) + math.Abs(before.Rate)
			if steps++; math.Abs(f.wrap(fit.Frequency-before.Frequency)) > max(allowed, least) {
				jumps++
			}
		}
		last = k
	}
	return float64(jumps) / float64(max(steps, 1))
}
