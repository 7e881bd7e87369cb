// Package filter undoes HDF5's chunk filters without libhdf5, so that chunks
// can be decoded on every core.
package filter

import (
	"errors"
	"fmt"
	"slices"

	"github.com/tonewalk/tonewalk/internal/kernel"
)

// The registered identifiers of the filters that this package undoes.
const (
	Deflate    = 1
	Shuffle    = 2
	Fletcher32 = 3
	Bzip2      = 307
	LZF        = 32000
	Blosc      = 32001
	LZ4        = 32004
	Bitshuffle = 32008
	Zstd       = 32015
)

// Filter is one step of a dataset's pipeline.
type Filter struct {
	ID     int
	Params []uint32 // libhdf5's "client data"
}

// Pipeline lists filters in the order in which the writer applied them.
type Pipeline []Filter

var errCorrupt = errors.New("the compressed data is corrupt")

// BuiltIn reports whether this package can undo the filter.
func (f Filter) BuiltIn() bool {
	return slices.Contains([]int{Deflate, Shuffle, Fletcher32, Bzip2, LZF, Blosc, LZ4, Bitshuffle, Zstd}, f.ID)
}

// BuiltIn reports whether a Decoder can undo every step.
func (p Pipeline) BuiltIn() bool {
	return !slices.ContainsFunc(p, func(f Filter) bool { return !f.BuiltIn() })
}

func (f Filter) param(i int) int {
	if i >= len(f.Params) {
		return 0
	}
	return int(f.Params[i])
}

// Decoder holds the working memory for one chunk at a time.
type Decoder struct {
	spare   [2][]byte
	block   []byte // one block of bitshuffle or Blosc
	deflate inflater
	zstd    zstdDecoder
}

// Decode fills dst, which has the size of a chunk, from the chunk as stored.
// Bit i of skipped says that the writer left out step i.
func (d *Decoder) Decode(dst, stored []byte, p Pipeline, skipped uint32) error {
	last := 0
	for skipped>>last&1 == 1 {
		last++
	}
	data, turn := stored, 0
	for i := len(p) - 1; i >= last; i-- {
		var err error
		switch {
		case skipped>>i&1 == 1:
		case p[i].ID == Fletcher32:
			data, err = checkFletcher32(data)
		case i == last:
			data, err = d.undo(p[i], dst, data)
		default:
			// Between steps a chunk can exceed its size, by checksums and
			// by what an earlier compressor failed to shrink.
			room := len(dst) + len(dst)/8 + 1024
			d.spare[turn] = slices.Grow(d.spare[turn][:0], room)[:room]
			data, err = d.undo(p[i], d.spare[turn], data)
			turn = 1 - turn
		}
		if err != nil {
			return fmt.Errorf("%s: %w", p[i].Name(), err)
		}
	}
	if len(data) != len(dst) {
		return fmt.Errorf("it holds %d bytes, not %d", len(data), len(dst))
	}
	if len(dst) > 0 && &data[0] != &dst[0] {
		copy(dst, data)
	}
	return nil
}

// Undo undoes one step whose result has an unknown size, up to limit bytes.
// The result lasts until the decoder's next use.
func (d *Decoder) Undo(f Filter, src []byte, limit int) ([]byte, error) {
	const growth = 4 // samples seldom compress further, so one try is the rule
	for room := max(growth*len(src), cap(d.spare[0]), 1); ; room *= growth {
		room = min(room, limit)
		d.spare[0] = slices.Grow(d.spare[0][:0], room)[:room]
		if out, err := d.undo(f, d.spare[0], src); !errors.Is(err, errCorrupt) || room == limit {
			return out, err
		}
	}
}

// undo undoes one step and returns the part of dst that it filled.
func (d *Decoder) undo(f Filter, dst, src []byte) ([]byte, error) {
	if len(src) == 0 || len(dst) == 0 {
		return nil, errCorrupt
	}
	switch f.ID {
	case Deflate:
		return d.deflate.inflate(dst, src)
	case Shuffle:
		if len(src) > len(dst) || f.param(0) < 1 {
			return nil, errCorrupt
		}
		unshuffle(kernel.Best(), dst, src, f.param(0))
		return dst[:len(src)], nil
	case LZF:
		return expandLZF(dst, src)
	case Bzip2:
		return expandBzip2(dst, src)
	case Blosc:
		return d.expandBlosc(dst, src)
	case LZ4:
		return expandLZ4(dst, src)
	case Zstd:
		return d.zstd.expand(dst, src)
	case Bitshuffle:
		return d.bitunshuffle(dst, src, f)
	}
	return nil, errors.ErrUnsupported
}
