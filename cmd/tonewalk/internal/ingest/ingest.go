// Package ingest turns WAV, SigMF and raw I/Q recordings into HDF5 files.
package ingest

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/tonewalk/tonewalk/h5io"
)

// maxChannels keeps one frame of samples small.
const maxChannels = 1 << 16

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
}

// Validate reports what is wrong with the options whatever the file.
func (o Options) Validate() error {
	switch {
	case o.Channels < 0 || o.Channels > maxChannels:
		return fmt.Errorf("--channels must be from 1 to %d", maxChannels)
	case o.Format == "":
		return nil
	}
	_, err := parseEncoding(o.Format)
	return err
}

// Source is a recording that is open for import.
type Source struct {
	// Kind is "WAV", "SigMF" or "raw".
	Kind     string
	Encoding Encoding
	Channels int
	// Rate is in Hz, or 0 if it is unknown.
	Rate float64
	// Stretches has several entries where the recording was interrupted or retuned.
	Stretches []Stretch
	// Notes holds what was assumed or left out.
	Notes []string

	path   string
	file   *os.File
	data   *io.SectionReader
	sha512 string // of data, in hexadecimal, if the recording states it
	attrs  h5io.Attrs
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
func Open(path string, options Options) (*Source, error) {
	s := &Source{path: path, Channels: 1}
	if err := s.describe(options); err != nil {
		return nil, errors.Join(fmt.Errorf("%s: %w", path, err), s.Close())
	}
	return s, nil
}

// Close releases the recording.
func (s *Source) Close() error {
	file := s.file
	if s.file = nil; file == nil {
		return nil
	}
	return file.Close()
}

func (s *Source) describe(options Options) (err error) {
	if err := options.Validate(); err != nil {
		return err
	}
	if base, ok := sigmfBase(s.path); ok && options.Format == "" {
		err = s.openSigMF(base)
	} else if err = s.openData(s.path); err == nil {
		err = s.recognise(options)
	}
	if err != nil {
		return err
	}
	if options.Channels != 0 && options.Channels != s.Channels {
		return fmt.Errorf("its header gives %d channels; leave out --channels", s.Channels)
	}
	if options.IQ {
		if s.Encoding.Complex || s.Channels%2 != 0 {
			return fmt.Errorf("--iq needs an even number of real channels, and this has %d of %s", s.Channels, s.Encoding)
		}
		s.Encoding.Complex, s.Channels = true, s.Channels/2
	}
	s.Rate = cmp.Or(options.Rate, s.Rate)
	for i := range s.Stretches {
		s.Stretches[i].Center = cmp.Or(options.Center, s.Stretches[i].Center)
	}
	if len(s.Stretches) == 0 {
		return errors.New("holds no samples")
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
	s.data = io.NewSectionReader(s.file, 0, info.Size())
	return nil
}

// recognise tells the format of a single file by its first bytes, and failing
// that by its name.
func (s *Source) recognise(options Options) (err error) {
	head := make([]byte, 512)
	if _, err := s.data.ReadAt(head, 0); err != nil && !errors.Is(err, io.EOF) {
		return err
	}
	extension := strings.TrimPrefix(filepath.Ext(s.path), ".")
	switch {
	case options.Format != "":
	case string(head[8:12]) == "WAVE":
		return s.readWAV()
	case string(head[257:262]) == "ustar":
		return s.readSigMFArchive()
	case bytes.HasPrefix(head, []byte("\x89HDF")):
		return errors.New("is HDF5 already; give it to tonewalk analyze")
	case strings.EqualFold(extension, "wav"):
		return errors.New("has no WAV header; if it holds raw samples, give their --format")
	}
	if s.Encoding, err = parseEncoding(cmp.Or(options.Format, extension)); err != nil {
		return errors.New("is neither WAV nor SigMF; if it holds raw samples, give their --format, such as cf32, ci16 or cu8")
	}
	s.Kind, s.Channels = "raw", max(1, options.Channels)
	s.add(Stretch{}, 0, s.data.Size())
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
	s.Notes = append(s.Notes, fmt.Sprintf(format, args...))
}
