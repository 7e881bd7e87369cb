package readings

import (
	"math"

	"github.com/tonewalk/tonewalk/internal/rank"
)

// steps returns the size of each change in some values, and the size beyond which one is sudden.
func steps(values []float64) (changes []float64, limit float64) {
	// Ten times the change that one step in ten exceeds is 23 standard deviations of white noise.
	const usualShare, factor = 0.9, 10
	changes = make([]float64, max(0, len(values)-1))
	for k := range changes {
		changes[k] = math.Abs(values[k+1] - values[k])
	}
	// A coarse counter seldom changes at all, and then by its last digit.
	return changes, factor * max(digitOf(values), rank.Quantile(changes, usualShare))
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
	changes, limit := steps(hz)
	for k, f := range hz {
		isSudden := k > 0 && !(changes[k-1] <= limit) || k < len(changes) && !(changes[k] <= limit)
		followsGlitch := len(places) > 0 && places[len(places)-1] == k-1
		if (isSudden || followsGlitch) && math.Abs(f-nearby(hz, k)) > limit {
			places = append(places, k)
		}
	}
	for _, k := range places {
		hz[k] = math.NaN()
	}
	return places
}
