package lines

import (
	"cmp"
	"errors"
	"math"
	"math/cmplx"
	"slices"

	"github.com/tonewalk/tonewalk/stages/baseband"
)

// Version changes whenever the same samples would give other lines.
const Version = 7

// The kinds of line.
const (
	Tone      = "tone"      // an oscillation that keeps its phase
	Resonance = "resonance" // a mode driven by noise
)

// Line is one line of a spectrum. Where the sample rate is unknown, read samples
// for seconds and cycles per sample for Hz.
type Line struct {
	// Frequency halves the line's power, and Width holds the middle half of it. For
	// a resonance that is the full width at half power. It is never under one
	// bin of the survey.
	Frequency, Width float64
	// The line takes up the band from Low to High.
	Low, High float64
	// Power is its mean power, in dB over one unit of the recording squared.
	// SNR is that over the noise in a bin of the survey, in dB.
	Power, SNR float64
	// P is the chance that noise makes such a line anywhere in the band.
	P    float64
	Kind string
	// Fundamental is NaN, and Order 0, unless the line is one of a family of harmonics.
	Fundamental float64
	Order       int
	// Steady is set if one sinusoid fits the line throughout. Phase is then that
	// of the sinusoid at time 0, in radians.
	Steady bool
	Phase  float64
	// Faint is set if the line is too near the noise for its kind to be known, and
	// Unresolved if it is several lines that beat.
	Faint, Unresolved bool
	// Present is empty if the line is there throughout.
	Present []baseband.Spell
}

// Lines is the result of a survey: a column for each field of [Line], strongest
// first by SNR.
type Lines struct {
	Frequency   []float64 `h5:"frequency"`
	Width       []float64 `h5:"width"`
	SNR         []float64 `h5:"snr"`
	Kind        []string  `h5:"kind"`
	Fundamental []float64 `h5:"fundamental"`
	Power       []float64 `h5:"power"`
	Low         []float64 `h5:"low"`
	High        []float64 `h5:"high"`
	P           []float64 `h5:"p_line"`
	// Phase is NaN for a line that is not steady.
	Phase []float64 `h5:"phase"`
	// Shape is "sinusoid" for a steady line whose fit leaves only noise, and else
	// "steady", "faint", "unresolved" or "plain".
	Shape []string `h5:"shape"`

	// Spell i is one of line SpellLine[i].
	SpellLine  []int     `h5:"spell_line"`
	SpellStart []float64 `h5:"spell_start"`
	SpellEnd   []float64 `h5:"spell_end"`

	// BackdropPower is the mean power in a bin round each BackdropFrequency, as Power
	// is given, with the steady lines taken out. It is for drawing several lines on,
	// and is empty where there are fewer.
	BackdropFrequency []float64 `h5:"backdrop_frequency"`
	BackdropPower     []float64 `h5:"backdrop_power"`

	// Resolution is the width of a bin of the survey, in Hz.
	Resolution float64 `h5:"resolution"`
	// Whole is set if the survey took in all of the record.
	Whole bool `h5:"whole"`
	// Filled is the share of the samples that are not gaps.
	Filled float64 `h5:"filled"`
	// Noise is the power of the noise in the whole band, as Power is given.
	Noise float64 `h5:"noise_power"`
	// BandLow and BandHigh are the limits of the band, in Hz. A line beyond them is only a neighbour.
	BandLow  float64 `h5:"band_low"`
	BandHigh float64 `h5:"band_high"`

	intruded bool // by a line outside the band
}

// Len returns the number of lines.
func (l *Lines) Len() int { return len(l.Frequency) }

// Validate reports columns of unequal length, as a damaged file may hold.
func (l *Lines) Validate() error {
	lengths := []int{len(l.Width), len(l.SNR), len(l.Kind), len(l.Fundamental), len(l.Power), len(l.Low), len(l.High), len(l.P), len(l.Phase), len(l.Shape)}
	if slices.Min(lengths) != l.Len() || slices.Max(lengths) != l.Len() || len(l.SpellStart) != len(l.SpellLine) || len(l.SpellEnd) != len(l.SpellLine) ||
		len(l.BackdropPower) != len(l.BackdropFrequency) {
		return errors.New("the stored lines are damaged; redo them with --force")
	}
	return nil
}

// Line returns line i, counted from 0.
func (l *Lines) Line(i int) Line {
	line := Line{
		Frequency: l.Frequency[i], Width: l.Width[i], Low: l.Low[i], High: l.High[i], Power: l.Power[i], SNR: l.SNR[i],
		P: l.P[i], Kind: l.Kind[i], Fundamental: l.Fundamental[i], Phase: l.Phase[i],
		Steady: !math.IsNaN(l.Phase[i]), Faint: l.Shape[i] == "faint", Unresolved: l.Shape[i] == "unresolved",
	}
	if !math.IsNaN(line.Fundamental) {
		line.Order = int(math.Round(line.Frequency / line.Fundamental))
	}
	first, _ := slices.BinarySearch(l.SpellLine, i)
	for j := first; j < len(l.SpellLine) && l.SpellLine[j] == i; j++ {
		line.Present = append(line.Present, baseband.Spell{Start: l.SpellStart[j], End: l.SpellEnd[j]})
	}
	return line
}

func (l *Lines) all() []Line {
	all := make([]Line, l.Len())
	for i := range all {
		all[i] = l.Line(i)
	}
	return all
}

func (s *source) shape() string {
	switch {
	case s.exact:
		return "sinusoid"
	case s.steady:
		return "steady"
	case s.faint && s.kind == Tone:
		return "faint"
	case s.unresolved:
		return "unresolved"
	}
	return "plain"
}

// list turns the sources into the recording's units.
func (s *spectrum) list(sources []*source, f floor, whole bool) *Lines {
	l := &Lines{Resolution: s.binWidth(), Whole: whole, Filled: s.filled, Noise: s.decibels(s.noiseUnder(sources, f)), BandLow: s.series.Band.Low, BandHigh: s.series.Band.High}
	for i, line := range sources {
		phase := math.NaN()
		if line.steady {
			phase = math.Remainder(cmplx.Phase(line.amplitude)-2*math.Pi*line.bin*s.binWidth()*s.seconds(0.5), 2*math.Pi)
			line.energy = line.sinusoid.energy()
		}
		l.Frequency, l.Width = append(l.Frequency, s.hertz(line.bin)), append(l.Width, line.width*s.binWidth())
		l.Low, l.High = append(l.Low, s.hertz(float64(line.low))), append(l.High, s.hertz(float64(line.high-1)))
		l.Power, l.SNR = append(l.Power, s.decibels(line.energy)), append(l.SNR, 10*math.Log10(line.snr()))
		l.P, l.Kind, l.Shape = append(l.P, line.p), append(l.Kind, line.kind), append(l.Shape, line.shape())
		l.Phase, l.Fundamental = append(l.Phase, phase), append(l.Fundamental, cmp.Or(line.fundamental, math.NaN()))
		for _, spell := range line.spells {
			start, end := s.seconds(spell.start), s.seconds(spell.end)
			// What is there at an end of the stretch is taken to go on beyond it.
			if spell.start == 0 {
				start = s.series.Record.Start
			}
			if spell.end == 1 {
				end = s.series.Record.End
			}
			l.SpellLine, l.SpellStart, l.SpellEnd = append(l.SpellLine, i), append(l.SpellStart, start), append(l.SpellEnd, end)
		}
	}
	if len(sources) > 1 {
		s.addBackdrop(l)
	}
	return l
}

// decibels turns an energy into a mean power in the recording's units.
func (s *spectrum) decibels(energy float64) float64 {
	return 10*math.Log10(energy/taperPower) + 20*math.Log10(s.series.Scale/s.filled)
}

// addBackdrop stores the spectrum in about as many cells as a chart is wide.
func (s *spectrum) addBackdrop(l *Lines) {
	const cells, mostRead = 1024, 256
	size := (s.high - s.low + cells - 1) / cells
	for low := s.low; low+size <= s.high; low += size {
		var sum, count float64
		for k := low; k < low+size; k += 1 + size/mostRead {
			sum, count = sum+float64(power(*s.at(k))), count+1
		}
		l.BackdropFrequency = append(l.BackdropFrequency, s.hertz(float64(low)+float64(size-1)/2))
		l.BackdropPower = append(l.BackdropPower, s.decibels(max(sum/count, tiny)))
	}
}
