package printout

import (
	"cmp"
	"fmt"
	"math"
	"strings"
	"text/tabwriter"

	"gonum.org/v1/gonum/floats"

	"github.com/tonewalk/tonewalk/h5io"
	"github.com/tonewalk/tonewalk/internal/chart"
	"github.com/tonewalk/tonewalk/internal/codec"
	"github.com/tonewalk/tonewalk/internal/spell"
	"github.com/tonewalk/tonewalk/internal/usertext"
	"github.com/tonewalk/tonewalk/stages/verdict"
	"github.com/tonewalk/tonewalk/study"
)

// Injected is what became of the walks that were added to a series.
type Injected struct {
	File      string
	Info      h5io.Info
	Injection study.Injection
	*study.Sensitivity
}

// scale turns the amplitude of a sample into the file's units.
func (j Injected) scale() float64 { return math.Abs(cmp.Or(j.Info.Packing.Scale, 1)) }

func (j Injected) units() string {
	units := j.Info.Units
	if j.scale() != 1 {
		units = j.Info.Packing.Units
	}
	if units == "1" {
		return ""
	}
	return units
}

func (j Injected) amplitudes() []float64 {
	return floats.ScaleTo(make([]float64, len(j.Amplitude)), j.scale(), j.Amplitude)
}

func (j Injected) walks() string {
	timed := j.Info.Rate.Value > 0
	units, fine := spell.Units{Timed: timed}, (j.Band.High-j.Band.Low)/100
	return fmt.Sprintf("walks of %g %s between %s and %s", j.Injection.Diffusion, codec.Units{Timed: timed}.Spell("Hz^2/s"),
		units.Frequency(j.Band.Low, fine), units.Frequency(j.Band.High, fine))
}

// reach says where 90% of the walks are found, or established.
func (j Injected) reach(done string, t study.Threshold) string {
	number := func(amplitude float64) string { return spell.Number(amplitude*j.scale(), 2) }
	amount := func(amplitude float64) string { return strings.TrimSpace(number(amplitude) + " " + j.units()) }
	switch {
	case math.IsNaN(t.Value) && !math.IsNaN(t.Low):
		return fmt.Sprintf("90%% are %s at no amplitude under %s, and perhaps at none; more --trials would tell.", done, amount(t.Low))
	case math.IsNaN(t.Value):
		return fmt.Sprintf("Fewer than 90%% are %s at any amplitude up to %s.", done, amount(j.Amplitude[len(j.Amplitude)-1]))
	case math.IsNaN(t.High):
		return fmt.Sprintf("90%% are %s at an amplitude of %s (95%% interval from %s, with no upper end; more --trials may give one).", done, amount(t.Value), number(t.Low))
	}
	return fmt.Sprintf("90%% are %s at an amplitude of %s (95%% interval %s to %s).", done, amount(t.Value), number(t.Low), number(t.High))
}

func (j Injected) summary() []string {
	sentences := []string{j.reach("found", j.FoundAt), j.reach("established", j.EstablishedAt)}
	if j.Own.Hypothesis != verdict.H0 {
		sentences = append(sentences, "The record holds a tone of its own, which a walk must outshine to be found; --band or --exclude can leave it out.")
	}
	return sentences
}

// Text returns the answer for a terminal.
func (j Injected) Text() string {
	var text strings.Builder
	fmt.Fprintf(&text, "%s: %s\n", usertext.Line(strings.TrimSpace(j.File+":"+j.Info.Dataset+" "+j.Info.Part)), j.walks())
	for _, sentence := range j.summary() {
		fmt.Fprintf(&text, "  %s\n", usertext.Line(sentence))
	}
	fmt.Fprintf(&text, "\nOf %d at each amplitude, with 95%% intervals:\n", j.Trials)
	table := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "AMPLITUDE\tFOUND\tESTABLISHED")
	for i, amplitude := range j.amplitudes() {
		fmt.Fprint(table, spell.Number(amplitude, 3))
		for _, s := range []study.Shares{j.Found, j.Established} {
			fmt.Fprintf(table, "\t%.2f (%.2f-%.2f)", s.Value[i], s.Low[i], s.High[i])
		}
		fmt.Fprintln(table)
	}
	_ = table.Flush() // into memory
	return text.String()
}

// JSON returns the answer as one line.
func (j Injected) JSON() (string, error) {
	o := object{
		{"file", j.File}, {"dataset", j.Info.Dataset}, {"part", j.Info.Part}, {"hypothesis", j.Own.Hypothesis}, {"alpha", j.Own.Alpha},
		{"diffusion", j.Injection.Diffusion}, {"band_low", j.Band.Low}, {"band_high", j.Band.High}, {"trials", j.Trials}, {"seed", j.Injection.Seed},
		{"summary", strings.Join(j.summary(), " ")}, {"amplitude_units", j.units()}, {"amplitude", j.amplitudes()},
	}
	add := func(name string, t study.Threshold, s study.Shares) {
		o = append(o, member{"amplitude_" + name, t.Value * j.scale()}, member{"amplitude_" + name + "_low", t.Low * j.scale()},
			member{"amplitude_" + name + "_high", t.High * j.scale()}, member{name, s.Value}, member{name + "_low", s.Low}, member{name + "_high", s.High})
	}
	add("found", j.FoundAt, j.Found)
	add("established", j.EstablishedAt, j.Established)
	return o.line()
}

// Panel draws the shares against the amplitude.
func (j Injected) Panel() chart.Panel {
	x := j.amplitudes()
	curve := func(name string, s study.Shares, colour int) chart.Curve {
		return chart.Curve{Name: name, X: x, Y: s.Value, Low: s.Low, High: s.High, Colour: colour}
	}
	label := "amplitude"
	if j.units() != "" {
		label += " (" + usertext.Line(j.units()) + ")"
	}
	return chart.Panel{
		Title: j.walks(), X: chart.Axis{Label: label, Log: true}, Y: chart.Axis{Label: "share of walks", Max: 1},
		Curves: []chart.Curve{curve("found", j.Found, chart.Blue), curve("established", j.Established, chart.Red),
			{Name: "90%", X: []float64{x[0], x[len(x)-1]}, Y: []float64{0.9, 0.9}, Theory: true, Colour: chart.Black}},
	}
}
