// Package superblock reads the little of an HDF5 superblock that is needed
// before libhdf5 may be given the file.
package superblock

import (
	"encoding/binary"
	"errors"
	"io"
	"math"
)

const signature = "\x89HDF\r\n\x1a\n"

// ErrAbsent reports a file that is not HDF5.
var ErrAbsent = errors.New("not an HDF5 file")

// Superblock describes the header of an HDF5 file.
type Superblock struct {
	// Offset is where it starts, after any user block.
	Offset int64
	// End is the least size of the whole file, or 0 if that is not known.
	End int64
	// Limit is the largest size that the file's addresses and lengths can describe.
	Limit int64
	// Marked is set by a writer until it closes the file. One that holds no
	// lock, as on clusters or under SWMR, shows only by this mark.
	Marked bool
	// Guarded says that libhdf5 itself heeds the mark, as it does from version 3.
	Guarded bool
	// SWMR says that the writer keeps the file readable as it goes: single
	// writer, multiple readers.
	SWMR bool
}

// IsNarrow reports whether addresses or lengths have fewer than the usual 8 bytes.
func (s Superblock) IsNarrow() bool { return s.Limit < math.MaxInt64 }

// Find looks at byte 0 and at each power of two from 512, as libhdf5 does.
func Find(file io.ReaderAt, size int64) (Superblock, error) {
	for offset := int64(0); offset >= 0 && offset < size; offset = max(512, 2*offset) {
		var raw [64]byte
		n, err := file.ReadAt(raw[:], offset)
		if err != nil && !errors.Is(err, io.EOF) {
			return Superblock{}, err
		}
		if string(raw[:len(signature)]) != signature {
			continue
		}
		if n < len(raw) {
			return Superblock{Offset: offset, End: offset + int64(len(raw))}, nil
		}
		return parse(raw[:], offset), nil
	}
	return Superblock{}, ErrAbsent
}

func parse(raw []byte, offset int64) Superblock {
	const writeAccess, swmrWriteAccess = 0x01, 0x04
	s := Superblock{Offset: offset, Limit: math.MaxInt64}
	var status byte
	var widths, addresses []byte // of addresses and lengths; base, one other, end of file
	switch version := raw[8]; version {
	case 0, 1:
		status, widths, addresses = raw[20], raw[13:], raw[24+4*version:]
	case 2, 3:
		status, widths, addresses, s.Guarded = raw[11], raw[9:], raw[12:], version == 3
	default:
		return s
	}
	s.Marked = status&(writeAccess|swmrWriteAccess) != 0
	// Before 1.10, libhdf5 set this in a file of version 0 or 1 and never cleared it. Its successors set only writeAccess.
	const oldStatus = 0x03
	s.Marked = s.Marked && (raw[8] > 1 || status != oldStatus)
	s.SWMR = s.Guarded && status&swmrWriteAccess != 0
	if narrowest := min(widths[0], widths[1]); narrowest < 8 {
		s.Limit = 1<<(8*narrowest) - 2 // all ones is the undefined address
	}
	if width := int(widths[0]); width <= 8 {
		// The two differ from the offset if a user block was added afterwards.
		base, end := littleEndian(addresses[:width]), littleEndian(addresses[2*width:3*width])
		s.End = int64(end-base) + offset
	}
	return s
}

func littleEndian(number []byte) uint64 {
	var wide [8]byte
	copy(wide[:], number)
	return binary.LittleEndian.Uint64(wide[:])
}
