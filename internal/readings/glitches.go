package readings

import (
	"math"

	"github.com/tonewalk/tonewalk/internal/rank"
)

// usualChange returns the size that a share of the changes in some values stay under.
func usualChange(values []float64, share float64) float64 {
	return rank.QuantileOf(max(0, len(values)-1), share, func(sizes []float64, first int) {
		for k, next := range values[first+1:][:len(sizes)] {
			sizes[k] = math.Abs(next - values[first+k])
		}
	})
}

// suddenChange returns the size beyond which a change in some values is sudden.
func suddenChange(values []float64) float64 {
	// Ten times the change that one step in ten exceeds is 23 standard deviations of white noise.
	const usualShare, factor = 0.9, 10
	// A coarse counter seldom changes at all, and then by its last digit.
	if usual := usualChange(values, usualShare); usual > 0 {
		return factor * usual
	}
	return factor * digitOf(values)
}

// repeatsIn counts the values that equal the one before.
func repeatsIn(values []float64) (count int) {
	for k := 1; k < len(values); k++ {
		if values[k] == values[k-1] {
			count++
		}
	}
	return count
}

// digitOf returns the least change that some values make, or NaN.
func digitOf(values []float64) float64 {
	digit := math.NaN()
	for k := 1; k < len(values); k++ {
		if change := math.Abs(values[k] - values[k-1]); change > 0 && !(change > digit) {
			digit = change
		}
	}
	return digit
}

// nearby returns the median of the values round one.
func nearby(values []float64, k int) float64 {
	return rank.Quantile(values[max(0, k-reach):min(len(values), k+reach+1)], 0.5)
}

// reach is the number of readings on each side that a glitch is compared with.
const reach = 3

// dropGlitches makes gaps of the frequencies that lie far from the median of
// their neighbours, and returns their places. A lasting jump moves that median, and stays.
func dropGlitches(hz []float64) (places []int) {
	limit := suddenChange(hz)
	for k, f := range hz {
		isSudden := k > 0 && !(math.Abs(f-hz[k-1]) <= limit) || k+1 < len(hz) && !(math.Abs(hz[k+1]-f) <= limit)
		followsGlitch := len(places) > 0 && places[len(places)-1] == k-1
		if (isSudden || followsGlitch) && isKnown(f) && math.Abs(f-nearby(hz, k)) > limit {
			places = append(places, k)
		}
	}
	for _, k := range places {
		hz[k] = math.NaN()
	}
	return places
}
