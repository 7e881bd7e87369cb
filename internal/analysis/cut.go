package analysis

import (
	"cmp"
	"context"
	"errors"
	"math"

	"github.com/tonewalk/tonewalk/stages/baseband"
	"github.com/tonewalk/tonewalk/stages/lines"
	"github.com/tonewalk/tonewalk/stages/track"
)

// Cut is how a record is divided into blocks for one tone.
type Cut struct {
	BlockLength int     `h5:"block_length"`
	Blocks      int     `h5:"blocks"`
	Decimation  int     `h5:"decimation"`
	Chosen      bool    `h5:"chosen"`
	Looks       float64 `h5:"looks"`
	OffsetReal  float64 `h5:"offset_real"`
	OffsetImag  float64 `h5:"offset_imag"`
	OffsetFound bool    `h5:"offset_found"`

	// Line is the rank of the tone's line in the survey, from 1, or 0 if it has none.
	Line int `h5:"line"`
	// BandLow and BandHigh are NaN unless the line has a band of its own.
	BandLow  float64 `h5:"band_low"`
	BandHigh float64 `h5:"band_high"`
	// Apart is set if there are other tones, each with a cut of its own.
	Apart bool `h5:"apart"`
}

// HasOwnBand reports whether the blocks are those of a band round one line.
func (c *Cut) HasOwnBand() bool { return c.BandLow < c.BandHigh }

func cutParams(r *Record) any {
	params := struct {
		baseband.Options
		KeepOffset bool            `json:"keep_offset"`
		Block      int             `json:"block"`
		Exclude    []baseband.Band `json:"exclude,omitempty"`
		Chooser    int             `json:"chooser_version,omitzero"`
	}{Options: r.Conditioning(), KeepOffset: r.Options.KeepOffset, Block: r.block, Exclude: r.Options.Exclude}
	if r.block == 0 {
		params.Chooser = track.Version
	}
	return params
}

var errFewerTones = errors.New("the stored runs count more tones than there are; redo them with --force")

// runCut settles which line the tone is, its band, and the block length, from
// the data if none was asked for.
func runCut(ctx context.Context, in *Input) (any, error) {
	t := in.tone
	found, err := t.lines(ctx)
	if err != nil {
		return nil, err
	}
	cut := &Cut{Chosen: t.block == 0, BandLow: math.NaN(), BandHigh: math.NaN(), OffsetReal: math.NaN(), OffsetImag: math.NaN()}
	kept := t.inTurn(found)
	if t.Rank > max(1, len(kept)) {
		return nil, errFewerTones
	}
	if len(kept) > 0 && (t.Rank > 1 || found.Outlasts(kept[0], t.blockSeconds())) {
		cut.Line, cut.Apart = kept[t.Rank-1]+1, len(kept) > 1
	}
	blocks, err := t.divide(ctx, cut)
	if err != nil {
		return nil, err
	}
	if err := t.Options.statistics().ValidateFor(blocks.Count); err != nil {
		return nil, err
	}
	cut.BlockLength, cut.Blocks, cut.Decimation = blocks.Length, blocks.Count, blocks.Length/blocks.N
	if !t.Options.KeepOffset {
		offset := t.searched.Offset()
		cut.OffsetReal, cut.OffsetImag = real(offset), imag(offset)
		if t.Options.nearOffset() {
			cut.OffsetFound, err = standsOut(offset, t.source)
		}
	}
	return cut, err
}

// inTurn returns the lines that are not excluded, in the order in which they are followed. Those too brief for the blocks come last.
func (t *Tone) inTurn(found *lines.Lines) (kept []int) {
	var brief []int
	for _, i := range found.Outside(t.Options.Exclude) {
		if found.Outlasts(i, t.blockSeconds()) {
			kept = append(kept, i)
		} else {
			brief = append(brief, i)
		}
	}
	return append(kept, brief...)
}

// divide returns the tone's blocks, and notes their band in the cut.
func (t *Tone) divide(ctx context.Context, cut *Cut) (*baseband.Blocks, error) {
	if cut.Line > 0 {
		if band := t.found.Isolation(cut.Line-1, t.blockSeconds()).Band; band != (baseband.Band{}) {
			cut.BandLow, cut.BandHigh = band.Low, band.High
			if blocks, err := t.choose(ctx, cut); err == nil || ctx.Err() != nil {
				return blocks, err
			}
			// The record is too short to spare the filter's ends.
			cut.BandLow, cut.BandHigh, t.signal = math.NaN(), math.NaN(), nil
		}
	}
	return t.choose(ctx, cut)
}

// choose divides the band of a cut into blocks.
func (t *Tone) choose(ctx context.Context, cut *Cut) (*baseband.Blocks, error) {
	choice := track.Choice{Length: t.block, Looks: 1}
	signal, err := t.isolated(ctx, cut)
	if err == nil && t.block == 0 {
		choice, err = track.ChooseBlock(ctx, signal, t.following(cut))
	}
	if err != nil {
		return nil, err
	}
	cut.Looks = choice.Looks
	return signal.Blocks(choice.Length)
}

// isolated returns the signal in which the tone of a cut is followed.
func (t *Tone) isolated(ctx context.Context, cut *Cut) (*baseband.Signal, error) {
	if t.signal != nil {
		return t.signal, nil
	}
	signal, signalErr := t.Searched(ctx)
	found, err := t.lines(ctx)
	if err = cmp.Or(signalErr, err); err != nil || t.Options.Method == Paper {
		return signal, err
	}
	if cut.Line < 0 || cut.Line > found.Len() {
		return nil, errFewerTones
	}
	isolation := found.Isolation(t.lineOf(cut), t.blockSeconds())
	if !cut.HasOwnBand() {
		isolation.Band = baseband.Band{}
	}
	isolation.Shared = cut.Apart && t.Options.Tones != 1
	t.signal, err = signal.Isolate(isolation)
	return t.signal, err
}

// MostWeakerSamples returns about how many baseband samples the widest band of a
// weaker tone has. The strongest's own band says nothing of that.
func (t *Tone) MostWeakerSamples() (int64, error) {
	const perHertz = 2 // samples a second; the filter's slope and decimation make it 1.25 to 2.5
	found := t.found
	if found == nil {
		return 0, errFewerTones
	}
	var widest float64
	kept := t.inTurn(found)
	for i := 1; i < min(len(kept), t.Tones); i++ {
		band := found.Isolation(kept[i], t.blockSeconds()).Band
		widest = max(widest, band.High-band.Low)
	}
	return int64(float64(t.source.Len()) * min(1, perHertz*widest/cmp.Or(t.Options.Rate, 1))), nil
}

// lineOf returns the index of a cut's line in the survey, or of what is left if it has none.
func (t *Tone) lineOf(cut *Cut) int { return cmp.Or(cut.Line, t.found.Len()+1) - 1 }

// following returns what the tracker is told of the tone of a cut.
func (t *Tone) following(cut *Cut) track.Options {
	o := track.Options{Exclude: t.Options.Exclude, Looks: cut.Looks, Line: new(t.found.Line(t.lineOf(cut)))}
	if t.Options.Harmonics >= 0 && t.Rank == 1 {
		o.Whole, o.Harmonics = t.searched, t.Options.Harmonics
	}
	return o
}
