package wander

import "math"

// Every model gives the steps of the carriers the spectrum
//
//	step · memory(ω) · cos²(ω/2) · (1 + shape · sin²(ω/2))
//	+ noise · 4 sin²(ω/2) · (1 − 4 overlap · cos²(ω/2)).
//
// The first term is the wander. Its cosine is there because a carrier is the
// mean of two pivots; memory is 1 for a walk. The second is the error of the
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

// model is a family of spectra: a memory, and a range for each parameter.
type model struct {
	memory    func(*band) float64 // nil for a walk
	low, high parameters
}

// walkModel returns the random walks seen through any amount of noise.
func walkModel() model {
	return model{
		low:  parameters{0, lowestShape, 0},
		high: parameters{math.Inf(1), highestShape, math.Inf(1), math.Inf(1)},
	}
}

// withStep fixes the variance of the pivots' steps.
func (m model) withStep(variance float64) model {
	m.low[step], m.high[step] = variance, variance
	return m
}

// reverting makes the pivots AR(1), decaying by 1/e in the given time.
func (m model) reverting(time float64) model {
	rho, gap := math.Exp(-1/time), -math.Expm1(-1/time)
	m.memory = func(b *band) float64 {
		d := gap*gap + 4*rho*b.x
		return 4*b.x/d - gap/(1+rho)*rho*leakage(b, time)/(d*d)
	}
	return m
}

// persistent makes the pivots' steps AR(1), decaying by 1/e in the given time.
func (m model) persistent(time float64) model {
	rho, gap := math.Exp(-1/time), -math.Expm1(-1/time)
	m.memory = func(b *band) float64 {
		d := gap*gap + 4*rho*b.x
		return gap*(1+rho)/d + rho*rho*leakage(b, time)/(d*d)
	}
	return m
}

// leakage is the factor by which the ends of a run enter the variance of a sine
// coefficient of an AR(1) series. It is exact for even coefficients; what the
// odd ones have besides looks like a drift, which is fitted anyway.
func leakage(b *band, time float64) float64 {
	return -16 * b.x * (1 - b.x) * b.edge * math.Expm1(-1/(b.edge*time))
}

// fit is a member of a model, with how well it explains a spectrum.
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

// fitter maximises the likelihood of one model by Fisher scoring.
type fitter struct {
	*spectrum
	model
	gain []float64 // memory in each band
}

// fit returns the best member of a model, searching from start.
func (sp *spectrum) fit(m model, start parameters) fit {
	const iterations, halvings, tolerance = 60, 12, 1e-4
	m.high[overlap] = min(m.high[overlap], sp.mostOverlap)
	f := fitter{sp, m, make([]float64, len(sp.bands))}
	for i := range f.gain {
		f.gain[i] = 1
		if m.memory != nil {
			f.gain[i] = m.memory(&sp.bands[i])
		}
	}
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

// broadStart has both wander and noise, so that neither begins at a bound.
func broadStart() parameters { return parameters{1, 0, 0.2} }

func (m model) clamp(p parameters) parameters {
	for i := range p {
		p[i] = min(max(p[i], m.low[i]), m.high[i])
	}
	return p
}

// evaluate completes a fit from its parameters.
func (f fitter) evaluate(at *fit) {
	const floor = 1e-30 // keeps a model with neither wander nor noise finite
	var zo, oo float64
	for i := range f.bands {
		b := &f.bands[i]
		v := at.parameters[step]*f.gain[i]*(1-b.x+at.parameters[shape]*b.lag2) + at.parameters[noise]*(4*b.x-16*at.parameters[overlap]*b.lag2) + floor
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
			step:    f.gain[i] * (1 - b.x + at.parameters[shape]*b.lag2) / v,
			shape:   f.gain[i] * at.parameters[step] * b.lag2 / v,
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
