package pipeline

import (
	"context"
	"errors"

	"github.com/tonewalk/tonewalk/internal/codec"
	"github.com/tonewalk/tonewalk/stages/baseband"
	"github.com/tonewalk/tonewalk/stages/spectra"
	"github.com/tonewalk/tonewalk/stages/statistics"
	"github.com/tonewalk/tonewalk/stages/track"
	"github.com/tonewalk/tonewalk/stages/verdict"
)

// builtin is a stage that package schemas declares.
type builtin struct {
	name    string
	version int
	params  any
	needs   []string
	run     func(context.Context, *Input) (any, error)
}

func (b builtin) Spec() Spec {
	return Spec{Layout: codec.Layout(b.name), Version: b.version, Params: b.params, Needs: b.needs}
}

func (b builtin) Run(ctx context.Context, in *Input) (any, error) { return b.run(ctx, in) }

// stages lists the stages of the run, in order.
func (r *runner) stages() []Stage {
	stages := []Stage{builtin{"baseband", baseband.Version, r.steps.CutParams(), nil, r.runBaseband}}
	if kind := r.analysis.Spectra; kind != NoSpectra {
		stages = append(stages, builtin{"spectra", spectra.Version, map[string]any{"spectra": kind}, nil, r.runSpectra})
	}
	stages = append(stages,
		builtin{"track", track.Version, r.steps.TrackParams(), nil, r.runTrack},
		builtin{"statistics", statistics.Version, r.steps.StatisticsParams(), []string{"track"}, r.runStatistics},
		builtin{"verdict", verdict.Version, struct{}{}, []string{"track", "statistics"}, r.runVerdict},
	)
	return append(stages, r.analysis.Stages...)
}

func (r *runner) runBaseband(ctx context.Context, _ *Input) (any, error) {
	if r.strongest != nil {
		return r.strongest.cut()
	}
	return r.steps.Cut(ctx)
}

// runTrack follows all the tones at once, and hands each run its own.
func (r *runner) runTrack(ctx context.Context, _ *Input) (any, error) {
	if r.tracks == nil {
		cut, err := r.cut()
		if err != nil {
			return nil, err
		}
		var peaks *spectra.Peaks
		if stored := r.results["spectra"]; stored != nil {
			peaks = new(spectra.Peaks)
			if err := codec.Decode(stored, peaks); err != nil {
				return nil, err
			}
		}
		if r.tracks, err = r.steps.Tracks(ctx, cut, peaks); err != nil {
			return nil, err
		}
		r.tones = len(r.tracks)
	}
	if r.tone > len(r.tracks) {
		return nil, errors.New("the stored runs count more tones than there are; redo them with --force")
	}
	return r.tracks[r.tone-1], nil
}

func (r *runner) runStatistics(ctx context.Context, in *Input) (any, error) {
	t, err := in.Track()
	if err != nil {
		return nil, err
	}
	return r.steps.Statistics(ctx, t)
}

func (r *runner) runVerdict(_ context.Context, in *Input) (any, error) {
	t, err := in.Track()
	if err != nil {
		return nil, err
	}
	stats := new(statistics.Statistics)
	if err := in.Result("statistics", stats); err != nil {
		return nil, err
	}
	return r.steps.Verdict(t, stats), nil
}
