package verdict

import (
	"github.com/tonewalk/tonewalk/internal/spell"
	"github.com/tonewalk/tonewalk/stages/statistics"
	"github.com/tonewalk/tonewalk/stages/track"
)

// Calibrated reads the results of [statistics.Calibrated]. The hypothesis and
// the reason follow from the p-values at any alpha, but the summary quotes
// estimates only if alpha leads to the model that they were made for.
func Calibrated(t *track.Track, s *statistics.Statistics, alpha float64) *Verdict {
	v := &Verdict{Alpha: alpha, Method: "calibrated"}
	say := summary{s, t, spell.Units{Timed: t.Timed}, alpha}
	model := s.ModelAt(t, alpha)
	switch {
	case t.ToneP > alpha:
		v.Hypothesis, v.Summary = H0, say.noise()
	case model == "":
		v.Hypothesis, v.Summary = H3, say.unstable()
	case model == statistics.Weak:
		v.Hypothesis, v.Reason, v.Summary = Undecided, Weak, weakSummary(t, s)
	case model == statistics.Short:
		v.Hypothesis, v.Reason, v.Summary = Undecided, Short, say.short()
	case model == statistics.Walk:
		v.Hypothesis, v.Summary = H1, say.tone(model)
		v.Established = s.Model == model && s.NotRuledOut == ""
	default:
		v.Hypothesis, v.Reason, v.Summary = H2, string(model), say.tone(model)
	}
	v.Label = label(v.Hypothesis)
	if !isIntermittent(t) {
		v.Summary += dropped(s, t.Glitches, t.Kind == track.Resonance && v.Hypothesis != H0)
	}
	describeSource(v, t)
	return v
}
