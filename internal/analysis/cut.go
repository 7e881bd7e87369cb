package analysis

import (
	"context"
	"math"

	"github.com/tonewalk/tonewalk/stages/baseband"
	"github.com/tonewalk/tonewalk/stages/track"
)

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

func cutParams(r *Record) any {
	params := struct {
		baseband.Options
		KeepOffset bool            `json:"keep_offset"`
		Block      int             `json:"block"`
		Exclude    []baseband.Band `json:"exclude,omitempty"`
		Chooser    int             `json:"chooser_version,omitzero"`
	}{Options: r.Conditioning(), KeepOffset: r.Options.KeepOffset, Block: r.block}
	if r.block == 0 {
		params.Exclude, params.Chooser = r.Options.Exclude, track.Version
	}
	return params
}

// runCut settles the block length, from the data if none was asked for.
func runCut(ctx context.Context, in *Input) (any, error) {
	r := in.tone.Record
	signal, err := r.Searched(ctx)
	if err != nil {
		return nil, err
	}
	choice := track.Choice{Length: r.block, Looks: 1}
	if r.block == 0 {
		if choice, err = track.ChooseBlock(ctx, signal, track.Options{Exclude: r.Options.Exclude}); err != nil {
			return nil, err
		}
	}
	blocks, err := signal.Blocks(choice.Length)
	if err != nil {
		return nil, err
	}
	if err := r.Options.statistics().ValidateFor(blocks.Count); err != nil {
		return nil, err
	}
	cut := &Cut{
		BlockLength: blocks.Length, Blocks: blocks.Count, Decimation: blocks.Length / blocks.N,
		Chosen: r.block == 0, Looks: choice.Looks, OffsetReal: math.NaN(), OffsetImag: math.NaN(),
	}
	if !r.Options.KeepOffset {
		offset := signal.Offset()
		cut.OffsetReal, cut.OffsetImag = real(offset), imag(offset)
		if r.Options.nearOffset() {
			cut.OffsetFound, err = standsOut(offset, r.source)
		}
	}
	return cut, err
}
