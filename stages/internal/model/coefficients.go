package model

import (
	"math"
	"slices"
)

// Coefficients returns the levels of the five power laws of IEEE 1139, whose sum
//
//	S(ν) = h₂ν² + h₁ν + h₀ + h₋₁/ν + h₋₂/ν²
//
// best fits the one-sided spectrum of the frequency in Hz²/Hz, from h₂ down. A level
// that would only restate the errors of the measurement is NaN.
func (m *Model) Coefficients(alpha float64) (h [5]Interval) {
	s, nan, inf := m.spectrum.series, math.NaN(), math.Inf(1)
	for i := range h {
		h[i] = Interval{nan, nan, nan}
	}
	if s.CarrierError > 0 || s.swing.Period > 0 {
		return h
	}
	bands := slices.Clone(m.spectrum.bands)
	for i := range bands {
		if b := &bands[i]; s.Sampled > 0 { // a cell is the mean of a few instants, and aliases more than a whole one
			if b.white += s.Sampled * b.phase / 6; b.window == nil {
				sharpened := func(omega float64) float64 { u := omega * math.Sqrt(s.Sampled) / 2; return square(u / math.Sin(u)) }
				b.near, b.far = b.near*sharpened(b.omega), b.far*sharpened(2*math.Pi-b.omega)
			}
		}
	}
	setSide(bands, powerLaw(flickerIndex))
	f := newFitter(bands, powerLaw(walkIndex), limits{low: m.within.low, high: parameters{inf, inf, inf, 0, inf, inf}})
	best := better(f.fit(&m.walk), f.fit(nil))
	for i, term := range []int{phase, flickerPhase, white, side, size} {
		if s.wasUneven && term != side && term != size && (term != white || s.ofReadings) {
			continue
		}
		power := float64(2 - i)
		h[i] = f.interval(best, term, allowance(alpha)*m.clustering).times(2 / s.Interval * math.Pow(2*math.Pi*s.Interval, power))
	}
	return h
}

// interval returns the profile-likelihood interval of a parameter that is the size of a term.
func (f fitter) interval(best fit, term int, rise float64) Interval {
	const rounds, near = 12, 0.1 // the last in the root of the rise
	var information float64
	for i, v := range best.variance {
		information += f.bands[i].count * square(f.terms(i, &best.parameters)[term]/v) / 2
	}
	value, goal := best.parameters[term], math.Sqrt(rise)
	// The root of the rise in deviance is nearly proportional to the distance.
	end := func(side float64) float64 {
		distance, inside, outside, from := goal/math.Sqrt(information), 0.0, math.Inf(1), best
		for range rounds {
			held := f
			held.limits = f.fixing(term, max(value+side*distance, f.low[term]))
			from = held.fit(&from)
			root := math.Sqrt(max(0, from.deviance-best.deviance))
			if root < goal && value+side*distance <= f.low[term] {
				break
			} else if math.Abs(root-goal) < near {
				distance *= goal / root
				break
			}
			if root < goal {
				inside = distance
			} else {
				outside = min(distance, math.Abs(held.low[term]-value))
			}
			if distance *= min(goal/root, 10); distance <= inside || distance >= outside {
				distance = (inside + outside) / 2
			}
		}
		return max(0, value+side*distance)
	}
	if value <= f.low[term] {
		return Interval{0, 0, end(1)}
	}
	return Interval{value, end(-1), end(1)}
}

// Pool is a band of coefficients z of some steps, whose variance is a sum of terms.
// With o for the coefficients of a unit drift, it holds their sums of products.
type Pool struct {
	Count, ZZ, ZO, OO float64
	// Terms holds the variance that a unit of each gives a coefficient.
	Terms [4]float64
}

// FitTerms returns the sizes of the terms, none negative, with the greatest restricted
// likelihood, and the variance that they give each pool. The first has some least size.
func FitTerms(pools []Pool, least float64) (sizes [4]float64, variances []float64) {
	inf, bands := math.Inf(1), make([]band, len(pools))
	for i, p := range pools {
		bands[i] = band{count: p.Count, zz: p.ZZ, zo: p.ZO, oo: p.OO, phase: p.Terms[0], white: p.Terms[1], flicker: p.Terms[2], side: p.Terms[3]}
	}
	f := newFitter(bands, law{}, limits{low: parameters{phase: least}, high: parameters{inf, inf, 0, 0, inf, inf}})
	// Where the first two all but hide the others, the likelihood may have a second peak.
	hidden := f
	hidden.limits = f.fixing(flickerPhase, 0).fixing(side, 0)
	start := hidden.fit(nil)
	best := better(f.fit(nil), f.fit(&start))
	p := best.parameters
	return [4]float64{p[phase], p[white], p[flickerPhase], p[side]}, best.variance
}
