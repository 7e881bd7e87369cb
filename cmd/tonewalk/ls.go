package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"
	"text/tabwriter"

	"github.com/urfave/cli/v2"

	"github.com/tonewalk/tonewalk/cmd/tonewalk/internal/ingest"
	"github.com/tonewalk/tonewalk/h5io"
	"github.com/tonewalk/tonewalk/internal/spell"
	"github.com/tonewalk/tonewalk/internal/usertext"
	"github.com/tonewalk/tonewalk/pipeline"
)

func lsCommand() *cli.Command {
	return &cli.Command{
		Name:      "ls",
		Usage:     "list the series in a file, with length, type and rate, and its stored runs",
		ArgsUsage: "FILE|DIR...",
		Description: "Says where each rate came from, and why a series cannot be read. Time axes, flags and\n" +
			"other arrays that are read only when --dataset names them are listed last.\n\n" +
			"Example:\n" +
			"   tonewalk ls run7.h5",
		Flags: append(fileFlags(), jsonFlag()),
		Action: func(c *cli.Context) error {
			t := &lsTask{JSON: c.Bool("json")}
			return eachFile(c, c.Args().Slice(), "", request{List: t}, printing{json: t.JSON, spaced: !t.JSON})
		},
	}
}

type lsTask struct{ JSON bool }

// listing is what ls says of one file.
type listing struct {
	File   string        `json:"file"`
	Series []h5io.Series `json:"series"`
	Runs   []listedRun   `json:"runs"`
	// Notes are those of importing a file that is not HDF5.
	Notes []string `json:"notes,omitempty"`
}

type listedRun struct {
	Group      string `json:"group"`
	Dataset    string `json:"dataset"`
	Hypothesis string `json:"hypothesis"`
	Label      string `json:"label"`
	Output     string `json:"output,omitempty"`
	// Stale says how the data have changed since the run was computed.
	Stale    string `json:"stale,omitempty"`
	headline string
}

func (t *lsTask) do(ctx context.Context, in input, out *outcome) error {
	return withSamples(ctx, in, func(samples *ingest.Copy) error { return t.list(ctx, in, samples, out) })
}

func (t *lsTask) list(ctx context.Context, in input, samples *ingest.Copy, out *outcome) error {
	recording, err := h5io.OpenRecording(ctx, []string{samples.Path}, in.OpenOptions)
	if err != nil {
		return err
	}
	l := listing{File: in.Path, Runs: []listedRun{}, Notes: samples.Notes}
	l.Series, err = recording.List(ctx)
	isFile := recording.File() != nil
	if err := errors.Join(err, recording.Close()); err != nil {
		return err
	}
	if _, exists, _ := pipeline.Companion(ctx, in.Path, in.OpenOptions); isFile && (exists || samples.Path == in.Path) {
		_, err = eachRun(ctx, in, choice{}, func(run *pipeline.Run) {
			v := run.Verdict
			listed := listedRun{Group: run.Group, Dataset: run.Provenance.Dataset, Hypothesis: v.Hypothesis, Label: v.Label, Stale: run.Stale, headline: v.Headline()}
			if run.File != in.Path {
				listed.Output, listed.headline = run.File, listed.headline+" (in "+run.File+")"
			}
			if run.Stale != "" {
				listed.headline += "; older than its data: " + run.Stale
			}
			l.Runs = append(l.Runs, listed)
		})
	}
	if t.JSON {
		line, err := json.Marshal(l)
		out.print(string(line)+"\n", err)
	} else {
		out.print(l.text())
	}
	return err
}

func (l listing) text() (string, error) {
	var text strings.Builder
	fmt.Fprintln(&text, usertext.Line(l.File))
	for _, note := range l.Notes {
		fmt.Fprintln(&text, "  Note:", usertext.Line(note))
	}
	var others []h5io.Series
	for _, s := range l.Series {
		if s.Purpose == "" {
			printSeries(&text, s)
		} else {
			others = append(others, s)
		}
	}
	if len(others) == len(l.Series) {
		fmt.Fprintln(&text, "  no series of samples")
	}
	table := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	if len(others) > 0 {
		fmt.Fprintln(table, "  Other arrays:")
	}
	for _, s := range others {
		fmt.Fprintf(table, "    %s\t%s %s\t%s\n", usertext.Line(s.Dataset), dimensions(s.Shape), s.Type, s.Purpose)
	}
	if len(l.Runs) > 0 {
		fmt.Fprintln(table, "  Stored runs:")
	}
	for _, run := range l.Runs {
		fmt.Fprintf(table, "    %s\t%s\t%s\n", usertext.Line(run.Group), usertext.Line(run.Dataset), usertext.Line(run.headline))
	}
	err := table.Flush()
	return text.String(), err
}

func dimensions(shape []int64) string {
	return strings.ReplaceAll(strings.Trim(fmt.Sprint(shape), "[]"), " ", " x ")
}

func printSeries(w io.Writer, s h5io.Series) {
	line := func(label, format string, args ...any) {
		fmt.Fprintf(w, "    %-9s%s\n", label, usertext.Line(fmt.Sprintf(format, args...)))
	}
	fmt.Fprintln(w, " ", usertext.Line(s.Dataset))
	if s.Samples > 0 {
		line("samples", "%s", describeSamples(s))
	}
	if len(s.Shape) > 0 {
		line("stored", "%s", strings.TrimSuffix(dimensions(s.Shape)+" "+s.Type+"; "+s.Storage, "; "))
	}
	if len(s.Fields) > 0 {
		line("fields", "%s", strings.Join(s.Fields, ", "))
	}
	if s.Rate.From != "" {
		line("rate", "%.12g Hz, from %s", s.Rate.Value, s.Rate.From)
	} else if s.Problem == "" {
		line("rate", "unknown; give --rate, or frequencies are in cycles per sample")
	}
	if s.Center.From != "" {
		line("centre", "%.12g Hz, from %s", s.Center.Value, s.Center.From)
	}
	if s.StartTime.From != "" {
		line("start", "%.15g s, from %s", s.StartTime.Value, s.StartTime.From)
	}
	for _, note := range s.Notes {
		line("note", "%s", note)
	}
	if s.Problem != "" {
		line("problem", "%s", s.Problem)
	}
}

func describeSamples(s h5io.Series) string {
	text := fmt.Sprint(s.Samples)
	if s.Rate.From != "" {
		text += " (" + spell.Units{Timed: true}.Duration(float64(s.Samples)/s.Rate.Value) + ")"
	}
	if s.Channels > 1 {
		text += fmt.Sprintf(" along axis %d, in each of %d channels", s.TimeAxis, s.Channels)
	}
	if s.Units != "" && s.Units != "1" {
		text += ", in " + s.Units
	}
	return text
}
