// Package recipe says which calls make up each step of the two methods, and
// which settings each step depends on. The analysis in memory and the pipeline
// on files both follow it, so they cannot disagree.
package recipe

import (
	"context"
	"math"

	"github.com/tonewalk/tonewalk/stages/baseband"
	"github.com/tonewalk/tonewalk/stages/spectra"
	"github.com/tonewalk/tonewalk/stages/statistics"
	"github.com/tonewalk/tonewalk/stages/track"
	"github.com/tonewalk/tonewalk/stages/verdict"
)

// Steps are the steps of one analysis of one record. They read no sample until
// one is needed.
type Steps struct {
	Options Options // canonical
	source  baseband.Source
	start   float64
	block   int // as asked for; 0 to choose

	recorded, searched *baseband.Signal
}

// New prepares the analysis of a source whose first sample lies start seconds
// into its recording.
func New(source baseband.Source, start float64, options Options) (*Steps, error) {
	if err := options.Validate(); err != nil {
		return nil, err
	}
	block, err := options.blockSamples()
	if err != nil {
		return nil, err
	}
	return &Steps{Options: options.Canonical(), source: source, start: start, block: block}, nil
}

// Cut is how a record is divided into blocks.
type Cut struct {
	BlockLength int     `h5:"block_length"`
	Blocks      int     `h5:"blocks"`
	Decimation  int     `h5:"decimation"`
	Chosen      bool    `h5:"chosen"`
	Looks       float64 `h5:"looks"`
	OffsetReal  float64 `h5:"offset_real"`
	OffsetImag  float64 `h5:"offset_imag"`
	OffsetFound bool    `h5:"offset_found"`
}

// Conditioning returns the settings that turn the source into baseband.
func (s *Steps) Conditioning() baseband.Options {
	o := s.Options
	return baseband.Options{Rate: o.Rate, Center: o.Center, Start: s.start, Band: o.Band, PaperBins: o.Method == Paper}
}

// Recorded returns the baseband signal as it was recorded.
func (s *Steps) Recorded(ctx context.Context) (*baseband.Signal, error) {
	var err error
	if s.recorded == nil {
		s.recorded, err = baseband.New(ctx, s.source, s.Conditioning())
	}
	return s.recorded, err
}

// Searched returns the baseband signal in which the tone is looked for.
func (s *Steps) Searched(ctx context.Context) (*baseband.Signal, error) {
	signal, err := s.Recorded(ctx)
	if err != nil || s.Options.KeepOffset {
		return signal, err
	}
	if s.searched == nil {
		s.searched, err = signal.WithoutOffset(ctx)
	}
	return s.searched, err
}

// CutParams returns everything that Cut depends on, bar the samples.
func (s *Steps) CutParams() any {
	params := struct {
		baseband.Options
		KeepOffset bool            `json:"keep_offset"`
		Block      int             `json:"block"`
		Exclude    []baseband.Band `json:"exclude,omitempty"`
		Chooser    int             `json:"chooser_version,omitzero"`
	}{Options: s.Conditioning(), KeepOffset: s.Options.KeepOffset, Block: s.block}
	if s.block == 0 {
		params.Exclude, params.Chooser = s.Options.Exclude, track.Version
	}
	return params
}

// Check reports, at little cost, a band or a block length that does not suit
// the record.
func (s *Steps) Check(ctx context.Context) error {
	signal, err := s.Recorded(ctx)
	if err == nil && s.block > 0 {
		_, err = signal.Blocks(s.block)
	}
	return err
}

// Cut settles the block length, from the data if none was asked for.
func (s *Steps) Cut(ctx context.Context) (*Cut, error) {
	signal, err := s.Searched(ctx)
	if err != nil {
		return nil, err
	}
	choice := track.Choice{Length: s.block, Looks: 1}
	if s.block == 0 {
		if choice, err = track.ChooseBlock(ctx, signal, track.Options{Exclude: s.Options.Exclude}); err != nil {
			return nil, err
		}
	}
	blocks, err := signal.Blocks(choice.Length)
	if err != nil {
		return nil, err
	}
	if err := s.StatisticsParams().ValidateFor(blocks.Count); err != nil {
		return nil, err
	}
	cut := &Cut{
		BlockLength: blocks.Length, Blocks: blocks.Count, Decimation: blocks.Length / blocks.N,
		Chosen: s.block == 0, Looks: choice.Looks, OffsetReal: math.NaN(), OffsetImag: math.NaN(),
	}
	if !s.Options.KeepOffset {
		offset := signal.Offset()
		cut.OffsetReal, cut.OffsetImag = real(offset), imag(offset)
		if s.Options.nearOffset() {
			cut.OffsetFound, err = standsOut(offset, s.source)
		}
	}
	return cut, err
}

// TrackParams returns everything that Tracks depends on, bar the cut.
func (s *Steps) TrackParams() any {
	o := s.Options
	if o.Method == Paper {
		return map[string]any{"method": o.Method, "spectra_version": spectra.Version}
	}
	return map[string]any{"method": o.Method, "exclude": o.Exclude, "tones": o.Tones}
}

// Tracks follows the tones, strongest first. The paper's method takes the
// peaks of the block spectra, and computes them if peaks is nil.
func (s *Steps) Tracks(ctx context.Context, cut *Cut, peaks *spectra.Peaks) ([]*track.Track, error) {
	signal, err := s.Searched(ctx)
	if err != nil {
		return nil, err
	}
	blocks, err := signal.Blocks(cut.BlockLength)
	if err != nil {
		return nil, err
	}
	if s.Options.Method == Calibrated {
		return track.Follow(ctx, blocks, track.Options{Exclude: s.Options.Exclude, Tones: s.Options.Tones, Looks: cut.Looks})
	}
	if peaks == nil {
		if peaks, err = spectra.Compute(ctx, blocks, spectra.Options{}); err != nil {
			return nil, err
		}
	}
	return []*track.Track{track.FromPeaks(blocks, peaks)}, nil
}

// StatisticsParams returns everything that Statistics and Verdict depend on,
// bar the track.
func (s *Steps) StatisticsParams() statistics.Options {
	return s.Options.statistics()
}

// Statistics tests a track.
func (s *Steps) Statistics(ctx context.Context, t *track.Track) (*statistics.Statistics, error) {
	if s.Options.Method == Paper {
		return statistics.Paper(t, s.StatisticsParams())
	}
	return statistics.Calibrated(ctx, t, s.StatisticsParams())
}

// Verdict decides between the hypotheses.
func (s *Steps) Verdict(t *track.Track, stats *statistics.Statistics) *verdict.Verdict {
	if s.Options.Method == Paper {
		return verdict.Paper(t, stats, s.Options.Alpha)
	}
	return verdict.Calibrated(t, stats, s.Options.Alpha)
}
