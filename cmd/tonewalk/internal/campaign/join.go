package campaign

import (
	"math"
	"slices"

	"github.com/tonewalk/tonewalk/internal/rank"
)

const (
	// mostReadings bounds the length of the joined log, gaps included, and so the time and the memory.
	mostReadings = 1 << 18
	// A cell spans so many values of a night's phase, so that interpolation leaves their noise white.
	valuesInCell = 4
	// A night of fewer cells is given as one reading.
	fewestCells = 4
)

// Log is the frequency of a source on all its nights.
type Log struct {
	// Hertz is counted from Center, and is NaN between the nights. Each reading is a mean over Gate
	// seconds. They follow each other from Start on, or else are centred on their Times.
	Hertz, Times        []float64
	Center, Start, Gate float64
}

// Join returns the log of the nights that are pooled. A reading is the slope between the means of the
// phase in two adjacent cells, so that each stretch keeps its phase but for a constant.
func (s *Source) Join() Log {
	nights := s.Pooled()
	last := nights[len(nights)-1]
	l := Log{Start: nights[0].Start}
	frequencies := valuesOf(nights, frequency)
	// A center keeps the last digits, and is of use only where the frequency stays near it.
	if usual := rank.Quantile(frequencies, 0.5); math.Abs(usual) > 100*(slices.Max(frequencies)-slices.Min(frequencies)) {
		l.Center = usual
	}
	const most = 0.9 // of the nights
	span := last.Start + last.Duration - l.Start
	l.Gate = max(span/mostReadings, rank.Quantile(valuesOf(nights, func(n *Night) float64 { return max(n.Hop, valuesInCell*n.Interval) }), most))
	if rank.Quantile(valuesOf(nights, (*Night).longestStretch), 1-most) < fewestCells*l.Gate {
		l.Gate = median(nights, func(n *Night) float64 { return n.Duration })
		l.Times, l.Hertz = valuesOf(nights, (*Night).Middle), valuesOf(nights, func(n *Night) float64 { return n.Frequency - l.Center })
		return l
	}
	l.Hertz = slices.Repeat([]float64{math.NaN()}, int(span/l.Gate)+1)
	for _, n := range nights {
		for _, stretch := range n.Stretches {
			first, means := stretch.means(l.Start-n.Start, l.Gate)
			for k := max(1, 1-first); k < len(means) && first+k <= len(l.Hertz); k++ {
				l.Hertz[first+k-1] = (n.Reference - l.Center) + (means[k]-means[k-1])/l.Gate
			}
		}
	}
	l.Start += l.Gate / 2
	return l
}

func (n *Night) longestStretch() (seconds float64) {
	for _, s := range n.Stretches {
		seconds = max(seconds, s.Time[len(s.Time)-1]-s.Time[0])
	}
	return seconds
}

// means returns those of the interpolated phase in each whole cell of a grid, from cell first on.
func (s Stretch) means(origin, cell float64) (first int, means []float64) {
	first = int(math.Ceil((s.Time[0] - origin) / cell))
	k := 1
	for from := origin + float64(first)*cell; from+cell <= s.Time[len(s.Time)-1]; from = origin + float64(first+len(means))*cell {
		var sum float64
		for ; ; k++ {
			if low, high := max(from, s.Time[k-1]), min(from+cell, s.Time[k]); high > low {
				share := ((low+high)/2 - s.Time[k-1]) / (s.Time[k] - s.Time[k-1])
				sum += (high - low) * (s.Cycles[k-1] + share*(s.Cycles[k]-s.Cycles[k-1]))
			}
			if s.Time[k] >= from+cell {
				break
			}
		}
		means = append(means, sum/cell)
	}
	return first, means
}
