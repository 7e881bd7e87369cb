package analysis

import (
	"cmp"
	"context"

	"github.com/tonewalk/tonewalk/stages/statistics"
	"github.com/tonewalk/tonewalk/stages/structure"
	"github.com/tonewalk/tonewalk/stages/verdict"
)

func runStatistics(ctx context.Context, in *Input) (any, error) {
	t, err := in.Track()
	if err != nil {
		return nil, err
	}
	o := in.tone.Options
	if o.Method == Paper {
		return statistics.Paper(t, o.statistics())
	}
	return statistics.Calibrated(ctx, t, o.statistics())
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
