package wander

import "math"

// Motion is the walk that best fits some carriers. It gives the band of their
// variance ratios, which are stored for comparison and decide nothing.
type Motion struct {
	steps      *spectrum
	best       fit
	clustering float64
}

// AsWalk fits a random walk to a series whose steps are not all the same. It also
// starts from a wander that noise all but hides, where the likelihood may have a
// second peak.
func AsWalk(s Series) *Motion {
	sp := newSpectrum(s)
	best, faint := sp.fit(parameters{1, 0, 0.2}), sp.fit(parameters{1 / sp.count, 0, 0.5})
	if faint.deviance < best.deviance {
		best = faint
	}
	return &Motion{sp, best, clustering(s)}
}

// clustering returns the mean product of the squares of steps a few blocks
// apart, over what it would be if their sizes were independent. An excess
// within its own sampling error counts as none.
func clustering(s Series) float64 {
	const nearest, farthest = 3, 8
	moments := s.Moments()
	var sum, pairs float64
	for _, run := range s {
		var recent [2 * farthest]float64 // a ring of the squares
		for k, c := range run.Carriers[1:] {
			at := func(lag int) *float64 { return &recent[(k-lag)&(len(recent)-1)] }
			d := c - run.Carriers[k] - moments.Mean
			*at(0) = d * d / moments.Variance
			var earlier float64
			for lag := nearest; lag <= farthest; lag++ {
				earlier += *at(lag)
			}
			sum, pairs = sum+*at(0)*earlier, pairs+float64(max(0, min(k, farthest)-nearest+1))
		}
	}
	return max(1, sum/max(pairs, 1)-1/math.Sqrt(float64(moments.Count)))
}
