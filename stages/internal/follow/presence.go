package follow

import (
	"math"
	"slices"
)

const (
	// Clear is the SNR from which a tone can be seen to go: the peaks of the noise have 4 to 8.
	Clear = 16
	// A tone is absent where it is this many times weaker than usual, however clear of the noise.
	faded = 300
	// One step tells at most surest nats, and a change costs over three steps' worth.
	surest, changePrice = 3, 10
)

// Evidence returns the log likelihood ratio that a tone is there in one step of a path,
// from its SNR there and its usual one. Both include what picking a peak adds.
func Evidence(snr, usual float64) float64 {
	const highestBoundary = 12 // which noise passes in one step of 10,000
	boundary := max(min(usual/4+2, highestBoundary), usual/faded)
	if snr > 2*boundary { // as nearly all are, which spares the logarithm
		return surest
	}
	return max(-surest, min(surest, 2*surest*math.Log(snr/boundary)))
}

// Spells returns the first and the end of each run of steps in which a tone is there, given
// the [Evidence] of each, or zero for a step that is lost.
func Spells(evidence []float64) [][2]int { return Runs(evidence, changePrice) }

// Runs is Viterbi's search over two states, at a price for each change.
func Runs(evidence []float64, price float64) (runs [][2]int) {
	// lead is how far the best path that ends there is ahead of the best that does not.
	leads := make([]float64, len(evidence))
	var lead float64
	for i, e := range evidence {
		lead = max(-price, min(price, lead)) + e
		leads[i] = lead
	}
	there, end := lead >= 0, len(evidence)
	for i := len(evidence) - 1; i >= 0; i-- {
		if there && leads[i] < -price {
			there, runs = false, append(runs, [2]int{i + 1, end})
		} else if !there && leads[i] > price {
			there, end = true, i+1
		}
	}
	if there {
		runs = append(runs, [2]int{0, end})
	}
	slices.Reverse(runs)
	return runs
}
