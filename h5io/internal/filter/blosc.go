package filter

import (
	"encoding/binary"
	"errors"
	"fmt"
	"slices"

	"github.com/klauspost/compress/snappy"

	"github.com/tonewalk/tonewalk/internal/kernel"
)

// The format is that of README_CHUNK_FORMAT.rst in c-blosc: a header, the
// offset of each block, and the blocks, each shuffled and compressed alone.
const bloscHeaderBytes = 16

// The header's flags. The top three bits name the codec.
const (
	bloscShuffled    = 1 << 0
	bloscCopied      = 1 << 1 // it would not shrink
	bloscBitShuffled = 1 << 2
	bloscUnsplit     = 1 << 4
)

const (
	bloscLZ = iota
	bloscLZ4
	bloscSnappy
	bloscZlib
	bloscZstd
)

type bloscHeader struct {
	flags                     byte
	element, whole, blockSize int // in bytes
}

func (d *Decoder) expandBlosc(dst, src []byte) ([]byte, error) {
	const newestVersion = 2
	if len(src) < bloscHeaderBytes {
		return nil, errCorrupt
	}
	if src[0] > newestVersion {
		return nil, fmt.Errorf("format version %d: %w", src[0], errors.ErrUnsupported)
	}
	h := bloscHeader{flags: src[2], element: int(src[3]), whole: littleInt(src[4:]), blockSize: littleInt(src[8:])}
	if h.element < 1 || h.whole > len(dst) || h.blockSize < 1 {
		return nil, errCorrupt
	}
	dst, starts := dst[:h.whole], src[bloscHeaderBytes:]
	if h.flags&bloscCopied != 0 {
		if copy(dst, starts) < len(dst) {
			return nil, errCorrupt
		}
		return dst, nil
	}
	for block := range slices.Chunk(dst, h.blockSize) {
		if len(starts) < 4 || littleInt(starts) > len(src) {
			return nil, errCorrupt
		}
		if err := d.bloscBlock(block, src[littleInt(starts):], h); err != nil {
			return nil, err
		}
		starts = starts[4:]
	}
	return dst, nil
}

func littleInt(b []byte) int { return int(binary.LittleEndian.Uint32(b)) }

// bloscBlock fills dst from the block at the start of src.
func (d *Decoder) bloscBlock(dst, src []byte, h bloscHeader) error {
	d.block = slices.Grow(d.block[:0], len(dst))[:len(dst)]
	elements := len(dst) / h.element
	switch {
	case h.flags&bloscShuffled != 0 && h.element > 1:
		err := d.bloscStreams(d.block, src, h)
		unshuffle(kernel.Best(), dst, d.block, h.element)
		return err
	case h.flags&bloscBitShuffled != 0 && elements > 0 && elements%8 == 0: // other blocks are left unshuffled
		err := d.bloscStreams(dst, src, h)
		n := elements * h.element
		transposeBits(d.block[:n], dst[:n], h.element)
		unshuffle(kernel.Best(), dst[:n], d.block[:n], h.element)
		return err
	}
	return d.bloscStreams(dst, src, h)
}

// bloscStreams expands a block, which is one stream, or one for each byte of an element.
func (d *Decoder) bloscStreams(dst, src []byte, h bloscHeader) error {
	const mostStreams, shortestStream = 16, 128 // the format's
	streams := 1
	if h.flags&bloscUnsplit == 0 && len(dst) == h.blockSize && h.element <= mostStreams && len(dst)/h.element >= shortestStream {
		streams = h.element
	}
	if len(dst)%streams != 0 {
		return errCorrupt
	}
	for out := range slices.Chunk(dst, len(dst)/streams) {
		if len(src) < 4 || littleInt(src) < 1 || littleInt(src) > len(src)-4 {
			return errCorrupt
		}
		stream := src[4:][:littleInt(src)]
		if len(stream) == len(out) {
			copy(out, stream)
		} else if err := d.bloscCodec(out, stream, h.flags>>5); err != nil {
			return err
		}
		src = src[4+len(stream):]
	}
	return nil
}

func (d *Decoder) bloscCodec(dst, src []byte, codec byte) (err error) {
	var out []byte
	switch codec {
	case bloscLZ:
		out, err = expandBloscLZ(dst, src)
	case bloscLZ4:
		return expandLZ4Block(dst, src)
	case bloscSnappy:
		if size, _ := snappy.DecodedLen(src); size == len(dst) { // or Decode would allocate its own
			out, err = snappy.Decode(dst, src)
		}
	case bloscZlib:
		out, err = d.deflate.inflate(dst, src)
	case bloscZstd:
		out, err = d.zstd.expand(dst, src)
	default:
		return fmt.Errorf("codec %d: %w", codec, errors.ErrUnsupported)
	}
	if err != nil || len(out) != len(dst) {
		return errCorrupt
	}
	return nil
}

// expandBloscLZ undoes Blosc's own codec. It is LZF with references of any
// length, and with two more bytes of distance after the largest short one.
func expandBloscLZ(dst, src []byte) ([]byte, error) {
	const longLength, farDistance = 7, 31<<8 | 255
	n := 0
	// The first control byte is a literal's, and has a version in its top bits.
	for at, mask := 0, 31; at < len(src); mask = 255 {
		control := int(src[at]) & mask
		length, low := control>>5, control&31
		if at++; length == 0 {
			if at+low >= len(src) || n+low >= len(dst) {
				return nil, errCorrupt
			}
			n += copy(dst[n:], src[at:at+low+1])
			at += low + 1
			continue
		}
		for more := length == longLength; more && at < len(src); at++ {
			length, more = length+int(src[at]), src[at] == 255
		}
		if at >= len(src) {
			return nil, errCorrupt
		}
		distance := low<<8 | int(src[at])
		if at++; distance == farDistance {
			if at+2 > len(src) {
				return nil, errCorrupt
			}
			distance, at = distance+int(binary.BigEndian.Uint16(src[at:])), at+2
		}
		from, end := n-distance-1, n+length+2
		if from < 0 || end > len(dst) {
			return nil, errCorrupt
		}
		for n < end {
			n += copy(dst[n:end], dst[from:n])
		}
	}
	return dst[:n], nil
}
