package wander

import "math"

// The three rivals of a walk share the error rate.
const (
	revertingShare  = 0.6
	persistentShare = 0.3
	periodicShare   = 0.1
)

// The few slowest coefficients carry the evidence for reversion, and a χ²
// variable of few degrees is small more often than large. Simulated walks reach
// a given fall in deviance up to this many times as often as boundaryP says.
const revertingSkew = 1.5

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
	dominant              *spectralLine // an oscillation that is most of the wander
}

// testWalk tests a series whose steps are not all the same. The null allows the
// carriers independent errors of any variance up to mostNoise. If asWalk is not
// nil and no step is an outlier, its spectrum serves.
func testWalk(s Series, mostNoise float64, asWalk *Motion) *Walk {
	w := &Walk{null: walkModel(), Period: math.NaN()}
	if clipped, changed := clipSteps(s); changed || asWalk == nil {
		w.steps, w.clustering = newSpectrum(clipped), clustering(clipped)
	} else {
		w.steps, w.clustering = asWalk.steps, asWalk.clustering
	}
	sp := w.steps
	w.null.high[noise] = mostNoise / (sp.scale * sp.scale)
	w.walk = sp.fitTwice(w.null)
	w.reverting = sp.fitMemory(walkModel().reverting)
	w.persistent = sp.fitMemory(w.null.persistent)

	pReverting := w.against(w.reverting) * revertingSkew / revertingShare
	pPersistent := w.against(w.persistent) / persistentShare
	peak := sp.strongestLine(w.walk)
	w.P = min(1, pReverting, pPersistent, peak.p/periodicShare)

	const convincing = 1e-3
	w.Persists = w.persistent.deviance < w.reverting.deviance
	if w.Persists && sp.towers(&peak) {
		w.dominant = &peak
		w.oscillates(peak.omega)
	} else if left := sp.strongestLine(w.rival().fit); left.p < convincing {
		w.oscillates(left.omega)
	} else if peak.p/periodicShare < min(pReverting, pPersistent) {
		w.oscillates(peak.omega)
	}
	return w
}

// oscillates records a line in the spectrum. An oscillation comes back, while a
// swing too slow to do so within the record only persists.
func (w *Walk) oscillates(omega float64) {
	const fewestCycles = 2
	if w.Persists = omega*w.steps.count < 2*math.Pi*fewestCycles; !w.Persists {
		w.Period = 2 * math.Pi / omega
	}
}

// rival returns the fit that Persists names.
func (w *Walk) rival() memoryFit {
	if w.Persists {
		return w.persistent
	}
	return w.reverting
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

// clipSteps limits the steps so that no few of them dominate. Clipping cannot
// correlate steps that were independent, so a walk stays a walk.
func clipSteps(s Series) (_ Series, changed bool) {
	moments := s.Moments()
	limit := max(2.5, 0.9*math.Pow(float64(moments.Count), 0.25))
	// The clipping counts a step of zero at the start of each run.
	if rms := math.Sqrt(moments.Variance * float64(moments.Count) / float64(moments.Count+len(s))); moments.Largest <= limit*rms {
		return s, false
	}
	clipped, all := s.like()
	for i, run := range s {
		for k, c := range run.Carriers[1:] {
			clipped[i].Carriers[k+1] = c - run.Carriers[k] - moments.Mean
		}
	}
	clip(all, limit)
	for _, run := range clipped {
		for k := 1; k < len(run.Carriers); k++ {
			run.Carriers[k] += run.Carriers[k-1]
		}
	}
	if clipped.Moments().Variance < 1e-12*moments.Variance {
		return s, false // nothing but outliers
	}
	return clipped, true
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
