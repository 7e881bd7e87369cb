package lines

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/stat"
)

// A tone that is switched on and off has sidebands, which may have been taken for
// steady lines and features of their own.

// gatherKeyed finds such tones among the strongest sources, and makes each one feature.
func (s *spectrum) gatherKeyed(features, steady []*source) (_, _ []*source) {
	const mostTried = 32
	strongest := slices.Concat(features, steady)
	slices.SortStableFunc(strongest, func(a, b *source) int { return cmp.Compare(b.energy, a.energy) })
	for _, line := range strongest[:min(len(strongest), mostTried)] {
		if !slices.Contains(features, line) && !slices.Contains(steady, line) {
			continue
		}
		teeth, keyed := s.keyedTeeth(line, steady)
		if !keyed {
			continue
		}
		tone := &source{low: line.low, high: line.high, noise: line.noise, p: line.p, test: line.test, roams: line.roams, keyed: true}
		for _, tooth := range teeth {
			tone.takeIn(tooth)
		}
		s.addAll(teeth, 1)
		steady = slices.DeleteFunc(steady, func(other *source) bool { return slices.Contains(teeth, other) })
		for before := math.MaxInt; len(features) < before; {
			before = len(features)
			features = slices.DeleteFunc(features, func(other *source) bool { return tone.touches(other) && tone.takeIn(other) })
		}
		s.measure(tone)
		features = append(features, tone)
	}
	return features, steady
}

// keyedTeeth reports whether the power round a source is either constant or gone,
// and returns the steady lines there that go with it. It looks far beyond the
// source's own bins, which alone would blur the switching.
func (s *spectrum) keyedTeeth(line *source, steady []*source) (teeth []*source, keyed bool) {
	const (
		ample = 30 // its power over the noise of the slice
		// Two equal lines that beat are so far down for 6% of the time.
		down, leastAway = 100, 0.15
	)
	margin := min(2*presenceCells, int(line.snr()/ample))
	wide := &source{low: line.low - margin, high: line.high + margin}
	near := slices.DeleteFunc(slices.Clone(steady), func(other *source) bool { return !wide.overlaps(other) })
	if margin < lobe || !s.holds(wide.low, wide.high) || line.steady && line.exact && len(near) == 1 {
		return nil, false
	}
	s.addAll(near, 1)
	c := s.withoutGaps(s.slice(line.low, line.high, margin, line.noise))
	s.addAll(near, -1)
	powers := c.powers()
	on := stat.Mean(powers, powers)
	gone := max(nearNoise, on/down)
	away := len(powers) - len(above(powers, gone))
	if !(on > ample/2 && float64(away) > leastAway*float64(len(powers)) && roughness(above(powers, on/2)) < levelRoughness) {
		return nil, false
	}
	// A line of its own is still there while the tone is away.
	return slices.DeleteFunc(near, func(other *source) bool {
		var sum complex128
		turn := -2 * math.Pi * (other.bin - float64((line.low+line.high)/2)) / float64(len(c.samples))
		for i, v := range c.samples {
			if float64(power(v)) < gone {
				sum += complex128(v) * cmplx.Rect(1/float64(away), turn*float64(i))
			}
		}
		return other != line && norm(sum)*c.bins*line.noise > other.energy/4
	}), true
}
