package lines

import (
	"errors"
	"math"
	"slices"

	"github.com/tonewalk/tonewalk/stages/baseband"
)

// Version changes whenever the same samples would give other lines.
const Version = 13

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
	// Unbroken is the usual time for which neither a gap nor an absence interrupts it, in seconds, or 0 if unknown.
	Unbroken float64
	// Gain is the SNR that it has in a block of one second, while it is there.
	Gain float64
	// Course is empty in a list that was read from a file.
	Course Course
}

// Course is the frequency of a line through the time that was surveyed, in the longest frames
// that hold all of it. They last two hops each.
type Course struct {
	// Start is the centre of the first frame, and Hop the time to the next, in seconds.
	Start, Hop float64
	// Frequency is in Hz, and unwrapped across the edge of the spectrum.
	Frequency []float64
}

// At returns the frequency at a time, on the line through the two nearest frames. From a hop beyond the last it holds.
// It is NaN for an empty course.
func (c Course) At(seconds float64) float64 {
	if len(c.Frequency) == 0 {
		return math.NaN()
	}
	at, last := max(-1, min((seconds-c.Start)/c.Hop, float64(len(c.Frequency)))), len(c.Frequency)-1
	k := max(0, min(int(at), last-1))
	return c.Frequency[k] + (at-float64(k))*(c.Frequency[min(k+1, last)]-c.Frequency[k])
}

// Mean returns the mean frequency between two times.
func (c Course) Mean(from, to float64) (hertz float64) {
	if len(c.Frequency) == 0 || to <= from {
		return c.At(from)
	}
	count := math.Ceil((to - from) / c.Hop)
	for i := 0.5; i < count; i++ {
		hertz += c.At(from+(to-from)*i/count) / count
	}
	return hertz
}

// Lines is the result of a survey: a column for each field of [Line]. Clear tones come before
// the rest, and each in the order of SNR, where one line of a family, its lowest clear harmonic, has that of all.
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
	// is given, with the tones taken out. It is for drawing several lines on,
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

	// fitted holds the source of each line, and then those that are no lines. It is not stored.
	fitted []*fitted
	// stretch is the usual time between gaps, in seconds, and records how many times longer than the survey the record is.
	stretch, records float64
	// offset is what the mean of the record has left at 0 Hz.
	offset baseband.Sinusoid
	// mirrored is set for a real record.
	mirrored bool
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

// Line returns line i, counted from 0. Line [Lines.Len] stands for what is left without them
// all: it has no Kind, and the Power of the loudest.
func (l *Lines) Line(i int) Line {
	if i == l.Len() {
		return Line{P: 1, Power: slices.Max(append([]float64{math.Inf(-1)}, l.Power...))}
	}
	line := Line{
		Frequency: l.Frequency[i], Width: l.Width[i], Low: l.Low[i], High: l.High[i], Power: l.Power[i], SNR: l.SNR[i],
		P: l.P[i], Kind: l.Kind[i], Fundamental: l.Fundamental[i], Phase: l.Phase[i],
		Steady: !math.IsNaN(l.Phase[i]), Faint: l.Shape[i] == faint, Unresolved: l.Shape[i] == unresolved, Unbroken: l.stretch,
	}
	if !math.IsNaN(line.Fundamental) {
		line.Order = int(math.Round(line.Frequency / line.Fundamental))
	}
	var total, squares float64
	first, _ := slices.BinarySearch(l.SpellLine, i)
	for j := first; j < len(l.SpellLine) && l.SpellLine[j] == i; j++ {
		line.Present = append(line.Present, baseband.Spell{Start: l.SpellStart[j], End: l.SpellEnd[j]})
		length := l.SpellEnd[j] - l.SpellStart[j]
		total, squares = total+length, squares+length*length
	}
	if line.Gain = ratio(line.SNR) * l.Resolution; total > 0 && l.Whole {
		line.Unbroken, line.Gain = min(line.Unbroken, squares/total), line.Gain/(total*l.Resolution)
	}
	if l.fitted != nil {
		line.Course = l.fitted[i].course
	}
	return line
}
