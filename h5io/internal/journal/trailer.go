package journal

import (
	"encoding/binary"
	"io"

	"github.com/zeebo/xxh3"
)

// trailer is the last thing in a file that is being changed. It is stored as
// magic, the fields in little-endian order, and a hash of both. It starts on a
// sector boundary, so it is written whole or not at all.
type trailer struct {
	OldSize   int64
	Header    int64 // the offset of the file's header
	HeaderSum uint64

	// These are zero until the undo log is sealed.
	NewSize      int64
	NewHeaderSum uint64
	LogStart     int64
	LogBytes     int64
	LogSum       uint64
}

const (
	magic        = "\x89tonewalk undo 1"
	trailerBytes = int64(len(magic) + 8*8 + 8)
)

func (t trailer) write(file io.WriterAt, offset int64) error {
	encoded, err := binary.Append([]byte(magic), binary.LittleEndian, t)
	if err == nil {
		_, err = file.WriteAt(binary.LittleEndian.AppendUint64(encoded, xxh3.Hash(encoded)), offset)
	}
	return err
}

// readTrailer returns nil if a file of the given size does not end in one.
func readTrailer(file io.ReaderAt, size int64) (*trailer, error) {
	offset := size - trailerBytes
	if offset <= 0 || offset%sectorBytes != 0 {
		return nil, nil
	}
	encoded := make([]byte, trailerBytes)
	if _, err := file.ReadAt(encoded, offset); err != nil {
		return nil, err
	}
	body, sum := encoded[:trailerBytes-8], binary.LittleEndian.Uint64(encoded[trailerBytes-8:])
	if string(body[:len(magic)]) != magic || xxh3.Hash(body) != sum {
		return nil, nil
	}
	var t trailer
	if _, err := binary.Decode(body[len(magic):], binary.LittleEndian, &t); err != nil {
		return nil, err
	}
	if min(t.Header, t.NewSize, t.LogStart, t.LogBytes) < 0 || t.Header >= t.OldSize ||
		max(t.OldSize, t.NewSize) > offset || t.LogBytes > offset-t.LogStart {
		return nil, nil
	}
	return &t, nil
}

func (t trailer) sumHeader(file io.ReaderAt) (uint64, error) {
	header := make([]byte, min(sectorBytes, t.OldSize-t.Header))
	_, err := file.ReadAt(header, t.Header)
	return xxh3.Hash(header), err
}
