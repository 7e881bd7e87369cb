package model

import (
	"math"
	"slices"
	"sort"

	"github.com/tonewalk/tonewalk/internal/rank"
)

// Link says what a run has in common with the one before.
type Link int

// The links, from the strongest.
const (
	Joined  Link = iota - 1 // the phase carries on, through a gap
	Resumed                 // the frequency does, and the run has an unknown phase of its own
	Afresh                  // the frequency has jumped
)

// Run is a row of connected values of the phase, in cycles.
type Run struct {
	// First is the index of its first cell in the record.
	First  int
	Cycles []float64
	Link   Link
	// Times, in cells and ascending, take the place of First in a series that is uneven.
	// Weights are the inverse variances of the values, or nil. Only the dense modes heed them.
	Times, Weights []float64
	// Known holds the integral of each covariate at each value, in its unit times seconds.
	Known [][]float64
}

// end returns the index after its last cell.
func (r Run) end() int { return r.First + len(r.Cycles) }

// part returns the values from one index up to another.
func (r Run) part(from, to int, link Link) Run {
	out := Run{First: r.First + from, Cycles: r.Cycles[from:to], Link: link}
	if r.Times != nil {
		out.Times = r.Times[from:to]
	}
	if r.Weights != nil {
		out.Weights = r.Weights[from:to]
	}
	for _, column := range r.Known {
		out.Known = append(out.Known, column[from:to])
	}
	return out
}

// Series is a phase, cut wherever it is not connected.
type Series struct {
	Runs []Run
	// Start is the time of cell 0, and Interval the spacing of the cells.
	Start, Interval float64
	// Block is the length of the track's blocks, in seconds. The source is allowed
	// to be smooth over so long.
	Block float64
	// Bandwidth is the highest Fourier frequency that no filter has touched, in Hz,
	// or zero for all.
	Bandwidth float64
	// Resolution is the least error of a value, in cycles.
	Resolution float64
	// CarrierError is zero for a measured phase. For a sum of carriers it is their
	// usual standard error in Hz, which then shows as white frequency noise.
	CarrierError float64
	// Envelope is the logarithm of the amplitude over 2π, in every cell of the record
	// as it was given. It is nil unless the phase was measured on samples.
	Envelope []float64

	// Sampled is 1 if a value is the phase at an instant, 0 if it is the mean over its
	// cell, and 1/k² for the mean of k instants.
	Sampled float64
	// StatedError is that of a value of unit weight, in cycles, or zero if none is stated.
	StatedError float64
	// Digit is the step, in Hz, of a counter whose last digit hides most changes, or zero.
	Digit float64
	// Trend is the degree of the polynomial in the frequency that is no wander. Zero means 1.
	Trend int

	// additive is the white frequency noise that the measurement may make, in cycles² a second.
	additive float64
	swing    Oscillation // that every fit allows for
	// An uneven series spans so many cells, and its modes are those of a mix of noise.
	cells int
	mix   noiseMix
	// These say how it was given.
	wasUneven, ofReadings bool
}

// values returns their number.
func (s Series) values() (count int) {
	for i := range s.Runs {
		count += len(s.Runs[i].Cycles)
	}
	return count
}

// steps returns the number of steps, or of cells if the times are uneven.
func (s Series) steps() (count int) {
	if s.isUneven() {
		return s.cells
	}
	for _, run := range s.Runs {
		count += max(0, len(run.Cycles)-2)
	}
	return count
}

// top returns the highest ω at which white noise is still white. Near the
// bandwidth, the means of cells lack the aliases that would keep it so.
func (s Series) top() float64 {
	if s.Bandwidth == 0 {
		return math.Pi
	}
	passed := 2 * math.Pi * s.Bandwidth * s.Interval
	return min(passed, math.Pi/2+passed/6, math.Pi)
}

// stepVariance returns the variance of the steps.
func (s Series) stepVariance() float64 {
	var mean, squares float64
	steps := float64(max(s.steps(), 1))
	for _, run := range s.Runs {
		if x := run.Cycles; len(x) > 2 {
			mean += (x[len(x)-1] - x[len(x)-2] - x[1] + x[0]) / steps
		}
	}
	for _, run := range s.Runs {
		squares += stepSquares(run.Cycles, mean)
	}
	return squares / steps
}

// stepSquares returns the sum of the squares of a run's steps, about a mean.
func stepSquares(x []float64, mean float64) (sum float64) {
	for k := 2; k < len(x); k++ {
		sum += square(x[k] - 2*x[k-1] + x[k-2] - mean)
	}
	return sum
}

// span returns the first cell and the number of cells from there to the last.
func (s Series) span() (first, cells int) {
	if s.isUneven() {
		return 0, s.cells
	}
	first = s.Runs[0].First
	return first, s.Runs[len(s.Runs)-1].end() - first
}

// Averaged returns the series in cells that are so many times longer.
func (s Series) Averaged(cells int) Series {
	if cells <= 1 || s.isUneven() {
		return s
	}
	out := s
	out.Runs, out.Start, out.Interval = nil, s.Start+s.Interval*float64(cells-1)/2, s.Interval*float64(cells)
	out.CarrierError, out.Sampled = s.CarrierError/math.Sqrt(float64(cells)), s.Sampled/float64(cells*cells)
	for _, run := range s.Runs {
		coarse := Run{First: (run.First + cells - 1) / cells, Link: run.Link}
		coarse.Cycles = make([]float64, 0, len(run.Cycles)/cells)
		for k := coarse.First*cells - run.First; k+cells <= len(run.Cycles); k += cells {
			var sum float64
			for _, value := range run.Cycles[k : k+cells] {
				sum += value - run.Cycles[k]
			}
			coarse.Cycles = append(coarse.Cycles, run.Cycles[k]+sum/float64(cells))
			if run.Weights != nil {
				var variance float64
				for _, weight := range run.Weights[k : k+cells] {
					variance += 1 / weight
				}
				coarse.Weights = append(coarse.Weights, float64(cells)/variance)
			}
		}
		out.Runs = append(out.Runs, coarse)
	}
	return s.carry(out.usable(), func(known Series) Series { return known.Averaged(cells) })
}

// averagedUpTo averages so many cells, or fewer if the runs are too short to
// keep most of their steps then.
func (s Series) averagedUpTo(most int) (_ Series, cells int) {
	for cells = most; cells > 1 && !s.isUneven(); cells /= 2 {
		if coarse := s.Averaged(cells); 8*cells*coarse.steps() > 7*s.steps() {
			return coarse, cells
		}
	}
	return s, 1
}

// usable leaves out the runs that are empty, and hands their links on.
func (s Series) usable() Series {
	if !slices.ContainsFunc(s.Runs, func(run Run) bool { return len(run.Cycles) == 0 }) {
		return s
	}
	runs, link := make([]Run, 0, len(s.Runs)), Joined
	for _, run := range s.Runs {
		if link = max(link, run.Link); len(run.Cycles) > 0 {
			run.Link, link = link, Joined
			runs = append(runs, run)
		}
	}
	s.Runs = runs
	return s
}

// without cuts out any values from one time to another, in cells, and starts afresh there.
func (s Series) without(from, to float64) Series {
	runs, isCut := make([]Run, 0, len(s.Runs)+2), false
	for _, run := range s.Runs {
		n := len(run.Cycles)
		before, after := sort.Search(n, func(k int) bool { return run.time(k) >= from }), sort.Search(n, func(k int) bool { return run.time(k) > to })
		switch {
		case before == n:
			runs = append(runs, run)
		case isCut:
			runs = append(runs, run.part(after, n, run.Link))
		default:
			runs, isCut = append(runs, run.part(0, before, run.Link), run.part(after, n, Afresh)), true
		}
	}
	s.Runs = runs
	return s.usable()
}

// minus subtracts a function of the time, in cells.
func (s Series) minus(cycles func(cell float64) float64) Series {
	s.Runs = slices.Clone(s.Runs)
	for i, run := range s.Runs {
		s.Runs[i].Cycles = make([]float64, len(run.Cycles))
		for k, value := range run.Cycles {
			s.Runs[i].Cycles[k] = value - cycles(run.time(k))
		}
	}
	return s
}

// UsualSize returns the standard deviation of normal values from their
// magnitudes, of which up to a tenth may be wild. It reorders them.
func UsualSize(magnitudes []float64) float64 {
	const share, normal = 0.8, 1.2816 // of normal values lie within so many deviations
	if len(magnitudes) == 0 {
		return math.NaN()
	}
	return rank.Nth(magnitudes, int(share*float64(len(magnitudes)))) / normal
}

// frequencyVariance returns the variance of the frequency from cell to cell, in
// (cycles a cell)².
func (s Series) frequencyVariance() float64 {
	return s.varianceAbout(0)
}

// varianceAbout is frequencyVariance about a line of some slope, in cycles a cell².
func (s Series) varianceAbout(slope float64) float64 {
	var count, sum, squares float64
	for _, run := range s.Runs {
		if n := len(run.Cycles) - 1; n > 0 {
			count, sum = count+float64(n), sum+run.Cycles[n]-run.Cycles[0]-slope*float64(n)*(float64(run.First)+float64(n)/2)
		}
	}
	mean := sum / max(count, 1)
	for _, run := range s.Runs {
		for k, middle := 1, float64(run.First)+0.5; k < len(run.Cycles); k, middle = k+1, middle+1 {
			squares += square(run.Cycles[k] - run.Cycles[k-1] - slope*middle - mean)
		}
	}
	return squares / max(count, 1)
}

// timeVariance returns that of the times of the cells, in s².
func (s Series) timeVariance() float64 {
	if s.isUneven() {
		return square(float64(s.cells)*s.Interval) / 12
	}
	var count, sum, squares float64
	for _, run := range s.Runs {
		n := float64(len(run.Cycles))
		middle := float64(run.First) + (n-1)/2
		count, sum, squares = count+n, sum+n*middle, squares+n*(middle*middle+(n*n-1)/12)
	}
	return (squares/count - square(sum/count)) * square(s.Interval)
}
