package analysis

import (
	"cmp"
	"context"
	"errors"
	"math"
	"math/cmplx"
	"slices"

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
	// Apart is set if each tone has a cut of its own. Otherwise the tracker finds
	// them all in these blocks.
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
	if t.Rank > 1 {
		if first, err := t.strongest.Cut(); err != nil || !first.Apart {
			return first, err
		}
	}
	found, err := t.lines()
	if err != nil {
		return nil, err
	}
	cut := &Cut{Chosen: t.block == 0, BandLow: math.NaN(), BandHigh: math.NaN(), OffsetReal: math.NaN(), OffsetImag: math.NaN()}
	kept, wholeBand := found.ToFollow(t.Options.Exclude), true
	if t.Rank > max(1, len(kept)) {
		return nil, errFewerTones
	}
	afresh, err := t.ignoresLines(ctx, kept)
	if err != nil {
		return nil, err
	}
	if len(kept) > 0 && !afresh {
		together := found.Together(kept, t.blockSeconds())
		cut.Line, cut.Apart = kept[t.Rank-1]+1, !together && len(kept) > 1
		wholeBand = together || t.Rank == 1 && found.StandsAlone(kept[0])
	}
	blocks, err := t.divide(ctx, cut, wholeBand)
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

// ignoresLines reports whether the whole band is better searched afresh. So it is if the
// lines are only the places where a roaming tone has dwelt, or the first is too brief to follow.
func (t *Tone) ignoresLines(ctx context.Context, kept []int) (bool, error) {
	const fewestBlocks = 5 // the tracker needs three, and those at its ends are lost
	if len(kept) == 0 || t.Rank > 1 {
		return false, nil
	}
	if t.found.Lasts(kept[0]) < fewestBlocks*t.blockSeconds() {
		return true, nil
	}
	if !t.found.Scattered(kept) {
		return false, nil
	}
	signal, err := t.Searched(ctx)
	if err != nil {
		return false, err
	}
	return track.Roams(ctx, signal, t.block, t.Options.Exclude, t.found.Gain(kept[0]))
}

// divide returns the tone's blocks, and notes their band in the cut. It tries the
// whole band if told to, and keeps to it unless the line is too weak for that.
func (t *Tone) divide(ctx context.Context, cut *Cut, wholeBand bool) (*baseband.Blocks, error) {
	if wholeBand {
		blocks, choice, err := t.choose(ctx, cut)
		if err != nil || cut.Line == 0 || t.block > 0 || choice.Holds(t.found.Line(cut.Line-1)) {
			return blocks, err
		}
	}
	band := t.found.Isolation(cut.Line-1, t.blockSeconds()).Band
	cut.BandLow, cut.BandHigh, t.signal = band.Low, band.High, nil
	if blocks, _, err := t.choose(ctx, cut); err == nil && t.survivesGaps(blocks) || ctx.Err() != nil {
		return blocks, err
	}
	// The record is too short for so narrow a band, the block too long, or the filter
	// spreads the gaps over too much.
	cut.BandLow, cut.BandHigh, t.signal = math.NaN(), math.NaN(), nil
	blocks, _, err := t.choose(ctx, cut)
	return blocks, err
}

// survivesGaps reports whether the gaps of a record leave a third of the blocks that the tone is there for.
func (t *Tone) survivesGaps(blocks *baseband.Blocks) bool {
	const sampled, least, whole = 64, 1.0 / 3, 0.9999
	if t.found.Filled > whole {
		return true
	}
	count, samples := min(sampled, blocks.Count), make([]complex64, blocks.N)
	isGap := func(v complex64) bool { return cmplx.IsNaN(complex128(v)) }
	var clean float64
	for i := range count {
		if blocks.Read(samples, i*blocks.Count/count, 1) != nil || !slices.ContainsFunc(samples, isGap) {
			clean++ // an error will come again
		}
	}
	return clean >= least*float64(count)*min(t.found.Filled, t.signal.PresentShare())
}

// choose divides the band of a cut into blocks.
func (t *Tone) choose(ctx context.Context, cut *Cut) (*baseband.Blocks, track.Choice, error) {
	choice := track.Choice{Length: t.block, Looks: 1}
	signal, err := t.isolated(ctx, cut)
	if err == nil && t.block == 0 {
		choice, err = track.ChooseBlock(ctx, signal, t.following(cut))
	}
	if err != nil {
		return nil, choice, err
	}
	cut.Looks = choice.Looks
	blocks, err := signal.Blocks(choice.Length)
	return blocks, choice, err
}

// isolated returns the signal in which the tone of a cut is followed.
func (t *Tone) isolated(ctx context.Context, cut *Cut) (*baseband.Signal, error) {
	if t.signal != nil {
		return t.signal, nil
	}
	signal, err := t.Searched(ctx)
	if err != nil || cut.Line == 0 {
		return signal, err
	}
	found, err := t.lines()
	if err != nil {
		return nil, err
	}
	if cut.Line < 0 || cut.Line > found.Len() {
		return nil, errFewerTones
	}
	isolation := found.Isolation(cut.Line-1, t.blockSeconds())
	if !cut.HasOwnBand() {
		isolation.Band, isolation.Neighbours = baseband.Band{}, nil
	}
	if !cut.Apart && !cut.HasOwnBand() && len(found.Outside(t.Options.Exclude)) > 1 {
		isolation.Present = nil // the others may be there when it is not
	}
	isolation.Shared = cut.Apart && t.Options.Tones != 1
	t.signal, err = signal.Isolate(isolation)
	return t.signal, err
}

// MostWeakerSamples returns about how many baseband samples the widest band of a
// weaker tone has. The strongest's own band says nothing of that.
func (t *Tone) MostWeakerSamples() (int64, error) {
	const perHertz = 2 // samples a second; the filter's slope and decimation make it 1.25 to 2.5
	found, err := t.lines()
	if err != nil {
		return 0, err
	}
	var widest float64
	kept := found.ToFollow(t.Options.Exclude)
	for i := 1; i < min(len(kept), t.Tones); i++ {
		band := found.Isolation(kept[i], t.blockSeconds()).Band
		widest = max(widest, band.High-band.Low)
	}
	return int64(float64(t.source.Len()) * min(1, perHertz*widest/cmp.Or(t.Options.Rate, 1))), nil
}

// following returns what the tracker is told of the tone of a cut.
func (t *Tone) following(cut *Cut) track.Options {
	o := track.Options{Exclude: t.Options.Exclude, Tones: min(t.Options.Tones, track.MostTones), Looks: cut.Looks}
	if t.Options.Harmonics >= 0 && t.Rank == 1 {
		o.Whole, o.Harmonics = t.searched, t.Options.Harmonics
	}
	if cut.Line > 0 {
		o.Line = new(t.found.Line(cut.Line - 1))
	}
	if cut.Apart || cut.HasOwnBand() {
		o.Tones = 1
	}
	if cut.HasOwnBand() && (t.found.Whole || o.Line.Steady || o.Line.Kind == lines.Resonance) {
		o.Aimed, o.Room = true, t.found.Room(cut.Line-1)
	}
	return o
}
