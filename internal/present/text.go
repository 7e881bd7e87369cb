package present

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/tonewalk/tonewalk"
	"github.com/tonewalk/tonewalk/internal/codec"
	"github.com/tonewalk/tonewalk/internal/phrase"
	"github.com/tonewalk/tonewalk/internal/plain"
	"github.com/tonewalk/tonewalk/internal/recipe"
	"github.com/tonewalk/tonewalk/pipeline"
	"github.com/tonewalk/tonewalk/stages/statistics"
	"github.com/tonewalk/tonewalk/stages/verdict"
)

// Style is what the output can take.
type Style struct {
	Width int  // in columns
	Color bool // ANSI escapes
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
	for i, word := range strings.Fields(plain.Line(text)) {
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

// row writes a labelled line of the parts that are not empty. It is not
// wrapped, so that paths and numbers can be copied and searched for.
func (p *page) row(label string, parts ...string) {
	if parts = slices.DeleteFunc(parts, func(part string) bool { return part == "" }); len(parts) > 0 {
		fmt.Fprintf(p, "  %-10s %s\n", label, plain.Line(strings.Join(parts, ", ")))
	}
}

// Text describes a run: the verdict, the numbers behind it and where it is.
// File is the path that the user gave.
func Text(file string, run *pipeline.Run, style Style, withTrack bool) string {
	p := &page{Style: style}
	title := plain.Line(file + ":" + seriesName(run.Provenance))
	if run.Verdict == nil {
		fmt.Fprintf(p, "%s: dry run for %s\n", title, plain.Line(run.File+":"+run.Group))
		p.plan(run.Steps)
		return p.String()
	}
	fmt.Fprintf(p, "%s: %s\n", title, style.paint(bold, headline(run.Verdict)))
	p.paragraph("  ", run.Verdict.Summary)
	for _, note := range Notes(run) {
		p.paragraph("  ", note)
	}
	p.WriteString("\n")
	if withTrack && run.Verdict.Hypothesis != verdict.H0 {
		p.chart(run.Track)
	}
	p.extras(run)
	p.numbers(run)
	p.row("stored", run.File+":"+run.Group)
	p.row("stages", stagesThat(run.Steps, false, "computed"), stagesThat(run.Steps, true, "reused"))
	return p.String()
}

func seriesName(p pipeline.Provenance) string {
	name := p.Dataset
	if p.Part != "" {
		name += " " + p.Part
	}
	if p.Tones > 1 {
		name += fmt.Sprintf(", tone %d of %d", p.Tone, p.Tones)
	}
	return name
}

func headline(v *verdict.Verdict) string {
	if v.Reason == "" {
		return v.Hypothesis + " " + v.Label
	}
	return fmt.Sprintf("%s %s (%s)", v.Hypothesis, v.Label, v.Reason)
}

// Notes returns what a reader of the verdict should also know.
func Notes(run *pipeline.Run) []string {
	notes := slices.Clone(run.Notes)
	if !run.Track.Timed {
		notes = append(notes, "No sample rate is known, so frequencies are in cycles per sample and times in samples; give --rate for Hz.")
	}
	if cutOf(run).OffsetFound {
		notes = append(notes, "The record has an offset at 0 Hz, which was left out; --keep-offset keeps it.")
	}
	return notes
}

func cutOf(run *pipeline.Run) recipe.Cut {
	var cut recipe.Cut
	_ = run.Result("baseband", &cut) // a run is checked when it is read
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

func (p *page) numbers(run *pipeline.Run) {
	from, t, s := run.Provenance, run.Track, run.Statistics
	units := codec.Units{Timed: t.Timed}
	if from.Method == tonewalk.Paper {
		p.row("stable?", labelled("Z0 = ", s.Z0, 4), labelled("stable below ", s.Z0Threshold, 4))
		p.row("walk?", labelled("V1 = ", s.V1, 4), labelled("rejected above ", s.V1Threshold, 4))
	} else {
		p.row("p-values", pValue("noise alone", t.ToneP), pValue("no wander", s.PWander), pValue("random walk", s.PWalk))
		p.row("SNR", estimate(s.SNR, "dB in a block"))
		p.row("step", estimate(s.Step, units.Spell("Hz")+" a block"))
		p.row("drift", estimate(s.Drift, units.Spell("Hz/s")))
		p.row("reversion", estimate(s.ReversionTime, units.Spell("s")))
	}
	blocks := fmt.Sprintf("%d of %d samples", from.Blocks, from.BlockLength)
	if t.Timed {
		blocks += " (" + phrase.Units{Timed: true}.Duration(float64(from.BlockLength)/from.SampleRate) + ")"
	}
	p.row("blocks", blocks, when(cutOf(run).Chosen, "length chosen from the data"), when(s.DroppedBlocks > 0, fmt.Sprint(s.DroppedBlocks, " dropped")))
	p.row("rate", when(t.Timed, fmt.Sprintf("%.10g Hz from %s", from.SampleRate, from.SampleRateFrom)),
		when(from.CenterFrom != "", fmt.Sprintf("centre %.12g Hz from %s", from.Center, from.CenterFrom)))
	p.row("method", string(from.Method), fmt.Sprint("alpha ", from.Alpha))
}

func when(condition bool, text string) string {
	if condition {
		return text
	}
	return ""
}

func labelled(label string, x float64, digits int) string {
	return when(!math.IsNaN(x), label+phrase.Number(x, digits))
}

func pValue(hypothesis string, p float64) string {
	if p < 1e-12 {
		return hypothesis + " < 1e-12"
	}
	return labelled(hypothesis+" ", p, 2)
}

// estimate writes a value with its interval, or the one limit that is known.
func estimate(e statistics.Estimate, units string) string {
	known := func(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }
	value, low, high := phrase.Number(e.Value, 3), phrase.Number(e.Low, 3), phrase.Number(e.High, 3)
	switch {
	case known(e.Value) && known(e.Low) && known(e.High):
		return fmt.Sprintf("%s %s (%s to %s)", value, units, low, high)
	case known(e.Value) && known(e.Low):
		return fmt.Sprintf("%s %s (at least %s)", value, units, low)
	case known(e.Value):
		return value + " " + units
	case known(e.High):
		return "below " + high + " " + units
	case known(e.Low):
		return "above " + low + " " + units
	}
	return ""
}
