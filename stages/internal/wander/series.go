// Package wander holds the steps of a track's carriers, on which the variance ratios rest.
// Frequencies are in bins and times in blocks throughout.
package wander

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// Run is a stretch of adjacent valid blocks.
type Run struct {
	// First is the index of its first block in the record.
	First int
	// Carriers has one frequency a block, and Errors their standard errors.
	Carriers, Errors []float64
	shared           float64 // as in Record
}

// Series is a record cut at its gaps. Nothing here compares carriers of
// different runs, so the frequency may do anything during a gap.
type Series []Run

// Count returns the number of steps.
func (s Series) Count() int {
	n := 0
	for _, run := range s {
		n += len(run.Carriers) - 1
	}
	return n
}

// Moments describes the steps of a series.
type Moments struct {
	Count int
	// Variance is the second central moment and Kurtosis is m4/m2², or that of
	// a normal variable when the steps are all the same.
	Mean, Variance, Kurtosis float64
}

// Moments returns those of the steps. The series must have one.
func (s Series) Moments() Moments {
	m := Moments{Count: s.Count(), Kurtosis: 3}
	n := float64(m.Count)
	for _, run := range s {
		m.Mean += run.Carriers[len(run.Carriers)-1] - run.Carriers[0]
	}
	m.Mean /= n
	var second, fourth float64
	for _, run := range s {
		for k, c := range run.Carriers[1:] {
			d := c - run.Carriers[k] - m.Mean
			second, fourth = second+d*d, fourth+d*d*d*d
		}
	}
	m.Variance = second / n
	if m.Variance > 0 {
		m.Kurtosis = fourth / n / (m.Variance * m.Variance)
	}
	return m
}

// LagVariance returns the mean square of the change over lag blocks, less
// lag × drift, and the number of such changes. It uses those that end at or
// before block last.
func (s Series) LagVariance(lag int, drift float64, last int) (variance float64, count int) {
	expected := float64(lag) * drift
	for _, run := range s {
		end := min(len(run.Carriers), last-run.First+1)
		if end <= lag {
			continue
		}
		later := run.Carriers[lag:end]
		variance += sumOfSquares(later, run.Carriers, expected)
		count += len(later)
	}
	return variance / float64(max(count, 1)), count
}

// sumOfSquares returns Σ (a[k] − b[k] − offset)². It keeps four sums, so that no
// addition waits for the last.
func sumOfSquares(a, b []float64, offset float64) float64 {
	var s0, s1, s2, s3 float64
	for ; len(a) >= 4 && len(b) >= 4; a, b = a[4:], b[4:] {
		d0, d1, d2, d3 := a[0]-b[0]-offset, a[1]-b[1]-offset, a[2]-b[2]-offset, a[3]-b[3]-offset
		s0, s1, s2, s3 = s0+d0*d0, s1+d1*d1, s2+d2*d2, s3+d3*d3
	}
	for k, x := range a {
		s0 += (x - b[k] - offset) * (x - b[k] - offset)
	}
	return s0 + s1 + s2 + s3
}

// Scatter returns the rms of the carriers about a weighted line, over their errors.
func (s Series) Scatter() float64 {
	var blocks, carriers, weights []float64
	for _, run := range s {
		for k, c := range run.Carriers {
			blocks, carriers, weights = append(blocks, float64(run.First+k)), append(carriers, c), append(weights, 1/(run.Errors[k]*run.Errors[k]))
		}
	}
	if len(blocks) < 3 {
		return math.NaN()
	}
	floats.Scale(float64(len(weights))/floats.Sum(weights), weights) // the regression takes them for counts
	offset, slope := stat.LinearRegression(blocks, carriers, weights, false)
	var sum float64
	for _, run := range s {
		for k, c := range run.Carriers {
			miss := (c - offset - slope*float64(run.First+k)) / run.Errors[k]
			sum += miss * miss
		}
	}
	return math.Sqrt(sum / float64(len(blocks)-2))
}
