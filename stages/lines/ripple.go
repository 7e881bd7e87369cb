package lines

import (
	"math"
	"slices"
)

// An echo, as in a long cable, ripples the noise more finely than the floor can follow.
// Its crests are everywhere, so a low line is judged as if it stood on one.

// crestHeight returns how far the crests of a ripple stand over the floor, or 1 if most
// of the band has none.
func (s *spectrum) crestHeight(f floor) float64 {
	const parts, size, mostCells, fewestCells, share = 8, 16, 512, 32, 0.9
	// That quantile of a mean of so many powers of flat noise, the most that chance adds, and a cap.
	const flat, chance, highest = 1.36, 1.08, 3
	length := (s.high - s.low) / parts
	cells := make([]float32, min(mostCells, length/size))
	if len(cells) < fewestCells {
		return 1
	}
	heights := make([]float32, parts)
	for i := range heights {
		for j := range cells {
			low := s.low + i*length + j*size
			cells[j] = float32(s.energyIn(low, low+size) / size / f.at(low).power)
		}
		heights[i] = quantile(cells, share) / flat
	}
	if height := float64(quantile(heights, 0.25)); height > chance {
		return min(height*height, highest) // the crests lie beyond that quantile, and the floor under the mean
	}
	return 1
}

// withoutCrests drops the low sources that a crest of the noise could have made.
func (s *spectrum) withoutCrests(sources []*source, f floor) []*source {
	isLow := func(line *source) bool { return line.faint && !line.smooth || line.steady && line.snr() < 2*skirted }
	if !slices.ContainsFunc(sources, isLow) {
		return sources
	}
	height := s.crestHeight(f)
	return slices.DeleteFunc(sources, func(line *source) bool {
		if height == 1 || !isLow(line) {
			return false
		}
		crest := f.at(int(math.Round(line.bin)))
		crest.power *= height
		if line.steady {
			return s.peakP(line.energy/crest.power, crest.bins) > doubtful
		}
		line.test.contrast *= min(1, line.noise/crest.power)
		return line.test.contrast < leastContrast || line.test.p(s.filled) > doubtful
	})
}
