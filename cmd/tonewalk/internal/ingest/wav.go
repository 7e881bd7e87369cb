package ingest

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
)

// WAV format tags.
const (
	wavInteger    = 1
	wavFloat      = 3
	wavExtensible = 0xfffe
)

// readWAV reads the header of a RIFF, big-endian RIFX, or 64-bit RF64 or BW64 file.
func (s *Source) readWAV() error {
	const maxChunks = 1 << 16
	s.Kind = "WAV"
	var order binary.ByteOrder = binary.LittleEndian
	if string(s.bytesAt(0, 4)) == "RIFX" {
		order = binary.BigEndian
	}
	longSize := int64(0)
	for at, chunks := int64(12), 0; chunks < maxChunks; chunks++ {
		header := s.bytesAt(at, 8)
		if len(header) < 8 {
			break
		}
		size := int64(order.Uint32(header[4:]))
		at += 8
		switch body := s.bytesAt(at, min(size, 40)); string(header[:4]) {
		case "ds64":
			if len(body) >= 16 {
				longSize = int64(min(order.Uint64(body[8:]), math.MaxInt64))
			}
		case "fmt ":
			if err := s.readWAVFormat(body, order); err != nil {
				return err
			}
		case "data":
			if s.Encoding.size == 0 {
				return errors.New("is a damaged WAV file: its samples come before their format")
			}
			if size == math.MaxUint32 {
				size = longSize
			}
			s.add(Stretch{}, at, s.wavDataSize(size, s.data.Size()-at))
			return nil
		}
		at += size + size%2
	}
	return errors.New("is a damaged WAV file: it ends before its samples")
}

// bytesAt returns up to count bytes; fewer if they cannot be read.
func (s *Source) bytesAt(offset, count int64) []byte {
	data := make([]byte, count)
	n, _ := s.data.ReadAt(data, offset)
	return data[:n]
}

func (s *Source) readWAVFormat(body []byte, order binary.ByteOrder) error {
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
	s.Encoding = Encoding{kind: 'i', size: frame / max(1, s.Channels), bigEndian: order == binary.BigEndian}
	if tag == wavFloat {
		s.Encoding.kind = 'f'
	} else if s.Encoding.size == 1 {
		s.Encoding.kind = 'u'
	}
	if !s.Encoding.isKnown() || s.Encoding.size*s.Channels != frame || bits > 8*s.Encoding.size {
		return fmt.Errorf("its header gives %d channels of %d bits in frames of %d bytes, which cannot be read", s.Channels, bits, frame)
	}
	return nil
}

// wavDataSize weighs the size in the header against the bytes that follow it.
func (s *Source) wavDataSize(declared, present int64) int64 {
	switch {
	case declared > present:
		s.notef("the file is cut short: it holds %d of the %d bytes of samples that its header gives", present, declared)
	case declared == 0 && present > 0:
		s.notef("the header was never finished, so the samples are taken to run to the end of the file")
	case present-declared > math.MaxUint32:
		s.notef("the file is longer than its header can say, so the samples are taken to run to its end")
	default:
		return declared
	}
	return present
}
