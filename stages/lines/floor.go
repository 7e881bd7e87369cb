package lines

import (
	"math"
	"slices"

	"github.com/tonewalk/tonewalk/internal/parallel"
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
	// uneven marks the tiles whose neighbours differ by more than chance.
	uneven []bool
	// least is the power below which there is only rounding.
	least float64
}

func (s *spectrum) floor() floor {
	const largestTile, fewestTiles, reach = 128, 32, 4
	count := s.high - s.low
	f := floor{low: s.low, size: min(count, max(16, min(largestTile, count/fewestTiles)))}
	own := make([]float32, count/f.size)
	const together = 64
	parallel.Tasks((len(own)+together-1)/together, func(task int) {
		powers := make([]float32, f.size)
		for i := task * together; i < min(len(own), (task+1)*together); i++ {
			s.powers(powers, s.low+i*f.size)
			own[i] = trimmedMean(powers)
		}
	})
	f.tiles, f.uneven = make([]level, len(own)), make([]bool, len(own))
	// The highest and the lowest of a few tiles of flat noise are seldom further apart.
	even := float32(math.Exp(5 * 1.2 / math.Sqrt(float64(f.size))))
	var near []float32
	for i := range own {
		r := max(1, min(reach, i, len(own)-1-i))
		near = append(near[:0], own[max(0, i-r):min(len(own), i+r+1)]...)
		f.uneven[i] = slices.Max(near) > even*slices.Min(near)
		f.tiles[i] = level{max(float64(quantile(near, 0.5)), tiny), medianWorth * float64(len(near)*f.size)}
	}
	return f
}

func (f floor) tile(bin int) int { return max(0, min((bin-f.low)/f.size, len(f.tiles)-1)) }

func (f floor) at(bin int) level { return f.tiles[f.tile(bin)] }

// tiny keeps ratios finite in a record with no noise.
const tiny = 1e-36

// trimmedMean returns the mean power of the noise among powers, of which a few
// may be lines. It starts from their geometric mean, and averages those below
// three times the level that this implies.
func trimmedMean(powers []float32) float32 {
	const (
		euler    = 1.781 // the mean of an exponential variable over its geometric mean
		cut      = 3
		cutShare = 0.8428 // its mean below cut, over its whole mean
	)
	var bits int64 // those of a float grow as its logarithm
	for _, p := range powers {
		bits += int64(math.Float32bits(p))
	}
	limit := cut * euler * math.Float32frombits(uint32(bits/int64(len(powers))))
	var sum float32
	var count int32
	for _, p := range powers {
		within := (int32(math.Float32bits(p)) - int32(math.Float32bits(limit)) - 1) >> 31 // a mask, to spare a branch
		sum, count = sum+math.Float32frombits(math.Float32bits(p)&uint32(within)), count-within
	}
	return sum / float32(count) / cutShare
}

// quantile returns the value with the given share of x below it, or 0 if x is
// empty. It reorders x.
func quantile(x []float32, share float64) float32 {
	if len(x) == 0 {
		return 0
	}
	k := min(len(x)-1, int(share*float64(len(x))))
	for low, high := 0, len(x)-1; low < high; {
		pivot, i, j := x[k], low, high
		for i <= j {
			for x[i] < pivot {
				i++
			}
			for x[j] > pivot {
				j--
			}
			if i <= j {
				x[i], x[j] = x[j], x[i]
				i, j = i+1, j-1
			}
		}
		if j < k {
			low = i
		}
		if k < i {
			high = j
		}
	}
	return x[k]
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
