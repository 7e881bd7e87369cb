package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/tonewalk/tonewalk"
	"github.com/tonewalk/tonewalk/internal/spell"
	"github.com/tonewalk/tonewalk/study"
)

func designCommand() *cli.Command {
	return &cli.Command{
		Name:      "design",
		Usage:     "plan a recording: the block length, and how long to record",
		UsageText: "tonewalk design --rate HZ --snr DB --wander HZ [flags]",
		Description: "Plans for complex samples in white noise; for real samples, take 3 dB off the SNR. Each plan is\n" +
			"checked by simulation. The exit status is 1 if no method can meet the goal.\n\n" +
			"Example:\n" +
			"   tonewalk design --rate 1000 --snr -10 --wander 0.5\n" +
			"   tonewalk design --rate 1000 --snr -10 --wander 0.5 --reversion-time 20",
		Flags: []cli.Flag{
			&cli.Float64Flag{Name: "rate", DefaultText: "none", Usage: "sample rate in `HZ`"},
			&cli.Float64Flag{Name: "snr", DefaultText: "none", Usage: "tone over noise in one sample, in `DB`"},
			&cli.Float64Flag{Name: "wander", DefaultText: "none", Usage: "rms change of the frequency in one second, in `HZ`"},
			&cli.Float64Flag{Name: "reversion-time", DefaultText: "none", Usage: "also tell a walk from a tone that reverts in so many `SECONDS`"},
			&cli.Float64Flag{Name: "frequency", DefaultText: "1/8 of the rate", Usage: "the tone's distance from the centre of the spectrum, in `HZ`"},
			&cli.Float64Flag{Name: "alpha", Value: 0.05, Usage: "error `RATE` of the tests"},
			&cli.Float64Flag{Name: "power", Value: 0.9, Usage: "wanted `CHANCE` of the right verdict"},
			&cli.StringFlag{Name: "method", DefaultText: "both", Usage: "the `METHOD` to plan for: calibrated or paper"},
			&cli.Uint64Flag{Name: "seed", Value: 1, Usage: "the same `SEED` gives the same plan"},
			&cli.BoolFlag{Name: "json", Usage: "print one JSON object a method"},
		},
		Action: runDesign,
	}
}

func runDesign(c *cli.Context) error {
	goal := study.Goal{
		Method: tonewalk.Method(c.String("method")), Rate: c.Float64("rate"), SNR: c.Float64("snr"), Wander: c.Float64("wander"),
		ReversionTime: c.Float64("reversion-time"), Alpha: c.Float64("alpha"), Power: c.Float64("power"), Seed: c.Uint64("seed"),
	}
	if c.IsSet("frequency") {
		goal.Frequency = new(c.Float64("frequency"))
	}
	if err := onlyFlags(c, "rate", "snr", "wander"); err != nil {
		return usageError{err}
	}
	if err := goal.Validate(); err != nil {
		return usageError{err}
	}
	methods := []tonewalk.Method{goal.Method}
	if goal.Method == "" {
		methods = []tonewalk.Method{tonewalk.Calibrated, tonewalk.Paper}
	}
	var status error = reported(exitFailed)
	for i, method := range methods {
		meter := newMeter(c.App.ErrWriter, "trying a length")
		goal.Method, goal.Progress = method, meter.show
		plan, err := study.Design(c.Context, goal)
		meter.clear()
		if err == nil {
			status = nil
		} else if !errors.Is(err, study.ErrOutOfReach) {
			return err
		}
		answer := designAnswer{goal, plan, err}
		if !c.Bool("json") {
			fmt.Fprint(c.App.Writer, strings.Repeat("\n", i))
			answer.print(c.App.Writer)
		} else if err := json.NewEncoder(c.App.Writer).Encode(answer.object()); err != nil {
			return err
		}
	}
	return status
}

// designAnswer holds a plan, or else the reason why there is none.
type designAnswer struct {
	goal    study.Goal
	plan    *study.Plan
	refusal error
}

func (a designAnswer) duration() float64 { return float64(a.plan.Samples) / a.goal.Rate }

func (a designAnswer) blockSNR() float64 { return a.goal.SNR + 10*math.Log10(float64(a.plan.Block)) }

func (a designAnswer) command() string {
	text := fmt.Sprintf("tonewalk analyze FILE --method %s --rate %s --block %d --alpha %g",
		a.goal.Method, strconv.FormatFloat(a.goal.Rate, 'f', -1, 64), a.plan.Block, a.goal.Alpha)
	if a.plan.Lags != nil {
		text += " --lags " + strings.ReplaceAll(strings.Trim(fmt.Sprint(a.plan.Lags), "[]"), " ", ",")
	}
	return text
}

func (a designAnswer) object() map[string]any {
	p := a.plan
	object := map[string]any{"method": a.goal.Method, "alpha": a.goal.Alpha, "power": a.goal.Power, "feasible": p != nil}
	if p == nil {
		object["error"] = a.refusal.Error()
		return object
	}
	object["block_length"], object["blocks"], object["samples"], object["duration"] = p.Block, p.Blocks, p.Samples, a.duration()
	object["step"], object["block_snr"], object["power_simulated"], object["trials"] = p.Step, a.blockSNR(), p.Power, p.Trials
	object["command"] = a.command()
	if a.goal.Method == tonewalk.Paper {
		object["lags"], object["blocks_analytic"] = p.Lags, p.AnalyticBlocks
		object["n_undersampling"], object["n_oversampling"] = p.Undersampling, p.Oversampling
	}
	return object
}

func (a designAnswer) print(w io.Writer) {
	g, p, units := a.goal, a.plan, spell.Units{Timed: true}
	name := map[tonewalk.Method]string{tonewalk.Calibrated: "Calibrated method", tonewalk.Paper: "The paper's method"}[g.Method]
	if p == nil {
		fmt.Fprintf(w, "%s: %s.\n", name, a.refusal)
		return
	}
	line := func(label, format string, args ...any) {
		fmt.Fprintf(w, "  %-9s%s\n", label, fmt.Sprintf(format, args...))
	}
	purpose := "establish a walk"
	if g.Method == tonewalk.Paper {
		purpose = "tell a walk from noise, but not from a steady tone"
	} else if g.ReversionTime != 0 {
		purpose += ", and from one that reverts in " + units.Duration(g.ReversionTime)
	}
	digit := math.Pow(10, math.Floor(math.Log10(a.duration()))-2) // rounding down would lose a block
	fmt.Fprintf(w, "%s: record for %s (%d samples) to %s.\n", name, units.Duration(digit*math.Ceil(a.duration()/digit)), p.Samples, purpose)
	line("N", "%d samples (%s), with %.1f dB and a step of %s bins", p.Block, units.Duration(float64(p.Block)/g.Rate), a.blockSNR(), spell.Number(p.Step, 2))
	if g.Method == tonewalk.Paper {
		if p.Undersampling != 0 && p.Undersampling <= p.Oversampling {
			line("", "the paper's range is %d to %d", p.Undersampling, p.Oversampling)
		} else {
			line("", "the paper's range is empty: noise outshines the tone in some blocks")
		}
	}
	line("K", "%d blocks", p.Blocks)
	if g.Method == tonewalk.Paper {
		if p.AnalyticBlocks != 0 && p.AnalyticBlocks < p.Blocks {
			line("", "the closed form asks for only %d, which falls short in simulation", p.AnalyticBlocks)
		}
		line("J", "%d lags", len(p.Lags))
	}
	line("power", "%.3f in %d simulated records, for a goal of %g", p.Power, p.Trials, g.Power)
	line("command", "%s", a.command())
}
