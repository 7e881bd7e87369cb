package baseband

import (
	"context"
	"sync"

	"github.com/tonewalk/tonewalk/internal/kernel"
)

const (
	// pageSamples is the unit in which filtered samples are kept. A core's share
	// of a narrow band must be several, or it mostly waits for its neighbour's.
	pageSamples = 1 << 11
	// keptPages holds the cache to 64 MiB. It keeps the start of the record:
	// passes run from end to end, so evicting would leave nothing to reuse.
	keptPages = 1 << 12
)

// stream is the baseband samples of one design, less an offset and in units
// of a scale.
type stream struct {
	design
	cascade *cascade
	// segments is nil unless the filter runs through the FFT.
	segments *segments
	offset   complex128
	scale    float64
	pages    []page
	// bank returns what the bands that are isolated from this stream share, or nil.
	bank func() *bank
}

type page struct {
	sync.Mutex
	samples []complex64
}

func (p *page) isFilled() bool {
	p.Lock()
	defer p.Unlock()
	return p.samples != nil
}

func newStream(r record, d design, offset complex128, scale float64) *stream {
	s := &stream{design: d, cascade: newCascade(r, d), offset: offset, scale: scale}
	s.bank = sync.OnceValue(func() *bank { return newBank(r, offset, 1/scale) })
	if len(d.stages) > 0 {
		s.pages = make([]page, min(keptPages, (s.len()+pageSamples-1)/pageSamples))
	}
	if inputs, _ := d.segment(); inputs > 0 {
		s.segments = newSegments(s.cascade, d, offset, 1/scale)
	}
	return s
}

func (s *stream) len() int64 { return s.outputs(s.cascade.record.Len()) }

// forOnePass returns the stream, or one that keeps no pages if it has none yet and
// its filter runs through the FFT. Keeping them then costs a third as much as making them.
func (s *stream) forOnePass() *stream {
	if s.segments == nil || len(s.pages) == 0 || s.pages[0].isFilled() {
		return s
	}
	forgetful := *s
	forgetful.pages = nil
	return &forgetful
}

// read fills dst with the samples from index first on.
func (s *stream) read(ctx context.Context, dst []complex64, first int64) error {
	for len(dst) > 0 && first/pageSamples < int64(len(s.pages)) {
		samples, err := s.page(ctx, first/pageSamples)
		if err != nil {
			return err
		}
		n := copy(dst, samples[first%pageSamples:])
		dst, first = dst[n:], first+int64(n)
	}
	return s.compute(ctx, dst, first)
}

func (s *stream) page(ctx context.Context, index int64) ([]complex64, error) {
	p := &s.pages[index]
	p.Lock()
	defer p.Unlock()
	if p.samples == nil {
		samples := make([]complex64, min(pageSamples, s.len()-index*pageSamples))
		if err := s.compute(ctx, samples, index*pageSamples); err != nil {
			return nil, err
		}
		p.samples = samples
	}
	return p.samples, nil
}

func (s *stream) compute(ctx context.Context, dst []complex64, first int64) error {
	r := s.cascade.record
	switch {
	case s.segments != nil:
		return s.segments.read(ctx, dst, first)
	case len(s.stages) == 0 && !r.IsComplex():
		return r.readSingle(dst, make([]float64, min(len(dst), pieceValues)), first, s.offset, 1/s.scale)
	case len(s.stages) > 0 || !r.suitsSingle(1/s.scale):
		return s.cascade.read(ctx, parts(dst), first, s.offset, 1/s.scale)
	}
	return r.readConditioned(dst, first, complex64(s.offset), float32(1/s.scale))
}

// suitsSingle reports whether [record.readConditioned] loses nothing at some gain.
func (r record) suitsSingle(gain float64) bool { return r.IsComplex() && r.fitsSingle(gain) }

func (r record) fitsSingle(gain float64) bool {
	return !r.IsDouble() && gain >= 0x1p-120 && gain <= 0x1p120
}

// readConditioned fills dst with complex samples, less an offset and multiplied by gain.
func (r record) readConditioned(dst []complex64, first int64, offset complex64, gain float32) error {
	if err := r.read32(parts(dst), first); err != nil {
		return err
	}
	kernel.Best().Condition(parts(dst), offset, gain)
	return nil
}
