package campaign

import (
	"math"
	"slices"

	"github.com/tonewalk/tonewalk/internal/rank"
)

const (
	// mostReadings bounds the length of the joined log, gaps included, and so the time and the memory.
	mostReadings = 1 << 18
	// A cell spans so many values of a night's phase, so that all cells are about as noisy.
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

// cellMeans returns those of some values in each whole cell of a grid, from cell first on. No two cells
// share a value, so that white noise stays white. The values are not centred on their cell,
// and a parabola through three cells carries each mean to its place.
func cellMeans(times, values []float64, origin, cell float64) (first int, means []float64) {
	var centres, moments, raw []float64 // of the times, in cells from the middle of each
	half := (times[1] - times[0]) / 2
	first = int(math.Ceil((times[0] - half - origin) / cell))
	end := int(math.Floor((times[len(times)-1] + half - origin) / cell))
	for k, index := 0, first; index < end; index++ {
		var count, centre, moment, sum float64
		for ; k < len(times) && times[k] < origin+float64(index+1)*cell; k++ {
			if u := (times[k]-origin)/cell - float64(index) - 0.5; u >= -0.5 {
				count, centre, moment, sum = count+1, centre+u, moment+u*u, sum+values[k]-values[0]
			}
		}
		centres, moments, raw = append(centres, centre/count), append(moments, moment/count), append(raw, sum/count)
	}
	for i := 0; i < len(raw) && len(raw) >= 3; i++ {
		var t, m [3]float64
		from := min(max(i-1, 0), len(raw)-3)
		for k := range 3 {
			away := float64(from + k - i)
			t[k], m[k] = centres[from+k]+away, moments[from+k]+2*away*centres[from+k]+away*away
		}
		x := raw[from:]
		rise := func(k int, of []float64) float64 { return (of[k+1] - of[k]) / (t[k+1] - t[k]) }
		bend := (rise(1, x) - rise(0, x)) / (rise(1, m[:]) - rise(0, m[:]))
		slope := (x[2] - x[0] - bend*(m[2]-m[0])) / (t[2] - t[0])
		means = append(means, raw[i]-slope*centres[i]-bend*(moments[i]-1.0/12))
	}
	return first, means
}
