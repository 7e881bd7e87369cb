package scan

import (
	"math"

	"github.com/tonewalk/tonewalk/stages/phase"
)

// connectedRuns cuts a phase where it starts afresh, for differences over m
// intervals. A run may hold NaN, where a phasemeter missed a reading.
func connectedRuns(p *phase.Phase, m int) (runs [][]float64) {
	if p.Source == phase.Carriers {
		p = p.Bridged((m - 1) / 2)
	}
	first := 0
	for k, radians := range p.Phase {
		if !p.Connected[k] && !math.IsNaN(radians) {
			runs, first = append(runs, p.Phase[first:k]), k
		}
	}
	return append(runs, p.Phase[first:])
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

// modifiedSquare returns the mean square of the means of m adjacent second differences.
func modifiedSquare(runs [][]float64, m int) float64 {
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
	return squares / count / (float64(m) * float64(m))
}
