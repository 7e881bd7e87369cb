package main

import (
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"strconv"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/tonewalk/tonewalk/cmd/tonewalk/internal/simulate"
	"github.com/tonewalk/tonewalk/internal/spell"
	"github.com/tonewalk/tonewalk/internal/synth"
	"github.com/tonewalk/tonewalk/internal/usertext"
)

func simulateCommand() *cli.Command {
	const record, tone, faults = "Record", "Tone", "Noise and faults"
	return &cli.Command{
		Name:      "simulate",
		Usage:     "write a recording with a known answer",
		ArgsUsage: "OUT.h5",
		Description: "Writes the samples to /iq, and the true track and the parameters to /truth. Kinds:\n" +
			"   walk, uniform     the paper's walks, with normal jumps or jumps of -1, 0, +1 bin\n" +
			"   gauss, heavy      walks with normal or heavy-tailed steps, off the grid of bins\n" +
			"   brownian          a walk that steps at every sample\n" +
			"   constant          a steady tone, or with --drift a drifting one\n" +
			"   reverting         pulled back to its mean, with memory --rho\n" +
			"   persistent        steps that follow the last one, with memory --rho\n" +
			"   fm, hop, noise    a sinusoidal modulation, a tone that jumps anywhere, no tone\n" +
			"   flicker, fbm      flicker frequency noise; fractional Brownian motion of --hurst\n" +
			"   jumps, telegraph  --count jumps; a frequency that switches between two values\n" +
			"   glitch            a pulsar's spin-down, with one jump that partly recovers\n" +
			"   warm-up, quadratic, flyby, sinusoid   smooth curves, --step bins from end to end\n\n" +
			"With --readings it writes a log instead: /frequency or /phase, with /time and /error.\n\n" +
			"Example:\n" +
			"   tonewalk simulate walk.h5\n" +
			"   tonewalk simulate two.h5 --kind reverting --rho 0.8 --tone kind=constant,snr=40,frequency=-200",
		Flags: []cli.Flag{
			&cli.IntFlag{Category: record, Name: "block", Value: 256, Usage: "`N` samples in a block; a bin is the rate over N"},
			&cli.IntFlag{Category: record, Name: "blocks", Value: 256, Usage: "`K` blocks, which share their end points"},
			&cli.Float64Flag{Category: record, Name: "rate", Value: 1000, Usage: "sample rate in `HZ`"},
			&cli.Uint64Flag{Category: record, Name: "seed", Value: 1, Usage: "the same `SEED` gives the same samples"},
			&cli.BoolFlag{Category: record, Name: "real", Usage: "write real samples"},
			&cli.Float64Flag{Category: record, Name: "amplitude", Value: 1, Usage: "`RMS` of the noise; scales the whole record"},
			&cli.IntFlag{Category: record, Name: "stretches", Usage: "record only `N` stretches, with NaN between them", DefaultText: "one"},
			&cli.Float64Flag{Category: record, Name: "coverage", Value: 0.25, Usage: "`SHARE` of the time that the stretches hold"},
			&cli.IntFlag{Category: record, Name: "readings", Usage: "write a log of `N` readings, in random blocks of eight seasons", DefaultText: "a waveform"},
			&cli.StringFlag{Category: record, Name: "quantity", Value: "frequency", Usage: "`KIND` of the readings: frequency or phase"},
			&cli.Float64Flag{Category: record, Name: "error", Value: 0.1, Usage: "rms error of the readings, in `BINS` of frequency"},

			&cli.StringFlag{Category: tone, Name: "kind", Value: string(synth.Walk), Usage: "the `LAW` that the frequency follows"},
			&cli.Float64Flag{Category: tone, Name: "snr", Usage: "tone over noise in one sample, in `DB`"},
			&cli.Float64Flag{Category: tone, Name: "frequency", DefaultText: "near 1/8 of the rate, or 1/4 if real", Usage: "where the tone starts, in `HZ`"},
			&cli.Float64Flag{Category: tone, Name: "step", Value: 1, Usage: "size of the wander, in `BINS` a pivot"},
			&cli.Float64Flag{Category: tone, Name: "drift", Usage: "linear trend, in `BINS` a block"},
			&cli.Float64Flag{Category: tone, Name: "rho", DefaultText: "0.5 if reverting, 0.8 if persistent", Usage: "`MEMORY` from one pivot to the next"},
			&cli.Float64Flag{Category: tone, Name: "period", DefaultText: "12", Usage: "period of fm, in `PIVOTS`"},
			&cli.Float64Flag{Category: tone, Name: "spacing", DefaultText: "N-1", Usage: "`SAMPLES` from one pivot to the next"},
			&cli.IntFlag{Category: tone, Name: "count", DefaultText: "1", Usage: "`NUMBER` of jumps, or of cycles of a sinusoid"},
			&cli.Float64Flag{Category: tone, Name: "hurst", DefaultText: "0.3", Usage: "Hurst `EXPONENT` of fbm"},
			&cli.Float64Flag{Category: tone, Name: "white", Usage: "add white frequency noise, of `BINS` rms over a block"},
			&cli.Float64Flag{Category: tone, Name: "walk", Usage: "add a Brownian walk, of `BINS` a block"},
			&cli.BoolFlag{Category: tone, Name: "unaligned", Usage: "shift the pivots at random against the blocks"},
			&cli.StringSliceFlag{Category: tone, Name: "tone", Usage: "a further tone, as `NAME=VALUE,...` with the names of these flags; repeatable"},

			&cli.BoolFlag{Category: faults, Name: "noiseless", Usage: "leave the noise out"},
			&cli.Float64Flag{Category: faults, Name: "noise-rho", Usage: "colour the noise as AR(1) with this `CORRELATION`"},
			&cli.Float64Flag{Category: faults, Name: "noise-swing", Usage: "let the noise rise by `DB` and fall again, three times"},
			&cli.Float64Flag{Category: faults, Name: "offset", Usage: "a receiver's offset, in `RMS` of the noise"},
			&cli.Float64Flag{Category: faults, Name: "gaps", Usage: "`SHARE` of blocks that are NaN"},
			&cli.Float64Flag{Category: faults, Name: "glitches", Usage: "`SHARE` of blocks with a loud burst"},
			&cli.Float64Flag{Category: faults, Name: "duty", Usage: "`SHARE` of the record, in its middle, for which the tone is on", DefaultText: "all"},
			&cli.Float64Flag{Category: faults, Name: "ring-down", Usage: "`SHARE` of the record in which the tone falls to 1/e", DefaultText: "never"},
			&cli.Float64Flag{Category: faults, Name: "resonance", Usage: "make the tone a mode driven by noise, `BINS` wide"},
			&cli.IntFlag{Category: faults, Name: "harmonics", Usage: "add equal harmonics up to order `N`"},
			&cli.Float64Flag{Category: faults, Name: "echo", Usage: "`GAIN` of an echo that ripples the spectrum of the noise"},
			&cli.Float64Flag{Category: faults, Name: "bursts", Usage: "expected `NUMBER` of glitches that ring"},
			&cli.Float64Flag{Category: faults, Name: "hump", Usage: "`SHARE` of the record in which the noise has a hump"},
		},
		Action: runSimulate,
	}
}

func runSimulate(c *cli.Context) error {
	if c.NArg() != 1 {
		return usagef("simulate writes one file; name it, as in 'tonewalk simulate walk.h5'")
	}
	path := c.Args().First()
	r, err := recordingFromFlags(c)
	if err != nil {
		return usagef("%w; see 'tonewalk simulate --help'", err)
	}
	meter := newMeter(c.App.ErrWriter, "simulating")
	err = r.Write(c.Context, path, func(samples int64) { meter.show(int(samples), int(r.Len())) })
	meter.clear()
	if errors.Is(err, fs.ErrExist) {
		return fmt.Errorf("%s: exists, and simulate never replaces a file; choose another name", path)
	} else if err != nil {
		return err
	}
	if r.Dates.Count > 0 {
		fmt.Fprintf(c.App.Writer, "%s: %s; %d readings of %s\nNext: tonewalk analyze %s --errors error\n", usertext.Line(path), r.Kind,
			r.Dates.Count, c.String("quantity"), usertext.Line(usertext.Word(path)))
		return nil
	}
	content := "noise alone"
	if tones := r.Tones(); len(tones) > 0 {
		names := make([]string, len(tones))
		for i, t := range tones {
			names[i] = fmt.Sprintf("%s at %g dB", t.Kind, t.SNR)
		}
		content = strings.Join(names, ", ")
	}
	fmt.Fprintf(c.App.Writer, "%s: %s; %d blocks of %d samples at %g Hz (%s)\nNext: tonewalk analyze %s\n", usertext.Line(path), content,
		r.Blocks, r.Block, r.Rate, spell.Units{Timed: true}.Duration(float64(r.Len())/r.Rate), usertext.Line(usertext.Word(path)))
	return nil
}

func recordingFromFlags(c *cli.Context) (simulate.Recording, error) {
	r := simulate.Recording{Rate: c.Float64("rate"), Signal: synth.Signal{
		Block: c.Int("block"), Blocks: c.Int("blocks"), Seed: c.Uint64("seed"), Real: c.Bool("real"), Amplitude: c.Float64("amplitude"),
		Noiseless: c.Bool("noiseless"), NoiseRho: c.Float64("noise-rho"), NoiseSwing: c.Float64("noise-swing"),
		Offset: complex(c.Float64("offset"), 0), Gaps: c.Float64("gaps"), Glitches: c.Float64("glitches"),
		Effects: synth.Effects{
			Duty: c.Float64("duty"), RingDown: c.Float64("ring-down"), Width: c.Float64("resonance"), Harmonics: c.Int("harmonics"),
			Echo: c.Float64("echo"), Bursts: c.Float64("bursts"), Hump: c.Float64("hump"),
		},
	}}
	r.Stretches, r.Coverage = c.Int("stretches"), c.Float64("coverage")
	r.Dates = synth.Dates{Count: c.Int("readings"), IsPhase: c.String("quantity") == "phase", Error: c.Float64("error")}
	switch {
	case !r.Dates.IsPhase && c.String("quantity") != "frequency":
		return r, fmt.Errorf("there are no readings of %q; give --quantity frequency or phase", c.String("quantity"))
	case r.Dates.Count == 0 && (c.IsSet("quantity") || c.IsSet("error")):
		return r, errors.New("--quantity and --error are those of a log; give --readings")
	case r.Stretches == 0 && c.IsSet("coverage"):
		return r, errors.New("--coverage is that of stretches; give --stretches")
	case r.Amplitude == 0:
		return r, errors.New("--amplitude must be above 0")
	}
	var settings []string
	for _, name := range toneSettings() {
		if c.IsSet(name) {
			settings = append(settings, fmt.Sprintf("%s=%v", name, c.Value(name)))
		}
	}
	t, err := parseTone(settings, r.Rate)
	if err != nil {
		return r, err
	}
	r.Kind, r.SNR, r.Step, r.Drift, r.Rho, r.Period = t.Kind, t.SNR, t.Step, t.Drift, t.Rho, t.Period
	r.Start, r.Spacing, r.Unaligned, r.Law = t.Start, t.Spacing, t.Unaligned, t.Law
	for _, text := range c.StringSlice("tone") {
		if t, err = parseTone(strings.Split(text, ","), r.Rate); err != nil {
			return r, fmt.Errorf("--tone %s: %w", text, err)
		}
		r.Others = append(r.Others, t)
	}
	return r, r.Validate()
}

func toneSettings() []string {
	return []string{"kind", "snr", "frequency", "step", "drift", "rho", "period", "spacing", "unaligned", "count", "hurst", "white", "walk"}
}

// parseTone reads settings of the form name=value.
func parseTone(settings []string, rate float64) (synth.Tone, error) {
	t := synth.Tone{Kind: synth.Walk}
	var hz float64
	numbers := map[string]*float64{
		"snr": &t.SNR, "frequency": &hz, "step": &t.Step, "drift": &t.Drift, "rho": &t.Rho, "period": &t.Period, "spacing": &t.Spacing,
		"hurst": &t.Law.Hurst, "white": &t.Law.White, "walk": &t.Law.Walk,
	}
	for _, setting := range settings {
		var err error
		switch name, value, hasValue := strings.Cut(setting, "="); {
		case name == "kind":
			t.Kind = synth.Kind(value)
		case name == "unaligned" && !hasValue:
			t.Unaligned = true
		case name == "unaligned":
			t.Unaligned, err = strconv.ParseBool(value)
		case name == "count":
			if t.Law.Count, err = strconv.Atoi(value); err == nil && t.Law.Count == 0 {
				return t, errors.New("count cannot be 0")
			}
		case numbers[name] == nil:
			return t, fmt.Errorf("a tone has no %q; %sit has %s", name, usertext.Suggest(name, toneSettings()), strings.Join(toneSettings(), ", "))
		default:
			*numbers[name], err = strconv.ParseFloat(value, 64)
			if name == "frequency" {
				t.Start = new(hz / rate)
			} else if err == nil && *numbers[name] == 0 && !slices.Contains([]string{"snr", "drift", "white", "walk"}, name) {
				// The model would read it as "the default".
				return t, fmt.Errorf("%s cannot be 0", name)
			}
		}
		if err != nil {
			return t, fmt.Errorf("cannot read %q", setting)
		}
	}
	if t.Rho != 0 && t.Kind != synth.Reverting && t.Kind != synth.Persistent {
		return t, fmt.Errorf("rho belongs to the kinds reverting and persistent, not %s", t.Kind)
	}
	if t.Law.Count != 0 && t.Kind != synth.Jumps && t.Kind != synth.Sinusoid {
		return t, fmt.Errorf("count belongs to the kinds jumps and sinusoid, not %s", t.Kind)
	}
	if t.Law.Hurst != 0 && t.Kind != synth.Fractional {
		return t, fmt.Errorf("hurst belongs to the kind fbm, not %s", t.Kind)
	}
	if t.Period != 0 && t.Kind != synth.FM {
		return t, fmt.Errorf("period belongs to the kind fm, not %s", t.Kind)
	}
	return t, nil
}
