package baseband

import (
	"context"
	"math"
	"math/bits"
	"slices"
	"sync"

	"github.com/tonewalk/tonewalk/internal/fft"
	"github.com/tonewalk/tonewalk/internal/kernel"
	"github.com/tonewalk/tonewalk/stages/internal/predict"
)

const (
	// fewestForFFT is the shortest record that repays the transform of its filter.
	fewestForFFT = 1 << 14
	// segmentedSamples is the shortest record that can spare part of a segment.
	segmentedSamples = 1 << 20
	// segmentedTaps is the number of taps per input sample from which that pays.
	segmentedTaps = 100
)

// segment returns the length of the FFT through which a wide band's long filter
// runs, and the outputs that one gives; or zeros if the filter runs directly.
func (d design) segment() (inputs, outputs int) {
	if !d.mayUseFFT || len(d.stages) != 1 || d.stages[0].taps < segmentedTaps*d.decimation {
		return 0, 0
	}
	taps := d.stages[0].taps
	inputs = 1 << bits.Len(uint(4*taps))
	return inputs, (inputs-taps)/d.decimation + 1
}

// Unsettled returns how many samples at the end of the record may change once it has
// grown. They may be filtered directly now and then through the FFT, which rounds
// otherwise, and a gap among them is then predicted from more.
func (s *Signal) Unsettled() int {
	reach := bridgeChunk + predict.Flank*s.stream.decimation + int(s.stream.span())
	if s.record.bridges != nil && s.record.mayLackAny(max(0, s.Len()-int64(reach))) {
		return max(s.stream.unsettled(), reach)
	}
	return s.stream.unsettled()
}

// mayLackAny reports whether a sample is missing from index first on, or cannot be read.
func (r record) mayLackAny(first int64) bool {
	const piece = 1 << 16
	r.bridges = nil
	for values := make([]float64, piece*r.width); first < r.Len(); first += piece {
		x := samples[float64]{values: values[:int(min(piece, r.Len()-first))*r.width], width: r.width}
		if r.read64(x.values, first) != nil || x.holdsNaN() {
			return true
		}
	}
	return false
}

func (s *stream) unsettled() (samples int) {
	if s.keepsEnd {
		samples, _ = s.segment()
	}
	if s.cascade.front != nil {
		samples = max(samples, frameSamples)
	}
	return samples
}

// segments runs a one-stage filter by overlap-save, in single precision. The
// segments lie on a fixed grid, and one that the record does not fill is left
// out, so that an output's rounding never changes. A short record keeps that end.
type segments struct {
	direct          *cascade
	factor, outputs int
	offset          complex128
	gain            float64
	// Real samples have a filter, and complex ones a plan and a response.
	filter   *fft.RealFilter
	plan     *fft.Plan
	response []complex64
	// spare holds a *segment for each goroutine at work.
	spare sync.Pool
}

// segment is work space, and the outputs last computed in it.
type segment struct {
	index             int64
	outputs           []complex64 // lie in one of the others
	values            []float64
	samples, spectrum []complex64
}

func newSegments(direct *cascade, d design, offset complex128, gain float64) *segments {
	n, outputs := d.segment()
	s := &segments{direct: direct, factor: d.decimation, outputs: outputs, offset: offset, gain: gain}
	s.spare.New = func() any {
		return &segment{index: -1, values: make([]float64, n*direct.record.width), samples: make([]complex64, n), spectrum: make([]complex64, n)}
	}
	taps := d.stages[0].coefficients(d.band.centre())
	if !direct.record.IsComplex() {
		s.filter = fft.NewRealFilter(n, taps)
		return s
	}
	s.plan, s.response = fft.New(n), make([]complex64, n)
	reversed := make([]complex64, n)
	for m, h := range taps {
		reversed[(n-m)%n] = complex64(h / complex(float64(n), 0))
	}
	s.plan.Forward(s.response, reversed, 0, 1)
	return s
}

// read fills dst with the outputs from index first on.
func (s *segments) read(ctx context.Context, dst []complex64, first int64) error {
	w := s.spare.Get().(*segment)
	defer s.spare.Put(w)
	for len(dst) > 0 {
		index := first / int64(s.outputs)
		if index*int64(s.outputs*s.factor)+int64(s.used()) > s.direct.record.Len() {
			return s.direct.read(ctx, parts(dst), first, s.offset, s.gain)
		}
		if index != w.index {
			w.index = -1
			if err := s.compute(ctx, w, index*int64(s.outputs)); err != nil {
				return err
			}
			w.index = index
		}
		n := copy(dst, w.outputs[first%int64(s.outputs):])
		dst, first = dst[n:], first+int64(n)
	}
	return nil
}

// readSingle fills dst with the samples from index first on, less an offset and
// multiplied by gain. It has them in double precision in work, a piece at a time.
func (r record) readSingle(dst []complex64, work []float64, first int64, offset complex128, gain float64) error {
	for piece := range slices.Chunk(dst, len(work)/r.width) {
		values := work[:len(piece)*r.width]
		if err := r.read64(values, first); err != nil {
			return err
		}
		if first += int64(len(piece)); r.IsComplex() {
			kernel.Best().Narrow(parts(piece), values, offset, gain)
		} else {
			kernel.Best().Widen(piece, values, real(offset), gain)
		}
	}
	return nil
}

// used returns the number of samples behind the outputs of a segment.
func (s *segments) used() int { return (s.outputs-1)*s.factor + s.direct.stages[0].taps }

func (s *segments) compute(ctx context.Context, w *segment, first int64) error {
	transform := s.ofComplex
	if s.filter != nil {
		transform = s.ofReal
	}
	if err := transform(w, first*int64(s.factor)); err != nil {
		return err
	}
	if v := w.outputs[0]; !(math.Abs(float64(real(v)))+math.Abs(float64(imag(v))) < math.MaxFloat32) {
		// The FFT has smeared a gap over the whole segment.
		return s.direct.read(ctx, parts(w.outputs), first, s.offset, s.gain)
	}
	return nil
}

// ofReal sets the outputs of the segment that begins at a sample.
func (s *segments) ofReal(w *segment, first int64) error {
	r, used, offset := s.direct.record, s.used(), complex(real(s.offset), real(s.offset))
	// The kernels take the values in pairs, and an odd last one with a spare.
	values, pairs := parts(w.samples)[:len(w.samples)], used+used%2
	const small = 16 // times the signal; a larger offset must not be rounded
	if r.fitsSingle(s.gain) && math.Abs(real(s.offset))*s.gain < small {
		values[pairs-1] = 0
		if err := r.read32(values[:used], first); err != nil {
			return err
		}
		kernel.Best().Condition(values[:pairs], complex64(offset), float32(s.gain))
	} else {
		if err := r.read64(w.values[:used], first); err != nil {
			return err
		}
		kernel.Best().Narrow(values[:pairs], w.values, offset, s.gain)
	}
	clear(values[used:])
	s.filter.Apply(w.samples, w.spectrum)
	w.outputs = w.samples[:s.outputs]
	for j := 1; j < len(w.outputs) && s.factor > 1; j++ {
		w.outputs[j] = w.samples[j*s.factor]
	}
	return nil
}

func (s *segments) ofComplex(w *segment, first int64) error {
	n, used := s.plan.Len(), s.used()
	if err := s.direct.record.readSingle(w.samples[:used], w.values, first, s.offset, s.gain); err != nil {
		return err
	}
	clear(w.samples[used:])
	s.plan.Forward(w.spectrum, w.samples, 0, 1)
	kernel.Best().Multiply(w.spectrum, s.response)
	s.plan.Forward(w.samples, w.spectrum, 0, 1) // the inverse, in reverse order
	if w.outputs = w.spectrum[:s.outputs]; s.factor == 1 {
		w.outputs[0] = w.samples[0]
		kernel.Best().Reverse(w.outputs[1:], w.samples)
		return nil
	}
	for j := range w.outputs {
		w.outputs[j] = w.samples[-j*s.factor&(n-1)]
	}
	return nil
}
