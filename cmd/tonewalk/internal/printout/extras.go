package printout

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/tonewalk/tonewalk/internal/codec"
	"github.com/tonewalk/tonewalk/internal/joint"
	"github.com/tonewalk/tonewalk/internal/spell"
	"github.com/tonewalk/tonewalk/internal/usertext"
	"github.com/tonewalk/tonewalk/pipeline"
	"github.com/tonewalk/tonewalk/stages/scan"
	"github.com/tonewalk/tonewalk/stages/verdict"
)

// mostWindows is the longest table of windows or channels; the summary covers them all.
const mostWindows = 40

// extras describes the stages that ran on request.
func (p *page) extras(run *pipeline.Run) {
	units := spell.Units{Timed: run.Track.Timed}
	if scales := new(scan.Scales); codec.Decode(run.BuiltIn("scan"), scales) == nil {
		p.section(scales.Summary, "TIME SCALE\tVERDICT", len(scales.Scale), func(i int) []string {
			return []string{units.Duration(scales.Scale[i]), brief(scales.Hypothesis[i], scales.Reason[i], run.Verdict.IsOpen())}
		})
	}
	isTone := run.Verdict.Hypothesis != verdict.H0 && run.Verdict.Hypothesis != verdict.H3
	if allan := new(scan.Deviation); isTone && codec.Decode(run.BuiltIn("allan"), allan) == nil {
		p.deviations(allan, units, IsLog(run))
	}
	if windows := new(scan.Timeline); codec.Decode(run.BuiltIn("windows"), windows) == nil {
		rows, summary := len(windows.Time), windows.Summary
		if rows > mostWindows {
			rows, summary = 0, fmt.Sprintf("%s The file and --json have all %d windows.", summary, rows)
		}
		p.section(summary, "FROM\tTO\tVERDICT\tFREQUENCY\tSTEP", rows, func(i int) []string {
			return []string{units.Duration(windows.Start[i]), units.Duration(windows.End[i]), brief(windows.Hypothesis[i], windows.Reason[i], true),
				when(!math.IsNaN(windows.Frequency[i]), units.Frequency(windows.Frequency[i], run.Track.BinWidth/1000)),
				when(!math.IsNaN(windows.Step[i]), units.Change(windows.Step[i]))}
		})
	}
	if channels := new(joint.Agreement); codec.Decode(run.BuiltIn("joint"), channels) == nil && slices.Contains(channels.Present, true) && len(channels.Name) <= mostWindows {
		p.channels(channels)
	}
	if structure := run.BuiltIn("structure"); structure != nil {
		p.section(structure.Attrs.Text("summary"), "", 0, nil)
	}
	for _, group := range run.Custom() {
		layout := codec.Infer(group)
		values := fields(group, layout)
		p.section("", strings.ToUpper(usertext.Line(group.Name))+"\t\t", len(values), func(i int) []string {
			return []string{values[i].key, describe(values[i].value, layout.Fields[i].Units), layout.Fields[i].LongName}
		})
	}
}

// channels writes the table of a joint run's.
func (p *page) channels(a *joint.Agreement) {
	rows := min(len(a.Name), len(a.Present), len(a.Summed), len(a.SNR), len(a.Phase))
	p.section("", "CHANNEL\tTONE\tSNR A BLOCK\tPHASE", rows, func(i int) []string {
		cells := []string{a.Name[i], "not seen", "-", "not added"}
		if a.Present[i] {
			cells[1], cells[2] = "seen", fmt.Sprintf("%.1f dB", a.SNR[i])
		}
		if a.Summed[i] {
			cells[3] = when(!math.IsNaN(a.Phase[i]), fmt.Sprintf("%.2f rad", a.Phase[i]))
		}
		return cells
	})
}

// deviations writes the table of them: in Hz, or fractional for the log of an
// oscillator. A stored run may lack all but Allan's.
func (p *page) deviations(d *scan.Deviation, units spell.Units, isLog bool) {
	// The noise of the measurement is then half of the variance.
	const nearFloor = math.Sqrt2
	allan, modified, hadamard, scale := d.Deviation, d.Modified, d.Hadamard, 1.0
	note := "Deviations in " + codec.Units{Timed: units.Timed}.Spell("Hz")
	if isLog && len(d.Fractional) > 0 {
		allan, modified, hadamard, scale = d.Fractional, d.FractionalModified, d.FractionalHadamard, 1/d.Nominal
		note = "Deviations as fractions of " + spell.Number(d.Nominal, 12) + " Hz"
	}
	cell := func(values []float64, i int, factor float64) string {
		if i >= len(values) || math.IsNaN(values[i]) {
			return "-"
		}
		return spell.Number(values[i]*factor, 3)
	}
	if len(d.Tau) == 0 {
		p.section(d.Note, "", 0, nil)
		return
	}
	note += ", and the time deviation in " + codec.Units{Timed: units.Timed}.Spell("s") + "." + when(d.Note != "", " "+d.Note)
	p.section(note, "TAU\tALLAN DEVIATION\tINTERVAL\tMODIFIED\tHADAMARD\tTIME\tNOISE", len(d.Tau), func(i int) []string {
		noise := d.Noise[i]
		if i < len(d.Floor) && d.Deviation[i] < nearFloor*d.Floor[i] {
			noise = "measurement floor"
		}
		return []string{units.Seconds(d.Tau[i]), cell(allan, i, 1), cell(d.Low, i, scale) + " to " + cell(d.High, i, scale),
			cell(modified, i, 1), cell(hadamard, i, 1), cell(d.TimeDeviation, i, 1), noise}
	})
}

// describe writes a value with its units, and of an array only its length.
func describe(value any, units string) string {
	text := fmt.Sprint(value)
	switch value := value.(type) {
	case nil:
		return "unknown"
	case []any:
		return fmt.Sprint(len(value), " values")
	case float64:
		text = spell.Number(value, 6)
	}
	return text + when(units != "" && units != "1", " "+units)
}

// section writes a paragraph and a table, either of which may be empty.
func (p *page) section(summary, header string, rows int, row func(i int) []string) {
	if summary != "" {
		p.paragraph("  ", summary)
		p.WriteString("\n")
	}
	if rows == 0 {
		return
	}
	table := tabwriter.NewWriter(p, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "    "+header)
	for i := range rows {
		cells := row(i)
		for j := range cells {
			cells[j] = usertext.Line(cells[j])
		}
		fmt.Fprintln(table, "    "+strings.Join(cells, "\t"))
	}
	_ = table.Flush() // a page takes everything
	p.WriteString("\n")
}

// brief marks a walk that is open, as a window's is: nothing says that it is established.
func brief(hypothesis, reason string, isOpen bool) string {
	words := map[string]string{verdict.H0: "noise", verdict.H1: "random-walk", verdict.H3: "unstable"}
	return hypothesis + " " + words[hypothesis] + reason + when(isOpen && hypothesis == verdict.H1, "?")
}
