package analysis

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/tonewalk/tonewalk/internal/joint"
	"github.com/tonewalk/tonewalk/stages/lines"
	"github.com/tonewalk/tonewalk/stages/track"
	"github.com/tonewalk/tonewalk/stages/verdict"
)

// IsJoined reports whether the stages analyse a series that package joint makes of the samples.
func (o Options) IsJoined() bool { return o.Joint || len(o.PhaseModel) > 0 }

func (o Options) validateJoint() error {
	switch {
	case slices.Contains(o.PhaseModel, ""):
		return errors.New("--phase-model needs the NAME of a column or a dataset, or FILE:NAME")
	case len(o.PhaseModel) > 1 && !o.Joint:
		return errors.New("--phase-model is given more than once; give one, or one for each channel of --joint")
	case o.IsJoined() && o.Quantity.IsLog():
		return fmt.Errorf("--joint and --phase-model are for a waveform, and this is a log of %s; fit what is known of a log with --against", o.Quantity)
	case o.Joint && o.Method == Paper:
		return errors.New("the paper's test has no --joint; use --method calibrated")
	case o.Joint && o.Tones != 1:
		return errors.New("--joint follows one source, since each has its own phases in the channels; leave out --tones, and pick with --band")
	}
	return nil
}

// NewJoined prepares the analysis of one or more channels as one series, less their phase models.
// Reading ends with ctx.
func NewJoined(ctx context.Context, channels []joint.Channel, options Options) (*Record, error) {
	if err := options.Validate(); err != nil {
		return nil, err
	}
	asked := options.canonical()
	keepOffset := asked.KeepOffset && asked.Method != Paper // the paper's test keeps any, which a model would spread over the band
	series, err := joint.New(ctx, channels, joint.Options{Band: asked.Band, Exclude: asked.Exclude, KeepOffset: keepOffset, Alpha: asked.Alpha})
	if err != nil {
		return nil, err
	}
	options.Rate, options.Center, options.Band, options.KeepOffset = series.Grid.Rate, series.Grid.Center, series.Grid.Band, series.KeepOffset
	r, err := New(series, series.Grid.Start, options)
	if err != nil {
		return nil, err
	}
	r.Asked, r.channels = asked, channels
	return r, nil
}

var errNotJoined = errors.New("--joint and --phase-model name what is in a file; use package pipeline")

// leaveOutLone keeps the stages off the lines that the channels were not joined for.
func (r *Record) leaveOutLone() (err error) {
	if series, ok := r.source.(*joint.Series); ok {
		r.Options.Exclude, err = series.Exclude()
	}
	return err
}

// Joining returns all that decides a joined series beside the channels' samples, or nil for any other.
func (r *Record) Joining() map[string]any {
	o := r.Options
	if !o.IsJoined() {
		return nil
	}
	var places []string
	for _, c := range r.channels {
		places = append(places, fmt.Sprintf("%s: %d at %v round %v from %v", c.Name, c.Samples.Len(), c.Rate, c.Center, c.Start))
	}
	params := map[string]any{"joint_version": joint.Version, "channels": places, "phase_model": r.Models(), "keep_own_offsets": r.Asked.KeepOffset}
	if o.Joint {
		params["joint"] = map[string]any{"alpha": o.Alpha, "exclude": r.Asked.Exclude, "versions": []int{lines.Version, track.Version}}
	}
	return params
}

// Models returns the names of the phase models, and then a digest of each channel's.
func (r *Record) Models() []string {
	models := slices.Clone(r.Options.PhaseModel)
	for _, c := range r.channels {
		if c.Model != nil {
			models = append(models, digestOf(c.Model.Knots()))
		}
	}
	return models
}

// joinedRows returns the stages of a joined series. Those that read the samples also depend on
// the joining, and the verdict of several channels says whether they agree.
func joinedRows(o Options) []row {
	rows := slices.Clone(table)
	for i, plain := range table {
		if slices.Contains(plain.needs, Samples) {
			rows[i].params = func(r *Record) any {
				var params map[string]any
				text, _ := json.Marshal(plain.params(r)) // the options are valid, and so finite
				_ = json.Unmarshal(text, &params)
				maps.Copy(params, r.Joining())
				return params
			}
		}
		if plain.name == "verdict" && o.Joint {
			rows[i].needs = append(slices.Clip(plain.needs), "joint")
			rows[i].run = func(ctx context.Context, in *Input) (any, error) {
				result, runErr := plain.run(ctx, in)
				agreement, err := need[joint.Agreement](in, "joint")
				if err = cmp.Or(runErr, err); err != nil {
					return nil, err
				}
				result.(*verdict.Verdict).Summary += " " + agreement.Summary
				return result, nil
			}
		}
	}
	return rows
}

func runJoint(_ context.Context, in *Input) (any, error) {
	t, err := in.Track()
	if err != nil {
		return nil, err
	}
	return in.tone.source.(*joint.Series).Agreement(t, t.ToneP <= in.tone.Options.Alpha)
}
