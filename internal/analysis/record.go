package analysis

import (
	"cmp"
	"context"
	"math"

	"github.com/tonewalk/tonewalk/internal/clock"
	"github.com/tonewalk/tonewalk/internal/codec"
	"github.com/tonewalk/tonewalk/internal/joint"
	"github.com/tonewalk/tonewalk/internal/readings"
	"github.com/tonewalk/tonewalk/stages/baseband"
	"github.com/tonewalk/tonewalk/stages/lines"
	"github.com/tonewalk/tonewalk/stages/phase"
	"github.com/tonewalk/tonewalk/stages/scan"
)

// Record is a series with its settings, and what the analyses of its tones
// share. It reads no sample until one is needed.
type Record struct {
	// Options are canonical. They differ from those Asked only for a joined series, which has its own band and offset.
	Options, Asked Options
	// Units are those of the samples, if known, and ErrorUnits those of their errors if they differ.
	Units, ErrorUnits string
	// A log's value x stands for Scale*x + Offset. A Scale of 0 is 1.
	Scale, Offset float64
	// Covariates are those that Options.Against names.
	Covariates []phase.Covariate
	// Tones is the number of tones, once a step has followed them.
	Tones int

	source   baseband.Source
	channels []joint.Channel // of a joined series
	stamps   []float64       // of a log that has been put on a grid
	start    float64
	block    int // as asked for; 0 to choose

	recorded, searched *baseband.Signal
	found              *lines.Lines
	log                *readings.Log
	// A log's flicker floor is worded once, from the deviations at each octave if those are asked for.
	floor     *string
	octaves   *scan.Deviation
	strongest *Tone
}

// New prepares the analysis of a source whose first sample lies start seconds
// into its recording.
func New(source baseband.Source, start float64, options Options) (*Record, error) {
	if err := options.Validate(); err != nil {
		return nil, err
	}
	if _, isJoined := source.(*joint.Series); options.IsJoined() && !isJoined {
		return nil, errNotJoined
	}
	if times := readings.TimesOf(source); times != nil {
		if spacing := clock.Spacing(times, 0.5); !(math.Abs(options.Rate*spacing-1) < clock.RateTolerance) && spacing > 0 {
			options.Rate = 1 / spacing
		}
	}
	block, err := options.canonical().blockSamples()
	if err != nil {
		return nil, err
	}
	r := &Record{Options: options.canonical(), Asked: options.canonical(), source: source, start: start, block: block}
	return r, r.takeTimes()
}

// Conditioning returns the settings that turn the source into baseband.
func (r *Record) Conditioning() baseband.Options {
	o := r.Options
	return baseband.Options{Rate: o.Rate, Center: o.Center, Start: r.start, Band: o.Band, PaperBins: o.Method == Paper, Bridge: o.Method != Paper}
}

// Recorded returns the baseband signal as it was recorded.
func (r *Record) Recorded(ctx context.Context) (*baseband.Signal, error) {
	var err error
	if r.recorded == nil {
		if err := r.leaveOutLone(); err != nil {
			return nil, err
		}
		r.recorded, err = baseband.New(ctx, r.source, r.Conditioning())
	}
	return r.recorded, err
}

// Searched returns the baseband signal in which the tone is looked for.
func (r *Record) Searched(ctx context.Context) (*baseband.Signal, error) {
	signal, err := r.Recorded(ctx)
	if err != nil || r.Options.KeepOffset {
		return signal, err
	}
	if r.searched == nil {
		r.searched, err = signal.WithoutOffset(ctx)
	}
	return r.searched, err
}

// Check reports, at little cost, a band or a block length that does not suit
// the record.
func (r *Record) Check(ctx context.Context) error {
	if r.Options.Quantity.IsLog() {
		return nil
	}
	signal, err := r.Recorded(ctx)
	if err == nil && r.block > 0 {
		_, err = signal.Blocks(r.block)
	}
	return err
}

// blockSeconds returns the duration of the block that was asked for, or 0.
func (r *Record) blockSeconds() float64 { return float64(r.block) / cmp.Or(r.Options.Rate, 1) }

// Spelling says how the units of the results are spelt.
func (r *Record) Spelling() codec.Units {
	return codec.Units{Timed: r.Options.Rate > 0, Input: r.Units}
}
