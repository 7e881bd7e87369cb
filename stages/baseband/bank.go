package baseband

import (
	"math"
	"math/cmplx"
	"sync"

	"github.com/tonewalk/tonewalk/internal/fft"
	"github.com/tonewalk/tonewalk/internal/kernel"
	"github.com/tonewalk/tonewalk/internal/rank"
)

// Narrow bands are split off through the FFT, and many share a pass over the record.
// A bank holds the spectra of overlapping frames, and each band makes the output of
// its first stages from the few bins that those pass, by overlap-save.
const (
	frameSamples, frameOverlap = 1 << 15, 1 << 12
	frameHop                   = frameSamples - frameOverlap
	// keptFrames holds the spectra to 160 MiB. Later ones are taken again for each band.
	keptFrames = 640
	// A bank must save this decimation, in a record of this many frames, to repay itself.
	leastBankFactor, fewestFrames = 8, 8
)

// bank is the spectra of a record, less an offset and multiplied by a gain.
type bank struct {
	record record
	offset complex128
	gain   float64
	frames []frame
	spare  *sync.Pool // of *frameRoom
}

type frame struct {
	sync.Mutex
	spectrum []complex64
}

type frameRoom struct {
	values            []float64
	samples, spectrum []complex64
}

// newBank returns nil for a record that is too short, or too precise for single precision.
func newBank(r record, offset complex128, gain float64) *bank {
	count := (r.Len() - frameOverlap) / frameHop
	if r.IsDouble() || count < fewestFrames {
		return nil
	}
	if r.suitsSingle(gain) {
		offset = complex128(complex64(offset)) // which is what is then taken out
	}
	spare := &sync.Pool{New: func() any {
		return &frameRoom{make([]float64, frameSamples/2), make([]complex64, frameSamples), make([]complex64, frameSamples)}
	}}
	return &bank{record: r, offset: offset, gain: gain, frames: make([]frame, min(count, keptFrames)), spare: spare}
}

// forgetful returns the same bank, or nil, with no frame kept. A lone band has no use for them.
func (b *bank) forgetful() *bank {
	if b == nil {
		return nil
	}
	lone := *b
	lone.frames = nil
	return &lone
}

// use calls visit with the spectrum of a frame, unless the record ends in the frame or has a gap there.
func (b *bank) use(index int64, visit func(spectrum []complex64)) (err error) {
	if index*frameHop+frameSamples > b.record.Len() {
		return nil
	}
	room := b.spare.Get().(*frameRoom)
	defer b.spare.Put(room)
	spectrum := room.spectrum
	if index < int64(len(b.frames)) {
		spectrum, err = b.kept(index, room)
	} else {
		err = b.transform(spectrum, index, room)
	}
	if err == nil && rank.Finite(cmplx.Abs(complex128(spectrum[0]))) {
		visit(spectrum)
	}
	return err
}

func (b *bank) kept(index int64, room *frameRoom) ([]complex64, error) {
	f := &b.frames[index]
	f.Lock()
	defer f.Unlock()
	if f.spectrum == nil {
		spectrum := make([]complex64, frameSamples)
		if err := b.transform(spectrum, index, room); err != nil {
			return nil, err
		}
		f.spectrum = spectrum
	}
	return f.spectrum, nil
}

func (b *bank) transform(spectrum []complex64, index int64, room *frameRoom) (err error) {
	if b.record.suitsSingle(b.gain) {
		err = b.record.readConditioned(room.samples, index*frameHop, complex64(b.offset), float32(b.gain))
	} else {
		err = b.record.readSingle(room.samples, room.values, index*frameHop, b.offset, b.gain)
	}
	if err == nil {
		fft.New(frameSamples).Forward(spectrum, room.samples, 0, 1)
	}
	return err
}

// front does the work of a cascade's first stages from a bank.
type front struct {
	bank          *bank
	depth, factor int
	// response is that of the stages, for the bins from low on. They are twice as
	// many as the outputs of a frame, which covers all that is not stopped.
	low      int
	response []complex64
	// level is what the stages make of the bank's offset.
	level complex128
	spare sync.Pool // of *frontRoom
}

// frontRoom is work space, and the outputs of the frame last computed in it, in reverse order.
type frontRoom struct {
	index           int64
	folded, outputs []complex64
}

// newFront takes as many stages as the overlap has room for. It returns nil if that is too few.
func newFront(b *bank, stages []taps, centre float64) *front {
	f, span := &front{bank: b, factor: 1}, 1
	for _, s := range stages {
		if span += (s.taps - 1) * s.spacing; span > frameOverlap || frameOverlap%(f.factor*s.factor) != 0 {
			break
		}
		f.depth, f.factor = f.depth+1, f.factor*s.factor
	}
	if b == nil || f.factor < leastBankFactor {
		return nil
	}
	outputs := frameSamples / f.factor
	f.low, f.response = int(math.Round(centre*frameSamples))-outputs, make([]complex64, 2*outputs)
	gains := make([]complex128, len(f.response))
	for i := range gains {
		gains[i] = 1.0 / frameSamples
	}
	f.level = b.offset
	for _, s := range stages[:f.depth] {
		f.level *= s.applyResponse(gains, f.low)
	}
	for i, gain := range gains {
		f.response[i] = complex64(gain)
	}
	f.spare.New = func() any { return &frontRoom{-1, make([]complex64, outputs), make([]complex64, outputs)} }
	return f
}

// applyResponse multiplies gains by the stage's response in a frame's bins from low
// on. It returns the response at 0 Hz.
func (s taps) applyResponse(gains []complex128, low int) (atZero complex128) {
	h := make([]complex64, s.taps)
	for m := range h {
		tap := complex(s.re[m*s.width], s.im[m*s.width])
		h[m], atZero = complex64(tap), atZero+tap
	}
	turns := fft.NewPhasors(2*math.Pi*float64(s.spacing)/frameSamples, low, 1)
	for i := range gains {
		sum := [1]complex128{turns.Next()}
		kernel.Best().MixedSums(sum[:], h, len(h))
		gains[i] *= sum[0]
	}
	return atZero
}

// read fills dst with the outputs from index first on. Those that the bank cannot give come from direct.
func (f *front) read(dst []float64, first int64, direct func(dst []float64, first int64) error) error {
	room := f.spare.Get().(*frontRoom)
	defer f.spare.Put(room)
	perFrame, last, scale := int64(frameHop/f.factor), len(room.outputs)-1, 1/f.bank.gain
	for len(dst) > 0 {
		index, from := first/perFrame, int(first%perFrame)
		piece := dst[:min(len(dst), 2*(int(perFrame)-from))]
		var err error
		if room.index != index {
			err = f.bank.use(index, func(spectrum []complex64) { f.compute(room, index, spectrum) })
		}
		if room.index == index {
			for j := range len(piece) / 2 {
				y := room.outputs[-(from+j)&last]
				piece[2*j], piece[2*j+1] = float64(real(y))*scale+real(f.level), float64(imag(y))*scale+imag(f.level)
			}
		} else if err == nil {
			err = direct(piece, first)
		}
		if err != nil {
			return err
		}
		dst, first = dst[len(piece):], first+int64(len(piece)/2)
	}
	return nil
}

// compute folds the filtered bins, which is what decimation does, and transforms them back.
func (f *front) compute(room *frontRoom, index int64, spectrum []complex64) {
	n := len(room.folded)
	clear(room.folded)
	for done := 0; done < len(f.response); {
		bin := (f.low + done) & (frameSamples - 1)
		run := room.outputs[:min(n-bin%n, len(f.response)-done)]
		copy(run, spectrum[bin:])
		kernel.Best().Multiply(run, f.response[done:])
		kernel.Best().AddScaled(room.folded[bin%n:][:len(run)], run, 1, false)
		done += len(run)
	}
	fft.New(n).Forward(room.outputs, room.folded, 0, 1)
	room.index = index
}
