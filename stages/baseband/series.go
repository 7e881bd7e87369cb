package baseband

import "context"

// Series is the baseband samples of a signal, not cut into blocks.
type Series struct {
	// Len is the number of samples. The first is at Start seconds, and the others
	// follow at Rate Hz.
	Len         int64
	Start, Rate float64
	// Record is the time that the recording takes, of which the filter loses the ends.
	Record Spell
	// A tone of f Hz, within Band, turns by (f − Center)/Rate cycles a sample.
	Band   Band
	Center float64
	// Whole is set if the band is the whole spectrum, and Circular if that is complex too.
	Whole, Circular bool
	// OffsetRemoved is set if the mean of the record was taken out.
	OffsetRemoved bool
	// Scale turns a sample into the recording's units.
	Scale float64
	// Mirrored is set if the recording is real, and Real if these samples are too, as only [Series.Unfiltered] gives them.
	Mirrored, Real bool

	stream *stream
}

// Series returns the samples of the signal.
func (s *Signal) Series() Series {
	st, rate, center := s.stream, s.Rate(), s.options.Center
	return Series{
		Len: st.len(), Start: s.options.Start + float64(st.span()-1)/2/rate, Rate: rate / float64(st.decimation),
		Band: Band{center + st.band.low*rate, center + st.band.high*rate}, Center: center,
		Record: s.whole(), Whole: s.options.Band == Band{}, Circular: st.band.everything(),
		OffsetRemoved: st.offset != 0, Scale: st.scale, Mirrored: st.band.mirrored, stream: st,
	}
}

// Unfiltered returns the samples of a whole spectrum as they were recorded, less the
// offset. Real ones then keep their mirror image, and their ends.
func (s Series) Unfiltered() Series {
	if st := s.stream; s.Whole && !s.Circular {
		r := st.cascade.record
		s.stream = newStream(r, design{band: passband{low: -0.5, high: 0.5}, transition: 1, decimation: 1}, st.offset, st.scale)
		s.Len, s.Start, s.Real = r.Len(), s.Record.Start, true
	}
	return s
}

func (s *Signal) whole() Spell {
	return Spell{s.options.Start, s.options.Start + float64(s.Len())/s.Rate()}
}

// Read fills dst with the samples from index first on. A gap is NaN.
func (s Series) Read(ctx context.Context, dst []complex64, first int64) error {
	return s.stream.read(ctx, dst, first)
}
