// Package extra holds the built-in stages that run only on request. They use
// the same interface as a user's own stage.
package extra

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"slices"

	"github.com/tonewalk/tonewalk/pipeline"
	"github.com/tonewalk/tonewalk/schemas"
	"github.com/tonewalk/tonewalk/stages/scan"
	"github.com/tonewalk/tonewalk/stages/statistics"
	"github.com/tonewalk/tonewalk/stages/structure"
	"github.com/tonewalk/tonewalk/stages/track"
	"github.com/tonewalk/tonewalk/stages/verdict"
)

// scanVersion is that of the stages that run the statistics at other scales.
// It rises with each of its terms.
const scanVersion = scan.Version + statistics.Version + verdict.Version - 2

// Choice says which of the stages to run.
type Choice struct {
	Structure bool
	Scan      bool
	Window
}

// Window is the length of the stretches that get a verdict each, in samples of
// the input or in seconds. The zero value asks for none.
type Window struct {
	WindowSamples int     `json:"window_samples,omitzero"`
	WindowSeconds float64 `json:"window_seconds,omitzero"`
}

// Of returns the choice that a stored run was made with.
func Of(run *pipeline.Run) (Choice, error) {
	choice := Choice{Structure: run.Stored("structure") != nil, Scan: run.Stored("scan") != nil}
	if windows := run.Stored("windows"); windows != nil {
		return choice, json.Unmarshal([]byte(windows.Attrs.Text("parameters")), &choice.Window)
	}
	return choice, nil
}

// Extend returns the analysis with the chosen stages added.
func (c Choice) Extend(a pipeline.Analysis) pipeline.Analysis {
	options := statistics.Options{Alpha: a.Alpha, Seed: a.Seed}
	a.Stages = slices.Clone(a.Stages)
	if c.Structure {
		a.Stages = append(a.Stages, structureStage{a.Alpha})
	}
	if c.Scan {
		a.Suffix, a.Spectra = "scan", cmp.Or(a.Spectra, pipeline.NoSpectra)
		a.Stages = append(a.Stages,
			onTrack{"scan", scanVersion, options, func(ctx context.Context, t *track.Track) (any, error) { return scan.Ladder(ctx, t, options) }},
			onTrack{"allan", scan.Version, options, func(_ context.Context, t *track.Track) (any, error) { return scan.Allan(t, a.Alpha), nil }},
		)
	}
	if c.Window != (Window{}) {
		params := struct {
			statistics.Options
			Window
		}{options, c.Window}
		a.Stages = append(a.Stages, onTrack{"windows", scanVersion, params, func(ctx context.Context, t *track.Track) (any, error) {
			if c.WindowSeconds > 0 && !t.Timed {
				return nil, errors.New("a --window in seconds needs a sample rate, and none is known; give --rate, or --window in samples")
			}
			rate := t.BinWidth * float64(t.BlockLength)
			return scan.Windows(ctx, t, c.WindowSeconds+float64(c.WindowSamples)/rate, options)
		}})
	}
	return a
}

// onTrack is a stage that needs the track alone.
type onTrack struct {
	name    string
	version int
	params  any
	run     func(context.Context, *track.Track) (any, error)
}

func (s onTrack) Spec() pipeline.Spec {
	layout, _ := schemas.Stage(s.name)
	return pipeline.Spec{Layout: layout, Version: s.version, Params: s.params, Needs: []string{"track"}}
}

func (s onTrack) Run(ctx context.Context, in *pipeline.Input) (any, error) {
	t, err := in.Track()
	if err != nil {
		return nil, err
	}
	return s.run(ctx, t)
}

type structureStage struct {
	Alpha float64 `json:"alpha"`
}

func (s structureStage) Spec() pipeline.Spec {
	layout, _ := schemas.Stage("structure")
	return pipeline.Spec{Layout: layout, Version: structure.Version, Params: s, Needs: []string{"track", "statistics"}}
}

func (s structureStage) Run(ctx context.Context, in *pipeline.Input) (any, error) {
	blocks, blocksErr := in.Blocks(ctx)
	t, trackErr := in.Track()
	stats := new(statistics.Statistics)
	if err := cmp.Or(blocksErr, trackErr, in.Result("statistics", stats)); err != nil {
		return nil, err
	}
	return structure.Measure(ctx, blocks, t, stats, s.Alpha)
}
