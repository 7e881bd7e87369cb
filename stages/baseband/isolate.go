package baseband

import (
	"math"
	"math/cmplx"

	"github.com/tonewalk/tonewalk/internal/fft"
)

// Sinusoid is the steady line Amplitude·exp(2πi·(Frequency − centre)·t), in the
// recording's units, with t in seconds on the axis of [Blocks.Time].
type Sinusoid struct {
	Frequency float64
	Amplitude complex128
}

// Spell is a stretch of time, in seconds.
type Spell struct{ Start, End float64 }

// Isolation says how to set one source apart from the rest of a recording.
type Isolation struct {
	// Band is the source's own band. The zero value keeps that of the signal.
	Band Band
	// Neighbours are subtracted. That parts lines which no filter could.
	Neighbours []Sinusoid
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
