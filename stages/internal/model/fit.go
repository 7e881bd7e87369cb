package model

import (
	"math"
	"slices"
)

// Every model gives a coefficient the variance
//
//	phase · 16 sin⁴(ω/2)  +  white · 4 sin²(ω/2)  +  size · law(ω) · smoothing(inner · ω²/4),
//
// as the means of cells see those terms. These constants index the parameters.
const (
	phase = iota // white phase noise
	white        // white frequency noise
	size
	inner // the square of the inner scale
)

type parameters [4]float64

// limits is a range for each parameter.
type limits struct {
	low, high parameters
}

// fixing returns the limits with one parameter held at a value.
func (l limits) fixing(i int, value float64) limits {
	l.low[i], l.high[i] = value, value
	return l
}

// allows tells whether a parameter can move from a value in the direction of a pull.
func (l limits) allows(i int, value, pull float64) bool {
	return pull > 0 && value < l.high[i] || pull < 0 && value > l.low[i]
}

func (l limits) clamp(p parameters) parameters {
	for i := range p {
		p[i] = min(max(p[i], l.low[i]), l.high[i])
	}
	return p
}

// fit is a law with its parameters, and how well they explain some bands.
type fit struct {
	law
	parameters
	// deviance is −2 log of the restricted likelihood, in which the drift is
	// integrated out.
	deviance float64
	// drift is the generalised least-squares mean step, with its variance.
	drift, driftVariance float64
	// variance is that of a coefficient in each band.
	variance []float64
}

// fitter maximises the likelihood of one law by Fisher scoring.
type fitter struct {
	bands []band
	limits
	gain []float64 // of the law, in each band
}

// fitLaw returns the best fit of a law. It starts from the variances of another
// fit, or from the data if that is nil.
func fitLaw(bands []band, l law, within limits, near *fit) fit {
	const iterations, halvings, tolerance = 40, 10, 5e-3
	if !l.present {
		within = within.fixing(size, 0).fixing(inner, 0)
	}
	n := len(bands)
	room := make([]float64, 3*n)
	f := fitter{bands, within, room[:n]}
	for i := range bands {
		f.gain[i] = l.gain(&bands[i])
	}
	best, trial := fit{law: l, variance: room[n : 2*n]}, fit{law: l, variance: room[2*n:]}
	f.start(&best, near)
	for range iterations {
		move, promise := f.direction(&best)
		if !(promise > tolerance) {
			break
		}
		for range halvings {
			for i := range move {
				trial.parameters[i] = best.parameters[i] + move[i]
				move[i] /= 2
			}
			trial.parameters = f.clamp(trial.parameters)
			if f.evaluate(&trial); trial.deviance < best.deviance {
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

// start regresses the variances of a near fit, or the smoothed data, on the terms.
func (f fitter) start(at, near *fit) {
	target := at.variance
	if near != nil {
		at.parameters[inner] = near.parameters[inner]
		copy(target, near.variance)
	} else {
		for i := range f.bands {
			var power, count float64
			for _, b := range f.bands[max(0, i-2):min(i+3, len(f.bands))] {
				power, count = power+b.zz, count+b.count
			}
			target[i] = max(power/count, f.low[phase]*f.bands[i].phase)
		}
	}
	at.parameters = f.clamp(at.parameters)
	var normal [4]parameters
	var right parameters
	for i := range f.bands {
		b := &f.bands[i]
		left, _ := smoothing(at.parameters[inner] * b.omega * b.omega / 4)
		terms := [3]float64{b.phase / target[i], b.white / target[i], f.gain[i] * left / target[i]}
		for j, term := range terms {
			right[j] += b.count * term
			for k := range j + 1 {
				normal[j][k] += b.count * term * terms[k]
			}
		}
	}
	linear := f.fixing(inner, at.parameters[inner])
	at.parameters = solveWithin(&normal, right, linear)
	f.evaluate(at)
}

// evaluate completes a fit from its parameters.
func (f fitter) evaluate(at *fit) {
	var zo, oo float64
	p := at.parameters
	for i := range f.bands {
		b := &f.bands[i]
		left, _ := smoothing(p[inner] * b.omega * b.omega / 4)
		v := p[phase]*b.phase + p[white]*b.white + p[size]*f.gain[i]*left
		at.variance[i] = v
		zo, oo = zo+b.zo/v, oo+b.oo/v
	}
	at.drift, at.driftVariance, at.deviance = 0, 0, 0
	if oo > 0 {
		at.drift, at.driftVariance, at.deviance = zo/oo, 1/oo, math.Log(oo)
	}
	for i, v := range at.variance {
		at.deviance += f.bands[i].count*math.Log(v) + f.bands[i].power(at.drift)/v
	}
}

// direction returns the scoring step from a fit, kept within the limits, and
// the fall in deviance that it promises.
func (f fitter) direction(at *fit) (move parameters, promise float64) {
	var score parameters
	var information [4]parameters
	for i, v := range at.variance {
		b := &f.bands[i]
		quarter, weight := b.omega*b.omega/4, 1/v
		left, slope := smoothing(at.parameters[inner] * quarter)
		change := parameters{b.phase * weight, b.white * weight, f.gain[i] * left * weight, at.parameters[size] * f.gain[i] * slope * quarter * weight}
		dof := max(0, b.count-b.oo*at.driftVariance*weight) // the drift uses up the rest
		excess := b.power(at.drift)*weight - dof
		for j := range change {
			score[j] += change[j] * excess
			for k := range j + 1 {
				information[j][k] += change[j] * change[k] * dof
			}
		}
	}
	var room limits
	for i, p := range at.parameters {
		room.low[i], room.high[i] = f.low[i]-p, f.high[i]-p
	}
	move = solveWithin(&information, score, room)
	for i := range move {
		promise += move[i] * score[i]
	}
	return move, promise
}

// solveWithin minimises x·Ax/2 − b·x within limits, by the active-set method.
// Only the lower triangle of A need be filled.
func solveWithin(a *[4]parameters, b parameters, within limits) parameters {
	const rounds = 12
	x := within.clamp(parameters{})
	var free [4]bool
	for i := range a {
		for k := range i {
			a[k][i] = a[i][k]
		}
		free[i] = within.low[i] < x[i] && x[i] < within.high[i] && a[i][i] > 0
	}
	pull := func() (g parameters) {
		for i, row := range a {
			g[i] = b[i] - row[0]*x[0] - row[1]*x[1] - row[2]*x[2] - row[3]*x[3]
		}
		return g
	}
	for range rounds {
		move, share, stopped := solveFree(*a, pull(), free), 1.0, -1
		for i, d := range move {
			if room := min(max(d, within.low[i]-x[i]), within.high[i]-x[i]); room != d && room/d < share {
				share, stopped = room/d, i
			}
		}
		for i := range x {
			x[i] += share * move[i]
		}
		if x = within.clamp(x); stopped >= 0 {
			if free[stopped], x[stopped] = false, within.low[stopped]; move[stopped] > 0 {
				x[stopped] = within.high[stopped]
			}
			continue
		}
		best, gain := -1, 1e-9
		for i, g := range pull() {
			if !free[i] && within.allows(i, x[i], g) && a[i][i] > 0 && g*g > gain*a[i][i] {
				best, gain = i, g*g/a[i][i]
			}
		}
		if best < 0 {
			break
		}
		free[best] = true
	}
	return x
}

// solveFree solves Ax = b for the free variables, with the others at zero.
func solveFree(a [4]parameters, b parameters, free [4]bool) (x parameters) {
	const ridge = 1e-9 // two terms may have the same shape
	for i := range a {
		a[i][i] *= 1 + ridge
	}
	for i := range a {
		for k := i + 1; k < len(a) && free[i]; k++ {
			factor := a[k][i] / a[i][i]
			for j := i; j < len(a); j++ {
				a[k][j] -= factor * a[i][j]
			}
			b[k] -= factor * b[i]
		}
	}
	for i, row := range slices.Backward(a[:]) {
		if free[i] {
			x[i] = (b[i] - row[0]*x[0] - row[1]*x[1] - row[2]*x[2] - row[3]*x[3]) / row[i]
		}
	}
	return x
}

// better returns the fit of lower deviance.
func better(a, b fit) fit {
	if b.deviance < a.deviance {
		return b
	}
	return a
}
