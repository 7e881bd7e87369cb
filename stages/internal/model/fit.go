package model

import "math"

// Every model gives a coefficient the variance
//
//	phase · 16 sin⁴(ω/2)  +  white · 4 sin²(ω/2)  +  size · law(ω) · smoothing(inner · ω²/4),
//
// as its mode sees those terms, and two more where the record plainly has them. These constants index the parameters.
const (
	phase = iota // white phase noise
	white        // white frequency noise
	size
	inner        // the square of the inner scale
	flickerPhase // flicker phase noise
	side         // a second law, of fixed shape
	mostParameters
)

type parameters [mostParameters]float64

// matrix has a row and a column for each parameter.
type matrix [mostParameters]parameters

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
	// sizes and covariance are the same for all the known columns, where there are more.
	sizes, covariance []float64
	// variance is that of a coefficient in each band.
	variance []float64
}

// fitter maximises the likelihood of one law by Fisher scoring.
type fitter struct {
	bands []band
	limits
	law    law
	gain   []float64 // of the law, in each band
	active int       // parameters, beyond which all are zero
}

func newFitter(bands []band, l law, within limits) fitter {
	if !l.present {
		within = within.fixing(size, 0).fixing(inner, 0)
	}
	f := fitter{bands, within, l, make([]float64, len(bands)), flickerPhase}
	if within.high[flickerPhase] > 0 || within.high[side] > 0 {
		f.active = mostParameters
	}
	l.gains(f.gain, bands)
	return f
}

// fitLaw returns the best fit of a law. It starts from the variances of another
// fit, or from the data if that is nil.
func fitLaw(bands []band, l law, within limits, near *fit) fit {
	return newFitter(bands, l, within).fit(near)
}

// terms returns the change of band i's variance with each parameter.
func (f *fitter) terms(i int, p *parameters) parameters {
	b := &f.bands[i]
	quarter := b.omega * b.omega / 4
	left, slope := smoothing(p[inner] * quarter)
	return parameters{b.phase, b.white, f.gain[i] * left, p[size] * f.gain[i] * slope * quarter, b.flicker, b.side}
}

// accumulate adds a band to normal equations: with t for its terms times a scale, weight·t·tᵀ to
// their lower triangle and value·t to their right side. The terms that every fit has are written out, for speed.
func (f *fitter) accumulate(a *matrix, right, terms *parameters, scale, weight, value float64) {
	t0, t1, t2, t3 := terms[0]*scale, terms[1]*scale, terms[2]*scale, terms[3]*scale
	w0, w1, w2, w3 := weight*t0, weight*t1, weight*t2, weight*t3
	right[0], right[1], right[2], right[3] = right[0]+value*t0, right[1]+value*t1, right[2]+value*t2, right[3]+value*t3
	a[0][0] += w0 * t0
	a[1][0], a[1][1] = a[1][0]+w0*t1, a[1][1]+w1*t1
	a[2][0], a[2][1], a[2][2] = a[2][0]+w0*t2, a[2][1]+w1*t2, a[2][2]+w2*t2
	a[3][0], a[3][1], a[3][2], a[3][3] = a[3][0]+w0*t3, a[3][1]+w1*t3, a[3][2]+w2*t3, a[3][3]+w3*t3
	for j := flickerPhase; j < f.active; j++ {
		t := terms[j] * scale
		right[j] += value * t
		for k := range j + 1 {
			a[j][k] += weight * t * (terms[k] * scale)
		}
	}
}

func (f fitter) fit(near *fit) fit {
	const iterations, halvings, tolerance = 40, 10, 5e-3
	n := len(f.bands)
	room := make([]float64, 2*n)
	best, trial := fit{law: f.law, variance: room[:n]}, fit{law: f.law, variance: room[n:]}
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
func (f *fitter) start(at, near *fit) {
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
	var normal matrix
	var right parameters
	for i := range f.bands {
		terms, count := f.terms(i, &at.parameters), f.bands[i].count
		terms[inner] = 0
		f.accumulate(&normal, &right, &terms, 1/target[i], count, count)
	}
	at.parameters = solveWithin(&normal, right, f.fixing(inner, at.parameters[inner]), f.active)
	f.evaluate(at)
}

// evaluate completes a fit from its parameters.
func (f *fitter) evaluate(at *fit) {
	var zo, oo float64
	p := at.parameters
	for i := range f.bands {
		b := &f.bands[i]
		left, _ := smoothing(p[inner] * b.omega * b.omega / 4)
		v := p[phase]*b.phase + p[white]*b.white + p[size]*f.gain[i]*left + p[flickerPhase]*b.flicker + p[side]*b.side
		at.variance[i] = v
		zo, oo = zo+b.zo/v, oo+b.oo/v
	}
	at.drift, at.driftVariance, at.deviance = 0, 0, 0
	if f.bands[0].known != nil {
		at.deviance = at.solveKnown(f.bands)
	} else if oo > 0 {
		at.drift, at.driftVariance, at.deviance = zo/oo, 1/oo, math.Log(oo)
	}
	for i, v := range at.variance {
		at.deviance += f.bands[i].count*math.Log(v) + at.power(&f.bands[i])/v
	}
}

// direction returns the scoring step from a fit, kept within the limits, and
// the fall in deviance that it promises.
func (f *fitter) direction(at *fit) (move parameters, promise float64) {
	var score parameters
	var information matrix
	for i, v := range at.variance {
		b, weight, change := &f.bands[i], 1/v, f.terms(i, &at.parameters)
		dof := max(0, b.count-at.taken(b)*weight) // the known columns use up the rest
		f.accumulate(&information, &score, &change, weight, dof, at.power(b)*weight-dof)
	}
	var room limits
	for i, p := range at.parameters {
		room.low[i], room.high[i] = f.low[i]-p, f.high[i]-p
	}
	move = solveWithin(&information, score, room, f.active)
	for i := range move {
		promise += move[i] * score[i]
	}
	return move, promise
}

// solveWithin minimises x·Ax/2 − b·x over n variables within limits, by the active-set
// method. Only the lower triangle of A need be filled.
func solveWithin(a *matrix, b parameters, within limits, n int) parameters {
	x := within.clamp(parameters{})
	var free [mostParameters]bool
	for i := range n {
		for k := range i {
			a[k][i] = a[i][k]
		}
		free[i] = within.low[i] < x[i] && x[i] < within.high[i] && a[i][i] > 0
	}
	for range 3 * n {
		move, share, stopped := solveFree(a, a.pull(b, x, n), free[:n]), 1.0, -1
		for i, d := range move[:n] {
			if room := min(max(d, within.low[i]-x[i]), within.high[i]-x[i]); room != d && room/d < share {
				share, stopped = room/d, i
			}
		}
		for i := range n {
			x[i] = min(max(x[i]+share*move[i], within.low[i]), within.high[i])
		}
		if stopped >= 0 {
			if free[stopped], x[stopped] = false, within.low[stopped]; move[stopped] > 0 {
				x[stopped] = within.high[stopped]
			}
			continue
		}
		best, gain, pulls := -1, 1e-9, a.pull(b, x, n)
		for i, g := range pulls[:n] {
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

// pull returns b − Ax.
func (a *matrix) pull(b, x parameters, n int) parameters {
	for i := range n {
		for k := range n {
			b[i] -= a[i][k] * x[k]
		}
	}
	return b
}

// solveFree solves Ax = b for the free variables, with the others at zero.
func solveFree(of *matrix, b parameters, free []bool) (x parameters) {
	const ridge = 1e-9 // two terms may have the same shape
	a, n := *of, len(free)
	for i := range n {
		a[i][i] *= 1 + ridge
	}
	for i := range n {
		for k := i + 1; k < n && free[i]; k++ {
			factor := a[k][i] / a[i][i]
			for j := i; j < n; j++ {
				a[k][j] -= factor * a[i][j]
			}
			b[k] -= factor * b[i]
		}
	}
	for i := n - 1; i >= 0; i-- {
		if free[i] {
			for k := i + 1; k < n; k++ {
				b[i] -= a[i][k] * x[k]
			}
			x[i] = b[i] / a[i][i]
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
