package tonewalk

import (
	"context"

	"github.com/tonewalk/tonewalk/internal/analysis"
	"github.com/tonewalk/tonewalk/stages/baseband"
	"github.com/tonewalk/tonewalk/stages/statistics"
	"github.com/tonewalk/tonewalk/stages/track"
	"github.com/tonewalk/tonewalk/stages/verdict"
)

type (
	// Options are the settings of an analysis, each named like its flag. The
	// zero value gives the defaults. [analysis.Options] describes the fields:
	//
	//	go doc github.com/tonewalk/tonewalk/internal/analysis.Options
	Options = analysis.Options
	// Method names one of the two tests.
	Method = analysis.Method
	// Quantity says what the values of a series are.
	Quantity = analysis.Quantity
	// Stage is a step of your own, for Options.Stages. It has a [Spec], and a
	// Run method that turns an [Input] into a struct; see [analysis.Stage].
	Stage = analysis.Stage
	// Spec gives a stage's Layout, Version, Params and Needs; see [analysis.Spec].
	Spec = analysis.Spec
	// Input gives a running stage its Track, its Blocks and any Result that it
	// needs; see [analysis.Input].
	Input = analysis.Input
)

const (
	// Calibrated is the test whose error rates hold. It is the default.
	Calibrated Method = analysis.Calibrated
	// Paper is the test of Abramson et al. (2022), exactly as published. It
	// calls nearly every stable tone a random walk.
	Paper Method = analysis.Paper
)

const (
	// Waveform is samples of a signal, in which a tone is to be found.
	Waveform Quantity = analysis.Waveform
	// FrequencyLog is a counter's readings of a tone's frequency.
	FrequencyLog Quantity = analysis.FrequencyLog
	// PhaseLog is a phasemeter's or a clock's readings of a tone's phase.
	PhaseLog Quantity = analysis.PhaseLog
)

// AllTones is the value of Options.Tones that follows every tone found.
const AllTones = -1

// Result is the answer for one tone.
type Result struct {
	Track      *track.Track
	Statistics *statistics.Statistics
	Verdict    *verdict.Verdict
	// Others holds the weaker tones, if Options.Tones asked for them.
	Others []*Result

	stages analysis.Results
}

// Result fills the struct that dst points to from the result of any stage, by
// the tags that [Stage] describes.
func (r *Result) Result(stage string, dst any) error { return r.stages.Decode(stage, dst) }

// Analyze takes a record through every stage. Wrap a slice with
// [baseband.Complex128], [baseband.Float64] or their like.
func Analyze(ctx context.Context, samples baseband.Source, options Options) (*Result, error) {
	record, err := analysis.New(samples, 0, options)
	if err != nil {
		return nil, err
	}
	var results []*Result
	for rank := 1; rank <= max(1, record.Tones); rank++ {
		tone := record.Tone(rank, nil, nil)
		for _, step := range tone.Steps {
			if err := tone.Compute(ctx, step); err != nil {
				return nil, err
			}
		}
		r := &Result{stages: tone.Results}
		if r.Track, r.Statistics, r.Verdict, err = analysis.Answer(r.Result); err != nil {
			return nil, err
		}
		results = append(results, r)
	}
	results[0].Others = results[1:]
	return results[0], nil
}
