package lines

import (
	"math"
	"math/cmplx"

	"github.com/tonewalk/tonewalk/stages/baseband"
	"github.com/tonewalk/tonewalk/stages/internal/follow"
	"github.com/tonewalk/tonewalk/stages/internal/residual"
	"github.com/tonewalk/tonewalk/stages/internal/source"
)

// The values of Lines.Shape.
const (
	sinusoid   = "sinusoid"
	steady     = "steady"
	plain      = "plain"
	faint      = "faint"
	unresolved = "unresolved"
)

// A fitted is a source on the axes of the recording. It is a [baseband.Wave].
type fitted struct {
	*source.Source
	// start and period, in seconds, are those of the transform, and scale turns it into the recording's units.
	start, period, scale float64
	// center is the frequency that the recording's 0 Hz stands for.
	center float64
	// band is the one that it takes up, and power is as Line.Power.
	band  baseband.Band
	power float64
	// quiet is the band round it in which the noise is no louder than beside it.
	quiet baseband.Band
	// noise is the power of all the noise but that round the source, which holds what its fit has left.
	noise  float64
	course Course
}

// Add adds the source to dst, at the given seconds.
func (f *fitted) Add(dst []complex128, start, step float64) {
	f.Source.Add(dst, (start-f.start)/f.period, step/f.period, f.scale)
}

// Band returns the band that the source takes up.
func (f *fitted) Band() baseband.Band { return f.band }

// An image is a source's mirror at negative frequencies, which real samples hold too. A short
// record leaves no room for a filter that would stop it.
type image struct{ *fitted }

// Add adds the image to dst, at the given seconds.
func (m image) Add(dst []complex128, start, step float64) {
	own := make([]complex128, len(dst))
	m.fitted.Add(own, start, step)
	for j, z := range own {
		dst[j] += cmplx.Conj(z)
	}
}

// Band returns the band that the image takes up.
func (m image) Band() baseband.Band {
	return baseband.Band{Low: 2*m.center - m.band.High, High: 2*m.center - m.band.Low}
}

// list fills in the columns from some sources, and keeps them with those that are no lines.
func (l *Lines) list(left *residual.Spectrum, levels residual.Levels, series baseband.Series, listed, unlisted []*source.Source) {
	decibels := func(energy float64) float64 {
		return 10*math.Log10(max(energy/left.MeanSquare, math.SmallestNonzeroFloat32)) + 20*math.Log10(series.Scale)
	}
	const harmless = 1e-5 // the noise in a bin, over the energy of a line
	noise := levels.Sum(left.Low, left.High)
	for _, src := range unlisted {
		if src.Kind == source.Tone {
			noise += src.Energy * src.Skirts // which cannot be subtracted exactly
		}
	}
	for i, src := range append(listed, unlisted...) {
		low, high := src.Extent()
		f := &fitted{Source: src, start: left.Start, period: left.Period, scale: series.Scale, center: left.Center, power: decibels(src.Energy)}
		f.band = baseband.Band{Low: left.Hertz(low), High: left.Hertz(high)}
		if l.fitted = append(l.fitted, f); i >= len(listed) {
			continue
		}
		f.noise = decibels(noise - levels.Sum(int(low-2/src.Hop), int(high+2/src.Hop)))
		if low, high = levels.Quiet(low, high, max(src.Floor, harmless*src.Energy)); src.Kind != source.Tone {
			low, high = math.Inf(-1), math.Inf(1) // it is its own noise
		}
		f.quiet = baseband.Band{Low: left.Hertz(low), High: left.Hertz(high)}
		f.course = Course{Start: left.Start + src.Hop*left.Period, Hop: src.Hop * left.Period, Frequency: make([]float64, len(src.Bins))}
		for k, bin := range src.Bins {
			f.course.Frequency[k] = left.Hertz(bin)
		}
		l.add(f, left, series.Record)
	}
	if l.Noise = decibels(noise); len(listed) < 2 {
		return
	}
	// The backdrop has about as many cells as a chart is wide.
	const cells = 1024
	low, high := max(left.Low, int(left.Bin(l.BandLow))), min(left.High, int(left.Bin(l.BandHigh)))
	for size := max(1, (high-low+cells-1)/cells); low+size <= high; low += size {
		l.BackdropFrequency = append(l.BackdropFrequency, left.Hertz(float64(low)+float64(size-1)/2))
		l.BackdropPower = append(l.BackdropPower, decibels(left.Energy(low, low+size)/float64(size)))
	}
}

// add appends a line to the columns.
func (l *Lines) add(f *fitted, left *residual.Spectrum, record baseband.Spell) {
	// The skirts of a steady line hold under this share of its power.
	const steadySkirts = 0.003
	bin, kind, shape, phase, fundamental := f.Centre, Tone, plain, math.NaN(), math.NaN()
	width := f.Width()
	switch isExact := f.IsSinusoid(); {
	case f.Hops:
		shape, f.Spells = faint, nil
	case f.Kind == source.Resonance:
		kind = Resonance
	case f.Kind == source.Unresolved:
		shape = unresolved
	case isExact || len(f.Bins) == 1 && f.Spells == nil && f.Skirts < steadySkirts:
		if shape, width = steady, 1; isExact {
			shape = sinusoid
		}
		middle := left.End / 2
		phase = math.Remainder(cmplx.Phase(f.Value(middle))-2*math.Pi*bin*(middle+left.Start/left.Period), 2*math.Pi)
	case f.SNR < follow.Clear || f.SNR < 2*follow.Clear && len(f.Bins) > follow.Clear:
		shape, f.Spells = faint, nil
	}
	if f.Fundamental != 0 {
		fundamental = f.Fundamental / left.Period
	}
	for _, spell := range f.Spells {
		start, end := left.Start+spell[0]*left.Period, left.Start+spell[1]*left.Period
		// What is there at an end of the stretch is taken to go on beyond it.
		if spell[0] == 0 {
			start = record.Start
		}
		if spell[1] == left.End {
			end = record.End
		}
		l.SpellLine, l.SpellStart, l.SpellEnd = append(l.SpellLine, l.Len()), append(l.SpellStart, start), append(l.SpellEnd, end)
	}
	l.Frequency, l.Width = append(l.Frequency, left.Hertz(bin)), append(l.Width, width*l.Resolution)
	l.Low, l.High = append(l.Low, f.band.Low), append(l.High, f.band.High)
	l.Power, l.SNR = append(l.Power, f.power), append(l.SNR, 10*math.Log10(f.Clarity()))
	l.P, l.Kind, l.Shape = append(l.P, min(1, f.P)), append(l.Kind, kind), append(l.Shape, shape)
	l.Phase, l.Fundamental = append(l.Phase, phase), append(l.Fundamental, fundamental)
}
