package lattice

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// Walk returns the motion of Gaussian steps of some rms size, in points, or of the widest that the grid holds.
func (l Lattice) Walk(step float64) Motion {
	const stray = 1e-6                                   // which lets the rough path be wrong
	if step = min(step, float64(l.Points)); step < 0.5 { // too narrow for a sampled Gaussian to have this variance
		return Motion{[]float64{1 - step*step, step * step / 2}, stray}
	}
	chances := make([]float64, int(4*step)+1)
	for i := range chances {
		chances[i] = math.Exp(-float64(i*i)/(2*step*step)) / (step * math.Sqrt(2*math.Pi))
	}
	return Motion{chances, stray}
}

// Step returns the likeliest rms step, in points, and the limits of its 95%
// interval by the likelihood ratio. The upper is +Inf if the grid is too narrow to
// show one. It reads at most the first 512 blocks.
func (l Lattice) Step() (step, low, high float64) {
	const most, smallest, ratio, drop = 512, 0.05, 1.25, 1.92
	l.First = l.First[:min(len(l.First), most)]
	var steps, logs []float64
	for s := smallest; s < float64(l.Points); s *= ratio {
		steps, logs = append(steps, s), append(logs, l.Evidence(l.Walk(s)))
		if logs[len(logs)-1] < floats.Max(logs)-4*drop {
			break
		}
	}
	best := floats.MaxIdx(logs)
	if best > 0 && best+1 < len(steps) {
		// A peak that is narrower than the ladder of steps is taken for a parabola.
		if bend := 2*logs[best] - logs[best-1] - logs[best+1]; bend > 2*drop {
			top, reach := (logs[best+1]-logs[best-1])/(2*bend), math.Sqrt(2*drop/bend)
			at := func(rungs float64) float64 { return steps[best] * math.Pow(ratio, rungs) }
			return at(top), at(top - reach), at(top + reach)
		}
	}
	limit := func(way int, beyond float64) float64 {
		for i := best + way; i >= 0 && i < len(steps); i += way {
			if over := logs[best] - drop - logs[i]; over > 0 {
				return steps[i] + (steps[i-way]-steps[i])*over/(logs[i-way]-logs[i])
			}
		}
		return beyond
	}
	return steps[best], limit(-1, 0), limit(1, math.Inf(1))
}
