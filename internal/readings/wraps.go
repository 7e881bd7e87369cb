package readings

import (
	"math"
	"slices"

	"github.com/tonewalk/tonewalk/internal/clock"
	"github.com/tonewalk/tonewalk/internal/quantity"
	"github.com/tonewalk/tonewalk/internal/rank"
)

// unwrap joins up a phase that is only known within a cycle, or within some round time if a second is so many cycles.
func (l *Log) unwrap(r rows, second float64) {
	const overshoot = 0.05 // of a cycle, by the noise of the readings at its edges
	cycles := r.values
	span := rank.Quantile(cycles, 1) - rank.Quantile(cycles, 0)
	if span <= 1+overshoot {
		if wraps := unwrapBy(r, 1, turningRate(r)); wraps > 0 {
			l.assumef("The phase stays within one cycle, and was unwrapped at %d jumps.", wraps)
			return
		}
	}
	if second == 0 {
		return
	}
	switch period, step, isSure := wrapTime(cycles, span, second); {
	case isSure:
		l.assumef("The readings stay within %g s and jump by just that, so they were unwrapped at %d jumps.", period, unwrapBy(r, period*second, step/r.interval))
	case period > 0:
		l.assumef("The readings keep jumping by %.4g s; if they wrap there, give the signals' frequency, about %.4g Hz, as --nominal.", period, 1/period)
	}
}

// turningRate returns the cycles a second that carry a wrapped phase across its longer steps, as
// the shorter ones show them. It is 0 unless that foretells the steps plainly better.
func turningRate(r rows) (rate float64) {
	const plainly = 2
	r = r.pick(r.known())
	// misses sums what a rate leaves of the steps up to some length, and its squares.
	misses := func(rate, longest float64) (cycles, seconds, squares float64) {
		for k := 1; k < len(r.values); k++ {
			if step := r.times[k] - r.times[k-1]; step <= longest {
				miss := math.Remainder(r.values[k]-r.values[k-1]-rate*step, 1)
				cycles, seconds, squares = cycles+miss, seconds+step, squares+miss*miss
			}
		}
		return cycles, seconds, squares
	}
	for _, share := range []float64{0.5, 0.9} {
		cycles, seconds, _ := misses(rate, clock.Spacing(r.times, share))
		rate += cycles / seconds
	}
	_, _, with := misses(rate, math.Inf(1))
	if _, _, without := misses(0, math.Inf(1)); plainly*with < without {
		return rate
	}
	return 0
}

// unwrapBy takes whole periods from the changes that differ so from those of a rate, and counts them.
func unwrapBy(r rows, period, rate float64) (wraps int) {
	values, previous, turns := r.values, -1, 0.0
	var last float64
	for k, x := range values {
		if !isKnown(x) {
			continue
		}
		if jump := math.Round((x - last - rate*(r.time(k)-r.time(max(previous, 0)))) / period); previous >= 0 && jump != 0 {
			turns, wraps = turns-jump, wraps+1
		}
		values[k], last, previous = x+turns*period, x, k
	}
	return wraps
}

// wrapTime returns the seconds at which an interval starts again from zero, or 0, and its usual step in cycles.
// All its large changes have that one size. It is sure if that is round, and more than the span of
// the readings, which the sawtooth of a GNSS receiver's pulse is not.
func wrapTime(cycles []float64, span, second float64) (period, step float64, isSure bool) {
	const (
		fewest  = 4    // jumps, unless they are of one second
		alike   = 0.05 // of their size
		figures = 3
	)
	changes := make([]float64, len(cycles)-1)
	for k := range changes {
		changes[k] = cycles[k+1] - cycles[k]
	}
	step = rank.Quantile(changes, 0.5)
	for k := range changes {
		changes[k] = math.Abs(changes[k] - step)
	}
	jumps := slices.DeleteFunc(slices.Clone(changes), func(x float64) bool { return !(x > span/2) })
	noise := rank.Quantile(slices.DeleteFunc(changes, func(x float64) bool { return x > span/2 }), 0.9)
	size := rank.Quantile(jumps, 0.5)
	// Readings that only flip between two digits have no noise beside their jumps.
	if !(noise > 0) || len(jumps) == 0 || slices.Max(jumps)-slices.Min(jumps) > alike*size {
		return 0, 0, false
	}
	period = quantity.Simplest(size/second, 3*noise/size)
	if len(jumps) < fewest && period != 1 {
		return 0, 0, false
	}
	return period, step, quantity.Figures(period, 1e-12) <= figures && span <= period*second*(1+1e-9)
}
