package baseband

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/tonewalk/tonewalk/internal/rank"
)

// Version changes whenever the same input would give other samples.
const Version = 6

// maxSamples is the longest record: 128 TiB of complex64.
const maxSamples = 1 << 44

// Options says what the samples of a source mean, and which band is wanted.
type Options struct {
	// Rate is the sample rate in Hz. If it is 0, 1 is used: read cycles per
	// sample for Hz, and samples for seconds.
	Rate float64 `json:"rate"`
	// Center is the frequency that the recording's 0 Hz stands for.
	Center float64 `json:"center"`
	// Start is the time of the source's first sample, in seconds.
	Start float64 `json:"start"`
	Band  Band    `json:"band"`
	// PaperBins counts bin (N-1)/2 of an odd N as the lowest frequency, as the
	// paper does, and not as the highest.
	PaperBins bool `json:"paper_bins"`
	// Bridge makes a gap cost only the samples that are missing. One of up to 32 is filled
	// by linear prediction, and the filter does not spread a longer one.
	Bridge bool `json:"bridge,omitzero"`
}

// Signal is a recording reduced to one band. It reads the source on demand,
// and is safe for concurrent use.
type Signal struct {
	record  record
	options Options
	// unit is a power of two near the size of the first samples.
	unit   float64
	stream *stream
	// isolation is nil unless [Signal.Isolate] made the signal.
	isolation *Isolation
	constant  bool
}

// New finds the scale of a source and designs its filter, reading only a few
// samples. Complex input with no band is not filtered.
func New(ctx context.Context, source Source, options Options) (*Signal, error) {
	switch {
	case options.Rate < 0 || !rank.Finite(options.Rate) || !rank.Finite(1/cmp.Or(options.Rate, 1)*maxSamples):
		return nil, fmt.Errorf("the sample rate is %g; give a positive --rate", options.Rate)
	case !rank.Finite(options.Center) || !rank.Finite(options.Start):
		return nil, errors.New("the centre frequency and the start time must be finite")
	case source.Len() < 1:
		return nil, errors.New("the record is empty")
	case source.Len() > maxSamples:
		return nil, fmt.Errorf("the record declares %d samples, over the limit of 2^44; "+
			"take a part with --start and --end", source.Len())
	}
	source, err := onGrid(ctx, source, cmp.Or(options.Rate, 1))
	if err != nil {
		return nil, err
	}
	s := &Signal{record: newRecord(source), options: options}
	if options.Bridge {
		s.record.bridges, s.record.extends = newBridges(longestBridge), true
	}
	band, err := newPassband(options.Band, s.Rate(), options.Center, source.IsComplex())
	if err != nil {
		return nil, err
	}
	start, err := s.record.probe(ctx)
	if err != nil {
		return nil, err
	}
	d := chooseDesign(band, source.Len(), source.IsDouble())
	s.unit = scaleOf(start, 0)
	scale := s.unit
	if d.stopsOffset() {
		scale = scaleOf(start, measure(start, 1/s.unit).mean*complex(s.unit, 0))
	}
	s.stream = newStream(s.record, d, 0, scale)
	return s, nil
}

// Len returns the number of input samples.
func (s *Signal) Len() int64 { return s.record.Len() }

// Rate returns the input's sample rate in Hz, or 1 if it is unknown.
func (s *Signal) Rate() float64 { return cmp.Or(s.options.Rate, 1) }

// Timed reports whether the sample rate is known.
func (s *Signal) Timed() bool { return s.options.Rate > 0 }

// Decimation returns the number of input samples to a baseband sample. Blocks
// whose lengths are multiples of it share the work of filtering.
func (s *Signal) Decimation() int { return s.stream.decimation }

// Offset returns the mean that [Signal.WithoutOffset] took out, or 0.
func (s *Signal) Offset() complex128 { return s.stream.offset }

// Constant reports whether [Signal.WithoutOffset] has found nothing but the offset.
func (s *Signal) Constant() bool { return s.constant }

// Design names all that decides the baseband samples, beside the options and
// the source's own samples. If a record grows and its design stays the same,
// its old blocks of any one length stay the same to the bit, except at its old end:
// see [Signal.Unsettled], and zeros there may have become the start of a gap.
func (s *Signal) Design() string {
	fft := fmt.Sprint(s.stream.mayUseFFT && !s.stream.keepsEnd)
	if s.stream.unsettled() > 0 {
		fft = "but for the end"
	}
	return fmt.Sprintf("decimation %d, transition %.17g, span %d, FFT %s, scale %x, offset %v",
		s.Decimation(), s.stream.transition, s.stream.span(), fft, s.stream.scale, s.Offset())
}
