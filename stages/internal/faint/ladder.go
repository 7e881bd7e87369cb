package faint

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A Profile is the evidence for each of some values of a positive parameter, which rise by one ratio.
type Profile struct{ values, evidence []float64 }

// climb tries values from start, both ways and within limits, until the evidence is some way under its peak.
func climb(start, ratio, least, most, fall float64, evidence func(float64) float64) Profile {
	start = min(max(start, least), most)
	p := Profile{[]float64{start}, []float64{evidence(start)}}
	for {
		last, enough := len(p.values)-1, floats.Max(p.evidence)-fall
		down, up := p.values[0]/ratio, p.values[last]*ratio
		goesDown, goesUp := down >= least && p.evidence[0] >= enough, up <= most && p.evidence[last] >= enough
		switch {
		case goesUp && (!goesDown || p.evidence[last] >= p.evidence[0]):
			p.values, p.evidence = append(p.values, up), append(p.evidence, evidence(up))
		case goesDown:
			p.values, p.evidence = slices.Insert(p.values, 0, down), slices.Insert(p.evidence, 0, evidence(down))
		default:
			return p
		}
	}
}

// peak returns the best value and its evidence, by a parabola in the value's logarithm.
func (p Profile) peak() (value, evidence float64) {
	i := floats.MaxIdx(p.evidence)
	if i == 0 || i == len(p.values)-1 {
		return p.values[i], p.evidence[i]
	}
	slope, bend := (p.evidence[i+1]-p.evidence[i-1])/2, 2*p.evidence[i]-p.evidence[i-1]-p.evidence[i+1]
	if !(bend > 0 && bend < math.Inf(1)) {
		return p.values[i], p.evidence[i]
	}
	return p.values[i] * math.Pow(p.values[i+1]/p.values[i], slope/bend), p.evidence[i] + slope*slope/bend/2
}

// Interval returns the best value, and those at which the root of the deviance reaches z.
// A limit that the ladder does not show is 0 or +Inf. An empty one has no best value.
func (p Profile) Interval(z float64) (value, low, high float64) {
	if p.values == nil {
		return math.NaN(), 0, math.Inf(1)
	}
	value, top := p.peak()
	limit := func(way int, beyond float64) float64 {
		from, fromRoot, nearer, nearerRoot := value, 0.0, value, 0.0
		for i := floats.MaxIdx(p.evidence); i >= 0 && i < len(p.values) && fromRoot < z; i += way {
			if float64(way)*(p.values[i]-value) > 0 {
				nearer, nearerRoot, from, fromRoot = from, fromRoot, p.values[i], math.Sqrt(2*min(top-p.evidence[i], overflow))
			}
		}
		if fromRoot <= nearerRoot || fromRoot < min(z, math.Sqrt(2*farBelow)) {
			return beyond
		}
		return nearer * math.Pow(from/nearer, (z-nearerRoot)/(fromRoot-nearerRoot))
	}
	return value, limit(-1, 0), limit(1, math.Inf(1))
}
