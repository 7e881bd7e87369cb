package statistics

import (
	"cmp"
	"context"
	"math"

	"github.com/tonewalk/tonewalk/internal/parallel"
	"github.com/tonewalk/tonewalk/internal/rank"
	"github.com/tonewalk/tonewalk/stages/internal/model"
	"github.com/tonewalk/tonewalk/stages/internal/wander"
	"github.com/tonewalk/tonewalk/stages/phase"
	"github.com/tonewalk/tonewalk/stages/track"
)

// Carriers are classified only from this signal-to-noise ratio of a block, in dB,
// and this many steps from one valid block to the next.
const (
	LowestSNR   = 9.0
	FewestSteps = 12
)

// Calibrated is [OfPhase] for a caller who has only the track. It judges the
// carriers, which miss a small wander that the phase would show.
func Calibrated(ctx context.Context, t *track.Track, o Options) (*Statistics, error) {
	return OfPhase(ctx, t, phase.FromTrack(t), o)
}

// OfPhase tests whether the frequency of a tracked tone wanders and whether the
// wander is a random walk, and estimates its size, all from one model of its
// phase. Every p-value is analytic, and none depends on Alpha.
func OfPhase(ctx context.Context, t *track.Track, p *phase.Phase, o Options) (*Statistics, error) {
	if err := o.ValidateFor(len(t.Valid)); err != nil {
		return nil, err
	}
	series := wander.FromTrack(t).Runs()
	s := begin(t, series.Count())
	s.Trend = max(1, p.Trend)
	if hz := p.MeanFrequency(); (p.Source == phase.Samples || !isEven(t)) && rank.Finite(hz) {
		s.Frequency = hz // the errors of carriers add up, and those of a phase do not
	}

	// The passes over the whole track do not depend on each other.
	var m *model.Model
	var sums *lagSums
	var walk *wander.Motion
	var passes []func()
	if s.ValidBlocks > FewestSteps && !isWeak(t) {
		passes = append(passes, func() { m = p.Model(t.Hop) })
	}
	if s.Steps >= fewestPaperSteps && isEven(t) {
		steps := series.Moments()
		if s.Z0, s.DoF = controlledVariations(steps, t.Bins); steps.Variance > 0 {
			passes = append(passes,
				func() { sums = newLagSums(series, steps, o.lags(len(t.Valid))) },
				func() { walk = wander.AsWalk(series) })
		}
	}
	if t.ToneP <= o.Alpha {
		passes = append(passes, func() { s.SNR = usualSNR(t, o.Alpha) })
	}
	parallel.Split(len(t.Valid), passes...)
	if err := ctx.Err(); err != nil {
		return nil, err
	}

	if sums != nil {
		s.addRatios(sums, walk, o.Alpha)
	}
	if m != nil {
		s.PWander, s.PDrift, s.PWalk = m.PWander, m.SteadyDrift().P(), m.PWalk
		if s.Rival, s.Scatter = kinds[m.Rival].rival, m.Scatter(); p.Source == phase.Samples {
			s.Scatter = series.Scatter()
		}
		if m.MostlyDrifts() {
			s.Rival = Drifting
		}
	}
	switch s.Model = s.ModelAt(t, o.Alpha); s.Model {
	case "", Weak, Short:
	default:
		// A line that has a width but that the survey did not see was measured by its moments.
		e := estimator{s, m, t.Hop, o.Alpha, !(t.Width > t.BinWidth && math.IsNaN(t.Explained))}
		e.estimate()
		e.addCoefficients(cmp.Or(o.Nominal, p.Reference))
		e.addEffects(p.Against)
		e.addForecast(p, o.End, o.Forecast)
	}
	return s, nil
}

// isEven tells whether the blocks are a hop apart. Those of a log may not be.
func isEven(t *track.Track) bool {
	const rounding = 1e-3
	for k := 1; k < len(t.Time) && math.IsNaN(t.MeanSNR); k++ {
		if math.Abs(t.Time[k]-t.Time[k-1]-t.Hop) > rounding*t.Hop {
			return false
		}
	}
	return true
}

// isWeak is false for an instrument's log, which has a tone for certain and no SNR.
func isWeak(t *track.Track) bool {
	return !(t.MeanSNR >= LowestSNR) && (t.ToneP != 0 || !math.IsNaN(t.MeanSNR))
}

// ModelAt reads the results of [Calibrated] at any error rate. It returns the
// empty Model for noise and for a tone that is not stable.
func (s *Statistics) ModelAt(t *track.Track, alpha float64) Model {
	switch {
	case t.ToneP > alpha:
		return ""
	case s.OverHump > 0 && !math.IsNaN(s.PWander): // the sums have found a path
	case isWeak(t):
		return Weak // its peaks are too often those of noise to show stability
	case t.StableP > alpha:
		return ""
	case s.ValidBlocks <= FewestSteps || math.IsNaN(s.PWander):
		return Short
	}
	switch wanders := s.PWander <= alpha && s.Rival != ""; {
	case wanders && s.PWalk <= alpha:
		return s.Rival
	case wanders:
		return Walk
	case s.PDrift <= alpha*model.DriftShare:
		return Drifting
	}
	return Steady
}
