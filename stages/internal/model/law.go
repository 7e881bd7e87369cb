package model

import "math"

// A law is the spectrum of the frequency's slope, up to a factor: a power of ω,
// bent at any corners. The zero value is no wander at all.
type law struct {
	present bool
	// index is γ at the shortest scales, where the frequency's own spectrum is 1/ω^γ.
	index   float64
	corners []corner
	// resonance is zero but for an [Oscillation], whose ω₀ it is, and q its Q.
	resonance, q float64
}

// corner is a time, in cells, beyond which a wander changes its nature. Its sign
// is +1 where the index falls by 2, and −1 where it rises.
type corner struct {
	time float64
	sign float64
}

// The indices that have names.
const (
	flickerIndex = 1
	walkIndex    = 2
	// A smooth curve has this index or more, whatever its shape, because its slope
	// does not vanish at the ends of the record.
	curveIndex = 4
)

func powerLaw(index float64) law { return law{present: true, index: index} }

// reverting is a walk that is pulled back, by 1/e in the given time.
func reverting(time float64) law {
	return law{present: true, index: walkIndex, corners: []corner{{time, 1}}}
}

// persisting is a walk whose steps stay alike, falling by 1/e in the given time.
func persisting(time float64) law {
	return law{present: true, index: curveIndex, corners: []corner{{time, 1}}}
}

// at returns the level of a law and its local exponent, which is 2 − γ.
func (l law) at(omega float64) (level, exponent float64) {
	if !l.present {
		return 0, 0
	}
	if l.resonance > 0 {
		u := square(omega / l.resonance)
		response := square(u-1) + u/(l.q*l.q)
		return omega * omega / response, 2 - 2*u*(2*(u-1)+1/(l.q*l.q))/response
	}
	level, exponent = 1, walkIndex-l.index
	if exponent != 0 {
		level = math.Exp(exponent * math.Log(omega))
	}
	for _, c := range l.corners {
		beyond := 1 / (1 + square(omega*c.time))
		if passed := square(omega*c.time) * beyond; c.sign > 0 {
			level *= passed
		} else {
			level /= passed
		}
		exponent += 2 * c.sign * beyond
	}
	return level, exponent
}

// gains sets dst to the variance that a law gives a coefficient of each band.
func (l law) gains(dst []float64, bands []band) {
	var levels []float64 // on the grid, if there is one
	for i := 0; i < len(bands) && l.present; i++ {
		b := &bands[i]
		for _, omega := range b.grid[len(levels):] {
			level, _ := l.at(max(omega, slowestMode*b.grid[0])) // what is slower is a drift
			levels = append(levels, level)
		}
		if b.window != nil {
			dst[i] = dot(b.window, levels)
		} else {
			dst[i] = l.gain(b, levels)
		}
	}
}

// slowestMode is the ω of a beam's first mode, over π/L.
const slowestMode = 1.5

// gain is for the modes of even runs.
func (l law) gain(b *band, levels []float64) float64 {
	const aliased = 0.5 // the ω below which the alias has under 1e-5 of the power
	level, exponent := l.at(b.omega)
	gain := level * b.near
	if b.omega > aliased {
		far, _ := l.at(2*math.Pi - b.omega)
		gain += far * b.far
	}
	// A mode of a clamped beam is not a pure wave. This is exact for the exponents
	// 0, 2 and 4, and a parabola between them.
	p := min(max(exponent, -1), 4)
	if p >= 0 || levels == nil || l.resonance > 0 {
		return gain * (1 - b.edge*p*(4-p)/2)
	}
	// A steep law also gives each of many runs a drift of its own.
	for g, from := 0, 0.0; from < b.under && g+1 < len(levels); g++ {
		to := min((b.grid[g]+b.grid[g+1])/2, b.under)
		gain, from = gain+max(0, levels[g]-level)*(to-from)/math.Pi*b.drifts, to
	}
	return gain
}

// smoothing returns the share of the power that is left at ω when the frequency
// ramps between pivots h apart, and its derivative, for q = (ωh/2)². Beyond the
// main lobe it is the mean of the side lobes.
func smoothing(q float64) (gain, slope float64) {
	const mainLobe = 9 * math.Pi * math.Pi / 16
	switch {
	case q < 1: // the series is good to 4e-6
		return 1 + q*(-1.0/3+q*(2.0/45+q*(-1.0/315+q*2/14175))), -1.0/3 + q*(4.0/45+q*(-1.0/105+q*8/14175))
	case q > mainLobe:
		return 0.5 / q, -0.5 / (q * q)
	}
	u := math.Sqrt(q)
	sin, cos := math.Sincos(u)
	return sin * sin / q, sin * (u*cos - sin) / (q * q)
}
