// Package superblock reads the little of an HDF5 superblock that is needed
// before libhdf5 may be given the file.
package superblock

import (
	"encoding/binary"
	"errors"
	"io"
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
	// OpenForWriting is set by a writer of a version 3 superblock until it
	// closes the file. A SWMR writer holds no lock, and has only this mark.
	OpenForWriting bool
}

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
	s := Superblock{Offset: offset}
	var addressBytes byte
	var addresses []byte // base, one other, end of file
	switch version := raw[8]; version {
	case 0:
		addressBytes, addresses = raw[13], raw[24:]
	case 1:
		addressBytes, addresses = raw[13], raw[28:]
	case 2, 3:
		addressBytes, addresses = raw[9], raw[12:]
		s.OpenForWriting = version == 3 && raw[11]&(writeAccess|swmrWriteAccess) != 0
	}
	if addressBytes == 8 {
		// The two differ from the offset if a user block was added afterwards.
		base, end := binary.LittleEndian.Uint64(addresses), binary.LittleEndian.Uint64(addresses[16:])
		s.End = int64(end-base) + offset
	}
	return s
}
