package main

import (
	"context"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/tonewalk/tonewalk/cmd/tonewalk/internal/printout"
	"github.com/tonewalk/tonewalk/pipeline"
)

// The forms that show prints. All but the first two are flags.
const (
	showText   = "text"
	showTable  = "table"
	showJSON   = "json"
	showCSV    = "csv"
	showTrack  = "track"
	showConfig = "config"
)

func showCommand() *cli.Command {
	return &cli.Command{
		Name:      "show",
		Usage:     "print stored verdicts; nothing is computed",
		ArgsUsage: "FILE|DIR...",
		Description: "One file is shown in full, with its track drawn. Several files, or a directory, give one table.\n\n" +
			"Example:\n" +
			"   tonewalk show run7.h5\n" +
			"   tonewalk show results/ --csv > verdicts.csv\n" +
			"   tonewalk show run7.h5 --track > track.csv",
		Flags: append(fileFlags(),
			&cli.StringFlag{Name: "name", Usage: "show only this `RUN`"},
			jsonFlag(),
			&cli.BoolFlag{Name: showCSV, Usage: "print the verdicts as CSV", DisableDefaultText: true},
			&cli.BoolFlag{Name: showTrack, Usage: "print the track of one run as CSV", DisableDefaultText: true},
			&cli.BoolFlag{Name: showConfig, Usage: "print the configuration that reproduces one run", DisableDefaultText: true},
		),
		Action: show,
	}
}

func show(c *cli.Context) error {
	paths := c.Args().Slice()
	single := len(paths) == 1 && !isDir(paths[0])
	t := &showTask{Form: showTable, Name: runName(c.String("name")), Style: styleOf(c.App.Writer), Single: single}
	switch forms := slices.DeleteFunc([]string{showJSON, showCSV, showTrack, showConfig}, func(form string) bool { return !c.Bool(form) }); {
	case len(forms) > 1:
		return usagef("--%s and --%s exclude each other; give one", forms[0], forms[1])
	case len(forms) == 1:
		t.Form = forms[0]
	case single:
		t.Form = showText
	}
	if t.takesOneRun() && !single {
		return usagef("--%s prints one run; give one file", t.Form)
	}
	header := map[string]string{showTable: printout.TableHeader, showCSV: printout.CSVHeader}[t.Form]
	return eachFile(c, paths, "", request{Show: t}, printing{json: t.Form == showJSON, spaced: t.Form == showText, aligned: t.Form == showTable, header: header, inFull: 3})
}

// runName accepts a run's path for its name.
func runName(name string) string { return strings.TrimPrefix(name, "/tonewalk/") }

type showTask struct {
	Form, Name string
	Single     bool // the only input, which must then hold something to show
	Style      printout.Style
}

func (t *showTask) takesOneRun() bool { return t.Form == showTrack || t.Form == showConfig }

func (t *showTask) do(ctx context.Context, in input, out *outcome) error {
	found, err := eachRun(ctx, in, choice{t.Name, t.Single, t.takesOneRun()}, func(run *pipeline.Run) {
		if t.Form != showText && t.Form != showJSON {
			out.noteStale(in, run)
		}
		out.print(t.render(run))
		if t.Form == showText && t.Style.Terminal {
			out.Briefs = append(out.Briefs, printout.BriefOf(in.Path, run))
		}
	})
	out.Empty = found == 0 && err == nil
	return err
}

func (t *showTask) render(run *pipeline.Run) (string, error) {
	switch t.Form {
	case showTable:
		return printout.TableRow(run), nil
	case showJSON:
		return printout.JSON(run.Source(), run)
	case showCSV:
		return printout.CSVRow(run), nil
	case showTrack:
		return printout.TrackCSV(run.Track), nil
	case showConfig:
		return reproduce(run)
	}
	return printout.Text(run.Source(), run, t.Style, true), nil
}
