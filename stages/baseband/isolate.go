package baseband

import (
	"math"
	"math/cmplx"
	"slices"
	"sync"

	"github.com/tonewalk/tonewalk/internal/fft"
	"github.com/tonewalk/tonewalk/internal/kernel"
	"github.com/tonewalk/tonewalk/internal/parallel"
)

// Sinusoid is the steady line Amplitude·exp(2πi·(Frequency − centre)·t), in the
// recording's units, with t in seconds on the axis of [Blocks.Time].
type Sinusoid struct {
	Frequency float64
	Amplitude complex128
}

// A Wave is any component of a recording.
type Wave interface {
	// Add adds it to dst, in the form of a [Sinusoid], at the times start, start + step and so on.
	Add(dst []complex128, start, step float64)
	// Band is the one that it takes up.
	Band() Band
}

// Spell is a stretch of time, in seconds.
type Spell struct{ Start, End float64 }

// Isolation says how to set one source apart from the rest of a recording.
type Isolation struct {
	// Band is the source's own band. The zero value keeps that of the signal.
	Band Band
	// Neighbours are subtracted. That parts lines which no filter could.
	Neighbours []Sinusoid
	// Waves are subtracted too: the neighbours that wander, swell or fade.
	Waves []Wave
	// Present lists, in order, when the source is there. Any other time reads as
	// a gap. With no spells, it is always there.
	Present []Spell
	// Shared says that many bands will be isolated from the signal. They then share
	// one pass over the record, at some cost in memory.
	Shared bool
}

// Isolate returns the signal with all but one source taken out. It keeps the
// signal's offset and scale, and reads nothing.
func (s *Signal) Isolate(i Isolation) (*Signal, error) {
	isolated := *s
	if i.Band != (Band{}) {
		band, err := newPassband(i.Band, s.Rate(), s.options.Center, s.record.IsComplex())
		if err != nil {
			return nil, err
		}
		isolated.options.Band = i.Band
		isolated.stream = newStream(s.record, chooseDesign(band, s.Len(), s.record.IsDouble()), s.stream.offset, s.stream.scale)
		c, bank := isolated.stream.cascade, s.stream.bank()
		if !i.Shared {
			bank = bank.forgetful()
		}
		c.front = newFront(bank, c.stages, band.centre())
	}
	isolated.isolation = &i
	return &isolated, nil
}

// Widened returns the signal in a band that reaches half its width further on each
// side, and so over the slopes of its filter. It returns nil if there is no room.
func (s *Signal) Widened() *Signal {
	band := s.stream.band
	whole, _ := newPassband(Band{}, 1, 0, s.record.IsComplex())
	low, high := max(whole.low, band.low-band.width()/2), min(whole.high, band.high+band.width()/2)
	wide, err := s.Isolate(Isolation{Band: Band{s.options.Center + low*s.Rate(), s.options.Center + high*s.Rate()}})
	if err != nil || high-low <= band.width() {
		return nil
	}
	return wide
}

// PresentShare returns the share of the record that [Signal.Isolate] has kept.
func (s *Signal) PresentShare() float64 {
	if s.isolation == nil || len(s.isolation.Present) == 0 {
		return 1
	}
	var present float64
	for _, spell := range s.isolation.Present {
		present += spell.End - spell.Start
	}
	return min(1, present*s.Rate()/float64(s.Len()))
}

// A cleaner does to the samples of one stream what an [Isolation] asks.
type cleaner struct {
	// turns is in cycles per baseband sample, and first the value at sample 0.
	turns []float64
	first []complex128
	// waves returns what the filter makes of the waves, for all of the stream. It may be nil.
	waves func() []complex64
	// absent holds the first and the end of each stretch to blank, in samples.
	absent [][2]int64
}

func (s *Signal) cleaner(st *stream) *cleaner {
	if s.isolation == nil {
		return nil
	}
	c, rate, step := new(cleaner), s.Rate(), float64(st.decimation)
	for _, line := range s.isolation.Neighbours {
		cycles := (line.Frequency - s.options.Center) / rate
		atStart := line.Amplitude * cmplx.Rect(1/st.scale, 2*math.Pi*cycles*rate*s.options.Start)
		c.turns, c.first = append(c.turns, cycles*step), append(c.first, atStart*st.cascade.response(cycles))
	}
	// beyond returns how far the nearer or the further edge of a wave is outside the band.
	beyond := func(w Wave, edge float64) float64 {
		b := w.Band()
		away := math.Remainder(((b.Low+b.High)/2-s.options.Center)/rate-st.band.centre(), 1)
		return math.Abs(away) + (edge*(b.High-b.Low)/rate-st.band.width())/2
	}
	if waves := slices.DeleteFunc(slices.Clone(s.isolation.Waves), func(w Wave) bool { return beyond(w, -1) > st.transition }); len(waves) > 0 {
		isSloped := st.decimation > 1 || slices.ContainsFunc(waves, func(w Wave) bool { return beyond(w, 1) > 0 })
		c.waves = st.filtered(waves, s.options.Start, rate, isSloped)
	}
	index := func(seconds float64) int64 {
		return int64(math.Round(((seconds-s.options.Start)*rate - float64(st.span()-1)/2) / step))
	}
	from := int64(0)
	for _, spell := range s.isolation.Present {
		c.absent, from = append(c.absent, [2]int64{from, index(spell.Start)}), index(spell.End)+1
	}
	if len(c.absent) > 0 {
		c.absent = append(c.absent, [2]int64{from, st.len()})
	}
	return c
}

// filtered returns a function that gives all the outputs of the stream for some waves. Only
// its last stage has a slope near the band, and that is left out unless the waves meet it.
func (s *stream) filtered(waves []Wave, start, rate float64, isSloped bool) func() []complex64 {
	const piece = 1 << 14
	last := stage{spacing: 1, factor: 1, taps: 1, stop: 1}
	if len(s.stages) > 0 && isSloped {
		last = s.stages[len(s.stages)-1]
	}
	start += float64(s.span()-1-int64((last.taps-1)*last.spacing)) / 2 / rate
	return sync.OnceValue(func() []complex64 {
		outputs, filter := make([]complex64, s.len()), layOut(last, 2, s.band.centre())
		parallel.Tasks((len(outputs)+piece-1)/piece, func(i int) {
			dst := outputs[i*piece : min(len(outputs), (i+1)*piece)]
			inputs := make([]complex128, (len(dst)-1)*last.factor+last.taps)
			for _, wave := range waves {
				wave.Add(inputs, start+float64(i*piece*s.decimation)/rate, float64(last.spacing)/rate)
			}
			passed := make([]float64, 2*len(dst))
			kernel.Best().Filter(passed, doubleParts(inputs), filter.re, filter.im, 2*last.factor)
			kernel.Best().Narrow(parts(dst), passed, 0, 1/s.scale)
		})
		return outputs
	})
}

// clean changes x, the samples from index first on.
func (c *cleaner) clean(x []complex64, first int64) {
	if c == nil {
		return
	}
	for i, turns := range c.turns {
		phasors := fft.NewPhasors(2*math.Pi*math.Remainder(turns, 1), int(first), 1)
		for j := range x {
			x[j] -= complex64(c.first[i] * phasors.Next())
		}
	}
	if c.waves != nil {
		kernel.Best().AddScaled(x, c.waves()[first:][:len(x)], -1, false)
	}
	nan := float32(math.NaN())
	for _, absent := range c.absent {
		for j := max(absent[0]-first, 0); j < min(absent[1]-first, int64(len(x))); j++ {
			x[j] = complex(nan, nan)
		}
	}
}

// response returns the first output of the cascade for the input exp(2πi·cycles·n).
func (c *cascade) response(cycles float64) complex128 {
	gain := complex(1, 0)
	for _, s := range c.stages {
		var sum complex128
		phasors := fft.NewPhasors(2*math.Pi*cycles*float64(s.spacing), 0, 1)
		for m := range s.taps {
			sum += complex(s.re[m*s.width], s.im[m*s.width]) * phasors.Next()
		}
		gain *= sum
	}
	return gain
}
