package main

import (
	"flag"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/tonewalk/tonewalk"
	"github.com/tonewalk/tonewalk/cmd/tonewalk/internal/config"
	"github.com/tonewalk/tonewalk/pipeline"
	"github.com/tonewalk/tonewalk/stages/baseband"
)

const (
	testCategory = "The test:"
	runCategory  = "The results:"
)

// analysisFlags are those that may differ from one dataset to the next.
func analysisFlags() []cli.Flag {
	return append(queryFlags(),
		&cli.StringFlag{Name: "band", Category: testCategory, Usage: "look only between `LO:HI` Hz, centre frequency included"},
		&cli.StringSliceFlag{Name: "exclude", Category: testCategory, Usage: "mask a known line between `LO:HI` Hz; may be repeated"},
		&cli.BoolFlag{Name: "keep-offset", Category: testCategory, Usage: "keep the record's mean, a tone at 0 Hz", DisableDefaultText: true},
		&cli.StringFlag{Name: "block", Category: testCategory, Usage: "block `LENGTH` in samples, or a duration such as 2s", DefaultText: "chosen from the data"},
		&cli.StringFlag{Name: "method", Category: testCategory, Usage: "`NAME` of the test: calibrated or paper", Value: string(tonewalk.Calibrated)},
		&cli.Float64Flag{Name: "alpha", Category: testCategory, Usage: "error `RATE` of the tests", Value: 0.05},
		&cli.StringFlag{Name: "lags", Category: testCategory, Usage: "`LIST` of variance-ratio lags, such as 2,4,8", DefaultText: "from the number of blocks"},
		&cli.StringFlag{Name: "tones", Category: testCategory, Usage: "follow up to `N` tones, or all", DefaultText: "1"},
		&cli.Uint64Flag{Name: "seed", Category: testCategory, Usage: "`SEED` to record; no built-in test draws random numbers"},
		&cli.StringFlag{Name: "spectra", Category: runCategory, Usage: "`KIND` of block spectra to store: power, complex or none", DefaultText: "power; for scan, none"},
		&cli.StringFlag{Name: "name", Category: runCategory, Usage: "name of the `RUN`", DefaultText: "from the series, band and method"},
	)
}

// analysisFrom reads analysisFlags.
func analysisFrom(c *cli.Context) (a pipeline.Analysis, err error) {
	if a.Query, err = queryFrom(c); err != nil {
		return a, err
	}
	a.Method, a.Alpha, a.Seed, a.KeepOffset = tonewalk.Method(c.String("method")), c.Float64("alpha"), c.Uint64("seed"), c.Bool("keep-offset")
	a.Spectra, a.Name = pipeline.Spectra(c.String("spectra")), c.String("name")
	if a.Alpha == 0 {
		return a, usagef("--alpha 0 is out of range; give an error rate between 0 and 1, such as 0.05")
	}
	parsers := []struct {
		flag  string
		parse func(text string) error
	}{
		{"band", func(text string) (err error) { a.Band, err = parseBand("band", text); return err }},
		{"block", func(text string) (err error) { a.Block, a.BlockSeconds, err = parseLength("block", text); return err }},
		{"lags", func(string) (err error) { a.Lags, err = listFlag(c, "lags", strconv.Atoi); return err }},
		{"tones", func(text string) (err error) { a.Tones, err = parseTones(text); return err }},
	}
	for _, p := range parsers {
		if c.IsSet(p.flag) {
			if err := p.parse(strings.TrimSpace(c.String(p.flag))); err != nil {
				return a, err
			}
		}
	}
	for _, text := range c.StringSlice("exclude") {
		band, err := parseBand("exclude", text)
		if err != nil {
			return a, err
		}
		a.Exclude = append(a.Exclude, band)
	}
	if err := a.Validate(); err != nil {
		return a, usageError{err}
	}
	return a, nil
}

func parseBand(flag, text string) (baseband.Band, error) {
	lowText, highText, _ := strings.Cut(text, ":")
	low, lowErr := strconv.ParseFloat(strings.TrimSpace(lowText), 64)
	high, highErr := strconv.ParseFloat(strings.TrimSpace(highText), 64)
	if lowErr != nil || highErr != nil || !(low < high) {
		return baseband.Band{}, usagef("--%s %q is not a band; give LO:HI in Hz with LO below HI, such as 45:55", flag, text)
	}
	return baseband.Band{Low: low, High: high}, nil
}

// parseLength reads a number of samples or a duration, and returns the one.
func parseLength(flag, text string) (samples int, seconds float64, err error) {
	if samples, err := strconv.Atoi(text); err == nil && samples > 0 {
		return samples, 0, nil
	}
	compact := strings.ReplaceAll(text, " ", "")
	if number, ok := strings.CutSuffix(compact, "s"); ok {
		seconds, _ = strconv.ParseFloat(number, 64) // finer than time.Duration
	}
	if duration, err := time.ParseDuration(strings.Replace(compact, "min", "m", 1)); err == nil && seconds == 0 {
		seconds = duration.Seconds()
	}
	if !(seconds > 0) {
		return 0, 0, usagef("--%s %q is not a length; give a positive number of samples, such as 1024, or a duration, such as 2s or 50ms", flag, text)
	}
	return 0, seconds, nil
}

// listFlag reads a flag whose values are separated by commas.
func listFlag[T any](c *cli.Context, name string, parse func(string) (T, error)) ([]T, error) {
	if !c.IsSet(name) {
		return nil, nil
	}
	var values []T
	for text := range strings.SplitSeq(c.String(name), ",") {
		value, err := parse(strings.TrimSpace(text))
		if err != nil {
			return nil, usagef("cannot read %q in --%s; give numbers separated by commas", text, name)
		}
		values = append(values, value)
	}
	return values, nil
}

func parseTones(text string) (int, error) {
	if text == "all" {
		return tonewalk.AllTones, nil
	}
	tones, err := strconv.Atoi(text)
	if err != nil || tones < 1 {
		return 0, usagef("--tones %q is not a number of tones; give 1 or more, or all", text)
	}
	return tones, nil
}

// configKeys derives the keys of a configuration file from the flags of the
// commands that read one, so that both can share a file.
func configKeys() []config.Key {
	special := map[string]config.Kind{"band": config.Range, "exclude": config.Ranges, "lags": config.List}
	var keys []config.Key
	for _, f := range slices.Concat(analyzeCommand().Flags, scanCommand().Flags) {
		name := f.Names()[0]
		if name == "config" || slices.ContainsFunc(keys, func(key config.Key) bool { return key.Name == name }) {
			continue
		}
		key := config.Key{Name: name, Doc: strings.ReplaceAll(f.(cli.DocGenerationFlag).GetUsage(), "`", "")}
		key.PerDataset = name != "dataset" && slices.ContainsFunc(analysisFlags(), func(f cli.Flag) bool { return f.Names()[0] == name })
		switch f.(type) {
		case *cli.BoolFlag:
			key.Kind = config.Switch
		case *cli.Float64Flag:
			key.Kind = config.Number
		case *cli.IntFlag, *cli.Uint64Flag:
			key.Kind = config.Integer
		case *cli.StringSliceFlag:
			key.Kind = config.Texts
		}
		if kind, ok := special[name]; ok {
			key.Kind = kind
		}
		keys = append(keys, key)
	}
	return keys
}

// layered returns the command's flags as if each one that the command line
// leaves unset had been given as in the first of the layers that has it.
func layered(c *cli.Context, layers ...config.Values) (*cli.Context, error) {
	set := flag.NewFlagSet(c.Command.Name, flag.ContinueOnError)
	for _, f := range c.Command.Flags {
		if err := f.Apply(set); err != nil {
			return nil, err
		}
		name := f.Names()[0]
		var texts []string
		if _, repeated := f.(*cli.StringSliceFlag); repeated && c.IsSet(name) {
			texts = c.StringSlice(name)
		} else if c.IsSet(name) {
			texts = []string{fmt.Sprint(c.Value(name))}
		}
		for _, layer := range layers {
			if texts == nil {
				texts = layer[name]
			}
		}
		for _, text := range texts {
			if err := set.Set(name, text); err != nil {
				return nil, usagef("%s cannot be %q; see 'tonewalk %s --help'", name, text, c.Command.Name)
			}
		}
	}
	if err := set.Parse(append([]string{"--"}, c.Args().Slice()...)); err != nil {
		return nil, err
	}
	merged := cli.NewContext(c.App, set, nil)
	merged.Context, merged.Command = c.Context, c.Command
	return merged, nil
}
