package rank

import (
	"math"

	"github.com/tonewalk/tonewalk/internal/parallel"
)

// Quantile returns the finite value below which a share of the finite values lie,
// or NaN if there is none. It leaves the values as they are.
func Quantile(values []float64, share float64) float64 {
	if share != 0 && share != 1 {
		return QuantileOf(len(values), share, func(dst []float64, first int) { copy(dst, values[first:]) })
	}
	sign, extreme := 2*share-1, math.Inf(-1)
	for _, x := range values {
		if sign*x > extreme && Finite(x) {
			extreme = sign * x
		}
	}
	if !Finite(extreme) {
		return math.NaN()
	}
	return sign * extreme
}

// A Fill sets dst to the values of a series from index first on. It must be safe for concurrent use.
type Fill func(dst []float64, first int)

// QuantileOf is [Quantile] for a series that is not stored. Of a long one it keeps only the values
// between two bounds that a sample gives (Floyd and Rivest, Comm. ACM 18(3), 1975). The result is exact.
func QuantileOf(count int, share float64, fill Fill) float64 {
	if count > parallel.Grain {
		low, high := bounds(count, share, fill)
		if x, ok := between(low, high, count, share, fill); ok {
			return x
		}
	}
	values := make([]float64, count)
	fill(values, 0)
	if values = finite(values); len(values) == 0 {
		return math.NaN()
	}
	return Nth(values, int(share*float64(len(values)-1)))
}

// finite moves the finite values to the front, and returns them.
func finite(values []float64) []float64 {
	kept := 0
	for _, x := range values {
		values[kept] = x
		kept += one(Finite(x))
	}
	return values[:kept]
}

// bounds returns two values between which a quantile lies, but for a chance of about 1e-4.
func bounds(count int, share float64, fill Fill) (low, high float64) {
	const deviations = 4
	stride := int(math.Cbrt(float64(count)))
	sample := make([]float64, count/stride)
	for i := range sample { // at uneven places, which miss no part of a cycle
		fill(sample[i:i+1], i*stride+int(float64(i)*math.Phi*float64(stride))%stride)
	}
	sample = finite(sample)
	n := float64(len(sample))
	margin := deviations * (math.Sqrt(n*share*(1-share)) + 1)
	low, high = -math.MaxFloat64, math.MaxFloat64
	if place := share*n - margin; place >= 0 {
		low = Nth(sample, int(place))
	}
	if place := share*n + margin; place < n {
		high = Nth(sample, int(place))
	}
	return low, high
}

// tally counts the finite values on each side of two bounds and on them, and holds those in between.
type tally struct {
	below, atLow, atHigh, above int
	inside                      []float64
}

// add takes in some values, which it overwrites.
func (t *tally) add(values []float64, low, high float64) {
	var below, above, kept int
	values = finite(values)
	for _, x := range values {
		isBelow, isAbove := one(x < low), one(x > high)
		values[kept] = x
		below, above, kept = below+isBelow, above+isAbove, kept+1-isBelow-isAbove
	}
	t.below, t.above = t.below+below, t.above+above
	for _, x := range values[:kept] {
		switch x {
		case low:
			t.atLow++
		case high:
			t.atHigh++
		default:
			t.inside = append(t.inside, x)
		}
	}
}

// between returns a quantile, and whether it lies within two bounds.
func between(low, high float64, count int, share float64, fill Fill) (float64, bool) {
	var all tally
	for _, t := range parallel.Gather(count, func(first, end int) (t tally) {
		const stretch = 256
		for room := make([]float64, stretch); first < end; first += stretch {
			values := room[:min(stretch, end-first)]
			fill(values, first)
			t.add(values, low, high)
		}
		return t
	}) {
		all = tally{all.below + t.below, all.atLow + t.atLow, all.atHigh + t.atHigh, all.above + t.above, append(all.inside, t.inside...)}
	}
	within := all.atLow + len(all.inside) + all.atHigh
	switch n := int(share*float64(all.below+within+all.above-1)) - all.below; {
	case n < 0 || n >= within:
		return 0, false
	case n < all.atLow:
		return low, true
	case n < all.atLow+len(all.inside):
		return Nth(all.inside, n-all.atLow), true
	}
	return high, true
}
