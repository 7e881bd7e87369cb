// Package ingest turns recordings in other formats into HDF5 files.
//
// WAV, SigMF and raw files hold frames of samples, which become stretches.
// NumPy, MATLAB, netCDF and text files hold named arrays, which are copied.
package ingest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/tonewalk/tonewalk/h5io"
)

const (
	// maxChannels keeps one frame of samples small.
	maxChannels = 1 << 16
	maxNotes    = 20
	// Samples that have no name of their own take one of these.
	samplesPath, iqPath = "/samples", "/iq"
)

// Options gives what a file does not say itself, or overrides it.
type Options struct {
	// Format, such as "cf32" or "ci16_be", makes the file raw samples whatever it looks like.
	Format string
	// Channels is the number that alternate in a raw file; 0 means 1.
	Channels int
	// IQ reads each two real channels as one complex one.
	IQ bool
	// Rate, unless it is 0, and Center, unless it is nil, are in Hz.
	Rate   float64
	Center *float64
	// Separator and Decimal, such as "tab" and "comma", are those of a text.
	Separator, Decimal string
}

// Validate reports what is wrong with the options whatever the file.
func (o Options) Validate() error {
	switch {
	case o.Channels < 0 || o.Channels > maxChannels:
		return fmt.Errorf("--channels must be from 1 to %d", maxChannels)
	case o.Separator != "" && separatorNamed(o.Separator) == 0:
		return fmt.Errorf("--separator %.20q is not known; give comma, semicolon, tab, space or |", o.Separator)
	case o.Decimal != "" && decimalNamed(o.Decimal) == 0:
		return fmt.Errorf("--decimal %.20q is not known; give point or comma", o.Decimal)
	case o.Format == "":
		return nil
	}
	_, err := parseEncoding(o.Format)
	return err
}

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

	ctx     context.Context // of Open, which may have much to unpack
	options Options
	path    string
	files   []string // that were opened, in order
	file    *os.File
	data    *io.SectionReader
	scratch *scratch
	sha512  string // of data, in hexadecimal, if the recording states it
	attrs   h5io.Attrs

	arrays []*array
	taken  map[string]int // how often each array's path was asked for
	labels []label
}

// label is an attribute of a group.
type label struct {
	group string
	h5io.Attr
}

// Stretch is an unbroken run of samples, which becomes one dataset.
type Stretch struct {
	Center *float64
	// Start is a date in ISO 8601, or "".
	Start string
	// Samples is the number in each channel.
	Samples int64

	extents []extent
}

// extent is a run of bytes that holds whole frames.
type extent struct{ offset, size int64 }

// Open reads the description of the recording at path.
func Open(ctx context.Context, path string, options Options) (*Source, error) {
	s := &Source{ctx: ctx, options: options, path: path, Channels: 1}
	if err := s.describe(); err != nil {
		return nil, errors.Join(fmt.Errorf("%s: %w", path, err), s.Close())
	}
	return s, nil
}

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

func (s *Source) describe() (err error) {
	if err := s.options.Validate(); err != nil {
		return err
	}
	if base, ok := sigmfBase(s.path); ok && s.options.Format == "" {
		err = s.openSigMF(base)
	} else if err = s.openData(s.path); err == nil {
		err = s.recognise()
	}
	switch {
	case err != nil:
		return err
	case s.options.Channels != 0 && (s.options.Channels != s.Channels || len(s.arrays) > 0):
		return errors.New("says itself how many channels it has; leave out --channels")
	case len(s.arrays) > 0:
		return s.overrideArrays()
	case len(s.Stretches) > 0:
		return s.overrideFrames()
	case len(s.Notes) > 0:
		return fmt.Errorf("holds no samples: %s", s.Notes[0])
	}
	return errors.New("holds no samples")
}

// overrideFrames applies the options to stretches.
func (s *Source) overrideFrames() error {
	if s.options.IQ {
		if s.Encoding.Complex || s.Channels%2 != 0 {
			return fmt.Errorf("--iq needs an even number of real channels, and this has %d of %s", s.Channels, s.Encoding)
		}
		s.Encoding.Complex, s.Channels, s.Radio = true, s.Channels/2, false
	}
	s.Rate = cmp.Or(s.options.Rate, s.Rate)
	for i := range s.Stretches {
		s.Stretches[i].Center = cmp.Or(s.options.Center, s.Stretches[i].Center)
	}
	return nil
}

func (s *Source) openData(path string) error {
	info, err := os.Stat(path)
	if err == nil && !info.Mode().IsRegular() {
		return errors.New("is not a regular file; save the recording to one first")
	}
	if err == nil {
		s.file, err = os.Open(path)
	}
	if failure, ok := errors.AsType[*os.PathError](err); ok && path == s.path {
		return failure.Err
	} else if err != nil {
		return err
	}
	s.data, s.files = io.NewSectionReader(s.file, 0, info.Size()), append(s.files, path)
	return nil
}

func (s *Source) frameBytes() int64 { return int64(s.Channels * s.Encoding.bytes()) }

// add appends a stretch of size bytes, if they hold a frame.
func (s *Source) add(stretch Stretch, offset, size int64) {
	if stretch.extend(s, offset, size); stretch.Samples > 0 {
		s.Stretches = append(s.Stretches, stretch)
	}
}

func (t *Stretch) extend(s *Source, offset, size int64) {
	spare := size % s.frameBytes()
	if spare != 0 {
		s.notef("the last %d bytes make no whole sample and are left out; was the recording cut short, or is it not %s?", spare, s.Encoding)
	}
	t.extents = append(t.extents, extent{offset, size - spare})
	t.Samples += size / s.frameBytes()
}

func (s *Source) notef(format string, args ...any) {
	const more = "further notes are left out"
	switch note := fmt.Sprintf(format, args...); {
	case len(s.Notes) > maxNotes || slices.Contains(s.Notes, note):
	case len(s.Notes) == maxNotes:
		s.Notes = append(s.Notes, more)
	default:
		s.Notes = append(s.Notes, note)
	}
}
