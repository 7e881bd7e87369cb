package scan

import (
	"context"
	"math"

	"github.com/tonewalk/tonewalk/stages/internal/model"
	"github.com/tonewalk/tonewalk/stages/phase"
	"github.com/tonewalk/tonewalk/stages/statistics"
	"github.com/tonewalk/tonewalk/stages/track"
	"github.com/tonewalk/tonewalk/stages/verdict"
)

// Version changes whenever the same track would give other results.
const Version = 5

// Scales is the verdict at each time scale.
type Scales struct {
	// Scale is each rung's time scale in seconds: the hop, doubled again and
	// again. BlockLength is the same in samples of the input.
	Scale       []float64 `h5:"scale"`
	BlockLength []int     `h5:"block_length"`
	// Hypothesis and Reason are as in [verdict.Verdict].
	Hypothesis []string `h5:"hypothesis"`
	Reason     []string `h5:"reason"`
	// Exponent is that of the fitted spectrum of the steps at each scale: 0 for a
	// walk, toward 2 for mean reversion, toward −2 for persistence, and NaN for a
	// tone that does not wander.
	Exponent []float64 `h5:"exponent"`

	// Each range of scales with one verdict goes from RangeStart to RangeEnd, in
	// seconds. RangeKind is the verdict's reason, or its label if it has none.
	RangeStart []float64 `h5:"range_start"`
	RangeEnd   []float64 `h5:"range_end"`
	RangeKind  []string  `h5:"range_kind"`

	// Summary gives the ranges in words.
	Summary string `h5:"summary"`
	// Alpha is the chance that a pure walk is called anything else on any rung.
	Alpha float64 `h5:"alpha"`
}

// Ladder is [ScalesOf] for a caller who has only the track.
func Ladder(ctx context.Context, t *track.Track, o statistics.Options) (*Scales, error) {
	return ScalesOf(ctx, t, phase.FromTrack(t), o)
}

// ScalesOf gives the verdict at each time scale from one block, or the shortest
// that was judged, to about an eighth of the record.
//
// Testing the rungs one by one would divide the evidence as well as alpha, and
// would call a wander a walk wherever blocks are too few to say. So each rung reads
// the slope at its own scale from the model behind the verdict on the whole. If
// that is not a walk, it may have a few significant bends. Options.Lags is not used.
func ScalesOf(ctx context.Context, t *track.Track, p *phase.Phase, o statistics.Options) (*Scales, error) {
	o.Lags = nil
	p = p.Fitted(t.Hop)
	s, err := statistics.OfPhase(ctx, t, p, o)
	if err != nil {
		return nil, err
	}
	r := reader{Statistics: s, verdict: verdict.Calibrated(t, s, o.Alpha)}
	longest := t.Hop * float64(s.ValidBlocks) / 8
	if r.verdict.Hypothesis == verdict.H1 || r.verdict.Hypothesis == verdict.H2 {
		r.model, longest = p.Model(t.Hop), min((t.Time[len(t.Time)-1]-t.Time[0]+t.Hop)/8, 1.5*s.LongestScale)
	}
	scales := &Scales{Alpha: o.Alpha}
	for blocks := 1; len(scales.Scale) == 0 || float64(blocks)*t.Hop <= longest; blocks *= 2 {
		// Below the judged scales the noise hides any law, and only a smoothness can show.
		if scale := float64(blocks) * t.Hop; r.model == nil || scale*math.Sqrt2 >= s.ShortestScale || r.kindAt(scale) == verdict.Persistent {
			scales.addRung(t, r, blocks)
		}
	}
	scales.Summary = scales.inWords(t, r.verdict) + oscillation(t, s)
	return scales, ctx.Err()
}

// reader reads a model at any time scale, in seconds.
type reader struct {
	*statistics.Statistics
	verdict *verdict.Verdict
	model   *model.Model // nil unless the tone has been classified
}

// exponentAt returns the exponent of the steps' spectrum.
func (r reader) exponentAt(scale float64) float64 {
	switch {
	case r.model == nil || r.Law == "" || r.Model == statistics.Jumping:
		return math.NaN()
	case r.Model == statistics.Walk:
		return r.model.Exponent(model.AsWalk, scale)
	}
	return r.model.Exponent(model.AsRival, scale)
}

// kindAt returns the verdict in a word. A power law is the same on every scale.
func (r reader) kindAt(scale float64) string {
	exponent := r.exponentAt(scale)
	switch {
	case math.IsNaN(exponent):
		return kind(r.verdict)
	case exponent < -model.WalkExponent:
		return verdict.Persistent
	case r.Model != statistics.Walk && r.model.IsPowerLaw():
		return kind(r.verdict)
	case exponent > model.WalkExponent:
		return verdict.MeanReverting
	}
	return walk
}

// addRung appends a rung, and begins a range if its verdict is a new one.
func (s *Scales) addRung(t *track.Track, r reader, blocks int) {
	scale := float64(blocks) * t.Hop
	name, hypothesis, reason := r.kindAt(scale), r.verdict.Hypothesis, r.verdict.Reason
	if name == walk {
		hypothesis, reason = verdict.H1, ""
	} else if r.model != nil {
		hypothesis, reason = verdict.H2, name
	}
	s.Scale, s.BlockLength = append(s.Scale, scale), append(s.BlockLength, blocks*t.BlockLength)
	s.Hypothesis, s.Reason = append(s.Hypothesis, hypothesis), append(s.Reason, reason)
	s.Exponent = append(s.Exponent, r.exponentAt(scale))

	last := len(s.RangeKind) - 1
	if last >= 0 && s.RangeKind[last] == name {
		s.RangeEnd[last] = scale
		return
	}
	start := scale
	if last >= 0 {
		start = r.onset(s.Scale[len(s.Scale)-2], scale)
		s.RangeEnd[last] = start
	}
	s.RangeStart, s.RangeEnd, s.RangeKind = append(s.RangeStart, start), append(s.RangeEnd, scale), append(s.RangeKind, name)
}

// onset returns the scale, between a rung and the one below, at which the
// rung's verdict begins.
func (r reader) onset(below, scale float64) float64 {
	above := scale
	for above/below > 1.01 {
		if middle := math.Sqrt(below * above); r.kindAt(middle) == r.kindAt(scale) {
			above = middle
		} else {
			below = middle
		}
	}
	return above
}
