package printout

import (
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/tonewalk/tonewalk/internal/analysis"
	"github.com/tonewalk/tonewalk/internal/codec"
	"github.com/tonewalk/tonewalk/internal/spell"
	"github.com/tonewalk/tonewalk/internal/usertext"
	"github.com/tonewalk/tonewalk/pipeline"
	"github.com/tonewalk/tonewalk/stages/verdict"
)

// Style is what the output can take.
type Style struct {
	Width int  // in columns
	Color bool // ANSI escapes
	// Terminal says that a person is reading, for whom many runs are one table.
	Terminal bool
}

const (
	bold = "1"
	cyan = "36"
)

func (s Style) paint(code, text string) string {
	if !s.Color {
		return text
	}
	return "\x1b[" + code + "m" + text + "\x1b[0m"
}

// page collects the lines on one run.
type page struct {
	strings.Builder
	Style
}

// paragraph wraps text behind a lead, and indents the later lines to match.
func (p *page) paragraph(lead, text string) {
	line, indent := lead, utf8.RuneCountInString(lead)
	for i, word := range strings.Fields(usertext.Line(text)) {
		if i > 0 && utf8.RuneCountInString(line+word) >= p.Width {
			p.WriteString(line + "\n")
			line = strings.Repeat(" ", indent)
		} else if i > 0 {
			line += " "
		}
		line += word
	}
	p.WriteString(line + "\n")
}

// summary writes the leading sentences, and each of the rest as a line under them.
func (p *page) summary(text string) {
	lead, rest := spell.Lead(text)
	p.paragraph("  ", lead)
	for _, sentence := range rest {
		p.paragraph("  - ", sentence)
	}
}

// row writes a labelled line of the parts that are not empty. It is not
// wrapped, so that paths and numbers can be copied and searched for.
func (p *page) row(label string, parts ...string) {
	if text := join(parts); text != "" {
		fmt.Fprintf(p, "  %-10s %s\n", label, usertext.Line(text))
	}
}

// Text describes a run: the verdict, the numbers behind it and where it is.
// File is the path that the user gave.
func Text(file string, run *pipeline.Run, style Style, withTrack bool) string {
	p := &page{Style: style}
	title := usertext.Line(file + ":" + SeriesName(run.Provenance))
	if run.Verdict == nil {
		fmt.Fprintf(p, "%s: dry run for %s\n", title, usertext.Line(run.File+":"+run.Group))
		for _, note := range run.Notes {
			p.paragraph("  ", note)
		}
		p.plan(run.Steps)
		return p.String()
	}
	fmt.Fprintf(p, "%s: %s\n", title, style.paint(bold, Headline(run)))
	p.summary(run.Verdict.Summary)
	for _, note := range Notes(run) {
		p.paragraph("  ", note)
	}
	p.WriteString("\n")
	if withTrack && run.Verdict.Hypothesis != verdict.H0 {
		p.chart(run.Track)
	}
	p.extras(run)
	for _, fact := range Facts(run) {
		p.row(fact.Label, fact.Text)
	}
	p.row("stored", run.File+":"+run.Group)
	p.row("stages", stagesThat(run.Steps, false, "computed"), stagesThat(run.Steps, true, "reused"))
	return p.String()
}

// SeriesName names what a run analysed.
func SeriesName(p pipeline.Provenance) string {
	name := p.Dataset
	if p.Part != "" {
		name += " " + p.Part
	}
	if p.Tones > 1 {
		name += fmt.Sprintf(", tone %d of %d", p.Tone, p.Tones)
	}
	return name
}

// Notes returns what a reader of the verdict should also know.
func Notes(run *pipeline.Run) []string {
	notes := slices.Concat(run.Notes, growth(run.Steps), logNotes(run))
	if run.Stale != "" {
		notes = slices.Insert(notes, 0, StaleNote(run))
	}
	if !run.Track.Timed {
		notes = append(notes, "No sample rate is known, so frequencies are in cycles per sample and times in samples; give --rate for Hz.")
	}
	if cutOf(run).OffsetFound && run.Verdict.Hypothesis == verdict.H0 { // it may be what was looked for
		notes = append(notes, "The record has an offset at 0 Hz, which was left out; --keep-offset keeps it.")
	}
	return notes
}

// StaleNote warns of a run that is older than its data; it is "" for any other.
func StaleNote(run *pipeline.Run) string {
	return when(run.Stale != "", "This run is older than its data: "+run.Stale+". Analyse the file again.")
}

func cutOf(run *pipeline.Run) analysis.Cut {
	var cut analysis.Cut
	_ = codec.Decode(run.BuiltIn("baseband"), &cut) // a run is checked when it is read
	return cut
}

func (p *page) plan(steps []pipeline.Step) {
	for _, step := range steps {
		if step.Reused {
			p.row(step.Stage, "would be reused")
		} else {
			p.row(step.Stage, "would be computed: "+step.Why)
		}
	}
}

func stagesThat(steps []pipeline.Step, reused bool, verb string) string {
	var names []string
	for _, step := range steps {
		if step.Reused == reused {
			names = append(names, step.Stage)
		}
	}
	switch len(names) {
	case 0:
		return ""
	case len(steps):
		return "all " + verb
	}
	return verb + " " + strings.Join(names, " ")
}
