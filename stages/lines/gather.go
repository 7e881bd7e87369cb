package lines

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// One tone can make many features: one for each place where it dwelt, and for each
// peak of its ragged top. This file gathers them into one source.

// gatherFeatures returns one source for each tone or resonance among the
// features, which come sharpest first.
func (s *spectrum) gatherFeatures(features, steady []*source, f floor) []*source {
	var sources []*source
	for _, line := range features {
		if len(sources) == MostLines {
			break
		}
		var taken float64 // of its energy, by sharper features
		for _, other := range sources {
			if line.overlaps(other) {
				taken += other.energy
			} else if s.series.Circular && (line.high-len(s.values) > other.low || line.low+len(s.values) < other.high) {
				taken = math.Inf(1) // across the ends of the band
			}
		}
		isBase := taken > 0 && !math.IsInf(taken, 1) && line.isBaseOf(sources)
		if line.energy < 2*taken && !isBase || slices.ContainsFunc(steady, line.isResidueOf) || !s.confirm(line) {
			continue
		}
		s.spread(line, f)
		if taken > 0 {
			// The sharper ones may also be the horns of one tone's spectrum.
			if stillBase := isBase && line.isBaseOf(sources); !stillBase && !s.slice(line.low, line.high, lobe, line.noise).isSmooth() {
				continue
			}
			sources = slices.DeleteFunc(sources, line.absorbs)
		}
		for _, other := range sources {
			line.keepOutOf(other)
		}
		s.measure(line)
		s.followRoaming(line)
		sources = append(slices.DeleteFunc(sources, line.absorbs), line)
		s.measure(line)
	}
	return sources
}

func (s *source) overlaps(other *source) bool { return s.low < other.high && other.low < s.high }

func (s *source) touches(other *source) bool { return max(other.low-s.high, s.low-other.high) <= lobe }

// isBaseOf reports whether the sharper features that a feature overlaps are only
// the peaks of its own ragged top: it stands clear of its flanks, and they do not.
func (s *source) isBaseOf(sharper []*source) bool {
	const finest = 32 // times narrower; a finer peak is a line on a hump
	return s.test.contrast > skirted && !slices.ContainsFunc(sharper, func(other *source) bool {
		return s.overlaps(other) && (other.test.contrast > skirted || other.roams || s.test.bins > finest*other.test.bins)
	})
}

// isResidueOf reports whether a feature is what the fit of a steady line has left.
func (s *source) isResidueOf(line *source) bool { return s.overlaps(line) && s.energy < line.energy/4 }

func (s *source) keepOutOf(other *source) {
	if s.overlaps(other) && s.low < other.low {
		s.high = other.low
	} else if s.overlaps(other) {
		s.low = min(other.high, s.high-1)
	}
}

// absorbs widens a source over another that it has grown into.
func (s *source) absorbs(other *source) bool {
	return s.overlaps(other) && s.takeIn(other)
}

// takeIn widens a source over another, and returns true.
func (s *source) takeIn(other *source) bool {
	s.low, s.high, s.p, s.noise = min(s.low, other.low), max(s.high, other.high), min(s.p, other.p), min(s.noise, other.noise)
	return true
}

// slowPower returns the power of some bins in a few cells of time, in units of
// the noise in one bin.
func (s *spectrum) slowPower(low, high, cells int, noise float64) []float64 {
	c := s.withoutGaps(s.slice(low, high, 0, noise))
	powers := c.envelope(cells).powers
	for i := range powers {
		powers[i] = (powers[i] - 1) * c.bins
	}
	return powers
}

// complements reports whether b has power just when a lacks it, as two places
// do between which one tone moves.
func complements(a, b []float64) bool {
	const sigmas = 3.5
	var x, y, sum []float64
	for i := range a {
		if !math.IsNaN(a[i] + b[i]) {
			x, y, sum = append(x, a[i]), append(y, b[i]), append(sum, a[i]+b[i])
		}
	}
	if len(x) < 8 {
		return false
	}
	// Where b is busy, a must be all but empty: that holds even if b is seldom so.
	meanA, meanB := stat.Mean(x, nil), stat.Mean(y, nil)
	r := stat.Correlation(x, y, nil)
	gained := stat.Mean(sum, nil) / meanA
	return meanB > 0 && r*math.Sqrt(float64(len(x))) < -sigmas && stat.Variance(sum, nil) < gained*stat.Variance(x, nil) &&
		stat.Variance(sum, nil) < 0.7*(stat.Variance(x, nil)+stat.Variance(y, nil))
}

// followRoaming widens a feature for as long as the bins beside it have power
// just when it has none.
func (s *spectrum) followRoaming(line *source) {
	for grown := true; grown; {
		grown = false
		width := line.high - line.low
		cells := 64
		if width > 1024 {
			cells = 256
		}
		own := s.slowPower(line.low, line.high, cells, line.noise)
		if mean, deviation := stat.MeanStdDev(measured(own), nil); !(deviation > mean/20) {
			return // it is there all the time
		}
		for _, step := range []int{max(width/4, lobe), max(width, 2*lobe), 3 * max(width, 2*lobe)} {
			low, high := line.low-step, line.high+step
			if !s.series.Circular {
				low, high = max(low, s.low), min(high, s.high)
			}
			if !s.holds(low, high) {
				break
			}
			below, above := s.slowPower(low, max(low+1, line.low), cells, line.noise), s.slowPower(min(high-1, line.high), high, cells, line.noise)
			both := floats.AddTo(make([]float64, len(own)), below, above)
			down, up := low < line.low && complements(own, below), high > line.high && complements(own, above)
			if !down && !up && high-low > width && complements(own, both) {
				down, up = true, true
			}
			if down {
				line.low = low
			}
			if up {
				line.high = high
			}
			if grown = down || up; grown {
				line.roams = true
				break
			}
		}
	}
}

// mendSplits joins the features that touch, and that are one tone cut in two.
// They come in order of frequency.
func (s *spectrum) mendSplits(features []*source) []*source {
	var kept []*source
	for _, line := range features {
		if last := len(kept) - 1; last >= 0 && kept[last].touches(line) && !s.beat(kept[last], line) {
			kept[last].takeIn(line)
			s.measure(kept[last])
		} else {
			kept = append(kept, line)
		}
	}
	return kept
}

// beat reports whether two neighbouring features may be separate sources: their
// power changes faster when they are taken together than the sum of their powers does.
func (s *spectrum) beat(a, b *source) bool {
	const cells, widest = 256, 128 // a faster beat would not show
	if b.high-a.low > widest {
		return true
	}
	below, above := s.slowPower(a.low, a.high, cells, a.noise), s.slowPower(a.high, b.high, cells, a.noise)
	restlessness := func(powers []float64) float64 {
		powers = measured(powers)
		return floats.Distance(powers[1:], powers[:len(powers)-1], 2)
	}
	floats.Add(below, above)
	return len(measured(below)) < 2 || restlessness(s.slowPower(a.low, b.high, cells, a.noise)) > restlessness(below)
}

// reclaim gives back to each feature the steady lines within it that are its
// own, which are those that make its envelope smoother. It returns the others.
func (s *spectrum) reclaim(features, steady []*source) []*source {
	const mostTried = 64
	for _, feature := range features {
		variance := func() float64 {
			c := s.withoutGaps(s.slice(feature.low-lobe, feature.high+lobe, lobe, feature.noise))
			return stat.Variance(c.powers(), nil)
		}
		before, tried := math.NaN(), 0
		steady = slices.DeleteFunc(steady, func(line *source) bool {
			if !line.overlaps(feature) || tried == mostTried {
				return false
			}
			if tried++; tried == 1 {
				before = variance()
			}
			s.add(line.sinusoid, 1, line.noise/1000)
			// A line of its own would add a beat of this variance.
			unit := feature.noise * float64(feature.high-feature.low+3*lobe)
			after, beat := variance(), 2*line.energy*feature.energy/(unit*unit)
			if after > before+beat/4 {
				s.add(line.sinusoid, -1, line.noise/1000)
				return false
			}
			before = after
			feature.absorbs(line)
			s.measure(feature)
			return true
		})
	}
	return steady
}
