package phase

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/tonewalk/tonewalk/stages/internal/model"
)

// runLines holds the straight line through each of some runs. Times are in cells.
type runLines struct {
	times, means []float64
	// A row of runs, each with a phase of its own, has the slope Σ products / Σ squares.
	products, squares []float64
	// variance is that of a cell about its line.
	variance float64
}

func (p *Phase) linesOf(runs []run) (l runLines) {
	var spare float64
	for _, r := range runs {
		n, mean := float64(r.end-r.first), stat.Mean(p.Phase[r.first:r.end], nil)
		time, square, product := float64(r.first)+(n-1)/2, n*(n*n-1)/12, 0.0
		for k := r.first; k < r.end; k++ {
			product += (float64(k) - time) * (p.Phase[k] - mean)
		}
		for k := r.first; k < r.end && n > 2; k++ {
			off := p.Phase[k] - mean - (float64(k)-time)*product/square
			l.variance += off * off
		}
		l.times, l.means, l.products, l.squares = append(l.times, time), append(l.means, mean), append(l.products, product), append(l.squares, square)
		spare += max(0, n-2)
	}
	l.variance /= spare
	return l
}

// acrossManyGaps is [Phase.acrossShortGaps] for runs too short to hold its trials. The slopes of several runs fix
// the cycles from the middle of one to the next, and the gaps on either side then check each. It may return nil.
func (p *Phase) acrossManyGaps(runs []run) (best []float64) {
	const widest = 8 // runs on each side
	if len(runs) <= fewestTrials {
		return nil
	}
	l, least := p.linesOf(runs), float64(largestError)
	for reach := 1; reach <= widest; reach *= 2 {
		cycles, slopes := l.cycles(reach)
		misses := l.misses(slopes)
		e := model.UsualSize(slices.Clone(misses))
		fails := func(i int) bool { return i >= 0 && i < len(misses) && misses[i] > allowed*e }
		for i := range misses {
			if fails(i) || fails(i-1) && fails(i+1) { // a jump half way through a gap shows only beside it
				cycles[i], slopes[i] = math.NaN(), math.NaN()
			}
		}
		if e < least && l.bearOut(slopes, e) {
			best, least = cycles, e
		}
	}
	return best
}

// cycles returns those that the runs within some reach give each gap, and the slope across it without them.
func (l runLines) cycles(reach int) (cycles, slopes []float64) {
	for i := range len(l.times) - 1 {
		from, to := max(0, i+1-reach), min(len(l.times), i+1+reach)
		rise, time := l.means[i+1]-l.means[i], l.times[i+1]-l.times[i]
		whole := math.Round((rise - time*floats.Sum(l.products[from:to])/max(floats.Sum(l.squares[from:to]), 0.5)) / (2 * math.Pi))
		cycles, slopes = append(cycles, whole), append(slopes, (rise-2*math.Pi*whole)/time)
	}
	return cycles, slopes
}

// misses returns how far the phase across each gap is from what the slopes across its two neighbours foretell.
func (l runLines) misses(slopes []float64) []float64 {
	misses, t := make([]float64, len(slopes)), l.times
	for i := range misses {
		a := max(0, min(i-1, len(misses)-3)) // the first of three gaps in a row
		share := (t[a+2] - t[a]) / (t[a+3] + t[a+2] - t[a+1] - t[a])
		misses[i] = math.Abs(slopes[a+1]-slopes[a]-share*(slopes[a+2]-slopes[a])) * (t[i+1] - t[i])
	}
	return misses
}

// bearOut reports whether the runs' own slopes, alone and in rows, agree with those across the gaps, which err by some
// radians. A phase that starts afresh at even intervals passes every other check, whatever its frequency does.
func (l runLines) bearOut(slopes []float64, miss float64) bool {
	var scores []float64
	for i := 1; i < len(slopes); i++ {
		before, after := l.times[i]-l.times[i-1], l.times[i+1]-l.times[i]
		joined := (slopes[i-1]*after + slopes[i]*before) / (before + after)
		if score := (l.products[i]/l.squares[i] - joined) / math.Sqrt(l.variance/l.squares[i]+miss*miss/(before*after)); !math.IsNaN(score) {
			scores = append(scores, score)
		}
	}
	for size := 1; size < 4*len(scores); size *= 4 {
		var sum, count float64
		for row := range slices.Chunk(scores, size) {
			sum, count = sum+floats.Sum(row)*floats.Sum(row)/float64(len(row)), count+1
		}
		if sum/count > 1.5+12/math.Sqrt(count) { // coloured noise may add a half, and chance passes the rest once in 4,000
			return false
		}
	}
	return len(scores) > 0
}
