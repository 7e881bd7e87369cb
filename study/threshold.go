package study

import "math"

// wantedShare is the chance of success at a [Threshold].
const wantedShare = 0.9

// Threshold is the amplitude at which a chance reaches 90%, with its 95% interval. Each is NaN
// if the trials allow that the chance does not reach it at any amplitude that was tried.
type Threshold struct{ Value, Low, High float64 }

// threshold fits the chance of a hit as a logistic function of the log amplitude, under a ceiling, since
// a test also rejects some walks however loud. The interval holds every such curve that the likelihood
// ratio does not reject. The amplitudes ascend.
func threshold(amplitudes []float64, hits []int, trials int) Threshold {
	const (
		allowance           = 3.84 / 2 // of the log likelihood
		stride              = 0.02     // of the middle, in log amplitude
		steepest, gentlest  = 0.04, 1.5
		falseHits, ceilings = 0.01, 60 // the first for noise that is taken for the walk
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
	low, high := best.amplitude, best.amplitude
	for _, f := range fits {
		if f.likelihood > best.likelihood-allowance {
			low, high = min(low, f.amplitude), max(high, f.amplitude)
		}
	}
	tried := func(amplitude float64) float64 {
		if amplitude > top {
			return math.NaN()
		}
		return amplitude
	}
	return Threshold{tried(best.amplitude), tried(low), tried(high)}
}
