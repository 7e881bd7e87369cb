// Package smooth finds the frequency of a weak tone in each block from all the
// blocks: the forward and backward sums of a Gaussian walk, on a fine grid that
// moves with a rough path.
package smooth

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Lattice is the evidence on a tone's frequency, in points of a grid.
type Lattice struct {
	// First is the lowest point that each block has evidence on, and Likelihoods
	// that of each point from there up. A lost block has nil.
	First       []int
	Likelihoods [][]float64
	Points      int
}

// stray is the chance of a step to anywhere. It lets the rough path be wrong.
const stray = 1e-6

// stepChances returns those of steps from 0 points up, for an rms step.
func (l Lattice) stepChances(step float64) []float64 {
	if step < 0.5 { // too narrow for a sampled Gaussian to have this variance
		return []float64{1 - step*step, step * step / 2}
	}
	chances := make([]float64, int(4*step)+1)
	for i := range chances {
		chances[i] = math.Exp(-float64(i*i)/(2*step*step)) / (step * math.Sqrt(2*math.Pi))
	}
	return chances
}

// move spreads a distribution over the points of one block onto those of another.
func (l Lattice) move(dst, src, chances []float64, shift int) {
	for i := range dst {
		sum := stray / float64(l.Points)
		for j := max(0, i+shift-len(chances)+1); j < min(len(src), i+shift+len(chances)); j++ {
			sum += src[j] * chances[max(j-i-shift, i+shift-j)]
		}
		dst[i] = sum
	}
}

// weigh multiplies a distribution by the evidence of block k, and returns the log
// of what it then had to be divided by.
func (l Lattice) weigh(state []float64, k int) float64 {
	if l.Likelihoods[k] != nil {
		floats.Mul(state, l.Likelihoods[k])
	}
	sum := floats.Sum(state)
	floats.Scale(1/sum, state)
	return math.Log(sum)
}

// forward returns the log likelihood of an rms step, and shows each block's
// distribution, given the blocks up to it, to visit.
func (l Lattice) forward(step float64, visit func(state []float64)) (logLikelihood float64) {
	chances := l.stepChances(step)
	state, next := slices.Repeat([]float64{1 / float64(l.Points)}, l.Points), make([]float64, l.Points)
	for k := range l.First {
		if k > 0 {
			l.move(next, state, chances, l.First[k]-l.First[k-1])
			state, next = next, state
		}
		logLikelihood += l.weigh(state, k)
		visit(state)
	}
	return logLikelihood
}

// Step returns the likeliest rms step, in points, and the limits of its 95%
// interval by the likelihood ratio. The upper is +Inf if the grid is too narrow to
// show one. It reads at most the first 512 blocks.
func (l Lattice) Step() (step, low, high float64) {
	const most, smallest, ratio, drop = 512, 0.05, 1.25, 1.92
	l.First = l.First[:min(len(l.First), most)]
	var steps, logs []float64
	for s := smallest; s < float64(l.Points); s *= ratio {
		steps, logs = append(steps, s), append(logs, l.forward(s, func([]float64) {}))
		if logs[len(logs)-1] < floats.Max(logs)-4*drop {
			break
		}
	}
	best := floats.MaxIdx(logs)
	if best > 0 && best+1 < len(steps) {
		// A peak that is narrower than the ladder of steps is taken for a parabola.
		if bend := 2*logs[best] - logs[best-1] - logs[best+1]; bend > 2*drop {
			top, reach := (logs[best+1]-logs[best-1])/(2*bend), math.Sqrt(2*drop/bend)
			at := func(rungs float64) float64 { return steps[best] * math.Pow(ratio, rungs) }
			return at(top), at(top - reach), at(top + reach)
		}
	}
	limit := func(way int, beyond float64) float64 {
		for i := best + way; i >= 0 && i < len(steps); i += way {
			if over := logs[best] - drop - logs[i]; over > 0 {
				return steps[i] + (steps[i-way]-steps[i])*over/(logs[i-way]-logs[i])
			}
		}
		return beyond
	}
	return steps[best], limit(-1, 0), limit(1, math.Inf(1))
}

// Posterior returns the chance of each point in each block, given all the blocks.
func (l Lattice) Posterior(step float64) [][]float64 {
	step = min(step, float64(l.Points))
	all := make([]float64, 0, len(l.First)*l.Points)
	l.forward(step, func(state []float64) { all = append(all, state...) })
	posterior := slices.Collect(slices.Chunk(all, l.Points))
	chances := l.stepChances(step)
	later, next := slices.Repeat([]float64{1}, l.Points), make([]float64, l.Points)
	for k := len(l.First) - 1; k > 0; k-- {
		l.weigh(later, k)
		l.move(next, later, chances, l.First[k-1]-l.First[k])
		later, next = next, later
		floats.Mul(posterior[k-1], later)
		floats.Scale(1/floats.Sum(posterior[k-1]), posterior[k-1])
	}
	return posterior
}

// Moments returns the mean and the standard deviation of a distribution over points.
func Moments(chances []float64) (mean, deviation float64) {
	var square float64
	for i, p := range chances {
		mean, square = mean+p*float64(i), square+p*float64(i*i)
	}
	const rounding = 1.0 / 12
	return mean, math.Sqrt(max(0, square-mean*mean) + rounding)
}
