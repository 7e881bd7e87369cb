package track

import (
	"math"

	"github.com/tonewalk/tonewalk/internal/pages"
	"github.com/tonewalk/tonewalk/internal/parallel"
)

// smallStep, in bins, is one that a tone which hops seldom takes.
const smallStep = 4

// smallStepsP returns the chance that peaks which hop at random take so many
// small steps. It is the paper's test of controlled variations with an exact
// null, and with a count in place of a variance, which a few wild peaks cannot sway.
//
// A tone may hop within a part of the band. So a step must also be smaller than
// those between blocks far apart, unless most steps are of a few bins at most,
// or the peaks are known to form an unbroken line.
func (f *follower) smallStepsP(peaks []float64, unbroken bool) float64 {
	limits := [...]float64{0.25, 1.25, smallStep + 0.25, 16.25} // between cells, so ties do not count
	// tally counts the steps of each size between each peak and another, and in all.
	tally := func(other func(k int) int) (small [len(limits)]int, all int) {
		for k := 1; k < len(peaks); k++ {
			step := math.Abs(f.wrap(peaks[k] - peaks[other(k)]))
			if math.IsNaN(step) {
				continue
			}
			all++
			for i, limit := range limits {
				small[i] += oneIf(step <= limit)
			}
		}
		return small, all
	}
	var near, far [len(limits)]int
	var steps, pairs int
	parallel.Split(len(peaks),
		func() { near, steps = tally(func(k int) int { return k - 1 }) },
		func() { far, pairs = tally(func(k int) int { return (k + len(peaks)/2) % len(peaks) }) })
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

// oneIf compiles to no branch, which a random condition would make slow.
func oneIf(condition bool) int {
	if condition {
		return 1
	}
	return 0
}

// stableP is smallStepsP for a fitted tone. A strong one that crosses a narrow band in a few
// blocks still carries on from where its chirps lead, so its steps are tried without those too.
func (f *follower) stableP(t *tone, unbroken bool) float64 {
	positions := pages.Make[float64](len(t.fits))
	t.each(func(k int) {
		if positions[k] = f.position(t.fits[k].Frequency); t.states[k] != valid {
			positions[k] = math.NaN()
		}
	})
	p := f.smallStepsP(positions, unbroken)
	if p < overwhelming || t.snr < strongSNR {
		return p
	}
	var swept float64
	for k, fit := range t.fits {
		positions[k], swept = positions[k]-swept-fit.Rate/2, swept+fit.Rate
	}
	return min(1, 2*min(p, f.smallStepsP(positions, unbroken)))
}

// jumpShare returns the share of a tone's steps that go further than its chirps
// account for, and further than the given number of bins.
func (f *follower) jumpShare(t *tone, least float64) float64 {
	return float64(t.count(f.jumpTest(t, least))) / float64(max(t.count(func(k int) bool { return t.states[k] == valid })-1, 1))
}

// jumpTest returns a test of whether the step into a block is such a one.
func (f *follower) jumpTest(t *tone, least float64) func(k int) bool {
	usual := 4 + 4*float64(t.median(func(k int) float32 { return float32(math.Abs(t.fits[k].Rate)) }))
	return func(k int) bool {
		last := k - 1
		for t.states[k] == valid && last >= 0 && t.states[last] != valid {
			last--
		}
		if t.states[k] != valid || last < 0 {
			return false
		}
		fit, before := t.fits[k], t.fits[last]
		allowed := usual*math.Sqrt(float64(k-last)) + math.Abs(fit.Rate) + math.Abs(before.Rate)
		return math.Abs(f.wrap(fit.Frequency-before.Frequency)) > max(allowed, least)
	}
}
