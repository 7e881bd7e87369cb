package structure

import (
	"math"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"
)

// A line is a peak of a periodogram.
type line struct {
	rate  float64 // cycles per cell
	ratio float64 // of its power to that round it
	logP  float64 // as if no other rate had been tried
}

// p allows for a search over so many independent bins and the rates between
// them, by Rice's count of upcrossings.
func (l line) p(looks float64) float64 {
	return min(1, max(looks, 1)*math.Sqrt(1+math.Pi*l.ratio/3)*math.Exp(l.logP))
}

type periodogram struct {
	series []float64
	power  []float64
	sums   []float64 // running sums of power
}

func newPeriodogram(fft *fourier.FFT, series []float64) *periodogram {
	padded := make([]float64, fft.Len())
	copy(padded, series)
	coefficients := fft.Coefficients(nil, padded)
	power := make([]float64, len(coefficients))
	for i, z := range coefficients {
		power[i] = (real(z)*real(z) + imag(z)*imag(z)) / float64(len(series))
	}
	return &periodogram{series, power, floats.CumSum(make([]float64, len(power)), power)}
}

// periodic reports whether the series has a line: a significant one up to the
// given rate, or one too slow to test that holds half of the power.
func (g *periodogram) periodic(highest float64) bool {
	found, looks := g.strongest(0, highest)
	return found.p(looks) < modulationLevel || 2*floats.Max(g.power) > floats.Dot(g.series, g.series)/2
}

// strongest returns the most significant peak between two rates, and the number
// of independent bins there. A peak is set against the mean power on both sides
// of it, which makes its ratio F-distributed; the sides span at most a quarter
// of its rate, over which the spectrum is nearly straight.
func (g *periodogram) strongest(low, high float64) (best line, looks float64) {
	const (
		guardBins = 2
		sideBins  = 48
		// The power that rounding alone can give a series bounded by 1.
		powerFloor = 1e-4
	)
	points := float64(2 * (len(g.power) - 1))
	bin := points / float64(len(g.series))
	guard := int(guardBins * bin)
	for i := int(max(low*points, fewestPivots*bin)); i <= int(high*points); i++ {
		side := min(int(sideBins*bin), i/4, len(g.power)-1-i-guard)
		if side < guard {
			break
		}
		looks += 1 / bin
		left, peak, right := g.power[i-1], g.power[i], g.power[i+1]
		if peak <= left || peak < right {
			continue
		}
		around := g.sums[i+guard+side] - g.sums[i+guard] + g.sums[i-guard-1] - g.sums[i-guard-side-1]
		ratio, dof := peak/(around/float64(2*side)+powerFloor), float64(2*side)/bin
		if logP := -dof * math.Log1p(ratio/dof); logP < best.logP {
			shift := (right - left) / (2 * (2*peak - left - right))
			best = line{rate: (float64(i) + shift) / points, ratio: ratio, logP: logP}
		}
	}
	return best, looks
}
