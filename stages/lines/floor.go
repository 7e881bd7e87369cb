package lines

import (
	"context"
	"math"
	"slices"

	vectors "github.com/tonewalk/tonewalk/internal/kernel"
	"github.com/tonewalk/tonewalk/internal/parallel"
	"github.com/tonewalk/tonewalk/internal/rank"
)

// A level is an estimate of the mean power of noise in a bin.
type level struct {
	power float64
	// bins is the number of bins whose plain mean would be as precise.
	bins float64
}

// medianWorth is what a bin is worth in a median, beside its worth in a mean: ln²2.
const medianWorth = math.Ln2 * math.Ln2

// exceeds reports whether l is above other by more than chance explains.
func (l level) exceeds(other level) bool {
	const sigmas = 2.5
	return l.power > other.power*math.Exp(sigmas*math.Sqrt(1/l.bins+1/other.bins))
}

// A floor is the broad level of the noise: the median of each tile of bins, and
// then the median of a few tiles, so that no cluster of lines raises it.
type floor struct {
	low, size int
	tiles     []level
	// own holds the level of each tile by itself, and tops its highest power.
	own, tops []float32
	// uneven marks the tiles whose neighbours differ by more than chance.
	uneven []bool
	// least is the power below which there is only rounding.
	least float64
}

// floor measures every tile.
func (s *spectrum) floor() floor {
	const largestTile, fewestTiles = 128, 32
	count := s.high - s.low
	f := floor{low: s.low, size: min(count, max(16, min(largestTile, count/fewestTiles)))}
	f.own, f.tops = make([]float32, count/f.size), make([]float32, count/f.size)
	f.tiles, f.uneven = make([]level, len(f.own)), make([]bool, len(f.own))
	s.measureTiles(f, func(int, int) bool { return true })
	return f
}

// remeasure brings a floor up to date once some lines have been subtracted.
func (s *spectrum) remeasure(f floor, lines []sinusoid) {
	n := float64(len(s.values))
	s.measureTiles(f, func(low, high int) bool {
		return slices.ContainsFunc(lines, func(line sinusoid) bool {
			return math.Abs(math.Remainder(line.bin-float64(low+high)/2, n)) <= float64(high-low)/2+farthestLeak+1
		})
	})
}

// measureTiles measures those whose bins, from low up to high, have changed. A tile's
// own level starts from its geometric mean, and averages the powers below three
// times the level that this implies, since a few may be lines.
func (s *spectrum) measureTiles(f floor, changed func(low, high int) bool) {
	const (
		euler    = 1.781 // the mean of an exponential variable over its geometric mean
		cut      = 3
		cutShare = 0.8428 // its mean below cut, over its whole mean
		together = 64     // tiles
	)
	_ = parallel.Each(context.Background(), (len(f.own)+together-1)/together, func() func(int) error {
		powers := make([]float32, min(together, len(f.own))*f.size)
		return func(task int) error {
			first, end := task*together, min(len(f.own), (task+1)*together)
			if !changed(s.low+first*f.size, s.low+end*f.size) {
				return nil
			}
			for i := first; i < end; i++ {
				f.tops[i] = s.powers(powers[(i-first)*f.size:][:f.size], s.low+i*f.size).Power
			}
			vectors.Best().TrimmedMeans(f.own[first:end], powers, f.size, cut*euler)
			for i := first; i < end; i++ {
				f.own[i] /= cutShare
			}
			return nil
		}
	})
	parallel.Ranges(len(f.own), func(first, end int) {
		if changed(s.low+(first-tileReach)*f.size, s.low+(end+tileReach)*f.size) {
			f.smooth(first, end)
		}
	})
}

// tileReach is how many tiles on each side count towards the level of one.
const tileReach = 4

// smooth sets the levels of the tiles from first up to end.
func (f floor) smooth(first, end int) {
	// The highest and the lowest of a few tiles of flat noise are seldom further apart.
	even := float32(math.Exp(5 * 1.2 / math.Sqrt(float64(f.size))))
	var buffer [2*tileReach + 1]float32
	for i := first; i < end; i++ {
		r := max(1, min(tileReach, i, len(f.own)-1-i))
		near := append(buffer[:0], f.own[max(0, i-r):min(len(f.own), i+r+1)]...)
		lowest, middle, highest := extremesAndMedian(near)
		f.uneven[i] = highest > even*lowest
		f.tiles[i] = level{max(float64(middle), tiny), medianWorth * float64(len(near)*f.size)}
	}
}

// extremesAndMedian is for a few powers, which it may reorder. Nine are a square whose rows
// are sorted, with no branch to mispredict; the bits of powers are in their order.
func extremesAndMedian(x []float32) (lowest, middle, highest float32) {
	if len(x) != 9 {
		return slices.Min(x), quantile(x, 0.5), slices.Max(x)
	}
	median := func(a, b, c uint32) uint32 { return max(min(a, b), min(max(a, b), c)) }
	var low, mid, high [3]uint32
	for row := range 3 {
		a, b, c := math.Float32bits(x[3*row]), math.Float32bits(x[3*row+1]), math.Float32bits(x[3*row+2])
		low[row], mid[row], high[row] = min(a, b, c), median(a, b, c), max(a, b, c)
	}
	all := median(max(low[0], low[1], low[2]), median(mid[0], mid[1], mid[2]), min(high[0], high[1], high[2]))
	return math.Float32frombits(min(low[0], low[1], low[2])), math.Float32frombits(all), math.Float32frombits(max(high[0], high[1], high[2]))
}

func (f floor) tile(bin int) int { return max(0, min((bin-f.low)/f.size, len(f.tiles)-1)) }

func (f floor) at(bin int) level { return f.tiles[f.tile(bin)] }

// noiseUnder returns the energy of the noise in the whole band. A broad line raises
// the tiles that it covers, so they count as the noise beside it.
func (s *spectrum) noiseUnder(sources []*source, f floor) (energy float64) {
	tiles := slices.Clone(f.tiles)
	for _, line := range sources {
		for bin := line.low; bin < line.high && line.high-line.low > f.size; bin += f.size / 2 {
			tile := &tiles[f.tile(s.low+wrap(bin-s.low, len(s.values)))]
			tile.power = min(tile.power, line.noise)
		}
	}
	for _, tile := range tiles {
		energy += tile.power * float64(f.size)
	}
	return energy + s.pile(sources, f)
}

// pile returns the energy of an offset that drifts. It is no line, and too narrow to raise a tile.
func (s *spectrum) pile(sources []*source, f floor) (energy float64) {
	for bin := max(s.low, -f.size); bin < min(s.high, f.size); bin++ {
		if !slices.ContainsFunc(sources, func(line *source) bool { return line.low-lobe <= bin && bin < line.high+lobe }) {
			energy += float64(power(*s.at(bin))) - f.at(bin).power
		}
	}
	return max(0, energy)
}

// tiny keeps ratios finite in a record with no noise.
const tiny = 1e-36

// quantile returns the value with the given share of x below it, or 0 if x is
// empty. It reorders x.
func quantile(x []float32, share float64) float32 {
	if len(x) == 0 {
		return 0
	}
	return rank.Nth(x, min(len(x)-1, int(share*float64(len(x)))))
}

// noiseIn returns the level of the bins from low up to high that are in the band.
func (s *spectrum) noiseIn(low, high int) level {
	const most = 512
	if !s.series.Circular {
		low, high = max(low, s.low), min(high, s.high)
	}
	if high <= low {
		return level{}
	}
	var buffer [most]float32
	powers := buffer[:min(most, high-low)]
	for i := range powers {
		powers[i] = power(*s.at(low + i*(high-low)/len(powers)))
	}
	return level{max(float64(quantile(powers, 0.5))/math.Ln2, tiny), medianWorth * float64(len(powers))}
}

// noiseAround returns the level against which a peak at a bin is judged: the
// broad floor, unless the bins nearer by are plainly higher, as they are on a
// hump or beside a step.
func (s *spectrum) noiseAround(bin int, f floor) level {
	noise := f.at(bin)
	if f.uneven[f.tile(bin)] {
		near := s.noiseIn(bin-40, bin+41)
		noise = level{max(near.power, noise.power), near.bins}
	}
	for _, reach := range []int{128, 40, 12} {
		for _, near := range []level{s.noiseIn(bin-reach, bin+reach+1), s.noiseIn(bin-reach, bin), s.noiseIn(bin+1, bin+reach+1)} {
			if near.bins > 0 && near.exceeds(noise) {
				noise = near
			}
		}
	}
	return noise
}
