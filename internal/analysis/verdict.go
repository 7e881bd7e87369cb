package analysis

import (
	"cmp"
	"context"
	"math"

	"github.com/tonewalk/tonewalk/stages/phase"
	"github.com/tonewalk/tonewalk/stages/statistics"
	"github.com/tonewalk/tonewalk/stages/structure"
	"github.com/tonewalk/tonewalk/stages/track"
	"github.com/tonewalk/tonewalk/stages/verdict"
)

func phaseParams(r *Record) any {
	return struct {
		Trend      int      `json:"trend,omitzero"`
		Against    []string `json:"against,omitempty"`
		Covariates []string `json:"covariates,omitempty"`
	}{r.Options.Trend, r.Options.Against, r.covariateDigests()}
}

// runPhase reads no sample for a tone that is too weak for a phase.
func runPhase(ctx context.Context, in *Input) (any, error) {
	t, err := in.Track()
	if err != nil {
		return nil, err
	}
	if !(t.MeanSNR >= statistics.LowestSNR) {
		p := phase.FromTrack(t)
		p.Trend = in.tone.Options.Trend
		return p, nil
	}
	blocks, err := in.Blocks(ctx)
	if err != nil {
		return nil, err
	}
	p, err := phase.Connect(ctx, blocks, t)
	if err != nil {
		return nil, err
	}
	return p, in.tone.describe(p, t.Hop)
}

// trackAndPhase returns what every stage that reads the model needs.
func trackAndPhase(in *Input) (*track.Track, *phase.Phase, error) {
	t, trackErr := in.Track()
	p, err := phaseOf(in)
	return t, p, cmp.Or(trackErr, err)
}

func runStatistics(ctx context.Context, in *Input) (any, error) {
	t, err := in.Track()
	if err != nil {
		return nil, err
	}
	o := in.tone.Options
	if o.Method == Paper {
		return statistics.Paper(t, o.statistics())
	}
	p, err := phaseOf(in)
	if err != nil {
		return nil, err
	}
	options := o.statistics()
	options.End = in.tone.end()
	cut, err := in.tone.Cut()
	if err != nil {
		return nil, err
	}
	if o.Quantity.IsLog() || t.ToneP > o.Alpha || !mayBeWeak(t, p, cut) {
		return statistics.OfPhase(ctx, t, p, options)
	}
	blocks, err := in.Blocks(ctx)
	if err != nil {
		return nil, err
	}
	return statistics.OfBlocks(ctx, t, p, blocks, options)
}

// mayBeWeak reports whether a tone is weak in its blocks or, if those were chosen and its phase is not connected, in blocks a quarter as long.
// The sums are spared, where they are slowest, if even a known path would give a log likelihood ratio of under 1.
func mayBeWeak(t *track.Track, p *phase.Phase, cut *Cut) bool {
	const quarter = 6 // dB
	if snr := math.Pow(10, t.MeanSNR/10); float64(len(t.Valid))*snr*snr/2 < 1 {
		return false
	}
	return t.MeanSNR < statistics.LowestSNR || cut.Chosen && p.Source != phase.Samples && t.MeanSNR < statistics.LowestSNR+quarter
}

func runVerdict(_ context.Context, in *Input) (any, error) {
	t, trackErr := in.Track()
	stats, err := need[statistics.Statistics](in, "statistics")
	if err = cmp.Or(trackErr, err); err != nil {
		return nil, err
	}
	o := in.tone.Options
	if o.Method == Paper {
		return verdict.Paper(t, stats, o.Alpha), nil
	}
	return verdict.Calibrated(t, stats, o.Alpha), nil
}

func runStructure(ctx context.Context, in *Input) (any, error) {
	blocks, blocksErr := in.Blocks(ctx)
	t, trackErr := in.Track()
	stats, err := need[statistics.Statistics](in, "statistics")
	if err = cmp.Or(blocksErr, trackErr, err); err != nil {
		return nil, err
	}
	return structure.Measure(ctx, blocks, t, stats, in.tone.Options.Alpha)
}
