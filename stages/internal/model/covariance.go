package model

import (
	"math"
	"math/cmplx"
)

// A covariance is that of the phase at a lag, in cells, but for a polynomial that the
// known columns take up (Matheron's generalised covariance).
type covariance func(lag float64) float64

// phaseCovariance returns that of a unit of a power law, of reversion or of an oscillation.
func (l law) phaseCovariance() covariance {
	switch {
	case l.resonance > 0:
		return swingCovariance(l.resonance*l.q/2, l.resonance/(2*l.q), l.resonance*math.Sqrt(max(1-1/(4*l.q*l.q), 1e-6)))
	case len(l.corners) > 0:
		time := l.corners[0].time
		return func(lag float64) float64 {
			u := lag / time
			if u < 0.01 {
				return cube(lag) / 12 * (1 - u/4 + u*u/20)
			}
			return -cube(time) / 2 * (u + math.Expm1(-u) - u*u/2)
		}
	}
	const besidePole = 0.01 // an odd index has a logarithm in place of a power
	power := l.index + 1
	if math.Abs(math.Sin(math.Pi*power/2)) < besidePole {
		power += besidePole
	}
	factor := -1 / (2 * math.Gamma(power+1) * math.Sin(math.Pi*power/2))
	return func(lag float64) float64 { return factor * math.Pow(lag, power) }
}

// swingCovariance is for a frequency of some variance that swings at ω and forgets at a rate.
func swingCovariance(variance, decay, omega float64) covariance {
	pole, size := complex(decay, -omega), complex(variance, -variance*decay/omega)
	return func(lag float64) float64 {
		u := pole * complex(lag, 0)
		return -real(size * (cmplx.Exp(-u) - 1 + u) / (pole * pole))
	}
}

// flickerCovariance is that of a unit of flicker phase noise, up to about the rate of the cells.
func flickerCovariance(lag float64) float64 { return -math.Log(lag*lag+0.1) / (2 * math.Pi) }

// between returns the covariance of two sums of instants.
func (c covariance) between(a, b []tap) (sum float64) {
	for _, p := range a {
		for _, q := range b {
			sum += p.weight * q.weight * c(math.Abs(p.time-q.time))
		}
	}
	return sum
}

// instants puts the two nodes of Gauss's rule in place of each of a few spans.
func instants(taps []tap) (out []tap) {
	const few = 4
	if len(taps) > few {
		return taps
	}
	for _, t := range taps {
		away := t.width / math.Sqrt(12)
		out = append(out, tap{t.time - away, 0, t.weight / 2}, tap{t.time + away, 0, t.weight / 2})
	}
	return out
}
