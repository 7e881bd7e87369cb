package scan

import (
	"context"
	"math"

	"github.com/tonewalk/tonewalk/stages/internal/wander"
	"github.com/tonewalk/tonewalk/stages/statistics"
	"github.com/tonewalk/tonewalk/stages/track"
	"github.com/tonewalk/tonewalk/stages/verdict"
)

// Version changes whenever the same track would give other results.
const Version = 1

// A stretch of record speaks of the scales that it holds this many times.
const fewestRepeats = 8

// The wander at a scale counts as a walk while the exponent of its spectrum is
// within this of zero. Mean reversion then begins at about its own time.
const walkExponent = 2.0 / 3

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

// Ladder gives the verdict at each time scale from one block to an eighth of
// the record.
//
// Testing the rungs one by one would divide the evidence as well as alpha, and
// would call a wander a walk wherever blocks are too few to say. So the walk
// test is run once on all scales together. If it rejects, a spectrum with a few
// significant bends is fitted, and each rung reads its verdict from the slope at
// its own scale. Options.Lags is not used.
func Ladder(ctx context.Context, t *track.Track, o statistics.Options) (*Scales, error) {
	if err := o.Validate(); err != nil {
		return nil, err
	}
	views := plan(t)
	each := statistics.Options{Alpha: max(o.Alpha/float64(len(views)), 1e-12)}
	scales := &Scales{Alpha: o.Alpha}
	var finer *view
	for _, v := range views {
		if err := v.test(ctx, t, each, o.Alpha, finer); err != nil {
			return nil, err
		}
		for blocks := v.blocks; blocks <= v.top; blocks *= 2 {
			scales.addRung(t, v, blocks)
		}
		finer = v
	}
	scales.Summary = scales.inWords(t, views[0].verdict) + oscillation(t, views[0].period)
	return scales, nil
}

// view is the record in longer blocks, which speaks for the rungs from that
// length up to top. Without gaps one view serves every rung; with them, longer
// blocks reach across the gaps that cut the finer view short.
type view struct {
	blocks, top int
	record      wander.Record

	verdict *verdict.Verdict
	profile *wander.Profile // nil unless a walk was rejected
	period  float64         // of an oscillation, in seconds, or NaN
}

func plan(t *track.Track) []*view {
	record := wander.FromTrack(t)
	views := []*view{{blocks: 1, top: reach(record.Runs()), record: record}}
	for blocks := 2 * views[0].top; len(t.Valid)/blocks > statistics.FewestSteps; blocks *= 2 {
		last := views[len(views)-1]
		if blocks <= last.top {
			continue
		}
		// A view whose runs are as short as the last one's is not worth its share
		// of alpha, so the next is tried in its place.
		coarse := record.Averaged(blocks)
		if runs := coarse.Runs(); runs.Count() >= statistics.FewestSteps && reach(runs) > 1 {
			last.top = blocks / 2
			views = append(views, &view{blocks: blocks, top: blocks * reach(runs), record: coarse})
		}
	}
	return views
}

// reach returns the longest scale, a power of two, that the runs which hold half
// of the blocks can speak of.
func reach(runs wander.Series) int {
	for scale := 1; ; scale *= 2 {
		covered := 0
		for _, run := range runs {
			if len(run.Carriers) >= 2*scale*fewestRepeats {
				covered += len(run.Carriers)
			}
		}
		if 2*covered <= runs.Count() {
			return scale
		}
	}
}

// test gives a view its verdict at the level of o. Whether there is a stable
// tone at all is one question for the whole ladder, and so is asked at alpha.
func (v *view) test(ctx context.Context, fine *track.Track, o statistics.Options, alpha float64, finer *view) error {
	t := v.track(fine)
	t.ToneP, t.StableP = t.ToneP*o.Alpha/alpha, t.StableP*o.Alpha/alpha
	s, err := statistics.Calibrated(ctx, t, o)
	if err != nil {
		return err
	}
	v.verdict = verdict.Calibrated(t, s, o.Alpha)
	v.period = s.Period
	// A view of few long blocks cannot see reversion that a finer one has found:
	// to it, the tone is steady or a walk. Only a slower wander overrules that.
	slower := s.Model == statistics.Persistent || s.ReversionTime.Low > fewestRepeats/2*t.Hop
	switch {
	case finer != nil && finer.kindAt(float64(finer.top)) == verdict.MeanReverting && !slower:
		v.verdict.Hypothesis, v.verdict.Reason = verdict.H2, verdict.MeanReverting
	case s.Model == statistics.Reverting || s.Model == statistics.Persistent:
		profile := wander.Test(wander.FromTrack(t).Runs()).Walk.Profile(o.Alpha)
		v.profile = &profile
	}
	return ctx.Err()
}

// track returns the view as a track, with as much filled in as the tests read.
// Its frequencies are in the fine track's bins, since no test depends on the unit.
func (v *view) track(fine *track.Track) *track.Track {
	t := *fine
	if v.blocks == 1 {
		return &t
	}
	t.Hop, t.BlockLength, t.SNR = fine.Hop*float64(v.blocks), fine.BlockLength*v.blocks, nil
	t.BinWidth = (1 - (1-fine.Hop*fine.BinWidth)/float64(v.blocks)) / t.Hop // still one sample shared
	t.Frequency, t.FrequencyErrors, t.Valid = v.record.Carriers, v.record.Errors, make([]bool, len(v.record.Carriers))
	for k, c := range t.Frequency {
		t.Valid[k] = !math.IsNaN(c)
	}
	return &t
}

// exponentAt returns the exponent of the steps' spectrum at a scale in fine blocks.
func (v *view) exponentAt(scale float64) float64 {
	switch {
	case v.profile != nil:
		return v.profile.Exponent(max(1, scale/float64(v.blocks)))
	case v.verdict.Hypothesis == verdict.H1:
		return 0
	case v.verdict.Reason == verdict.MeanReverting:
		return 2
	}
	return math.NaN()
}

// kindAt returns the verdict at a scale in fine blocks, in a word.
func (v *view) kindAt(scale float64) string {
	switch exponent := v.exponentAt(scale); {
	case exponent > walkExponent:
		return verdict.MeanReverting
	case exponent < -walkExponent:
		return verdict.Persistent
	case !math.IsNaN(exponent):
		return walk
	}
	return kind(v.verdict)
}

// addRung appends a rung, and begins a range if its verdict is a new one.
func (s *Scales) addRung(t *track.Track, v *view, blocks int) {
	scale := float64(blocks)
	name, hypothesis, reason := v.kindAt(scale), v.verdict.Hypothesis, v.verdict.Reason
	if name == walk {
		hypothesis, reason = verdict.H1, ""
	} else if v.profile != nil {
		reason = name
	}
	s.Scale, s.BlockLength = append(s.Scale, scale*t.Hop), append(s.BlockLength, blocks*t.BlockLength)
	s.Hypothesis, s.Reason = append(s.Hypothesis, hypothesis), append(s.Reason, reason)
	s.Exponent = append(s.Exponent, v.exponentAt(scale))

	last := len(s.RangeKind) - 1
	if last >= 0 && s.RangeKind[last] == name {
		s.RangeEnd[last] = scale * t.Hop
		return
	}
	start := scale
	if last >= 0 {
		start = v.onset(scale)
		s.RangeEnd[last] = start * t.Hop
	}
	s.RangeStart, s.RangeEnd, s.RangeKind = append(s.RangeStart, start*t.Hop), append(s.RangeEnd, scale*t.Hop), append(s.RangeKind, name)
}

// onset returns the scale, between a rung and the one below, at which the
// rung's verdict begins.
func (v *view) onset(scale float64) float64 {
	below, above := scale/2, scale
	if below < float64(v.blocks) {
		return scale / math.Sqrt2 // the rung below belongs to another view
	}
	for above/below > 1.01 {
		if middle := math.Sqrt(below * above); v.kindAt(middle) == v.kindAt(scale) {
			above = middle
		} else {
			below = middle
		}
	}
	return above
}
