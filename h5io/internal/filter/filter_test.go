package filter

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/klauspost/compress/zstd"
	"github.com/pierrec/lz4/v4"

	"github.com/tonewalk/tonewalk/internal/kernel"
)

// Package h5io tests every filter on chunks that libhdf5 and its plugins wrote.

func randomBytes(n int) []byte {
	data := make([]byte, n)
	_, _ = rand.NewChaCha8([32]byte{}).Read(data)
	return data
}

func TestUnshuffleKernelsMatchTheirPortableTwin(t *testing.T) {
	for _, size := range []int{1, 2, 3, 4, 8, 16, 24} {
		for _, length := range []int{1, 15, 64, 1000, 4099} {
			src := randomBytes(length)
			guarded := func(level kernel.Level) []byte {
				dst := bytes.Repeat([]byte{0xa5}, length+2)
				unshuffle(level, dst[1:length+1], src, size)
				return dst
			}
			for _, level := range kernel.Levels()[1:] {
				if !bytes.Equal(guarded(level), guarded(kernel.Portable)) {
					t.Errorf("%v differs for %d bytes in elements of %d", level, length, size)
				}
			}
		}
	}
}

func TestFletcherMatchesItsDefinition(t *testing.T) {
	for _, data := range [][]byte{nil, {1}, randomBytes(13), randomBytes(300001), bytes.Repeat([]byte{0xff}, 300000)} {
		var low, high uint64
		for i, padded := 0, append(data, 0); i < len(data); i += 2 {
			low = fold(low + uint64(binary.BigEndian.Uint16(padded[i:])))
			high = fold(high + low)
		}
		if got, want := fletcher32(data), uint32(high<<16|low); got != want {
			t.Errorf("%d bytes: got %08x, want %08x", len(data), got, want)
		}
	}
}

// FuzzDecode decodes any bytes through any two filters. Whatever it accepts
// must fill the chunk, and nothing round it.
func FuzzDecode(f *testing.F) {
	ids := []int{Deflate, Shuffle, Fletcher32, LZF, LZ4, Zstd, Bitshuffle, Blosc, Bzip2}
	chunk := bytes.Repeat([]byte("tonewalk"), 16)
	var deflated bytes.Buffer
	deflater := zlib.NewWriter(&deflated)
	_, _ = deflater.Write(chunk)
	_ = deflater.Close()
	block := make([]byte, 256)
	n, _ := lz4.CompressBlock(chunk, block, nil)
	frame := func(block []byte) []byte {
		return append([]byte{7: 128, 11: 128, 15: byte(len(block))}, block...)
	}
	encoder, _ := zstd.NewWriter(nil)
	for i, seed := range [][]byte{
		deflated.Bytes(), chunk, binary.LittleEndian.AppendUint32(bytes.Clone(chunk), fletcher32(chunk)),
		[]byte("\x07tonewalk\xe0\x6f\x07"), frame(block[:n]), encoder.EncodeAll(chunk, nil), frame(block[:n]),
	} {
		f.Add(seed, uint8(1), uint8(i), uint32(0), uint32(8), uint32(0), uint8(bitsLZ4), uint16(len(chunk)))
	}
	f.Add(frame(encoder.EncodeAll(chunk, nil)), uint8(1), uint8(6), uint32(1), uint32(8), uint32(0), uint8(bitsZstd), uint16(len(chunk)))
	// One block of one stream in Blosc's own codec, whose references are LZF's.
	blosc := append([]byte{2, 1, bloscShuffled | bloscUnsplit, 8, 4: 128, 8: 128, 16: 20, 20: 12, 23: 0}, "\x07tonewalk\xe0\x6f\x07"...)
	f.Add(blosc, uint8(1), uint8(7), uint32(0), uint32(8), uint32(0), uint8(0), uint16(len(chunk)))
	var d Decoder
	f.Fuzz(func(t *testing.T, stored []byte, first, second uint8, skipped, size, elements uint32, method uint8, length uint16) {
		params := []uint32{size, 0, size, elements, uint32(method)}
		p := Pipeline{{ids[int(first)%len(ids)], params}, {ids[int(second)%len(ids)], params}}
		var results [2][]byte
		for i := range results {
			guard := []byte{byte(i)}
			room := bytes.Repeat(guard, int(length)+2)
			results[i] = room[1 : len(room)-1]
			err := d.Decode(results[i], stored, p, skipped)
			if !bytes.HasPrefix(room, guard) || !bytes.HasSuffix(room, guard) {
				t.Fatal("wrote outside the chunk")
			}
			if err != nil {
				return
			}
		}
		if !bytes.Equal(results[0], results[1]) {
			t.Error("left part of the chunk unwritten")
		}
	})
}

func BenchmarkUnshuffle(b *testing.B) {
	src, dst := randomBytes(128_000), make([]byte, 128_000)
	for _, size := range []int{2, 4, 8, 16} {
		for _, level := range kernel.Levels() {
			b.Run(fmt.Sprint(size, "/", level), func(b *testing.B) {
				b.SetBytes(int64(len(src)))
				for b.Loop() {
					unshuffle(level, dst, src, size)
				}
			})
		}
	}
}
