package scan

import (
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/tonewalk/tonewalk/stages/phase"
)

// leastPresent is the share of an averaging time that must have been measured for its mean to count.
const leastPresent = 0.75

// gapped is an even phase, ready for differences over any number of intervals.
type gapped struct {
	// runs are cut where the phase starts afresh. One may hold NaN, where a phasemeter missed a reading.
	runs   [][]float64
	length int
	// The rest is nil without gaps. The changes are those from each value to the next, or NaN where the
	// phase is broken. The sums, up to each, are of the measured ones and of their distances from a line.
	changes, counts, sums []float64
	offset, slope         float64
}

func newGapped(p *phase.Phase) *gapped {
	g := &gapped{length: len(p.Phase)}
	first, isWhole := 0, true
	for k, radians := range p.Phase {
		if !p.Connected[k] && !math.IsNaN(radians) {
			g.runs, first = append(g.runs, p.Phase[first:k]), k
		}
		isWhole = isWhole && (k == 0 || p.Connected[k]) && !math.IsNaN(radians)
	}
	if g.runs = append(g.runs, p.Phase[first:]); isWhole {
		return g
	}
	g.changes, g.counts, g.sums = make([]float64, g.length-1), make([]float64, g.length), make([]float64, g.length)
	var places, values []float64
	for k, last := 0, -1; k < g.length; k++ {
		if k > 0 {
			g.changes[k-1] = math.NaN()
		}
		if math.IsNaN(p.Phase[k]) {
			continue
		}
		for j := last; j < k && last >= 0 && p.Connected[k]; j++ {
			g.changes[j] = (p.Phase[k] - p.Phase[last]) / float64(k-last)
			places, values = append(places, float64(j)), append(values, g.changes[j])
		}
		last = k
	}
	if len(places) > 1 {
		g.offset, g.slope = stat.LinearRegression(places, values, nil, false)
	}
	for k, change := range g.changes {
		if g.counts[k+1], g.sums[k+1] = g.counts[k], g.sums[k]; !math.IsNaN(change) && !math.IsNaN(p.Phase[k+1]) {
			g.counts[k+1], g.sums[k+1] = g.counts[k]+1, g.sums[k]+change-g.line(k)
		}
	}
	return g
}

func (g *gapped) line(k int) float64 { return g.offset + g.slope*float64(k) }

// filled returns the runs in which each unknown change is the mean of those within half
// of m intervals, and the share of their changes that are known.
func (g *gapped) filled(m int) (runs [][]float64, known float64) {
	var run []float64
	var total float64
	for k, change := range g.changes {
		from, to := max(0, k-m/2), min(len(g.changes), k+m/2+1)
		count := g.counts[to] - g.counts[from]
		if count < leastPresent*float64(to-from) {
			if run != nil {
				runs, run = append(runs, run), nil
			}
			continue
		}
		if total++; math.IsNaN(change) {
			change = g.line(k) + (g.sums[to]-g.sums[from])/count
		} else {
			known++
		}
		if run == nil {
			run = []float64{0}
		}
		run = append(run, run[len(run)-1]+change)
	}
	return append(runs, run), known / total
}

// square is a mean square of so many differences, a share of whose changes are known.
type square struct {
	mean  float64
	count int
	known float64
}

// squares returns those behind the Allan, the modified and the Hadamard variance. Each
// keeps to the measured values, unless that loses most of its differences.
func (g *gapped) squares(m int) (all [3]square) {
	measures := [...]func([][]float64) (float64, int){
		func(runs [][]float64) (float64, int) { return meanSquare(runs, m, secondDifference) },
		func(runs [][]float64) (float64, int) { return modifiedSquare(runs, m) },
		func(runs [][]float64) (float64, int) { return meanSquare(runs, m, thirdDifference) },
	}
	var filled [][]float64
	var known float64
	for i, measure := range measures {
		mean, count := measure(g.runs)
		if all[i] = (square{mean, count, 1}); g.changes == nil || 2*count >= g.length-2*m {
			continue
		}
		if filled == nil {
			filled, known = g.filled(m)
		}
		if mean, more := measure(filled); more > 2*count {
			all[i] = square{mean, more, known}
		}
	}
	return all
}

// A difference is taken from the value at k and those at multiples of m after it.
type difference struct {
	order int
	at    func(x []float64, k, m int) float64
}

var (
	secondDifference = difference{2, func(x []float64, k, m int) float64 { return (x[k+2*m] - x[k+m]) - (x[k+m] - x[k]) }}
	thirdDifference  = difference{3, func(x []float64, k, m int) float64 { return (x[k+3*m] - x[k]) - 3*(x[k+2*m]-x[k+m]) }}
)

// meanSquare returns that of every difference that the runs have, and their number.
func meanSquare(runs [][]float64, m int, d difference) (mean float64, count int) {
	for _, x := range runs {
		for k := 0; k+d.order*m < len(x); k++ {
			if v := d.at(x, k, m); !math.IsNaN(v) {
				mean, count = mean+v*v, count+1
			}
		}
	}
	return mean / float64(count), count
}

// modifiedSquare returns the mean square of the means of m adjacent second differences, and their number.
func modifiedSquare(runs [][]float64, m int) (float64, int) {
	var squares, count float64
	for _, x := range runs {
		sum, terms := 0.0, 0
		for k := 0; k+2*m < len(x); k++ {
			v := secondDifference.at(x, k, m)
			if math.IsNaN(v) {
				sum, terms = 0, 0
				continue
			}
			if sum, terms = sum+v, terms+1; terms > m {
				sum -= secondDifference.at(x, k-m, m)
			}
			if terms >= m {
				squares, count = squares+sum*sum, count+1
			}
		}
	}
	return squares / count / (float64(m) * float64(m)), int(count)
}
