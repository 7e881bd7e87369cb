package phase

import (
	"math"
	"slices"

	"github.com/tonewalk/tonewalk/internal/rank"
	"github.com/tonewalk/tonewalk/stages/baseband"
	"github.com/tonewalk/tonewalk/stages/internal/model"
	"github.com/tonewalk/tonewalk/stages/track"
)

// guide is the frequency at which a track expects its tone at any sample, in
// cycles per baseband sample.
type guide struct {
	hop       float64
	carriers  []float64 // from the reference; NaN where a block is not valid
	reference float64
	// A step longer than this is a jump, and no ramp is drawn across it.
	longestRamp float64
	// reached lists the invalid blocks that have the carrier of a neighbour, since a gap may spare part of them.
	reached []int
}

func newGuide(b *baseband.Blocks, t *track.Track, referenceHz float64) *guide {
	const jump, sampled = 6, 1024 // usual steps
	unit := b.BinWidth * float64(b.N)
	g := &guide{hop: float64(b.N - 1), carriers: steadied(t)}
	g.reference = float64(b.FirstBin)/float64(b.N) + (referenceHz-b.Frequency(0))/unit
	for k, hz := range g.carriers {
		g.carriers[k] = (hz - referenceHz) / unit
	}
	var sizes []float64
	for k := 1 + b.Count/sampled; k < b.Count; k += 1 + b.Count/sampled {
		if size := math.Abs(g.carriers[k] - g.carriers[k-1]); rank.Finite(size) {
			sizes = append(sizes, size)
		}
	}
	g.longestRamp = jump * model.UsualSize(sizes)
	before := math.NaN()
	for k, own := range g.carriers {
		if !rank.Finite(own) {
			if after := g.carriers[min(k+1, b.Count-1)]; rank.Finite(before) {
				g.carriers[k], g.reached = before, append(g.reached, k)
			} else if rank.Finite(after) {
				g.carriers[k], g.reached = after, append(g.reached, k)
			}
		}
		before = own
	}
	return g
}

// at interpolates between the middles of the blocks.
func (g *guide) at(sample float64) float64 {
	k := min(int(sample/g.hop), len(g.carriers)-1)
	away, side := sample/g.hop-float64(k)-0.5, 1
	if away < 0 {
		side = -1
	}
	for range 2 { // toward the nearer neighbour, or else away from the other
		if j := k + side; j >= 0 && j < len(g.carriers) && math.Abs(g.carriers[j]-g.carriers[k]) <= g.longestRamp {
			return g.carriers[k] + away*float64(side)*(g.carriers[j]-g.carriers[k])
		}
		side = -side
	}
	return g.carriers[k]
}

// steadied returns the carriers of a track, in Hz, with NaN where it has none. Those
// of a weak tone are smoothed if it moves by less than their errors, which would
// otherwise turn the cells by more than the noise does.
func steadied(t *track.Track) []float64 {
	const strong, sampled = 18, 1024 // dB, and blocks
	// Neighbours foretell a carrier to within this many errors if the tone keeps to a line.
	const foretold = 1.4
	hz := carriersOf(t)
	if t.MeanSNR > strong {
		return hz
	}
	clean, spread := slices.Clone(hz), carrierError(t, hz)
	replaceOutliers(clean, t.FrequencyErrors)
	for _, reach := range []int{12, 4, 2} {
		var misses []float64
		for k := 0; k < len(hz); k += 1 + len(hz)/sampled {
			if miss := math.Abs(clean[k] - lineAround(clean, k, reach)); rank.Finite(miss) {
				misses = append(misses, miss)
			}
		}
		if len(misses) > 0 && model.UsualSize(misses) < foretold*spread {
			return smoothed(clean, reach, spread)
		}
	}
	return hz
}

// smoothed puts each value on the line through its neighbours, unless it and the next
// or the last lie off their lines together, as they do beside a jump.
func smoothed(values []float64, reach int, spread float64) []float64 {
	const far = 6 // spreads, in the sum of two
	misses := make([]float64, len(values)+2)
	for k, v := range values {
		if miss := v - lineAround(values, k, reach); rank.Finite(miss) {
			misses[k+1] = miss
		}
	}
	out := slices.Clone(values)
	for k := range out {
		before, miss, after := misses[k], misses[k+1], misses[k+2]
		if max(math.Abs(miss+before), math.Abs(miss+after)) < far*spread {
			out[k] -= miss
		}
	}
	return out
}

// lineAround returns the value at k of the line that best fits the others within reach, or NaN.
func lineAround(values []float64, k, reach int) float64 {
	var n, x, y, xx, xy float64
	first := max(0, min(k-reach, len(values)-1-2*reach))
	for j := first; j < min(len(values), first+2*reach+1); j++ {
		if at, rise := float64(j-k), values[j]-values[k]; j != k && rank.Finite(rise) {
			n, x, y, xx, xy = n+1, x+at, y+rise, xx+at*at, xy+at*rise
		}
	}
	return values[k] + (xx*y-x*xy)/(n*xx-x*x)
}
