package printout

import (
	"fmt"
	"math"
	"strings"
	"text/tabwriter"

	"github.com/tonewalk/tonewalk/internal/codec"
	"github.com/tonewalk/tonewalk/internal/spell"
	"github.com/tonewalk/tonewalk/internal/usertext"
	"github.com/tonewalk/tonewalk/pipeline"
	"github.com/tonewalk/tonewalk/stages/baseband"
	"github.com/tonewalk/tonewalk/stages/lines"
)

// Lines returns the lines of a series as a table, less those in the excluded bands.
func Lines(file string, survey pipeline.Survey, exclude []baseband.Band) string {
	found, units := survey.Lines, spell.Units{Timed: survey.Info.Rate.Value > 0}
	kept := found.Outside(exclude)
	var text strings.Builder
	text.WriteString(usertext.Line(strings.TrimSpace(file + ":" + survey.Info.Dataset + " " + survey.Info.Part)))
	switch len(kept) {
	case 0:
		return text.String() + ": no line stands out of the spectrum; 'tonewalk analyze' may still find a tone that wanders widely\n"
	case 1:
		text.WriteString(": 1 line")
	default:
		fmt.Fprintf(&text, ": %d lines", len(kept))
	}
	fmt.Fprintf(&text, ", at a resolution of %s", units.Change(found.Resolution))
	if !found.Whole {
		text.WriteString(", in the middle " + units.Duration(1/found.Resolution))
	}
	var rows strings.Builder
	table := tabwriter.NewWriter(&rows, 0, 0, 2, ' ', 0)
	fmt.Fprint(table, "FREQUENCY\tWIDTH\tSNR\tKIND\tNOTES\n")
	for _, i := range kept {
		line := found.Line(i)
		fmt.Fprintf(table, "%s\t%s\t%.0f dB\t%s\t%s\n", units.Frequency(line.Frequency, line.Width/10), units.Change(line.Width), line.SNR, line.Kind, lineNotes(line, units))
	}
	_ = table.Flush() // a Builder takes everything
	for row := range strings.Lines(rows.String()) {
		text.WriteString("\n" + strings.TrimRight(row, " \n"))
	}
	return text.String() + "\n"
}

func lineNotes(line lines.Line, units spell.Units) string {
	var notes []string
	if line.Kind == lines.Resonance {
		notes = append(notes, "Q = "+spell.Number(math.Abs(line.Frequency)/line.Width, 2))
	}
	if line.Order > 0 {
		notes = append(notes, fmt.Sprintf("%d × %s", line.Order, units.Frequency(line.Fundamental, math.Abs(line.Fundamental)/1e4)))
	}
	if spells := len(line.Present); spells > 0 {
		when := fmt.Sprintf("from %s to %s", units.Duration(line.Present[0].Start), units.Duration(line.Present[spells-1].End))
		if spells > 1 {
			when = fmt.Sprintf("%d spells %s", spells, when)
		}
		notes = append(notes, when)
	}
	if line.Unresolved {
		notes = append(notes, "several lines, unresolved")
	}
	if line.P > lines.Certain {
		notes = append(notes, "doubtful: p = "+spell.Number(line.P, 1))
	}
	return strings.Join(notes, "; ")
}

// LinesJSON returns the same lines as one object each.
func LinesJSON(file string, survey pipeline.Survey, exclude []baseband.Band) (string, error) {
	var text strings.Builder
	for _, i := range survey.Lines.Outside(exclude) {
		line := survey.Lines.Line(i)
		o := object{
			{"file", file}, {"dataset", survey.Info.Dataset}, {"part", survey.Info.Part},
			{"frequency", line.Frequency}, {"width", line.Width}, {"snr", line.SNR}, {"kind", line.Kind},
			{"frequency_units", codec.Units{Timed: survey.Info.Rate.Value > 0}.Spell("Hz")},
			{"power", line.Power}, {"p_line", line.P}, {"unresolved", line.Unresolved},
		}
		if line.Order > 0 {
			o = append(o, member{"fundamental", line.Fundamental})
		}
		if len(line.Present) > 0 {
			var starts, ends []float64
			for _, spell := range line.Present {
				starts, ends = append(starts, spell.Start), append(ends, spell.End)
			}
			o = append(o, member{"present_start", starts}, member{"present_end", ends})
		}
		row, err := o.line()
		if err != nil {
			return "", err
		}
		text.WriteString(row)
	}
	return text.String(), nil
}
