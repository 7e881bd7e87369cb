package filter

import (
	"bytes"
	"compress/bzip2"
	"encoding/binary"
	"io"

	"github.com/klauspost/compress/zstd"
	"github.com/pierrec/lz4/v4"
)

// expandLZF undoes liblzf's format: runs of literals and back references,
// told apart by the top three bits of a control byte.
func expandLZF(dst, src []byte) ([]byte, error) {
	n := 0
	for len(src) > 1 {
		length, low := int(src[0]>>5), int(src[0]&31)
		src = src[1:]
		if length == 0 {
			if low >= len(src) || n+low >= len(dst) {
				return nil, errCorrupt
			}
			n += copy(dst[n:], src[:low+1])
			src = src[low+1:]
			continue
		}
		if length == 7 {
			if len(src) < 2 {
				return nil, errCorrupt
			}
			length, src = length+int(src[0]), src[1:]
		}
		from, end := n-(low<<8|int(src[0]))-1, n+length+2
		if from < 0 || end > len(dst) {
			return nil, errCorrupt
		}
		for n < end {
			n += copy(dst[n:end], dst[from:n])
		}
		src = src[1:]
	}
	if len(src) > 0 {
		return nil, errCorrupt
	}
	return dst[:n], nil
}

// framed reads the header that the LZ4 and bitshuffle filters share: the size
// of the whole and of a block, both in bytes. It cuts dst to the whole.
func framed(dst, src []byte) (whole []byte, block int, rest []byte, err error) {
	if len(src) < 12 || binary.BigEndian.Uint64(src) > uint64(len(dst)) {
		return nil, 0, nil, errCorrupt
	}
	return dst[:binary.BigEndian.Uint64(src)], int(binary.BigEndian.Uint32(src[8:])), src[12:], nil
}

// nextBlock splits off one block, which follows its own length.
func nextBlock(src []byte) (block, rest []byte, err error) {
	if len(src) < 4 || int(binary.BigEndian.Uint32(src)) > len(src)-4 {
		return nil, nil, errCorrupt
	}
	end := 4 + int(binary.BigEndian.Uint32(src))
	return src[4:end], src[end:], nil
}

func expandLZ4(dst, src []byte) ([]byte, error) {
	dst, blockSize, src, err := framed(dst, src)
	if err != nil || blockSize < 1 {
		return nil, errCorrupt
	}
	for at := 0; at < len(dst); at += blockSize {
		var block []byte
		if block, src, err = nextBlock(src); err != nil {
			return nil, err
		}
		out := dst[at:min(at+blockSize, len(dst))]
		if len(block) == len(out) { // it would not shrink, and was kept as it was
			copy(out, block)
		} else if err := expandLZ4Block(out, block); err != nil {
			return nil, err
		}
	}
	return dst, nil
}

func expandLZ4Block(dst, src []byte) error {
	if n, err := lz4.UncompressBlock(src, dst); err != nil || n != len(dst) {
		return errCorrupt
	}
	return nil
}

func expandBzip2(dst, src []byte) ([]byte, error) {
	stream := bzip2.NewReader(bytes.NewReader(src))
	var surplus [1]byte
	// Only a read that meets the end of the stream verifies its checksums.
	for n := 0; n <= len(dst); {
		into := dst[n:]
		if n == len(dst) {
			into = surplus[:]
		}
		count, err := stream.Read(into)
		if n += count; err == io.EOF && n <= len(dst) {
			return dst[:n], nil
		} else if err != nil {
			break
		}
	}
	return nil, errCorrupt
}

// zstdDecoder undoes Zstandard frames. Its zero value is ready.
type zstdDecoder struct{ state *zstd.Decoder }

func (z *zstdDecoder) expand(dst, src []byte) (out []byte, err error) {
	if z.state == nil {
		if z.state, err = zstd.NewReader(nil, zstd.WithDecoderConcurrency(1), zstd.WithDecodeAllCapLimit(true)); err != nil {
			return nil, err
		}
	}
	if out, err = z.state.DecodeAll(src, dst[:0:len(dst)]); err != nil || len(out) > len(dst) {
		return nil, errCorrupt
	}
	return dst[:copy(dst, out)], nil
}
