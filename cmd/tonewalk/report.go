package main

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/tonewalk/tonewalk/cmd/tonewalk/internal/batch"
	"github.com/tonewalk/tonewalk/cmd/tonewalk/internal/outfile"
	"github.com/tonewalk/tonewalk/cmd/tonewalk/internal/report"
	"github.com/tonewalk/tonewalk/h5io"
	"github.com/tonewalk/tonewalk/internal/chart"
	"github.com/tonewalk/tonewalk/internal/usertext"
	"github.com/tonewalk/tonewalk/pipeline"
)

const (
	defaultIndex   = "tonewalk-index.html"
	minDPI, maxDPI = 50, 1200
)

func reportCommand() *cli.Command {
	return &cli.Command{
		Name:      "report",
		Usage:     "draw stored results as a web page or a figure",
		ArgsUsage: "FILE|DIR...",
		Description: "One file gives a self-contained page, or a figure if the output ends in .png, .svg or .pdf.\n" +
			"Several files, or a directory, give a sortable index of all verdicts, with links to a page for\n" +
			"each run; those of index.html are in index_pages/. Nothing is analysed again.\n\n" +
			"Example:\n" +
			"   tonewalk report run7.h5 -o report.html\n" +
			"   tonewalk report run7.h5 -o figure.pdf --bare\n" +
			"   tonewalk report results/ -o index.html",
		Flags: append(fileFlags(),
			&cli.StringFlag{Name: "output", Aliases: []string{"o"}, Usage: "write to `FILE`", DefaultText: "run7.report.html for run7.h5, or " + defaultIndex},
			&cli.StringFlag{Name: "name", Usage: "draw only this `RUN`"},
			&cli.BoolFlag{Name: "no-pages", Usage: "write an index alone, without a page for each run", DisableDefaultText: true},
			&cli.BoolFlag{Name: "bare", Usage: "leave the verdict out of a figure", DisableDefaultText: true},
			&cli.IntFlag{Name: "dpi", Usage: "draw a figure with `N` pixels to the inch", Value: 300},
		),
		Action: drawReport,
	}
}

func drawReport(c *cli.Context) error {
	paths := c.Args().Slice()
	if len(paths) == 0 {
		return noInput(c)
	}
	single, output := len(paths) == 1 && !isDir(paths[0]), defaultIndex
	if c.IsSet("output") {
		output = c.String("output")
	} else if single {
		output = strings.TrimSuffix(filepath.Base(paths[0]), filepath.Ext(paths[0])) + ".report.html"
	}
	t := &reportTask{Name: runName(c.String("name"))}
	t.Format, t.DPI, t.Bare = strings.ToLower(filepath.Ext(output)), c.Int("dpi"), c.Bool("bare")
	switch {
	case !t.isFigure() && t.Format != ".html" && t.Format != ".htm":
		return usagef("-o %q is not a page or a figure; end the name in .html, %s", output, strings.Join(chart.Formats(), ", "))
	case t.isFigure() && !single:
		return usagef("a figure shows one run; give one file, or -o with .html for an index of all")
	case !t.isFigure() && (t.Bare || c.IsSet("dpi")):
		return usagef("--bare and --dpi are for a figure; give -o with one of %s", strings.Join(chart.Formats(), ", "))
	case t.DPI < minDPI || t.DPI > maxDPI:
		return usagef("--dpi %d is out of range; give %d to %d", t.DPI, minDPI, maxDPI)
	}
	if err := outfile.Check(output); err != nil {
		return err
	}
	if !single {
		if !c.Bool("no-pages") {
			t.Pages = batch.Path(strings.TrimSuffix(output, filepath.Ext(output)) + "_pages")
		}
		return writeIndex(c, paths, t, output)
	}
	t.Output = batch.Path(output)
	return eachFile(c, paths, "", request{Report: t}, printing{})
}

// writeIndex lists what can be read, and names on the page what cannot.
func writeIndex(c *cli.Context, paths []string, t *reportTask, output string) error {
	var index report.Index
	var garbled error
	err := eachFile(c, paths, "", request{Report: t}, printing{keep: func(path string, out outcome) {
		for _, item := range out.Items {
			var entry report.Entry
			garbled = cmp.Or(garbled, json.Unmarshal([]byte(item), &entry))
			index.Entries = append(index.Entries, entry)
		}
		for _, f := range out.Errors {
			index.Failures = append(index.Failures, f.Message)
		}
		if out.Empty {
			index.Empty = append(index.Empty, path)
		}
	}})
	title := titleOf(paths)
	switch {
	case garbled != nil || err != nil && !errors.As(err, new(reported)):
		return cmp.Or(garbled, err)
	case len(index.Entries) == 0 && t.Name != "":
		return cmp.Or(err, fmt.Errorf("%s: no run is named %q; 'tonewalk show' lists the names", title, t.Name))
	case len(index.Entries) == 0:
		return cmp.Or(err, fmt.Errorf("%s: no results to list; run 'tonewalk analyze' first", title))
	}
	page, renderErr := index.Page(title)
	if renderErr != nil {
		return renderErr
	}
	if err := outfile.Write(output, page); err != nil {
		return err
	}
	fmt.Fprintf(c.App.Writer, "wrote %s: %s\n", usertext.Line(output), index.Tally())
	return err
}

// titleOf stands for some inputs.
func titleOf(paths []string) string {
	if len(paths) > 1 {
		return fmt.Sprintf("%s and %d more", paths[0], len(paths)-1)
	}
	return paths[0]
}

// reportTask writes the page or the figure of a file, or, with no Output,
// returns its entries in an index and writes the page of each into Pages.
type reportTask struct {
	Name          string
	Output, Pages batch.Path
	report.FigureOptions
}

func (t *reportTask) isFigure() bool { return slices.Contains(chart.Formats(), t.Format) }

func (t *reportTask) do(ctx context.Context, in input, out *outcome) error {
	var runs []*pipeline.Run
	found, err := eachRun(ctx, in, choice{t.Name, t.Output != "", t.isFigure()}, func(run *pipeline.Run) {
		if out.noteStale(in, run); t.Output != "" {
			runs = append(runs, run)
			return
		}
		entry := report.NewEntry(run)
		if t.Pages != "" {
			link, err := t.writeLinked(ctx, in, run)
			entry.Link = link
			out.fail(err)
		}
		text, err := json.Marshal(entry)
		out.print(string(text), err)
	})
	if out.Empty = found == 0 && err == nil; found > 0 && t.Output != "" {
		out.print("wrote "+usertext.Line(string(t.Output))+"\n", t.write(ctx, in, string(t.Output), runs))
	}
	return err
}

// writeLinked writes the page of a run in an index, and returns its address there.
func (t *reportTask) writeLinked(ctx context.Context, in input, run *pipeline.Run) (string, error) {
	directory, name := string(t.Pages), report.PageName(run)
	if err := os.MkdirAll(directory, 0o777); err != nil {
		return "", fmt.Errorf("%w; give -o another name, or --no-pages", err)
	}
	page := filepath.Join(directory, name)
	if err := outfile.CheckOwn(page, report.Mark); err != nil {
		return "", err
	}
	if err := t.write(ctx, in, page, []*pipeline.Run{run}); err != nil {
		return "", err
	}
	return "./" + url.PathEscape(filepath.Base(directory)) + "/" + name, nil
}

func (t *reportTask) write(ctx context.Context, in input, output string, runs []*pipeline.Run) (err error) {
	files := report.Files{}
	for _, run := range runs {
		if files[run.File] == nil {
			if files[run.File], err = h5io.Open(ctx, run.File, in.OpenOptions); err != nil {
				return err
			}
			defer files[run.File].Close()
		}
	}
	var content []byte
	if t.isFigure() {
		content, err = report.Figure(ctx, files[runs[0].File], runs[0], t.FigureOptions)
	} else {
		content, err = report.Page(ctx, files, runs, reproduce)
	}
	if err = cmp.Or(err, ctx.Err()); err != nil {
		return err
	}
	return outfile.Write(output, content)
}
