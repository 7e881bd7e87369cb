package lines

import (
	"cmp"
	"maps"
	"math"
	"math/bits"
	"slices"

	vectors "github.com/tonewalk/tonewalk/internal/kernel"
)

// joinSidebands replaces each comb of steady lines that together have a constant
// power by the one tone, of swinging frequency, that they are.
func (s *spectrum) joinSidebands(steady []*source) (left, swinging []*source) {
	const mostTried, nearest = 16, 4
	slices.SortFunc(steady, func(a, b *source) int { return cmp.Compare(b.energy, a.energy) })
	for i := 0; i < min(len(steady), mostTried); i++ {
		carrier := steady[i]
		distance := func(line *source) float64 { return math.Abs(line.bin - carrier.bin) }
		near := slices.SortedFunc(slices.Values(steady), func(a, b *source) int { return cmp.Compare(distance(a), distance(b)) })
		for _, next := range near[1:min(len(near), 1+nearest)] {
			comb := combOf(near, distance(next))
			if len(comb) < 3 || !isFlat(comb) {
				continue
			}
			teeth := inOrder(slices.Collect(maps.Values(comb)))
			isTooth := func(line *source) bool { return slices.Contains(teeth, line) }
			i = len(slices.DeleteFunc(slices.Clone(steady[:i]), isTooth)) - 1
			steady, swinging = slices.DeleteFunc(steady, isTooth), append(swinging, s.restore(teeth))
			break
		}
	}
	steady, wide := s.joinCrowds(steady)
	return steady, append(swinging, wide...)
}

// restore puts steady lines, in order of frequency, back into the spectrum as one feature.
func (s *spectrum) restore(teeth []*source) *source {
	tone := &source{low: teeth[0].low, high: teeth[0].high, noise: teeth[0].noise, p: teeth[0].p, roams: true}
	for _, line := range teeth {
		tone.takeIn(line)
	}
	s.addAll(teeth, 1)
	s.measure(tone)
	return tone
}

// addAll adds steady lines to the spectrum, or with a sign of −1 subtracts them.
func (s *spectrum) addAll(lines []*source, sign complex128) {
	for _, line := range lines {
		s.add(line.sinusoid, sign, untraced*line.noise)
	}
}

// joinCrowds does the same for the combs of a wide swing, of whose many teeth only
// some have been fitted. Like lines in such numbers add up to noise, unless they are
// one tone. A crowd that is none is split at its widest gap, and tried again.
func (s *spectrum) joinCrowds(steady []*source) (left, swinging []*source) {
	const fewest, mostTried, widest, loudestShare = 8, 16, 1 << 18, 0.2
	const sparsest = 512 // bins to a tooth; those of a quicker swing are all fitted
	crowds := [][]*source{inOrder(slices.Clone(steady))}
	for tried := 0; len(crowds) > 0 && tried < mostTried; crowds = crowds[1:] {
		crowd := crowds[0]
		if len(crowd) < fewest {
			continue
		}
		var energy, loudest float64
		split := 1
		for i, line := range crowd {
			energy, loudest = energy+line.energy, max(loudest, line.energy)
			if i > 0 && line.bin-crowd[i-1].bin > crowd[split].bin-crowd[split-1].bin {
				split = i
			}
		}
		if loudest < loudestShare*energy && crowd[len(crowd)-1].high-crowd[0].low <= min(widest, sparsest*len(crowd)) {
			tone := s.restore(crowd)
			if tried++; s.slice(tone.low, tone.high, lobe, tone.noise).isSmooth() {
				swinging = append(swinging, tone)
				steady = slices.DeleteFunc(steady, func(line *source) bool { return slices.Contains(crowd, line) })
				continue
			}
			s.addAll(crowd, -1)
		}
		crowds = append(crowds, crowd[:split], crowd[split:])
	}
	return steady, swinging
}

// combOf returns, by their order, the lines that lie whole spacings from the
// first. They come nearest first.
func combOf(lines []*source, spacing float64) map[int]*source {
	const tolerance, mostMissing = 0.3, 3 // bins, and teeth in a row
	comb, reached := map[int]*source{0: lines[0]}, 0.0
	for _, line := range lines[1:] {
		offset := line.bin - lines[0].bin
		order := math.Round(offset / spacing)
		if math.Abs(order) > reached+1+mostMissing {
			break
		}
		if order != 0 && math.Abs(offset-order*spacing) < tolerance {
			comb[int(order)], reached, spacing = line, math.Abs(order), offset/order
		}
	}
	return comb
}

// isFlat reports whether the beats between the teeth of a comb cancel: over a period, the
// power of their sum varies far less than it would if their phases were random.
func isFlat(comb map[int]*source) bool {
	const leftOver = 0.1
	orders := slices.Sorted(maps.Keys(comb))
	period := make([]complex128, 2<<bits.Len(uint(orders[len(orders)-1]-orders[0])))
	var mean, apart, together float64
	for _, order := range orders {
		period[order-orders[0]] = comb[order].amplitude
		own := norm(comb[order].amplitude)
		mean, apart = mean+own, apart+2*own*mean
	}
	vectors.Best().Scatter(period)
	for _, v := range period {
		together += (norm(v) - mean) * (norm(v) - mean) / float64(len(period))
	}
	return together < leftOver*apart
}
