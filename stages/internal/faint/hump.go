package faint

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// hump returns the evidence for Gaussian noise with each channel's own mean spectrum.
func (s spectra) hump() (evidence float64) {
	lowest := slices.Min(s.first)
	for _, rows := range s.channels {
		// A cell that a row does not reach counts as noise.
		var spectrum []float64
		var blocks float64
		for k, row := range rows {
			if row == nil {
				continue
			}
			from := s.first[k] - lowest
			spectrum, blocks = append(spectrum, make([]float64, max(0, from+len(row)-len(spectrum)))...), blocks+1
			for i, power := range row {
				spectrum[from+i] += float64(power) - 1
			}
		}
		if blocks > 0 {
			floats.Scale(1/blocks, spectrum)
			floats.AddConst(1, spectrum)
			top := floats.MaxIdx(spectrum)
			evidence += gaussian(spectrum[max(0, top-humpBins*perBin):min(len(spectrum), top+humpBins*perBin)], blocks)
		}
	}
	return evidence
}

// gaussian fits the Gaussian block of greatest entropy to the mean spectrum of some blocks, and returns its evidence.
// It matches one cell at a time, always the one that gains most (iterative scaling: Speed and Kiiveri,
// Ann. Statist. 14, 1986). Unlike Whittle's likelihood, this holds for a hump under a bin wide.
func gaussian(spectrum []float64, blocks float64) (evidence float64) {
	const rounds = 200
	// The covariance of two cells is that of white noise, plus weights[m]·columns[m][i]·columns[m][j] for each match m.
	var columns [][]float64
	var weights []float64
	powers, gains := slices.Repeat([]float64{1}, len(spectrum)), make([]float64, len(spectrum))
	costs := slices.Repeat([]float64{binCost}, len(spectrum))
	for range rounds {
		for i, power := range spectrum {
			ratio := max(power/powers[i], negligible)
			gains[i] = blocks*(ratio-1-math.Log(ratio)) - costs[i]
		}
		best := floats.MaxIdx(gains)
		if !(gains[best] > 0) {
			break
		}
		evidence += gains[best]
		for i := max(0, best-perBin); i <= min(len(costs)-1, best+perBin); i++ {
			costs[i] = matchCost
		}
		column := make([]float64, len(spectrum))
		for i := range column {
			column[i] = sinc(float64(i-best) / perBin)
		}
		for m, earlier := range columns {
			floats.AddScaled(column, weights[m]*earlier[best], earlier)
		}
		weight := (spectrum[best] - powers[best]) / square(powers[best])
		for i, c := range column {
			powers[i] += weight * c * c
		}
		columns, weights = append(columns, column), append(weights, weight)
	}
	return evidence
}

func sinc(x float64) float64 {
	if x == 0 {
		return 1
	}
	return math.Sin(math.Pi*x) / (math.Pi * x)
}
