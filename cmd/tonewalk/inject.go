package main

import (
	"context"
	"path/filepath"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/tonewalk/tonewalk/cmd/tonewalk/internal/batch"
	"github.com/tonewalk/tonewalk/cmd/tonewalk/internal/ingest"
	"github.com/tonewalk/tonewalk/cmd/tonewalk/internal/outfile"
	"github.com/tonewalk/tonewalk/cmd/tonewalk/internal/printout"
	"github.com/tonewalk/tonewalk/h5io"
	"github.com/tonewalk/tonewalk/internal/chart"
	"github.com/tonewalk/tonewalk/internal/spell"
	"github.com/tonewalk/tonewalk/pipeline"
	"github.com/tonewalk/tonewalk/study"
)

func injectCommand() *cli.Command {
	const walks = "The walks:"
	return &cli.Command{
		Name:      "inject",
		Usage:     "measure how faint a walk would have been found in a recording's own noise",
		ArgsUsage: "FILE",
		Description: "Adds simulated walks to copies of the samples, in memory, and analyses each as 'analyze' would. It gives\n" +
			"the amplitudes at which 90% are found, and at which 90% are established. It only reads the file.\n\n" +
			"Example:\n" +
			"   tonewalk inject run7.h5 --band 700:732 --diffusion 0.25 -o limits.png",
		Flags: slices.Concat(analysisFlags("inject"), fileFlags(), []cli.Flag{
			&cli.Float64Flag{Category: walks, Name: "diffusion", DefaultText: "none", Usage: "growth of the frequency's variance, in `HZ²/S`"},
			&cli.IntFlag{Category: walks, Name: "trials", Value: 30, Usage: "try `M` walks at each amplitude"},
			&cli.Uint64Flag{Category: walks, Name: "seed", Value: 1, Usage: "the same `SEED` gives the same walks"},
			&cli.StringFlag{Name: "output", Aliases: []string{"o"}, TakesFile: true, Usage: "also draw the shares in this `FILE`: .png, .svg or .pdf"},
			jsonFlag(),
		}),
		Action: runInject,
	}
}

// Inject has these settings of the test, and those that pick the samples of one waveform.
var (
	injectSettings = []string{"band", "exclude", "keep-offset", "block", "alpha", "trend", "harmonics"}
	notInjected    = []string{"units", "errors", "gate", "nominal", "joint", "phase-model"}
)

type injectTask struct {
	Analysis  pipeline.Analysis
	Injection study.Injection
	Plot      batch.Path
	JSON      bool
}

func runInject(c *cli.Context) error {
	analysis, err := analysisFrom(c)
	if err != nil {
		return err
	}
	path, plot := c.Args().First(), c.String("output")
	t := &injectTask{analysis, study.Injection{Diffusion: c.Float64("diffusion"), Trials: c.Int("trials"), Seed: c.Uint64("seed")}, batch.Path(plot), c.Bool("json")}
	switch err := t.Injection.Validate(); {
	case c.NArg() != 1 || isDir(path) && !h5io.IsDigitalRF(path):
		return usagef("inject takes one file, as in 'tonewalk inject run7.h5 --diffusion 0.25'")
	case !c.IsSet("diffusion"):
		return usagef("inject needs --diffusion, the size of the walks in Hz²/s; see 'tonewalk inject --help'")
	case err != nil:
		return usageError{err}
	case plot != "" && !slices.Contains(chart.Formats(), t.format()):
		return usagef("%s: cannot tell what to draw; end the name in one of %s", plot, strings.Join(chart.Formats(), " "))
	case plot != "":
		if err := outfile.Check(plot); err != nil {
			return err
		}
	}
	return eachFile(c, []string{path}, "", request{Inject: t}, printing{json: t.JSON})
}

func (t *injectTask) format() string { return strings.ToLower(filepath.Ext(string(t.Plot))) }

func (t *injectTask) do(ctx context.Context, in input, out *outcome) error {
	injection := t.Injection
	injection.Progress = func(amplitude float64, done, total int) {
		batch.Report(ctx, batch.Progress{Stage: "amplitude " + spell.Number(amplitude, 2), Done: int64(done), Total: int64(total)})
	}
	return withSamples(ctx, in, func(c *ingest.Copy) error {
		info, found, err := pipeline.Inject(ctx, c.Path, readingOf(c, in, t.Analysis), injection)
		if err != nil {
			return err
		}
		answer := printout.Injected{File: in.Path, Info: info, Injection: injection, Sensitivity: found}
		if t.JSON {
			out.print(answer.JSON())
		} else {
			out.print(answer.Text(), nil)
		}
		if t.Plot == "" {
			return nil
		}
		image, err := chart.Render(t.format(), answer.Panel())
		if err != nil {
			return err
		}
		return outfile.Write(string(t.Plot), image)
	})
}
