package lines

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// partModes returns the modes that make up a feature, in order of frequency. Close
// ones lie on each other's skirts, so that neither stands out of its flanks alone.
func (s *spectrum) partModes(line *source) []*source {
	at, found := s.valley(line)
	if !found || line.jumps || !s.ringTogether(line, at) {
		return []*source{line}
	}
	whole := *line
	if s.classify(&whole); whole.kind != Resonance {
		return []*source{line}
	}
	below, above := *line, *line
	below.high, above.low = at, at
	below.roams, above.roams = false, false
	s.measure(&below)
	s.measure(&above)
	return append(s.partModes(&below), s.partModes(&above)...)
}

// valley returns the bin of the deepest dip between two peaks of a feature, if it is
// deeper than the raggedness of one peak could make it.
func (s *spectrum) valley(line *source) (bin int, found bool) {
	const fewestBins, parts, sigmas, leastDepth = 4, 4, 4, 2
	size := max(fewestBins, int(line.width/parts))
	step := max(1, size/4)
	var means []float64
	for k := line.low; k+size <= line.high; k += step {
		means = append(means, s.energyIn(k, k+size)/float64(size))
	}
	rising, highest := make([]float64, len(means)), 0.0
	for i, mean := range means {
		highest = max(highest, mean)
		rising[i] = highest
	}
	deepest, falling := max(leastDepth, math.Exp(sigmas*math.Sqrt(2/float64(size)))), 0.0
	for i := len(means) - 1; i >= 0; i-- {
		falling = max(falling, means[i])
		// A peak far under the other is too often a ripple on its skirt.
		if lower := min(rising[i], falling); lower > deepest*means[i] && lower > highest/10 {
			deepest, bin, found = lower/means[i], line.low+i*step+size/2, true
		}
	}
	return bin, found
}

// ringTogether reports whether the two sides of a bin have their power at the same
// times. Those of one mode that moves take turns.
func (s *spectrum) ringTogether(line *source, at int) bool {
	const cells, leastOverlap = 16, 0.5
	below, above := s.slowPower(line.low, at, cells, line.noise), s.slowPower(at, line.high, cells, line.noise)
	floats.Scale(1/stat.Mean(measured(below), nil), below)
	floats.Scale(1/stat.Mean(measured(above), nil), above)
	for i := range below {
		below[i] = min(below[i], above[i])
	}
	return stat.Mean(measured(below), nil) > leastOverlap
}
