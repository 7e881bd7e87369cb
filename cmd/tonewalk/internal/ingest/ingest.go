// Package ingest turns recordings in other formats into HDF5 files.
//
// WAV, SigMF and raw files hold frames of samples, which become stretches.
// NumPy, MATLAB, netCDF and text files hold named arrays, which are copied.
// Each format has a package here, and its rows in the table of formats.go.
package ingest

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/tonewalk/tonewalk/cmd/tonewalk/internal/ingest/sigmf"
	"github.com/tonewalk/tonewalk/cmd/tonewalk/internal/ingest/source"
	"github.com/tonewalk/tonewalk/cmd/tonewalk/internal/ingest/text"
)

// Options gives what a file does not say itself, or overrides it.
type Options struct {
	// Format, such as "cf32" or "ci16_be", makes the file raw samples whatever it looks like.
	Format string
	// Channels is the number that alternate in a raw file; 0 means 1.
	Channels int
	// Skip is the length in bytes of a raw file's header.
	Skip int64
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
	case o.Channels < 0 || o.Channels > source.MaxChannels:
		return fmt.Errorf("--channels must be from 1 to %d", source.MaxChannels)
	case o.Skip < 0:
		return errors.New("--skip is a number of bytes, and cannot be negative")
	case o.Format == "":
		return o.marks().Validate()
	}
	_, err := source.ParseEncoding(o.Format)
	return cmp.Or(o.marks().Validate(), err)
}

func (o Options) marks() text.Marks { return text.Marks{Separator: o.Separator, Decimal: o.Decimal} }

// Source is a recording that is open for import.
type Source struct {
	*source.Source
	options Options
}

// Open reads the description of the recording at path.
func Open(ctx context.Context, path string, options Options) (*Source, error) {
	s := &Source{&source.Source{Ctx: ctx, Path: path, Channels: 1}, options}
	if err := s.describe(); err != nil {
		return nil, errors.Join(fmt.Errorf("%s: %w", path, err), s.Close())
	}
	return s, nil
}

func (s *Source) describe() (err error) {
	if err := s.options.Validate(); err != nil {
		return err
	}
	if base, ok := sigmf.Base(s.Path); ok && s.options.Format == "" {
		err = sigmf.OpenPair(s.Source, base)
	} else if err = s.OpenData(s.Path); err == nil {
		err = s.recognise()
	}
	switch {
	case err != nil:
		return err
	case s.options.Channels != 0 && (s.options.Channels != s.Channels || len(s.Arrays) > 0):
		return errors.New("says itself how many channels it has; leave out --channels")
	case s.options.Skip != 0 && s.Kind != "raw":
		return errors.New("says itself where its samples begin; leave out --skip")
	case len(s.Arrays) > 0:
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
