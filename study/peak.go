package study

import "math"

// missChance returns the chance that noise outshines a steady tone in a block
// of n samples whose SNR, as a ratio, is snr a sample. The tone lies anywhere
// between two bins, and both count as its own.
func missChance(n int, snr float64) float64 {
	const (
		offsets = 4
		stride  = 0.2
	)
	others := float64(n - 2)
	var chance float64
	for i := range offsets {
		offset := (float64(i) + 0.5) / (2 * offsets)
		leak := math.Sin(math.Pi*offset) / math.Pi
		peak := float64(n) * snr * leak * leak
		// Integrate over the power of the largest bin of noise.
		for power := max(math.Log(others)-4, 0) + stride/2; power < math.Log(others)+40; power += stride {
			density := others * math.Exp(-power+(others-1)*math.Log1p(-math.Exp(-power)))
			below := ricePowerCDF(power, peak/(offset*offset)) * ricePowerCDF(power, peak/((1-offset)*(1-offset)))
			chance += density * below * stride / offsets
		}
	}
	return chance
}

// ricePowerCDF returns the chance that a bin holding a tone of the given power,
// in noise of unit power, has at most x. That is the chance that a Poisson count
// of mean x exceeds one whose mean is the tone's power. It holds for x up to 100.
func ricePowerCDF(x, tone float64) float64 {
	var sum, fewer float64
	ofX, ofTone := math.Exp(-x), math.Exp(-tone)
	for count := 1.0; count < 2*x+30; count++ {
		fewer += ofTone
		ofX, ofTone = ofX*x/count, ofTone*tone/count
		sum += ofX * fewer
	}
	return sum
}

// resolves reports whether the peak of a block of n samples is within a bin of
// the carrier, in the mean square: the paper's condition on N.
func resolves(n int, snr float64) bool {
	return (1+missChance(n, snr)*float64(n)*float64(n))/12 < 1
}
