// Package source holds a recording while it is imported. The reader of a format
// describes it here, as stretches of frames or as named arrays, and copies no sample.
package source

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/tonewalk/tonewalk/h5io"
)

const (
	// MaxChannels keeps one frame of samples small.
	MaxChannels = 1 << 16
	maxNotes    = 20
)

// Samples that have no name of their own take one of these.
const (
	SamplesPath = "/samples"
	IQPath      = "/iq"
)

// Source is a recording that is open for import.
type Source struct {
	// Kind names the format, such as "WAV" or "text".
	Kind string
	// These describe the frames of a source that has stretches.
	Encoding Encoding
	Channels int
	// Rate is in Hz, or 0 if it is unknown.
	Rate float64
	// Stretches has several entries where the recording was interrupted or retuned.
	Stretches []Stretch
	// Radio marks two real channels that a receiver wrote as I and Q.
	Radio bool
	// Notes holds what was assumed or left out.
	Notes []string

	Ctx     context.Context // of Open, which may have much to unpack
	Path    string
	Files   []string // that were opened, in order
	file    *os.File
	Data    *io.SectionReader
	scratch *scratch
	SHA512  string // of data, in hexadecimal, if the recording states it
	Attrs   h5io.Attrs

	Arrays []*Array
	taken  map[string]int // how often each array's path was asked for
	Labels []Label
}

// Label is an attribute of a group.
type Label struct {
	Group string
	h5io.Attr
}

// Stretch is an unbroken run of samples, which becomes one dataset.
type Stretch struct {
	Center *float64
	// Start is a date in ISO 8601, or "".
	Start string
	// Samples is the number in each channel.
	Samples int64

	Extents []Extent
}

// Extent is a run of bytes that holds whole frames. With the offset [Lost] they were not recorded.
type Extent struct{ Offset, Size int64 }

const (
	// Lost is the offset of frames that are known to be missing.
	Lost = -1
	// LostByte fills them, and spells an integer near the end of its range.
	LostByte = 0x80
)

// Close releases the recording.
func (s *Source) Close() (err error) {
	if s.file != nil {
		err = s.file.Close()
	}
	if s.scratch != nil {
		err = errors.Join(err, s.scratch.file.Close())
	}
	s.file, s.scratch = nil, nil
	return err
}

// OpenData makes a file the one that is read.
func (s *Source) OpenData(path string) error {
	info, err := os.Stat(path)
	if err == nil && !info.Mode().IsRegular() {
		return errors.New("is not a regular file; save the recording to one first")
	}
	if err == nil {
		s.file, err = os.Open(path)
	}
	if failure, ok := errors.AsType[*os.PathError](err); ok && path == s.Path {
		return failure.Err
	} else if err != nil {
		return err
	}
	s.Data, s.Files = io.NewSectionReader(s.file, 0, info.Size()), append(s.Files, path)
	return nil
}

// FrameBytes returns the size of one sample of every channel.
func (s *Source) FrameBytes() int64 { return int64(s.Channels * s.Encoding.bytes()) }

// Add appends a stretch of size bytes, if they hold a frame.
func (s *Source) Add(stretch Stretch, offset, size int64) {
	if stretch.Extend(s, offset, size); stretch.Samples > 0 {
		s.Stretches = append(s.Stretches, stretch)
	}
}

// Extend appends the whole frames among size bytes.
func (t *Stretch) Extend(s *Source, offset, size int64) {
	spare := size % s.FrameBytes()
	if spare != 0 {
		s.Notef("the last %d bytes make no whole sample and are left out; was the recording cut short, or is it not %s?", spare, s.Encoding)
	}
	t.Extents = append(t.Extents, Extent{offset, size - spare})
	t.Samples += size / s.FrameBytes()
}

// Notef tells the user, once, what was assumed or left out.
func (s *Source) Notef(format string, args ...any) {
	const more = "further notes are left out"
	switch note := fmt.Sprintf(format, args...); {
	case len(s.Notes) > maxNotes || slices.Contains(s.Notes, note):
	case len(s.Notes) == maxNotes:
		s.Notes = append(s.Notes, more)
	default:
		s.Notes = append(s.Notes, note)
	}
}

// BytesAt returns up to count bytes; fewer if they cannot be read.
func (s *Source) BytesAt(offset, count int64) []byte {
	data := make([]byte, count)
	n, _ := s.Data.ReadAt(data, offset)
	return data[:n]
}

// IsZero reports whether all the bytes are.
func IsZero(data []byte) bool { return !slices.ContainsFunc(data, func(b byte) bool { return b != 0 }) }
