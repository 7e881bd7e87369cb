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
	"github.com/tonewalk/tonewalk/stages/scan"
	"github.com/tonewalk/tonewalk/stages/verdict"
)

// mostWindows is the longest table of windows; the summary covers them all.
const mostWindows = 40

// extras describes the stages that ran on request.
func (p *page) extras(run *pipeline.Run) {
	units := spell.Units{Timed: run.Track.Timed}
	if scales := new(scan.Scales); codec.Decode(run.BuiltIn("scan"), scales) == nil {
		p.section(scales.Summary, "TIME SCALE\tVERDICT", len(scales.Scale), func(i int) []string {
			return []string{units.Duration(scales.Scale[i]), brief(scales.Hypothesis[i], scales.Reason[i])}
		})
	}
	isTone := run.Verdict.Hypothesis != verdict.H0 && run.Verdict.Hypothesis != verdict.H3
	if allan := new(scan.Deviation); isTone && codec.Decode(run.BuiltIn("allan"), allan) == nil {
		p.section("", "TAU\tALLAN DEVIATION\tINTERVAL\tNOISE", len(allan.Tau), func(i int) []string {
			return []string{units.Duration(allan.Tau[i]), units.Change(allan.Deviation[i]),
				spell.Number(allan.Low[i], 3) + " to " + spell.Number(allan.High[i], 3), allan.Noise[i]}
		})
	}
	if windows := new(scan.Timeline); codec.Decode(run.BuiltIn("windows"), windows) == nil {
		rows, summary := len(windows.Time), windows.Summary
		if rows > mostWindows {
			rows, summary = 0, fmt.Sprintf("%s The file and --json have all %d windows.", summary, rows)
		}
		p.section(summary, "FROM\tTO\tVERDICT\tFREQUENCY\tSTEP", rows, func(i int) []string {
			return []string{units.Duration(windows.Start[i]), units.Duration(windows.End[i]), brief(windows.Hypothesis[i], windows.Reason[i]),
				when(!math.IsNaN(windows.Frequency[i]), units.Frequency(windows.Frequency[i], run.Track.BinWidth/1000)),
				when(!math.IsNaN(windows.Step[i]), units.Change(windows.Step[i]))}
		})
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

func brief(hypothesis, reason string) string {
	words := map[string]string{verdict.H0: "noise", verdict.H1: "random-walk", verdict.H3: "unstable"}
	return hypothesis + " " + words[hypothesis] + reason
}
