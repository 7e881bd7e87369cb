package wander

import (
	"math"
	"slices"
)

// corner is a time scale, in blocks, beyond which a wander changes its nature.
// Its sign is +1 where the wander begins to be pulled back or stops persisting,
// and −1 for the reverse.
type corner struct {
	time float64
	sign int
}

// Profile describes a wander on every time scale: a walk's flat spectrum of
// steps, bent at a few corners.
type Profile struct {
	corners  []corner
	deviance float64
	// An oscillation has no smooth spectrum. It persists up to the scale turn, and
	// comes back from there until a walk beneath it, if any, outgrows it.
	turn, outgrown float64
}

// Changes over a time T are made mostly of frequencies near scaleOmega/T.
const scaleOmega = 1.5

// Exponent returns the local exponent of the spectrum of the steps at a time
// scale in blocks: 0 for a walk, 2 for a frequency that is pulled back and −2
// for steps that persist.
func (p Profile) Exponent(scale float64) float64 {
	if scale < p.turn {
		return -2
	} else if scale < p.outgrown {
		return 2
	}
	x := math.Pow(math.Sin(scaleOmega/scale/2), 2)
	var exponent float64
	for _, c := range p.corners {
		knee := c.knee()
		exponent += 2 * float64(c.sign) * knee / (x + knee)
	}
	return exponent
}

// knee returns the sin²(ω/2) at which the spectrum of an AR(1) series bends.
func (c corner) knee() float64 {
	return math.Pow(math.Sinh(0.5/c.time), 2)
}

// Profile starts from the rival of the walk, and adds or removes corners for as
// long as that is significant at alpha among all the places where one could lie.
func (w *Walk) Profile(alpha float64) Profile {
	const mostCorners = 6
	if line := w.dominant; line != nil {
		swing := line.power / (2 * w.steps.count * math.Pow(math.Sin(line.omega/2), 2))
		return Profile{turn: scaleOmega / line.omega, outgrown: swing / line.floor}
	}
	var times []float64
	for time := shortestTime; time < w.steps.count/4; time *= 2 {
		times = append(times, time)
	}
	price := allowance(alpha/float64(len(times))) * w.clustering
	cost := func(p Profile) float64 { return p.deviance + price*float64(len(p.corners)) }

	first := []corner{{w.reverting.time, 1}}
	if w.Persists {
		first = []corner{{shortestTime, -1}, {w.persistent.time, 1}}
	}
	best := w.settle(w.bent(first))
	for {
		next := Profile{deviance: math.Inf(1)}
		for _, corners := range variations(best.corners, times) {
			if len(corners) > 0 && len(corners) <= mostCorners {
				if p := w.bent(corners); cost(p) < cost(next) {
					next = p
				}
			}
		}
		if next = w.settle(next); !(cost(next) < cost(best)-0.1) {
			return best
		}
		best = next
	}
}

// variations lists the corners with one removed, with one added, and with two
// added that undo each other.
func variations(corners []corner, times []float64) [][]corner {
	var all [][]corner
	for i := range corners {
		all = append(all, slices.Delete(slices.Clone(corners), i, i+1))
	}
	for _, sign := range []int{-1, 1} {
		for i, time := range times {
			one := append(slices.Clone(corners), corner{time, sign})
			all = append(all, one)
			for _, later := range times[i+1:] {
				all = append(all, append(slices.Clone(one), corner{later, -sign}))
			}
		}
	}
	return all
}

// settle moves each corner, in ever smaller strides, while the fit improves.
func (w *Walk) settle(p Profile) Profile {
	for stride := 2.0; stride > 1.02; {
		before := p.deviance
		for i := range p.corners {
			for _, factor := range []float64{stride, 1 / stride} {
				moved := slices.Clone(p.corners)
				moved[i].time = min(max(moved[i].time*factor, shortestTime), w.steps.count)
				if trial := w.bent(moved); trial.deviance < p.deviance {
					p = trial
				}
			}
		}
		if !(p.deviance < before-0.05) {
			stride = math.Sqrt(stride)
		}
	}
	return p
}

// bent fits the spectrum that has the given corners.
func (w *Walk) bent(corners []corner) Profile {
	knees := make([]float64, len(corners))
	for i, c := range corners {
		knees[i] = c.knee()
	}
	gain := func(x float64) float64 {
		g := 1.0
		for i, c := range corners {
			if c.sign > 0 {
				g *= x / (x + knees[i])
			} else {
				g *= (x + knees[i]) / x
			}
		}
		return g
	}
	// Scaled to fit the power of the steps, so that the search starts near its end.
	var power float64
	for _, b := range w.steps.bands {
		power += b.count * gain(b.x) * (1 - b.x) / w.steps.count
	}
	m := w.null
	m.memory = func(b *band) float64 { return gain(b.x) / power }
	return Profile{corners: corners, deviance: w.steps.fit(m, broadStart()).deviance}
}
