package scan

import (
	"math"

	"github.com/tonewalk/tonewalk/internal/kernel"
	"github.com/tonewalk/tonewalk/internal/pages"
	"github.com/tonewalk/tonewalk/internal/parallel"
	"github.com/tonewalk/tonewalk/stages/phase"
)

// square is a sum of the squares of so many differences, a share of whose changes are known.
type square struct {
	sum   float64
	count int
	known float64
}

// squares are those behind the Allan, the modified and the Hadamard variance.
type squares [3]square

// squaresOf returns those of an even phase over each number of intervals. Each keeps to the
// measured values, unless that loses most of its differences.
func squaresOf(p *phase.Phase, factors []int) []squares {
	// A run may hold NaN, where a phasemeter missed a reading.
	var runs [][]float64
	first, isWhole := 0, true
	for k, radians := range p.Phase {
		if math.IsNaN(radians) {
			isWhole = false
		} else if k > 0 && !p.Connected[k] {
			runs, first, isWhole = append(runs, p.Phase[first:k]), k, false
		}
	}
	runs = append(runs, p.Phase[first:])
	all, jobs := make([]squares, len(factors)), make([]func(), len(factors))
	for i, m := range factors {
		jobs[i] = func() { all[i] = within(runs, m, 1) }
	}
	if parallel.Split(len(p.Phase), jobs...); isWhole {
		return all
	}
	var g *gapped
	for i, m := range factors {
		var filled *squares
		for j, measured := range all[i] {
			if 2*measured.count >= len(p.Phase)-2*m {
				continue
			}
			if g == nil {
				g = newGapped(p)
			}
			if filled == nil {
				runs, known := g.filled(m)
				filled = new(within(runs, m, known))
			}
			if filled[j].count > 2*measured.count {
				all[i][j] = filled[j]
			}
		}
	}
	if g != nil {
		pages.Release(g.room)
	}
	return all
}

// within takes every difference over m intervals that some runs have, in one pass.
func within(runs [][]float64, m int, known float64) squares {
	allan, modified, hadamard := square{known: known}, square{known: known}, square{known: known}
	for _, x := range runs {
		second := func(k int) float64 { return (x[k+2*m] - x[k+m]) - (x[k+m] - x[k]) }
		sum, terms := 0.0, 0 // of the last m, or of those since a NaN
		for k := 0; k+2*m < len(x); k++ {
			if terms == m {
				n, sums := kernel.Best().Slide(x[k-m:], m, sum)
				allan.add(sums[0], n)
				modified.add(sums[1], n)
				hadamard.add(sums[2], n)
				k, sum, terms = k+n, 0, 0
				continue
			}
			v := second(k)
			if math.IsNaN(v) {
				sum, terms = 0, 0
				continue
			}
			allan.add(v*v, 1)
			if sum, terms = sum+v, terms+1; terms == m {
				modified.add(sum*sum, 1)
			}
			if k >= m {
				if third := v - second(k-m); !math.IsNaN(third) {
					hadamard.add(third*third, 1)
				}
			}
		}
	}
	modified.sum /= float64(m) * float64(m)
	return squares{allan, modified, hadamard}
}

func (s *square) add(sum float64, count int) { s.sum, s.count = s.sum+sum, s.count+count }
