package markov

import (
	"math"

	"github.com/tonewalk/tonewalk/internal/kernel"
	"github.com/tonewalk/tonewalk/stages/internal/vector"
)

// The price of a move to anywhere in the band, in blocks at the full reward.
const (
	// Loyal keeps a path from leaving a fading tone for another.
	Loyal = 40
	// Free lets it follow a lone tone through any jump, but no single peak of the
	// noise pays for the way there and back.
	Free = 1.25
)

// maxReward is the most that a path earns in one block, in nats.
const maxReward = 12

// Viterbi finds the likeliest path through a window of rows. It keeps the
// scores and works out the steps of the best path alone, on the way back,
// which is cheaper than a back-pointer for every cell.
type Viterbi struct {
	costs    []float32 // of steps from −w to w cells
	cells    int
	circular bool
	leap     float32   // the price of a move to anywhere, in nats
	full     float32   // the power that earns the most
	slope    float32   // nats for a unit of power
	scores   []float32 // a padded row before each block, and one after the last
	best     []float32 // the highest of each row of scores
}

// NewViterbi returns a search through up to window rows at a time, for a tone
// with the given rms step, in bins, whose peak usually has the given power. The
// price of a leap is [Loyal] or [Free].
//
// Any power above half of the usual earns the same, so that the path gains nothing
// by changing between two strong tones.
func NewViterbi(cells, window int, circular bool, step, peak, leap float64) *Viterbi {
	sigma := max(step*CellsPerBin, 0.35)
	w := min(int(math.Ceil(3*sigma))+2, cells/2)
	v := &Viterbi{
		costs: make([]float32, 2*w+1), cells: cells, circular: circular, leap: float32(leap * maxReward),
		full:   float32(max(peak/2, maxReward)),
		scores: make([]float32, (window+1)*(cells+2*w)),
		best:   make([]float32, window+1),
	}
	v.slope = min(0.7, maxReward/v.full)
	for i := range v.costs {
		// Normal steps in the middle, and exponential tails.
		z := math.Abs(float64(i-w)) / sigma
		bend := min(z, 2)
		v.costs[i] = float32(bend * (z - bend/2))
	}
	return v
}

// Path fills path with the cell of each row. A nil row is a lost block. The
// path comes from the given cell, or from anywhere if that is negative.
func (v *Viterbi) Path(path []int32, rows [][]float32, from int) {
	w := len(v.costs) / 2
	start := v.row(0)[w:][:v.cells]
	clear(start)
	if from >= 0 {
		for i := range start {
			start[i] = -v.leap
		}
		start[from] = 0
	}
	v.best[0] = 0
	for k, power := range rows {
		before, after := v.row(k), v.row(k + 1)[w:][:v.cells]
		v.pad(before)
		slope := v.slope
		if power == nil {
			power, slope = before[w:][:v.cells], 0
		}
		reward := vector.Reward{Offset: v.best[k], Least: -v.leap, Full: v.full, Slope: slope}
		v.best[k+1] = vector.Relax(kernel.Best(), after, before, power, v.costs, reward)
	}
	cell := v.bestCell(len(rows))
	for k := len(rows) - 1; k >= 0; k-- {
		path[k] = int32(cell)
		cell = v.predecessor(k, cell)
	}
}

func (v *Viterbi) row(k int) []float32 {
	size := v.cells + len(v.costs) - 1
	return v.scores[k*size:][:size]
}

// pad fills the margins of a row: round the band, or with walls.
func (v *Viterbi) pad(row []float32) {
	w := len(v.costs) / 2
	if v.circular {
		wrapMargins(row, w)
		return
	}
	for i := range w {
		row[i], row[len(row)-1-i] = -math.MaxFloat32/2, -math.MaxFloat32/2
	}
}

func (v *Viterbi) bestCell(k int) int {
	for i, score := range v.row(k)[len(v.costs)/2:][:v.cells] {
		if score == v.best[k] {
			return i
		}
	}
	return 0
}

// predecessor returns the cell from which the best path came to a cell of row k.
func (v *Viterbi) predecessor(k, cell int) int {
	top, step := v.best[k]-v.leap, -1
	for i, score := range v.row(k)[cell:][:len(v.costs)] {
		if score -= v.costs[i]; score > top {
			top, step = score, i
		}
	}
	if step < 0 {
		return v.bestCell(k)
	}
	return (cell + step - len(v.costs)/2 + v.cells) % v.cells
}
