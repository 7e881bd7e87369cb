package faint

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// hump returns the evidence for Gaussian noise with each channel's own mean spectrum.
func (s Spectra) hump() (evidence float64) {
	lowest := 0
	if s.First != nil {
		lowest = slices.Min(s.First)
	}
	for _, rows := range s.Channels {
		var spectrum []mean
		for k, row := range rows {
			from := s.first(k) - lowest
			spectrum = append(spectrum, make([]mean, max(0, from+len(row)-len(spectrum)))...)
			for i, power := range row {
				spectrum[from+i].add(float64(power))
			}
		}
		top := 0
		for i, m := range spectrum {
			if m.sum-m.count > spectrum[top].sum-spectrum[top].count {
				top = i
			}
		}
		evidence += gaussian(spectrum[max(0, top-humpBins*PerBin):min(len(spectrum), top+humpBins*PerBin)])
	}
	return evidence
}

// gaussian fits the Gaussian block of greatest entropy to a mean spectrum, and returns its evidence.
// It matches one cell at a time, always the one that gains most (iterative scaling: Speed and Kiiveri,
// Ann. Statist. 14, 1986). Unlike Whittle's likelihood, this holds for a hump under a bin wide.
func gaussian(spectrum []mean) (evidence float64) {
	const rounds, settled = 200, 0.02
	// The covariance of two cells is that of white noise, plus weights[m]·columns[m][i]·columns[m][j] for each match m.
	var columns [][]float64
	var weights []float64
	powers, gains := slices.Repeat([]float64{1}, len(spectrum)), make([]float64, len(spectrum))
	costs := slices.Repeat([]float64{binCost}, len(spectrum))
	for round := 0; round < rounds && len(spectrum) > 0; round++ {
		for i, m := range spectrum {
			if ratio := m.value() / powers[i]; ratio > 0 {
				gains[i] = m.count*(ratio-1-math.Log(ratio)) - costs[i]
			}
		}
		best := floats.MaxIdx(gains)
		if gains[best] < settled {
			break
		}
		evidence += gains[best]
		clear(costs[max(0, best-PerBin/2):min(len(costs), best+PerBin/2+1)])
		column := make([]float64, len(spectrum))
		for i := range column {
			column[i] = sinc(float64(i-best) / PerBin)
		}
		for m, earlier := range columns {
			floats.AddScaled(column, weights[m]*earlier[best], earlier)
		}
		weight := (spectrum[best].value() - powers[best]) / square(powers[best])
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
