// Package vector holds the inner loops of the survey and the tracker. As in package
// kernel, each is written once in C for any vector width, and its portable twin
// in Go defines what it computes.
package vector

import (
	"math"

	"github.com/tonewalk/tonewalk/internal/kernel"
)

// Weights holds the constants of one step of the forward recursion.
type Weights struct {
	// Likelihood is a polynomial in a cell's power, highest term first, which is
	// evaluated at no more than Ceiling.
	Likelihood [8]float32
	Ceiling    float32
	// Scale and Base turn the spread state into a prior.
	Scale, Base float32
}

// Sums adds up the new state, and the likelihoods, over all cells.
type Sums struct{ State, Likelihood float32 }

// Advance is one step of the forward recursion, for an odd number of taps that read the same both ways:
//
//	dst[i] = (Scale·Σⱼ taps[j]·src[i+j] + Base) · Likelihood(power[i])
func Advance(level kernel.Level, dst, src, power, taps []float32, w *Weights) Sums {
	src, power = src[:len(dst)+len(taps)-1], power[:len(dst)]
	if level != kernel.Portable {
		return advance(level, dst, src, power, taps, w)
	}
	var sums Sums
	for i := range dst {
		var prior float32
		for j, x := range src[i:][:len(taps)] {
			prior += taps[j] * x
		}
		p, l := min(power[i], w.Ceiling), w.Likelihood[0]
		for _, c := range w.Likelihood[1:] {
			l = l*p + c
		}
		dst[i] = (w.Scale*prior + w.Base) * l
		sums.State += dst[i]
		sums.Likelihood += l
	}
	return sums
}

// Reward holds the constants of one step of Viterbi's recursion.
type Reward struct{ Offset, Least, Full, Slope float32 }

// Relax is one step of Viterbi's recursion, for costs that are laid out as those taps are. It returns the highest of
//
//	dst[i] = max(maxⱼ(src[i+j] − costs[j]) − Offset, Least) + Slope·min(power[i], Full)
func Relax(level kernel.Level, dst, src, power, costs []float32, r Reward) float32 {
	src, power = src[:len(dst)+len(costs)-1], power[:len(dst)]
	if level != kernel.Portable {
		return relax(level, dst, src, power, costs, r)
	}
	top := float32(-math.MaxFloat32)
	for i := range dst {
		best := r.Offset + r.Least
		for j, score := range src[i:][:len(costs)] {
			if score -= costs[j]; score > best {
				best = score
			}
		}
		dst[i] = best - r.Offset + r.Slope*min(power[i], r.Full)
		top = max(top, dst[i])
	}
	return top
}

// Level describes a whitened row: its Mean before it was scaled, and its Peak
// after, which is first met at Cell. If Mean is not a positive number, the rest
// means nothing.
type Level struct {
	Mean, Peak float32
	Cell       int32
}

// Whiten sets dst[i] to power[i]·gains[i], divided by the larger of least and
// the mean of those products over so many cells. The mean is that of the even
// cells or of the odd ones, whichever is higher.
func Whiten(level kernel.Level, dst, power, gains []float32, cells, least float32) Level {
	power, gains = power[:len(dst)], gains[:len(dst)]
	if level != kernel.Portable {
		return whiten(level, dst, power, gains, cells, least)
	}
	var l Level
	var combs [2]float32
	for i := range dst {
		dst[i] = power[i] * gains[i]
		combs[i%2] += dst[i]
		if dst[i] > l.Peak {
			l.Peak, l.Cell = dst[i], int32(i)
		}
	}
	l.Mean = 2 * max(combs[0], combs[1]) / cells
	scale := 1 / max(l.Mean, least)
	for i := range dst {
		dst[i] *= scale
	}
	l.Peak *= scale
	return l
}

// Dots multiplies a matrix, given row by row, by the vector w:
//
//	dst[k] = Σᵢ rows[k·len(w)+i]·w[i]
func Dots(level kernel.Level, dst, rows, w []complex64) {
	rows = rows[:len(dst)*len(w)]
	if level != kernel.Portable {
		dots(level, dst, rows, w)
		return
	}
	for k := range dst {
		var sum complex128
		for i, x := range rows[k*len(w):][:len(w)] {
			sum += complex128(x) * complex128(w[i])
		}
		dst[k] = complex64(sum)
	}
}
