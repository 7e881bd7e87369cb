package wander

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

// The three rivals of a walk share the error rate.
const (
	revertingShare  = 0.6
	persistentShare = 0.3
	periodicShare   = 0.1
)

// Walk is the test of a random walk against a frequency that is pulled back,
// one whose steps persist, and one that oscillates.
type Walk struct {
	// P is the p-value of a random walk.
	P float64
	// Persists is true when the rival that fits best has more power than a walk
	// at long times, and false when it has less.
	Persists bool
	// Period is that of an oscillation which no smooth spectrum explains, or NaN.
	Period float64

	steps *spectrum // with outliers clipped
	null  model
	// clustering is the factor by which calm and rough spells inflate a deviance.
	clustering            float64
	walk                  fit
	reverting, persistent memoryFit
}

// TestWalk tests a series whose steps are not all the same. The null allows the
// carriers independent errors of any variance up to mostNoise.
func TestWalk(s Series, mostNoise float64) *Walk {
	clipped := clipSteps(s)
	sp := newSpectrum(clipped)
	w := &Walk{steps: sp, null: walkModel(), clustering: clustering(clipped), Period: math.NaN()}
	w.null.high[noise] = mostNoise / (sp.scale * sp.scale)
	w.walk = sp.fitTwice(w.null)
	w.reverting = sp.fitMemory(walkModel().reverting)
	w.persistent = sp.fitMemory(w.null.persistent)

	pReverting := w.against(w.reverting) / revertingShare
	pPersistent := w.against(w.persistent) / persistentShare
	pPeriodic, omega := sp.strongestLine(w.walk)
	pPeriodic /= periodicShare
	w.P = min(1, pReverting, pPersistent, pPeriodic)

	best := w.reverting
	if w.Persists = w.persistent.deviance < best.deviance; w.Persists {
		best = w.persistent
	}
	const convincing, fewestCycles = 1e-3, 2
	pLeft, omegaLeft := sp.strongestLine(best.fit)
	if pLeft < convincing {
		omega = omegaLeft
	}
	if pLeft < convincing || pPeriodic < min(pReverting, pPersistent) {
		// An oscillation comes back; a swing too slow to do so only persists.
		if w.Persists = omega*sp.count < 2*math.Pi*fewestCycles; !w.Persists {
			w.Period = 2 * math.Pi / omega
		}
	}
	return w
}

// against returns the p-value of the walk against one rival.
func (w *Walk) against(rival memoryFit) float64 {
	return boundaryP((w.walk.deviance - rival.deviance) / w.clustering)
}

// fitTwice also starts from a wander that noise all but hides, where the
// likelihood may have a second peak.
func (sp *spectrum) fitTwice(m model) fit {
	broad, faint := sp.fit(m, broadStart()), sp.fit(m, parameters{1 / sp.count, 0, 0.5})
	if faint.deviance < broad.deviance {
		return faint
	}
	return broad
}

// strongestLine finds the coefficient that stands highest above a fitted
// spectrum, and returns its p-value among all of them, and its frequency.
func (sp *spectrum) strongestLine(f fit) (p, omega float64) {
	var highest float64
	for i, b := range sp.bands {
		if b.peakOmega >= topEdge {
			continue // the variance differs too much across this band
		}
		z := b.peakZ - f.drift*b.peakO
		if height := z * z / f.variance[i]; height > highest {
			highest, omega = height, b.peakOmega
		}
	}
	return min(1, sp.count*2*distuv.UnitNormal.CDF(-math.Sqrt(highest))), omega
}

// clipSteps limits the steps so that no few of them dominate. Clipping cannot
// correlate steps that were independent, so a walk stays a walk.
func clipSteps(s Series) Series {
	moments := s.Moments()
	clipped, all := s.like()
	for i, run := range s {
		for k, c := range run.Carriers[1:] {
			clipped[i].Carriers[k+1] = c - run.Carriers[k] - moments.Mean
		}
	}
	clip(all, max(2.5, 0.9*math.Pow(float64(moments.Count), 0.25)))
	for _, run := range clipped {
		for k := 1; k < len(run.Carriers); k++ {
			run.Carriers[k] += run.Carriers[k-1]
		}
	}
	if clipped.Moments().Variance < 1e-12*moments.Variance {
		return s // nothing but outliers
	}
	return clipped
}

// clustering returns the mean product of the squares of steps a few blocks
// apart, over what it would be if their sizes were independent; at least 1.
func clustering(s Series) float64 {
	const nearest, farthest = 3, 8
	moments := s.Moments()
	var sum, pairs float64
	for _, run := range s {
		var recent [farthest + 1]float64
		for k, c := range run.Carriers[1:] {
			copy(recent[1:], recent[:])
			d := c - run.Carriers[k] - moments.Mean
			recent[0] = d * d / moments.Variance
			for lag := nearest; lag <= min(k, farthest); lag++ {
				sum, pairs = sum+recent[0]*recent[lag], pairs+1
			}
		}
	}
	return max(1, sum/max(pairs, 1))
}
