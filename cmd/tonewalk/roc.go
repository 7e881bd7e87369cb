package main

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/tonewalk/tonewalk"
	"github.com/tonewalk/tonewalk/cmd/tonewalk/internal/rocfile"
	"github.com/tonewalk/tonewalk/study"
)

func rocCommand() *cli.Command {
	return &cli.Command{
		Name:      "roc",
		Usage:     "show the chance of finding a walk, by the paper's closed forms and by simulation",
		UsageText: "tonewalk roc --block N --blocks K --snr DB [flags]",
		Description: "The walk is the paper's: it jumps by about one bin from block to block. Simulated records\n" +
			"go through the same stages as in analyze.\n\n" +
			"Example:\n" +
			"   tonewalk roc --block 64 --blocks 16 --snr -8\n" +
			"   tonewalk roc --block 64 --blocks 64 --snr -15 --method calibrated -o roc.png",
		Flags: []cli.Flag{
			&cli.IntFlag{Name: "block", DefaultText: "none", Usage: "`N` samples in a block"},
			&cli.IntFlag{Name: "blocks", DefaultText: "none", Usage: "`K` blocks in a record"},
			&cli.Float64Flag{Name: "snr", DefaultText: "none", Usage: "tone over noise in one sample, in `DB`"},
			&cli.StringFlag{Name: "method", Value: string(tonewalk.Paper), Usage: "the `METHOD` to simulate: paper or calibrated"},
			&cli.StringFlag{Name: "jumps", Value: "normal", Usage: "the `LAW` of the jumps: normal or uniform"},
			&cli.StringFlag{Name: "lags", DefaultText: "as in analyze", Usage: "`LAGS` of the variance ratio, such as 2,4,8"},
			&cli.StringFlag{Name: "alpha", DefaultText: "0.0001 to 0.2", Usage: "error `RATES` to try, such as 0.01,0.05"},
			&cli.IntFlag{Name: "trials", Value: 1000, Usage: "simulate `M` walks and M records of noise; 0 for the closed forms alone"},
			&cli.Uint64Flag{Name: "seed", Value: 1, Usage: "the same `SEED` gives the same curves"},
			&cli.StringSliceFlag{Name: "output", Aliases: []string{"o"}, Usage: "also write a new `FILE`: .png, .svg, .pdf or .h5; repeatable"},
			&cli.BoolFlag{Name: "json", Usage: "print one JSON object in place of the table"},
		},
		Action: runROC,
	}
}

func runROC(c *cli.Context) error {
	e, err := experimentFromFlags(c)
	if err != nil {
		return usageError{err}
	}
	outputs := c.StringSlice("output")
	for _, path := range outputs {
		if !slices.Contains(rocfile.Extensions(), strings.ToLower(filepath.Ext(path))) {
			return usagef("%s: cannot tell what to write; end the name in one of %s", path, strings.Join(rocfile.Extensions(), " "))
		}
		if _, err := os.Lstat(path); err == nil {
			return fmt.Errorf("%s: exists, and roc never replaces a file; choose another name", path)
		}
	}
	meter := newMeter(c.App.ErrWriter, "simulating")
	e.Progress = meter.show
	curves, err := study.ROC(c.Context, e)
	meter.clear()
	if err != nil {
		return err
	}
	result := rocfile.Result{Experiment: e, Curves: curves}
	show := result.WriteTable
	if c.Bool("json") {
		show = result.WriteJSON
	}
	if err := show(c.App.Writer); err != nil {
		return err
	}
	for _, path := range outputs {
		if err := result.Save(c.Context, path); err != nil {
			return err
		}
	}
	return nil
}

func experimentFromFlags(c *cli.Context) (study.Experiment, error) {
	e := study.Experiment{
		Setting: study.Setting{Block: c.Int("block"), Blocks: c.Int("blocks"), SNR: c.Float64("snr"), UniformJumps: c.String("jumps") == "uniform"},
		Method:  tonewalk.Method(c.String("method")), Trials: c.Int("trials"), Seed: c.Uint64("seed"),
	}
	if err := onlyFlags(c, "block", "blocks", "snr"); err != nil {
		return e, err
	}
	switch {
	case !e.UniformJumps && c.String("jumps") != "normal":
		return e, fmt.Errorf("there are no %q jumps; give --jumps normal or uniform", c.String("jumps"))
	case e.Seed > math.MaxInt64:
		return e, fmt.Errorf("--seed %d is too large; give one below 2^63", e.Seed)
	}
	var err error
	if e.Lags, err = optional(c, "lags", listOf(strconv.Atoi)); err != nil {
		return e, err
	}
	if e.Alphas, err = optional(c, "alpha", listOf(parseNumber)); err != nil {
		return e, err
	}
	return e, e.Validate()
}

// onlyFlags checks the command line of a command that takes no file, and that
// needs the named flags.
func onlyFlags(c *cli.Context, needed ...string) error {
	if c.NArg() > 0 {
		return fmt.Errorf("%s takes only flags, not %q; see 'tonewalk %[1]s --help'", c.Command.Name, c.Args().First())
	}
	if missing := slices.DeleteFunc(needed, c.IsSet); len(missing) > 0 {
		return fmt.Errorf("%s needs --%s; see 'tonewalk %[1]s --help'", c.Command.Name, strings.Join(missing, " and --"))
	}
	return nil
}
