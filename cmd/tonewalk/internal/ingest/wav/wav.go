// Package wav reads WAV files, with the chunks that radio receivers add.
package wav

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/tonewalk/tonewalk/cmd/tonewalk/internal/ingest/source"
)

// file is a recording that is being read in this format.
type file struct{ *source.Source }

// WAV format tags.
const (
	wavInteger    = 1
	wavFloat      = 3
	wavExtensible = 0xfffe
)

// maxWAVChunks allows for four days from a KiwiSDR, which writes two chunks for each 512 samples.
const maxWAVChunks = 1 << 24

// wavFile walks the chunks of a RIFF, big-endian RIFX, or 64-bit RF64 or BW64 file.
type wavFile struct {
	file
	order    binary.ByteOrder
	longSize int64 // of the samples, where 32 bits cannot say it
	stretch  source.Stretch
	// stamps holds the seconds at which each chunk of samples begins, if a receiver gives them.
	stamps []float64
	// second is the last of them within its week, and weeks counts those that have ended.
	second, weeks float64
}

// Read describes the samples of a WAV file.
func Read(into *source.Source) error {
	s := file{into}
	w := &wavFile{file: s, order: binary.LittleEndian}
	if string(s.BytesAt(0, 4)) == "RIFX" {
		w.order = binary.BigEndian
	}
	at := int64(12)
	for chunks := 0; s.Data.Size()-at >= 8; chunks++ {
		id, size, ok := w.chunkAt(at)
		if chunks == maxWAVChunks {
			return fmt.Errorf("has more than %d chunks; join them, as with sox IN OUT.wav", maxWAVChunks)
		} else if !ok && w.stretch.Extents != nil {
			s.Notef("the last %d bytes are not part of this WAV file's samples, and are left out", s.Data.Size()-at)
			break
		}
		size, err := w.readChunk(id, at+8, size)
		if err = errors.Join(err, s.Ctx.Err()); err != nil {
			return err
		}
		at = w.after(at+8, size)
	}
	if w.stretch.Extents == nil {
		return errors.New("is a damaged WAV file: it ends before its samples")
	}
	w.readName()
	w.followStamps()
	if s.Radio = s.Radio && s.Channels == 2; w.stretch.Samples > 0 {
		s.Stretches = append(s.Stretches, w.stretch)
	}
	return nil
}

// chunkAt reads the header of a chunk, and reports whether it looks like one.
func (w *wavFile) chunkAt(at int64) (id string, size int64, ok bool) {
	header := w.BytesAt(at, 8)
	if len(header) < 8 {
		return "", 0, false
	}
	id, size = string(header[:4]), int64(w.order.Uint32(header[4:]))
	isName := !slices.ContainsFunc(header[:4], func(b byte) bool { return b < ' ' || b > '~' })
	// The last chunk of a file that was cut short does not fit.
	return id, size, isName && id != "RIFF" && (size <= w.Data.Size()-at-8 || id == "data" || id == "LIST" || id == "kiwi")
}

// after returns the end of a chunk. Some writers leave out the byte that makes it even.
func (w *wavFile) after(at, size int64) int64 {
	if size%2 == 1 {
		_, _, padded := w.chunkAt(at + size + 1)
		if _, _, unpadded := w.chunkAt(at + size); padded || !unpadded {
			size++
		}
	}
	return at + size
}

// readChunk returns the true size of the chunk.
func (w *wavFile) readChunk(id string, at, size int64) (int64, error) {
	const longest = 8 << 10
	switch id {
	case "ds64":
		if body := w.BytesAt(at, min(size, 16)); len(body) == 16 {
			w.longSize = int64(min(w.order.Uint64(body[8:]), math.MaxInt64))
		}
	case "fmt ":
		encoding, channels, rate := w.Encoding, w.Channels, w.Rate
		err := w.readWAVFormat(w.BytesAt(at, min(size, longest)), w.order)
		if w.stretch.Extents != nil && (encoding != w.Encoding || channels != w.Channels || rate != w.Rate) {
			err = errors.New("changes its format after some of its samples; split it where it does")
		}
		return size, err
	case "kiwi":
		w.readStamp(w.BytesAt(at, min(size, longest)))
	case "auxi":
		w.readTuning(w.BytesAt(at, min(size, longest)))
	case "data":
		if w.Encoding.Size == 0 {
			return 0, errors.New("is a damaged WAV file: its samples come before their format")
		}
		if size == math.MaxUint32 {
			size = w.longSize
		}
		size = w.dataSize(at, size)
		w.stretch.Extend(w.Source, at, size)
	}
	return size, nil
}

func (s file) readWAVFormat(body []byte, order binary.ByteOrder) error {
	if len(body) < 16 {
		return errors.New("is a damaged WAV file: its format is cut short")
	}
	tag, frame, bits := order.Uint16(body), int(order.Uint16(body[12:])), int(order.Uint16(body[14:]))
	if tag == wavExtensible && len(body) >= 28 {
		tag = uint16(order.Uint32(body[24:])) // the first field of a GUID
	}
	if tag != wavInteger && tag != wavFloat {
		return fmt.Errorf("its samples are compressed (WAV format %d); make them PCM first, as with sox IN -e signed OUT.wav: %w",
			tag, errors.ErrUnsupported)
	}
	s.Channels, s.Rate = int(order.Uint16(body[2:])), float64(order.Uint32(body[4:]))
	s.Encoding = source.Encoding{Kind: 'i', Size: frame / max(1, s.Channels), BigEndian: order == binary.BigEndian}
	if tag == wavFloat {
		s.Encoding.Kind = 'f'
	} else if s.Encoding.Size == 1 {
		s.Encoding.Kind = 'u'
	}
	if !s.Encoding.IsKnown() || s.Encoding.Size*s.Channels != frame || bits > 8*s.Encoding.Size {
		return fmt.Errorf("its header gives %d channels of %d bits in frames of %d bytes, which cannot be read", s.Channels, bits, frame)
	}
	return nil
}

// dataSize weighs the size in a header against the bytes that follow it. A
// recorder that is stopped abruptly leaves the size that it last wrote.
func (w *wavFile) dataSize(at, declared int64) int64 {
	present := w.Data.Size() - at
	if declared > present {
		w.Notef("the file is cut short: it holds %d of the %d bytes of samples that its header gives", present, declared)
		return present
	}
	end := w.after(at, declared)
	id, _, isChunk := w.chunkAt(end)
	const id3v1Bytes = 128
	isTag := id != "" && (id[:3] == "ID3" && id[3] <= 4 || id[:3] == "TAG" && w.Data.Size()-end == id3v1Bytes)
	switch {
	case isChunk || isTag || id == "RIFF" || id == "" || w.stretch.Extents != nil:
		return declared
	case declared == 0:
		w.Notef("the header was never finished, so the samples are taken to run to the end of the file")
	default:
		w.Notef("the header gives %d bytes of samples and %d follow it, so they are taken to run to the end of the file", declared, present)
	}
	return present
}
