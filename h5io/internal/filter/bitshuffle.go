package filter

import (
	"encoding/binary"
	"errors"
	"fmt"
	"slices"

	"github.com/tonewalk/tonewalk/internal/kernel"
)

// How the bitshuffle filter compresses its blocks.
const (
	bitsPlain = 0
	bitsLZ4   = 2
	bitsZstd  = 3
)

// bitunshuffle undoes the bitshuffle filter. It works in blocks of a multiple
// of eight elements, and stores the last few elements as they are.
func (d *Decoder) bitunshuffle(dst, src []byte, f Filter) (_ []byte, err error) {
	size, method := f.param(2), f.param(4)
	if size < 1 || size > len(dst) {
		return nil, errCorrupt
	}
	elements := f.param(3)
	switch method {
	case bitsPlain:
		dst = dst[:min(len(dst), len(src))]
	case bitsLZ4, bitsZstd:
		if dst, elements, src, err = framed(dst, src); err != nil {
			return nil, err
		}
		elements /= size
	default:
		return nil, fmt.Errorf("compression method %d: %w", method, errors.ErrUnsupported)
	}
	if elements == 0 {
		elements = max(128, 8192/size&^7) // the format's default
	}
	if elements%8 != 0 {
		return nil, errCorrupt
	}
	rest := dst
	for len(rest) >= 8*size {
		n := min(elements, len(rest)/size&^7) * size
		d.block = slices.Grow(d.block[:0], n)[:n]
		if src, err = d.bitBlock(rest[:n], src, method); err != nil {
			return nil, err
		}
		transposeBits(d.block, rest[:n], size)
		unshuffle(kernel.Best(), rest[:n], d.block, size)
		rest = rest[n:]
	}
	if len(src) != len(rest) {
		return nil, errCorrupt
	}
	copy(rest, src)
	return dst, nil
}

// bitBlock fills dst with the next block, expanded, and returns what follows it.
func (d *Decoder) bitBlock(dst, src []byte, method int) ([]byte, error) {
	if method == bitsPlain {
		return src[copy(dst, src):], nil
	}
	block, rest, err := nextBlock(src)
	if err != nil {
		return nil, err
	}
	if method == bitsLZ4 {
		return rest, expandLZ4Block(dst, block)
	}
	if out, err := d.zstd.expand(dst, block); err != nil || len(out) != len(dst) {
		return nil, errCorrupt
	}
	return rest, nil
}

// transposeBits turns planes of bits into planes of bytes.
func transposeBits(dst, src []byte, size int) {
	plane := len(src) / size
	for at := 0; at < len(src); at += plane {
		unshuffle(kernel.Best(), dst[at:at+plane], src[at:at+plane], 8)
	}
	for ; len(dst) >= 8; dst = dst[8:] {
		// Transpose an 8 by 8 matrix of bits, by swapping ever larger corners.
		x := binary.LittleEndian.Uint64(dst)
		x = swapBits(x, 0x00aa00aa00aa00aa, 7)
		x = swapBits(x, 0x0000cccc0000cccc, 14)
		binary.LittleEndian.PutUint64(dst, swapBits(x, 0x00000000f0f0f0f0, 28))
	}
}

// swapBits exchanges the bits under mask with those shift places above them.
func swapBits(x, mask uint64, shift int) uint64 {
	differ := (x ^ x>>shift) & mask
	return x ^ differ ^ differ<<shift
}
