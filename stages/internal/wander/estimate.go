package wander

import (
	"math"

	"github.com/tonewalk/tonewalk/stages/internal/model"
)

// The paper's displacement of a pivot within its bin gives a shape of up to
// 0.5, and pivots that fall inside blocks one of down to −0.15. The range is a
// little wider, since a truth at its very end is rejected too often.
const (
	lowestShape  = -0.25
	highestShape = 0.6
)

// Motion is the walk that best fits some carriers. It gives the band of their
// variance ratios, which are stored for comparison and decide nothing.
//
// A walk gives the steps of the carriers the spectrum
//
//	step · cos²(ω/2)  +  noise · 4 sin²(ω/2)  +  lag2 · sin²(ω/2) cos²(ω/2).
//
// The cosine of the wander is there because a carrier is the mean of two pivots. The
// last term is the step times a shape, less 16 times the noise that overlapping blocks share.
type Motion struct {
	steps             *spectrum
	step, noise, lag2 float64
	// variance is that of a coefficient in each band.
	variance   []float64
	clustering float64
}

// AsWalk fits a random walk to a series whose steps are not all the same. The ends of the
// ranges of the shape and the overlap are terms of their own, so that the fit is linear.
func AsWalk(s Series) *Motion {
	const least = 1e-30 // keeps a model with neither wander nor noise finite
	sp := newSpectrum(s)
	pools := make([]model.Pool, len(sp.bands))
	for i, b := range sp.bands {
		pools[i] = model.Pool{Count: b.count, ZZ: b.zz, ZO: b.zo, OO: b.oo, Terms: [4]float64{
			4 * b.x, 4*b.x - 16*sp.mostOverlap*b.lag2, 1 - b.x + lowestShape*b.lag2, 1 - b.x + highestShape*b.lag2,
		}}
	}
	sizes, variance := model.FitTerms(pools, least)
	return &Motion{
		steps: sp, noise: sizes[0] + sizes[1], step: sizes[2] + sizes[3], variance: variance, clustering: clustering(s),
		lag2: lowestShape*sizes[2] + highestShape*sizes[3] - 16*sp.mostOverlap*sizes[1],
	}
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
