package joint

import (
	"fmt"
	"math"
	"strings"

	"github.com/tonewalk/tonewalk/internal/rank"
	"github.com/tonewalk/tonewalk/internal/spell"
	"github.com/tonewalk/tonewalk/stages/track"
)

// Agreement says what each channel has of the tone that was followed. Package schemas describes its fields.
type Agreement struct {
	Agree   bool    `h5:"agree"`
	Summary string  `h5:"summary"`
	P       float64 `h5:"p_joint"`

	Channel []int     `h5:"channel"`
	Name    []string  `h5:"name"`
	Present []bool    `h5:"present"`
	Summed  []bool    `h5:"summed"`
	PAbsent []float64 `h5:"p_absent"`
	SNR     []float64 `h5:"snr"`
	Phase   []float64 `h5:"phase_offset"`

	LoneFrequency []float64 `h5:"lone_frequency"`
	LoneChannel   []int     `h5:"lone_channel"`
}

// Agreement describes the channels of the tone that was followed in the series, if isTone says that there is one.
func (s *Series) Agreement(t *track.Track, isTone bool) (*Agreement, error) {
	if err := s.prepare(); err != nil {
		return nil, err
	}
	o, units := s.outcome, spell.Units{Timed: t.Timed}
	f, a := o.source, &Agreement{P: o.p}
	isFitted := f != nil && isTone && f.holds(t)
	for c, channel := range s.channels {
		p, snr, phase, isSummed := math.NaN(), math.NaN(), math.NaN(), f != nil && f.summed[c] || c == o.reference
		if isFitted {
			const least = 1e-2 // as in a track
			if p, snr = f.pAbsent[c], 10*math.Log10(max(least, f.snr[c]/t.BinWidth)); isSummed {
				phase = f.offset[c]
			}
		}
		a.Channel, a.Name, a.Present, a.Summed = append(a.Channel, c), append(a.Name, channel.Name), append(a.Present, isFitted && f.present[c]), append(a.Summed, isSummed)
		a.PAbsent, a.SNR, a.Phase = append(a.PAbsent, p), append(a.SNR, snr), append(a.Phase, phase)
	}
	switch {
	case !isTone && count(a.Summed) == 1:
		a.Summary = fmt.Sprintf("Nor do the %d channels together show a tone; the figures are those of %s.", len(a.Name), a.Name[o.reference])
	case !isTone:
		a.Summary = fmt.Sprintf("The %d channels share an excess near %s, as noise that they have in common would give, but it is no clear tone.",
			len(a.Name), units.Frequency(f.frequency, t.BinWidth))
	case f == nil:
		a.Summary = fmt.Sprintf("The %d channels together do not confirm this tone, which was followed in %s alone.", len(a.Name), a.Name[o.reference])
	case !isFitted:
		a.Summary = fmt.Sprintf("The channels were joined for an excess near %s, which is not this tone; give a --band round the frequency that you want.",
			units.Frequency(f.frequency, t.BinWidth))
	default:
		a.Agree, a.Summary = count(f.present) == len(a.Name) && count(f.slips) == 0, a.describe(f)
	}
	for _, line := range o.lone {
		a.LoneFrequency, a.LoneChannel = append(a.LoneFrequency, line.frequency), append(a.LoneChannel, line.reference)
	}
	if len(o.lone) > 0 {
		a.Summary += fmt.Sprintf(" A line at %s is only in %s, and was passed over", units.Frequency(o.lone[0].frequency, t.BinWidth), a.Name[o.lone[0].reference])
		if len(o.lone) > 1 {
			a.Summary += fmt.Sprintf(" with %d more of single channels", len(o.lone)-1)
		}
		a.Summary += "."
	}
	return a, nil
}

// holds reports whether a track is that of the line.
func (f *fit) holds(t *track.Track) bool {
	hertz := t.Frequency
	if len(t.Smoothed) > 0 {
		hertz = t.Smoothed
	}
	// A track is unwrapped across the edge of a whole spectrum.
	apart := rank.Quantile(hertz, 0.5) - (f.band.Low+f.band.High)/2
	return math.Abs(math.Remainder(apart, float64(t.Bins)*t.BinWidth)) <= (f.band.High-f.band.Low)/2+t.BinWidth
}

// describe says which channels have the tone, and which were added.
func (a *Agreement) describe(f *fit) string {
	those := func(is func(c int) bool) string {
		const mostNamed = 4
		var names []string
		for c, name := range a.Name {
			if is(c) {
				names = append(names, name)
			}
		}
		if len(names) > mostNamed {
			names = append(names[:mostNamed-1], fmt.Sprint(len(names)-mostNamed+1, " more"))
		}
		if last := len(names) - 1; last > 0 {
			return strings.Join(names[:last], ", ") + " and " + names[last]
		}
		return strings.Join(names, "")
	}
	var text string
	switch absent := those(func(c int) bool { return !f.present[c] }); {
	case count(f.present) == 1:
		return fmt.Sprintf("The channels do not agree: the line is only in %s, and is not seen in %s.", a.Name[f.reference], absent)
	case absent != "":
		text = fmt.Sprintf("The channels do not all agree: the line is in %d of %d, and is not seen in %s.", count(f.present), len(a.Name), absent)
	case count(f.slips) > 0:
		text = "The channels agree in frequency, but not in phase."
	default:
		text = fmt.Sprintf("The %d channels agree: each has the tone.", len(a.Name))
	}
	if slipping := those(func(c int) bool { return f.slips[c] }); slipping != "" {
		text += fmt.Sprintf(" The phase of %s moves against that of %s, so it was not added; if the source is the same, check the clocks and the phase models.", slipping, a.Name[f.reference])
	}
	if loose := those(func(c int) bool { return f.present[c] && !f.summed[c] && !f.slips[c] }); loose != "" {
		text += fmt.Sprintf(" No fixed phase ties %s to %s in the times that they share, so it was not added.", loose, a.Name[f.reference])
	}
	return text
}
