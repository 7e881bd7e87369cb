// Package tonewalk finds a tone in a time series, tracks its frequency and
// says whether that frequency wanders as a random walk.
//
// This package works on samples in memory and needs no HDF5. Package pipeline
// runs the same stages on HDF5 files and stores the results in them.
package tonewalk

import (
	"context"

	"github.com/tonewalk/tonewalk/internal/recipe"
	"github.com/tonewalk/tonewalk/stages/baseband"
	"github.com/tonewalk/tonewalk/stages/statistics"
	"github.com/tonewalk/tonewalk/stages/track"
	"github.com/tonewalk/tonewalk/stages/verdict"
)

// Method names one of the two tests.
type Method = recipe.Method

const (
	// Calibrated is the test whose error rates hold. It is the default.
	Calibrated Method = recipe.Calibrated
	// Paper is the test of Abramson et al. (2022), exactly as published. It
	// calls nearly every stable tone a random walk.
	Paper Method = recipe.Paper
)

// AllTones is the value of [Options.Tones] that follows every tone found.
const AllTones = -1

// Options are the settings of an analysis. The zero value gives the defaults.
type Options struct {
	Method Method `json:"method,omitzero"`
	// Rate is the sample rate in Hz. Without it, frequencies are in cycles per
	// sample and times in samples.
	Rate float64 `json:"rate,omitzero"`
	// Center is added to every frequency. Band and Exclude include it.
	Center float64 `json:"center,omitzero"`
	// Band limits the search; by default it covers the whole spectrum.
	Band baseband.Band `json:"band,omitzero"`
	// Exclude masks known lines. Calibrated method only.
	Exclude []baseband.Band `json:"exclude,omitempty"`
	// KeepOffset keeps the mean of the record, which the calibrated method
	// otherwise leaves out.
	KeepOffset bool `json:"keep_offset,omitzero"`
	// Block is the block length in samples of the input, and BlockSeconds the
	// same as a duration. With neither, it is chosen from the data.
	Block        int     `json:"block,omitzero"`
	BlockSeconds float64 `json:"block_seconds,omitzero"`
	// Alpha is the false-alarm probability; 0 means 0.05.
	Alpha float64 `json:"alpha,omitzero"`
	// Lags are those of the variance ratio, in blocks. By default they follow
	// from the number of blocks.
	Lags []int `json:"lags,omitempty"`
	// Seed is recorded with the results, for stages that draw random numbers.
	// No built-in stage does.
	Seed uint64 `json:"seed,omitzero"`
	// Tones is the most tones to follow, or [AllTones]; 0 means 1. Calibrated
	// method only.
	Tones int `json:"tones,omitzero"`
}

// Validate reports settings that no record could satisfy.
func (o Options) Validate() error {
	return recipe.Options(o).Validate()
}

// Result is the answer for one tone.
type Result struct {
	Track      *track.Track
	Statistics *statistics.Statistics
	Verdict    *verdict.Verdict
	// Others holds the weaker tones, if [Options.Tones] asked for them.
	Others []*Result
}

// Analyze takes a record through every stage. Wrap a slice with
// [baseband.Complex128], [baseband.Float64] or their like.
func Analyze(ctx context.Context, samples baseband.Source, options Options) (*Result, error) {
	steps, err := recipe.New(samples, 0, recipe.Options(options))
	if err != nil {
		return nil, err
	}
	cut, err := steps.Cut(ctx)
	if err != nil {
		return nil, err
	}
	tracks, err := steps.Tracks(ctx, cut, nil)
	if err != nil {
		return nil, err
	}
	results := make([]*Result, len(tracks))
	for i, t := range tracks {
		stats, err := steps.Statistics(ctx, t)
		if err != nil {
			return nil, err
		}
		results[i] = &Result{Track: t, Statistics: stats, Verdict: steps.Verdict(t, stats)}
	}
	results[0].Others = results[1:]
	return results[0], nil
}
