package statistics

import (
	"context"

	"github.com/tonewalk/tonewalk/internal/parallel"
	"github.com/tonewalk/tonewalk/stages/internal/wander"
	"github.com/tonewalk/tonewalk/stages/track"
)

// A tone is classified only from this signal-to-noise ratio of a block, in dB,
// and this many steps between adjacent valid blocks.
const (
	LowestSNR   = 9.0
	FewestSteps = 12
)

// A steady tone can be mistaken in two ways, so the tests for drift and for
// wander share the error rate. PWander is scaled to allow for that.
const driftShare = 0.2

// Calibrated tests whether the frequency of a tracked tone wanders and whether
// the wander is a random walk, and estimates its size. Every p-value is
// analytic, and none depends on Alpha. The cost is about linear in K.
func Calibrated(ctx context.Context, t *track.Track, o Options) (*Statistics, error) {
	if err := o.ValidateFor(len(t.Valid)); err != nil {
		return nil, err
	}
	series := wander.FromTrack(t).Runs()
	s := begin(t, series.Count())
	var steps wander.Moments
	if s.Steps >= fewestPaperSteps {
		steps = series.Moments()
		s.Z0, s.DoF = controlledVariations(steps, t.Bins)
	}
	testable := s.Steps >= FewestSteps && t.MeanSNR >= LowestSNR

	// The passes over the whole track do not depend on each other.
	var line wander.Line
	var walk *wander.Motion
	var sums *lagSums
	var passes []func()
	if testable {
		passes = append(passes, func() { line = wander.FitLine(series) })
	}
	if steps.Variance > 0 {
		passes = append(passes,
			func() { sums = newLagSums(series, steps, o.lags(len(t.Valid))) },
			func() { walk = wander.AsWalk(series) })
	}
	if t.ToneP <= o.Alpha {
		passes = append(passes, func() { s.SNR = usualSNR(t, o.Alpha) })
	}
	parallel.Split(len(t.Valid), passes...)
	if err := ctx.Err(); err != nil {
		return nil, err
	}

	var tests wander.Tests
	if testable {
		tests = wander.TestFits(series, line, walk)
		s.addTests(tests)
	}
	if walk != nil {
		s.addRatios(sums, walk, o.Alpha)
	}

	e := estimator{s, t, series, tests, o.Alpha}
	switch s.Model = s.ModelAt(t, o.Alpha); s.Model {
	case Steady, Drifting:
		e.line(walk)
	case Walk:
		e.motion(walk)
		s.ReversionTime.Low = tests.Walk.ReversionTime(min(2*o.Alpha, 0.5)).Low * t.Hop // one-sided
	case Reverting, Persistent:
		e.rival(walk)
	}
	return s, ctx.Err()
}

func (s *Statistics) addTests(tests wander.Tests) {
	s.PWander, s.PDrift, s.Scatter = min(1, tests.PWander/(1-driftShare)), tests.Line.Slope.P(), tests.Line.Scatter
	if tests.Walk != nil {
		s.PWalk, s.Rival = tests.Walk.P, Reverting
		if tests.Walk.Persists {
			s.Rival = Persistent
		}
	}
}

// ModelAt reads the results of [Calibrated] at any error rate. It returns the
// empty Model for noise and for a tone that is not stable.
func (s *Statistics) ModelAt(t *track.Track, alpha float64) Model {
	wanders := s.PWander <= alpha && s.Rival != ""
	switch {
	case t.ToneP > alpha:
		return ""
	case !(t.MeanSNR >= LowestSNR):
		return Weak // its peaks are too often those of noise to show stability
	case t.StableP > alpha:
		return ""
	case s.Steps < FewestSteps:
		return Short
	case wanders && s.PWalk <= alpha:
		return s.Rival
	case wanders:
		return Walk
	case s.PDrift <= alpha*driftShare:
		return Drifting
	}
	return Steady
}
