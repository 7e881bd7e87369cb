// Package lattice finds the frequency of a weak tone in each block from all the blocks: the forward
// and backward sums of a walk, on a short grid that may move with a rough path.
package lattice

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Lattice is the evidence on a tone's frequency, in points of a grid.
type Lattice struct {
	// First is the lowest point that each block has evidence on, and Likelihoods
	// that of so many Points from there up. A lost block has nil.
	First       []int
	Likelihoods [][]float64
	Points      int
}

// Motion is how a tone moves from one block to the next.
type Motion struct {
	// Steps holds the chance of a step of 0 points, of 1 to one side, and so on.
	Steps []float64
	// Leap is the chance that it goes anywhere instead.
	Leap float64
}

// move spreads a belief that sums to 1 onto points that begin so many further on.
func (m Motion) move(dst, belief []float64, shift int) {
	for i := range dst {
		dst[i] = m.Leap / float64(len(dst))
	}
	for step := 1 - len(m.Steps); step < len(m.Steps); step++ {
		if from, to := max(0, shift+step), min(len(belief), len(dst)+shift+step); from < to {
			floats.AddScaled(dst[from-shift-step:][:to-from], (1-m.Leap)*m.Steps[max(step, -step)], belief[from:to])
		}
	}
}

// weigh multiplies a belief by the evidence of block k, and returns what it then had to be divided by.
func (l Lattice) weigh(belief []float64, k int) float64 {
	if l.Likelihoods[k] != nil {
		floats.Mul(belief, l.Likelihoods[k])
	}
	sum := floats.Sum(belief)
	floats.Scale(1/sum, belief)
	return sum
}

// Evidence returns the log of the mean likelihood over all paths.
func (l Lattice) Evidence(m Motion) float64 { return l.forward(m, func([]float64) {}) }

// forward also shows visit each block's belief, given the blocks up to it.
func (l Lattice) forward(m Motion, visit func(belief []float64)) (evidence float64) {
	belief, next := slices.Repeat([]float64{1 / float64(l.Points)}, l.Points), make([]float64, l.Points)
	for k := range l.First {
		if k > 0 {
			m.move(next, belief, l.First[k]-l.First[k-1])
			belief, next = next, belief
		}
		evidence += math.Log(l.weigh(belief, k))
		visit(belief)
	}
	return evidence
}

// Posterior returns the chance of each point in each block, given all the blocks.
func (l Lattice) Posterior(m Motion) [][]float64 {
	all := make([]float64, 0, len(l.First)*l.Points)
	l.forward(m, func(belief []float64) { all = append(all, belief...) })
	posterior := slices.Collect(slices.Chunk(all, l.Points))
	later, next := slices.Repeat([]float64{1}, l.Points), make([]float64, l.Points)
	for k := len(l.First) - 1; k > 0; k-- {
		l.weigh(later, k)
		m.move(next, later, l.First[k-1]-l.First[k])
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
