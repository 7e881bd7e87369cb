package main

import (
	"context"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/tonewalk/tonewalk/cmd/tonewalk/internal/ingest"
	"github.com/tonewalk/tonewalk/cmd/tonewalk/internal/printout"
	"github.com/tonewalk/tonewalk/pipeline"
)

func linesCommand() *cli.Command {
	return &cli.Command{
		Name:      "lines",
		Usage:     "list the lines of the spectrum, clearest first",
		ArgsUsage: "FILE|DIR...",
		Description: "It only reads the files. 'analyze' follows the first line, and with --tones the next ones too.\n\n" +
			"Example:\n" +
			"   tonewalk lines run7.h5\n" +
			"   tonewalk lines run7.h5 --band 20:2000 --json",
		Flags: slices.Concat(analysisFlags("lines"), fileFlags(), []cli.Flag{jsonFlag()}),
		Action: func(c *cli.Context) error {
			analysis, err := analysisFrom(c)
			if err != nil {
				return err
			}
			t := &linesTask{Analysis: analysis, JSON: c.Bool("json")}
			return eachFile(c, c.Args().Slice(), "", request{Lines: t}, printing{json: t.JSON, spaced: !t.JSON})
		},
	}
}

type linesTask struct {
	Analysis pipeline.Analysis
	JSON     bool
}

// readingOf returns the options of a command that only reads the samples of an input.
func readingOf(c *ingest.Copy, in input, a pipeline.Analysis) pipeline.Options {
	if c.Radio && a.Query.Channel == "" && a.Query.Slice == "" {
		a.Query.Channel = "0+1"
	}
	return pipeline.Options{Analysis: a, Wait: in.Wait}
}

func (t *linesTask) do(ctx context.Context, in input, out *outcome) error {
	return withSamples(ctx, in, func(c *ingest.Copy) error {
		options := readingOf(c, in, t.Analysis)
		var surveys []pipeline.Survey
		err := withCovariates(ctx, options.PhaseModel, nil, func(copies []pipeline.Copy) (err error) {
			options.Copies = copies
			surveys, err = pipeline.Lines(ctx, c.Path, options)
			return err
		})
		for _, survey := range surveys {
			if t.JSON {
				out.print(printout.LinesJSON(in.Path, survey, t.Analysis.Exclude))
			} else {
				out.print(printout.Lines(in.Path, survey, t.Analysis.Exclude), nil)
			}
		}
		return err
	})
}
