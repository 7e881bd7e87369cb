package wander

import "math"

// A walk gives the steps of the carriers the spectrum
//
//	step · cos²(ω/2) · (1 + shape · sin²(ω/2))
//	+ noise · 4 sin²(ω/2) · (1 − 4 overlap · cos²(ω/2)).
//
// The first term is the wander. Its cosine is there because a carrier is the
// mean of two pivots. The second is the error of the
// carriers, which overlapping blocks correlate a little. These constants index
// the parameters.
const (
	step = iota
	shape
	noise
	overlap
)

// The paper's displacement of a pivot within its bin gives a shape of up to
// 0.5, and pivots that fall inside blocks one of down to −0.15. The range is a
// little wider, since a truth at its very end is rejected too often.
const (
	lowestShape  = -0.25
	highestShape = 0.6
)

type parameters [4]float64

// fit is a walk, with how well it explains a spectrum.
type fit struct {
	parameters
	// deviance is −2 log of the restricted likelihood, in which the drift is
	// integrated out.
	deviance float64
	// drift is the generalised least-squares mean step, with its variance.
	drift, driftVariance float64
	// variance is the fitted variance of a coefficient in each band.
	variance []float64
}

// fitter maximises the likelihood by Fisher scoring, with each parameter in a range.
type fitter struct {
	*spectrum
	low, high parameters
}

// fit returns the best walk, searching from start.
func (sp *spectrum) fit(start parameters) fit {
	const iterations, halvings, tolerance = 60, 12, 1e-4
	f := fitter{sp, parameters{shape: lowestShape}, parameters{math.Inf(1), highestShape, math.Inf(1), sp.mostOverlap}}
	best := fit{parameters: f.clamp(start), variance: make([]float64, len(sp.bands))}
	trial := fit{variance: make([]float64, len(sp.bands))}
	f.evaluate(&best)
	for range iterations {
		move := f.direction(&best)
		for range halvings {
			for i := range move {
				trial.parameters[i] = best.parameters[i] + move[i]
				move[i] /= 2
			}
			trial.parameters = f.clamp(trial.parameters)
			if f.evaluate(&trial); trial.deviance < best.deviance+tolerance {
				break
			}
		}
		gain := best.deviance - trial.deviance
		if gain > 0 {
			best, trial = trial, best
		}
		if !(gain > tolerance) {
			break
		}
	}
	return best
}

func (f fitter) clamp(p parameters) parameters {
	for i := range p {
		p[i] = min(max(p[i], f.low[i]), f.high[i])
	}
	return p
}

// evaluate completes a fit from its parameters.
func (f fitter) evaluate(at *fit) {
	const floor = 1e-30 // keeps a model with neither wander nor noise finite
	var zo, oo float64
	for i := range f.bands {
		b := &f.bands[i]
		v := at.parameters[step]*(1-b.x+at.parameters[shape]*b.lag2) + at.parameters[noise]*(4*b.x-16*at.parameters[overlap]*b.lag2) + floor
		at.variance[i] = v
		zo, oo = zo+b.zo/v, oo+b.oo/v
	}
	at.drift, at.driftVariance, at.deviance = zo/oo, 1/oo, math.Log(oo)
	for i, v := range at.variance {
		at.deviance += f.bands[i].count*math.Log(v) + f.bands[i].power(at.drift)/v
	}
}

// direction returns the scoring step from a fit, kept within the model's ranges.
func (f fitter) direction(at *fit) parameters {
	var score parameters
	var information [4]parameters
	for i, v := range at.variance {
		b := &f.bands[i]
		slope := parameters{
			step:    (1 - b.x + at.parameters[shape]*b.lag2) / v,
			shape:   at.parameters[step] * b.lag2 / v,
			noise:   (4*b.x - 16*at.parameters[overlap]*b.lag2) / v,
			overlap: -16 * at.parameters[noise] * b.lag2 / v,
		}
		dof := max(0, b.count-b.oo*at.driftVariance/v) // the drift uses up the rest
		excess := b.power(at.drift)/v - dof
		for j := range slope {
			score[j] += slope[j] * excess
			for k := range slope {
				information[j][k] += slope[j] * slope[k] * dof
			}
		}
	}
	var low, high parameters
	for i := range low {
		low[i], high[i] = f.low[i]-at.parameters[i], f.high[i]-at.parameters[i]
	}
	return solveInBox(information, score, low, high)
}

// solveInBox minimises x·Ax/2 − b·x between low and high, which enclose zero, by
// coordinate descent. With four variables that is quicker than finding which
// bounds bind, and a singular A does it no harm.
func solveInBox(a [4]parameters, b, low, high parameters) parameters {
	const sweeps, tolerance = 200, 1e-7
	var x parameters
	for range sweeps {
		var gain float64
		for i, row := range a {
			if row[i] > 0 {
				next := min(max(x[i]+(b[i]-row[0]*x[0]-row[1]*x[1]-row[2]*x[2]-row[3]*x[3])/row[i], low[i]), high[i])
				gain += (next - x[i]) * (next - x[i]) * row[i]
				x[i] = next
			}
		}
		if gain < tolerance {
			break
		}
	}
	return x
}
