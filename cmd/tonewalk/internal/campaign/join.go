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
	// Known has the value of each of the nights' own covariates in each reading.
	Known [][]float64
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
		for c := range last.Against {
			l.Known = append(l.Known, valuesOf(nights, func(n *Night) float64 { return n.meanOf(c) }))
		}
		return l
	}
	slopes := func(of func(Stretch) []float64, offset func(*Night) float64) []float64 {
		out := slices.Repeat([]float64{math.NaN()}, int(span/l.Gate)+1)
		for _, n := range nights {
			for _, stretch := range n.Stretches {
				first, means := cellMeans(stretch.Time, of(stretch), l.Start-n.Start, l.Gate)
				for k := max(1, 1-first); k < len(means) && first+k <= len(out); k++ {
					out[first+k-1] = offset(n) + (means[k]-means[k-1])/l.Gate
				}
			}
		}
		return out
	}
	l.Hertz = slopes(func(s Stretch) []float64 { return s.Cycles }, func(n *Night) float64 { return n.Reference - l.Center })
	for c := range last.Against {
		l.Known = append(l.Known, slopes(func(s Stretch) []float64 { return s.Known[c] }, func(*Night) float64 { return 0 }))
	}
	l.Start += l.Gate / 2
	return l
}

// meanOf returns that of covariate c over the night's stretches.
func (n *Night) meanOf(c int) float64 {
	var area, seconds float64
	for _, s := range n.Stretches {
		last := len(s.Time) - 1
		area, seconds = area+s.Known[c][last]-s.Known[c][0], seconds+s.Time[last]-s.Time[0]
	}
	return area / seconds
}

func (n *Night) longestStretch() (seconds float64) {
	for _, s := range n.Stretches {
		seconds = max(seconds, s.Time[len(s.Time)-1]-s.Time[0])
	}
	return seconds
}

// cellMeans returns those of some interpolated values in each whole cell of a grid, from cell first on.
func cellMeans(times, values []float64, origin, cell float64) (first int, means []float64) {
	first = int(math.Ceil((times[0] - origin) / cell))
	k := 1
	for from := origin + float64(first)*cell; from+cell <= times[len(times)-1]; from = origin + float64(first+len(means))*cell {
		var sum float64
		for ; ; k++ {
			if low, high := max(from, times[k-1]), min(from+cell, times[k]); high > low {
				share := ((low+high)/2 - times[k-1]) / (times[k] - times[k-1])
				sum += (high - low) * (values[k-1] + share*(values[k]-values[k-1]))
			}
			if times[k] >= from+cell {
				break
			}
		}
		means = append(means, sum/cell)
	}
	return first, means
}
