package study

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
)

// wantedShare is the chance of success at a [Threshold].
const wantedShare = 0.9

// Threshold is the amplitude at which a chance reaches 90%, with its 95% interval. Each is NaN
// if the trials allow that the chance does not reach it at any amplitude that was tried.
type Threshold struct{ Value, Low, High float64 }

// threshold fits the chance of a hit as a logistic function of the log amplitude, under a ceiling, since
// a test also rejects some walks however loud. The interval holds every such curve that the likelihood
// ratio does not reject. The value is their median by likelihood, since the likeliest is often only
// the steepest. The amplitudes ascend.
func threshold(amplitudes []float64, hits []int, trials int) Threshold {
	const (
		allowance           = 3.84 / 2 // of the log likelihood
		stride              = 0.03     // of the middle, in log amplitude
		steepest, gentlest  = 0.06, 1.5
		falseHits, ceilings = 0.01, 40 // the first for noise that is taken for the walk
	)
	type fit struct{ amplitude, likelihood float64 }
	var fits []fit
	best, top := fit{likelihood: math.Inf(-1)}, amplitudes[len(amplitudes)-1]
	for middle := math.Log(amplitudes[0]) - gentlest; middle < math.Log(top)+gentlest; middle += stride {
		for width := steepest; width < gentlest; width *= 1.2 {
			for i := range ceilings {
				ceiling := 1 - (float64(i)+0.5)*(float64(i)+0.5)/(ceilings*ceilings)
				f := fit{amplitude: math.Exp(middle + width*math.Log((wantedShare-falseHits)/max(ceiling-wantedShare, 0)))}
				for r := 0; r < len(hits) && f.likelihood > best.likelihood-allowance; r++ {
					chance := falseHits + (ceiling-falseHits)/(1+math.Exp((middle-math.Log(amplitudes[r]))/width))
					f.likelihood += float64(hits[r])*math.Log(chance) + float64(trials-hits[r])*math.Log1p(-chance)
				}
				if f.likelihood > best.likelihood {
					best = f
				}
				if f.likelihood > best.likelihood-allowance {
					fits = append(fits, f)
				}
			}
		}
	}
	fits = slices.DeleteFunc(fits, func(f fit) bool { return f.likelihood <= best.likelihood-allowance })
	slices.SortFunc(fits, func(a, b fit) int { return cmp.Compare(a.amplitude, b.amplitude) })
	values, weights := make([]float64, len(fits)), make([]float64, len(fits))
	for i, f := range fits {
		values[i], weights[i] = f.amplitude, math.Exp(f.likelihood-best.likelihood)
	}
	tried := func(value float64) float64 {
		if value > top {
			return math.NaN()
		}
		return value
	}
	return Threshold{tried(stat.Quantile(0.5, stat.Empirical, values, weights)), tried(values[0]), tried(values[len(values)-1])}
}
