package synth

import (
	"cmp"
	"math"
	"math/cmplx"
	"math/rand/v2"
)

// Record is a whole record and the truth about it.
type Record struct {
	// Samples holds a complex record, and Real a real one; the other is nil.
	Samples []complex64
	Real    []float32
	// Carriers is the main tone's true mean frequency in each block, in cycles
	// per sample and not wrapped. It is nil for noise.
	Carriers []float64
	// Tracks holds the same for each of [Signal.Tones].
	Tracks [][]float64
}

// Generate makes a record in memory.
func Generate(s Signal) (*Record, error) {
	stream, err := NewStream(s)
	if err != nil {
		return nil, err
	}
	r := new(Record)
	if s.Real {
		r.Real = make([]float32, s.Len())
		stream.ReadReal(r.Real)
	} else {
		r.Samples = make([]complex64, s.Len())
		stream.Read(r.Samples)
	}
	r.Tracks = stream.Tracks()
	if s.Kind != Noise {
		r.Carriers = r.Tracks[0]
	}
	return r, nil
}

const (
	pieceLength  = 1024 // samples made at a time
	glitchLength = 4
	glitchRMS    = 316.2 // 50 dB
	swings       = 3
)

// Stream makes a record a piece at a time. The samples do not depend on how
// the reads divide them.
type Stream struct {
	signal Signal
	noise  *noise
	tones  []*oscillator
	tracks [][]float64
	faults *rand.Rand
	// These are nil if there are none.
	effects   *effector
	stretches *stretchGate

	made   int64
	buffer []complex128
	unread []complex128

	// The state of the current block.
	noiseGain float64
	inGap     bool
	glitchAt  int // sample within the block, or -1
}

// NewStream returns a stream at the start of the record.
func NewStream(s Signal) (*Stream, error) {
	if err := s.Validate(); err != nil {
		return nil, err
	}
	seeds := rand.NewPCG(s.Seed, 0x746f6e6577616c6b)
	source := func() *rand.PCG { return rand.NewPCG(seeds.Uint64(), seeds.Uint64()) }
	stream := &Stream{
		signal: s, noise: newNoise(s.NoiseRho, seeds.Uint64()), faults: rand.New(source()),
		buffer: make([]complex128, min(pieceLength, s.Block)), noiseGain: 1,
	}
	for _, tone := range s.Tones() {
		stream.tones = append(stream.tones, newOscillator(tone, s, rand.New(source())))
	}
	if s.Effects != (Effects{}) {
		stream.effects = newEffector(s, rand.New(source()))
	}
	if s.Stretches > 0 {
		stream.stretches = newStretchGate(s, rand.New(source()))
	}
	stream.tracks = make([][]float64, len(stream.tones))
	return stream, nil
}

// Read fills dst with the next samples and returns how many there were: fewer
// than len(dst) only at the end of the record.
func (s *Stream) Read(dst []complex64) int {
	gain, offset := cmp.Or(s.signal.Amplitude, 1), s.signal.Offset
	return s.read(len(dst), func(at int, piece []complex128) {
		out := dst[at : at+len(piece)]
		for i, z := range piece {
			out[i] = complex64(scale(gain, z+offset))
		}
	})
}

// ReadReal is [Stream.Read] for a real record.
func (s *Stream) ReadReal(dst []float32) int {
	gain := cmp.Or(s.signal.Amplitude, 1)
	return s.read(len(dst), func(at int, piece []complex128) {
		for i, z := range piece {
			dst[at+i] = float32(gain * (math.Sqrt2*real(z) + real(s.signal.Offset)))
		}
	})
}

// Tracks returns each tone's mean frequency in each block made so far, in
// cycles per sample and not wrapped.
func (s *Stream) Tracks() [][]float64 { return s.tracks }

func (s *Stream) read(want int, store func(at int, piece []complex128)) int {
	done := 0
	for done < want && (len(s.unread) > 0 || s.made < s.signal.Len()) {
		if len(s.unread) == 0 {
			s.makePiece()
		}
		n := min(want-done, len(s.unread))
		store(done, s.unread[:n])
		s.unread = s.unread[n:]
		done += n
	}
	return done
}

// makePiece makes the first sample of the record, or else samples up to the
// end of the current block at most.
func (s *Stream) makePiece() {
	hop := s.signal.Block - 1
	if s.made == 0 {
		s.mix(s.buffer[:1])
		return
	}
	block, at := int((s.made-1)/int64(hop)), int((s.made-1)%int64(hop))
	if at == 0 {
		s.beginBlock(block)
	}
	piece := s.buffer[:min(len(s.buffer), hop-at)]
	s.mix(piece)
	if at+len(piece) == hop {
		for i, tone := range s.tones {
			s.tracks[i] = append(s.tracks[i], tone.cycles/float64(hop))
			tone.cycles = 0
		}
		piece = piece[:len(piece)-1] // faults spare the sample that the next block shares
	}
	s.spoil(piece, at)
}

func (s *Stream) mix(piece []complex128) {
	if s.signal.Noiseless {
		clear(piece)
	} else {
		s.noise.fill(piece, s.noiseGain)
	}
	if s.effects != nil && !s.signal.Noiseless {
		s.effects.roughen(piece, s.made)
	}
	for i, tone := range s.tones {
		if i == 0 && s.effects != nil && s.signal.Kind != Noise {
			s.effects.addTone(piece, s.made, func(dst []complex128) { tone.add(dst, &s.noise.tables.circle) })
		} else {
			tone.add(piece, &s.noise.tables.circle)
		}
	}
	for i := 0; s.stretches != nil && i < len(piece); i++ {
		if !s.stretches.isOpen(s.made + int64(i)) {
			piece[i] = cmplx.NaN()
		}
	}
	s.unread = piece
	s.made += int64(len(piece))
}

func (s *Stream) beginBlock(k int) {
	if swing := s.signal.NoiseSwing; swing != 0 {
		rise := math.Sin(swings * math.Pi * float64(k) / float64(s.signal.Blocks))
		s.noiseGain = math.Pow(10, swing*rise*rise/20)
	}
	if k%max(s.signal.GapLength, 1) == 0 {
		s.inGap = s.faults.Float64() < s.signal.Gaps
	}
	s.glitchAt = -1
	if s.faults.Float64() < s.signal.Glitches {
		s.glitchAt = s.faults.IntN(max(s.signal.Block-2, 1))
	}
}

// spoil puts the block's gap or glitch into a piece that starts at sample at
// of the block.
func (s *Stream) spoil(piece []complex128, at int) {
	switch {
	case s.inGap:
		for i := range piece {
			piece[i] = cmplx.NaN()
		}
	case s.glitchAt >= 0:
		for i := max(s.glitchAt-at, 0); i < min(s.glitchAt+glitchLength-at, len(piece)); i++ {
			piece[i] += scale(glitchRMS/math.Sqrt2, complex(s.faults.NormFloat64(), s.faults.NormFloat64()))
		}
	}
}
