package main

import (
	"context"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/tonewalk/tonewalk"
	"github.com/tonewalk/tonewalk/cmd/tonewalk/internal/batch"
	"github.com/tonewalk/tonewalk/cmd/tonewalk/internal/config"
	"github.com/tonewalk/tonewalk/cmd/tonewalk/internal/printout"
	"github.com/tonewalk/tonewalk/h5io"
	"github.com/tonewalk/tonewalk/internal/companion"
	"github.com/tonewalk/tonewalk/internal/usertext"
	"github.com/tonewalk/tonewalk/pipeline"
)

const paperWarning = "note: as published, the paper's test calls every stable tone a random walk and coloured noise a tone; --method calibrated does not"

func analyzeCommand() *cli.Command {
	return &cli.Command{
		Name:      "analyze",
		Usage:     "find and track a tone, give the verdict and store the results",
		ArgsUsage: "FILE|DIR...",
		Description: "Results go into /tonewalk in each file, or to --output. Where writing would harm a file, they go\n" +
			"to NAME.tonewalk.h5 beside it. A rerun redoes only what changed.\n\n" +
			"Example:\n" +
			"   tonewalk analyze run7.h5\n" +
			"   tonewalk analyze run7.h5 --dataset /voltage --band 45:55 --block 2s\n" +
			"   tonewalk analyze archive/ --output results/ --json",
		Flags:  append(analysisFlags("analyze"), storingFlags()...),
		Action: analyzeFiles,
	}
}

func analysisFlags(command string) (flags []cli.Flag) {
	for category, s := range settingsOf(command) {
		flags = append(flags, s.flag(category))
	}
	return flags
}

// storingFlags are those, beside its settings, of every command that computes and stores runs.
func storingFlags() []cli.Flag {
	return slices.Concat(fileFlags(), []cli.Flag{
		&cli.BoolFlag{Name: "concat", Category: filesCategory, Usage: "read the files, in the order given, as one series; needs --output", DisableDefaultText: true},
		&cli.StringFlag{Name: "output", Aliases: []string{"o"}, Category: runCategory, TakesFile: true,
			Usage: "store the results in this `FILE`, or in a directory that mirrors the inputs, and only read the inputs"},
		&cli.BoolFlag{Name: "in-place", Category: runCategory, Usage: "store the results in the input even if its own program may then fail on it", DisableDefaultText: true},
		&cli.BoolFlag{Name: "force", Category: runCategory, Usage: "compute everything again", DisableDefaultText: true},
		&cli.BoolFlag{Name: "quick", Category: runCategory, Usage: "take samples of the same shape and attributes to be unchanged", DisableDefaultText: true},
		&cli.BoolFlag{Name: "dry-run", Category: runCategory, Usage: "say what would be computed and why, and change nothing", DisableDefaultText: true},
		followFlag(),
		jsonFlag(),
		&cli.BoolFlag{Name: "csv", Usage: "print the verdicts as CSV", DisableDefaultText: true},
		&cli.BoolFlag{Name: "quiet", Aliases: []string{"q"}, Usage: "print only errors, and what --json or --csv asks for", DisableDefaultText: true},
		&cli.StringFlag{Name: "config", Usage: "take flags from this TOML `FILE`; the command line wins", TakesFile: true},
	})
}

// analyzeTask is the work of analyze and scan on one input.
type analyzeTask struct {
	Options   pipeline.Options
	Overrides []override
	Concat    []batch.Path
	// Results go to Output, or below OutputDir, or else into the input.
	Output, OutputDir batch.Path
	JSON, CSV, Quiet  bool
	Style             printout.Style
}

type override struct {
	Match    string
	Analysis pipeline.Analysis
}

// analyzeFiles runs an analyzeTask on each input.
func analyzeFiles(line *cli.Context) error {
	c, t, err := configure(line)
	if err != nil {
		return err
	}
	paths := c.Args().Slice()
	if len(paths) == 0 {
		return noInput(c)
	}
	if paths, err = t.placeResults(c, paths); err != nil {
		return err
	}
	how, err := t.printing()
	if err != nil {
		return err
	}
	analyses := []pipeline.Analysis{t.Options.Analysis}
	for _, o := range t.Overrides {
		analyses = append(analyses, o.Analysis)
	}
	if slices.ContainsFunc(analyses, func(a pipeline.Analysis) bool { return a.Method == tonewalk.Paper }) {
		how.caveat = paperWarning
	}
	if c.Bool("follow") {
		return follow(c, paths, t, how)
	}
	return eachFile(c, paths, string(t.OutputDir), request{Analyze: t}, how)
}

// printing says how the results are put together.
func (t *analyzeTask) printing() (printing, error) {
	how := printing{json: t.JSON, spaced: !t.JSON && !t.CSV, quiet: t.Quiet, inFull: 1}
	switch {
	case t.JSON && t.CSV:
		return how, usagef("--json and --csv exclude each other; give one")
	case t.Options.DryRun && t.CSV:
		return how, usagef("--dry-run gives no verdicts for --csv; use --json, or neither")
	case t.CSV:
		how.header = printout.CSVHeader
	}
	if t.Output == "" && t.OutputDir == "" {
		how.ifBusy = "; if that program only reads it, store the results elsewhere with --output"
	}
	return how, nil
}

// print adds a run to the outcome in the form that was asked for.
func (t *analyzeTask) print(path string, run *pipeline.Run, out *outcome) {
	switch {
	case t.JSON:
		out.print(printout.JSON(path, run))
	case t.CSV:
		out.print(printout.CSVRow(run), nil)
		if !t.Quiet { // a row has no place for what was guessed
			for _, note := range printout.Notes(run) {
				out.Caveats = append(out.Caveats, caveat{path + ":" + run.Provenance.Dataset, strings.TrimPrefix(note, "Note: ")})
			}
		}
	case !t.Quiet:
		out.print(printout.Text(path, run, t.Style, false), nil)
		if (t.Style.Terminal || t.Options.Tones < 0) && !t.Options.DryRun {
			if t.Output != "" || t.OutputDir != "" {
				path = run.File // show cannot find the run from its source
			}
			out.Briefs = append(out.Briefs, printout.BriefOf(path, run))
		}
	}
}

// configure reads the flags, from the command line and from --config.
func configure(line *cli.Context) (c *cli.Context, t *analyzeTask, err error) {
	file := new(config.File)
	if line.IsSet("config") {
		if file, err = config.Load(line.String("config"), configKeys()); err != nil {
			return nil, nil, usageError{err}
		}
	}
	read := func(layers ...config.Values) (*cli.Context, pipeline.Analysis, error) {
		c, err := layered(line, layers...)
		var analysis pipeline.Analysis
		if err == nil {
			analysis, err = analysisFrom(c)
		}
		if err != nil && line.IsSet("config") {
			err = usagef("with %s: %w", line.String("config"), err)
		}
		return c, analysis, err
	}
	c, analysis, err := read(file.Values)
	if err != nil {
		return nil, nil, err
	}
	t = &analyzeTask{JSON: c.Bool("json"), CSV: c.Bool("csv"), Quiet: c.Bool("quiet"), Style: styleOf(c.App.Writer)}
	t.Options = pipeline.Options{Analysis: analysis, InPlace: c.Bool("in-place"), Force: c.Bool("force"), Quick: c.Bool("quick"), DryRun: c.Bool("dry-run")}
	for _, o := range file.Overrides {
		if _, analysis, err = read(o.Values, file.Values); err != nil {
			return nil, nil, err
		}
		t.Overrides = append(t.Overrides, override{o.Match, analysis})
	}
	return c, t, nil
}

// placeResults reads --output and --concat, and returns the inputs to walk.
func (t *analyzeTask) placeResults(c *cli.Context, paths []string) ([]string, error) {
	output := c.String("output")
	if c.Bool("concat") {
		if output == "" || slices.ContainsFunc(paths, isDir) {
			return nil, usagef("--concat takes the files in their order, and a place for the results, as in --concat part*.h5 --output results.h5")
		}
		for _, path := range paths[1:] {
			t.Concat = append(t.Concat, batch.Path(path))
		}
		paths = paths[:1]
	}
	many := len(paths) > 1 || isDir(paths[0]) && !h5io.IsDigitalRF(paths[0])
	_, statErr := os.Stat(output)
	switch {
	case output == "":
	case t.Options.InPlace:
		return nil, usagef("--in-place and --output exclude each other; give one")
	case isDir(output) || strings.HasSuffix(output, "/") || many && statErr != nil && filepath.Ext(output) == "":
		t.OutputDir = batch.Path(output)
	case commandFor(output) != "" && !h5io.HasSignature(output):
		return nil, usagef("--output %s would be an HDF5 file; analyse without it, and then run '%s'", output, commandFor(output))
	case many:
		return nil, usagef("--output %s is one file, and there are many inputs; give a directory, such as --output results/, or join them with --concat", output)
	default:
		t.Output = batch.Path(output)
	}
	return paths, nil
}

// commandFor returns the command that writes a file of that name, unless it is HDF5.
func commandFor(output string) string {
	name := usertext.Word(output)
	switch strings.ToLower(filepath.Ext(output)) {
	case ".csv", ".tsv":
		return "tonewalk show FILE --csv > " + name
	case ".json", ".jsonl":
		return "tonewalk show FILE --json > " + name
	case ".txt":
		return "tonewalk show FILE > " + name
	case ".html", ".htm", ".png", ".svg", ".pdf":
		return "tonewalk report FILE -o " + name
	}
	return ""
}

func isDir(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

// mirror returns the file below OutputDir that takes the results of an input.
func (t *analyzeTask) mirror(path, relative string) string {
	if isDir(path) || companion.IsForeign(path) {
		relative += ".h5"
	}
	return filepath.Join(string(t.OutputDir), relative)
}

func (t *analyzeTask) do(ctx context.Context, in input, out *outcome) error {
	options := t.Options
	options.Wait, options.Output = in.Wait, string(t.Output)
	options.Progress = func(stage string, done, total int64) {
		batch.Report(ctx, batch.Progress{Stage: stage, Done: done, Total: total})
	}
	for _, path := range t.Concat {
		options.Concat = append(options.Concat, string(path))
	}
	if t.OutputDir != "" {
		options.Output = t.mirror(in.Path, in.Relative)
	}
	options.For = func(dataset string) pipeline.Analysis {
		for _, o := range t.Overrides {
			if config.Matches(o.Match, dataset) {
				return o.Analysis
			}
		}
		return t.Options.Analysis
	}
	against := slices.Concat(options.Against, options.PhaseModel)
	for _, o := range t.Overrides {
		against = slices.Concat(against, o.Analysis.Against, o.Analysis.PhaseModel)
	}
	return withCovariates(ctx, against, slices.Clone(options.Copies), func(copies []pipeline.Copy) error {
		options.Copies = copies
		runs, err := pipeline.Analyze(ctx, in.Path, options)
		for _, run := range runs {
			t.print(in.Path, run, out)
		}
		return err
	})
}
