package source

import (
	"math"

	"github.com/tonewalk/tonewalk/stages/internal/residual"
)

const (
	// The skirts' spectrum is averaged over up to so many bins, which give it to a sixth.
	widestAverage = 32
	// One side of the skirts may be this many times the other. Modulation of both the amplitude
	// and the phase makes them unequal.
	lopsided = 4
	// A pair of peaks with this share of the core's power are neighbours, even at equal distances.
	strongSidebands = 0.15
	// fullDepth is the share that the sidebands of a sinusoidal modulation of 100% have.
	fullDepth = 0.5
)

// skirtsReach returns how far beyond some bins the spectrum has anything on both sides: a level above that
// further off, or a peak. It looks an octave at a time, between two distances, and leaves room to measure the floor.
func skirtsReach(s *residual.Spectrum, low, high, least, most int) float64 {
	const raised, peak = 1.5, 25
	floor := math.Inf(1)
	for far := most; far/2 > least; far /= 2 {
		level, top := math.Inf(1), math.Inf(1)
		for _, from := range []int{low - far, high + far/2} {
			var sum, highest, count float64
			s.Each(from, from+far/2, func(_ int, bins []complex64) {
				for _, z := range bins {
					power := residual.Power(z)
					if sum += power; power > highest {
						highest = power
					}
				}
				count += float64(len(bins))
			})
			level, top = min(level, sum/max(count, 1)), min(top, highest)
		}
		if level > 0 {
			floor = min(floor, level)
		}
		if level > raised*floor || top > peak*floor {
			return float64(min(2*far, most))
		}
	}
	return float64(max(leastReach, min(2*least, most)))
}

// keepSymmetric filters the bins round a course, which is at their middle, so that they hold the source's
// own skirts. Without those they have the level of the floor, which it returns. The core has
// some energy and reaches some bins; the floor beside its path serves where there is little room.
func (src *Source) keepSymmetric(bins []complex64, coreEnergy float64) (floor float64) {
	reach, coreReach := len(bins)/2, 1/src.Hop
	below := smoothOutwards(reach, func(i int) complex64 { return bins[reach-i] })
	above := smoothOutwards(reach, func(i int) complex64 { return bins[reach+i] })
	radial := smoothOutwards(reach, func(i int) complex64 { return bins[reach+i] + conjugate(bins[reach-i]) })
	angular := smoothOutwards(reach, func(i int) complex64 { return bins[reach+i] - conjugate(bins[reach-i]) })
	// The skirts fall away from the course. They end at the dip before any strong peaks, unless those move only the phase,
	// or only the amplitude and not through zero.
	var rise, mixed float64
	for i, dip := 0, min(reach, int(coreReach)); i < reach; i++ {
		if level := min(below[i], above[i]); i <= int(coreReach) {
			continue
		} else if lowest := min(below[dip], above[dip]); level < lowest {
			dip = i
		} else {
			rise += 2 * max(0, min(level, radial[i])-lopsided*lowest)
			if mixed += 2 * max(0, min(level, radial[i], angular[i])-lopsided*lowest); mixed > strongSidebands*coreEnergy || rise > fullDepth*coreEnergy {
				reach = dip
			}
		}
	}
	floor = src.path.Floor
	if from := max(reach/2, int(coreReach)); reach-from >= lopsided {
		floor = min(medianOf(below[from:reach]), medianOf(above[from:reach]))
	}
	// A calm tone is nearly all in its core. More than that beside it is another, which has crossed it.
	var outside float64
	for i := int(coreReach); i < reach; i++ {
		outside += 2 * (min(below[i], above[i], radial[i], angular[i]) - floor)
	}
	if src.Calm && outside > 2*strongSidebands*coreEnergy {
		reach = int(coreReach)
	}
	middle := len(bins) / 2
	clear(bins[:middle-reach])
	clear(bins[middle+reach+1:])
	for i := range reach + 1 {
		uneven := float64(lopsided)
		if width := averaged(i); width < widestAverage { // as far as chance makes few bins differ
			uneven = max(uneven, math.Exp(5/math.Sqrt(float64(width))))
		}
		keep := func(z *complex64, level, mirrored float64) {
			own := max(0, level-floor)
			if own > uneven*(mirrored-floor) {
				own = max(0, mirrored-floor) // and the rest is a neighbour's
			}
			*z *= complex(float32(1-math.Sqrt(1-own/max(level, math.SmallestNonzeroFloat64))), 0)
		}
		if keep(&bins[middle+i], above[i], below[i]); i > 0 {
			keep(&bins[middle-i], below[i], above[i])
		}
	}
	return floor
}

// averaged returns over how many bins the power is averaged, at some distance from the course.
func averaged(distance int) int { return min(distance/4*2+1, widestAverage+1) }

// smoothOutwards returns the mean power of some bins round each distance from the course, up to a reach.
func smoothOutwards(reach int, bin func(distance int) complex64) []float64 {
	sums, means := make([]float64, reach+2), make([]float64, reach+1)
	for i := reach; i >= 0; i-- { // from the faint end, which rounding would otherwise lose
		sums[i] = sums[i+1] + residual.Power(bin(i))
	}
	for i := range means {
		from, to := i-averaged(i)/2, min(reach, i+averaged(i)/2)+1
		means[i] = (sums[from] - sums[to]) / float64(to-from)
	}
	return means
}
