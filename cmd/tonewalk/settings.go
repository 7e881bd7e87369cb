package main

import (
	"cmp"
	"fmt"
	"iter"
	"slices"
	"strconv"

	"github.com/urfave/cli/v2"

	"github.com/tonewalk/tonewalk"
	"github.com/tonewalk/tonewalk/cmd/tonewalk/internal/config"
	"github.com/tonewalk/tonewalk/pipeline"
)

const (
	samplesCategory = "Which samples:"
	testCategory    = "The test:"
	runCategory     = "The results:"
)

// A setting is one choice in an analysis. Its row gives its flag, its key in a
// configuration file, and its line in show --config.
type setting struct {
	name, usage string
	kind        config.Kind
	// preset is the text that stands for an absent flag; without one, absent
	// says in the help what happens then.
	preset, absent string
	// only names the one command that has the flag.
	only string
	// field says where the value goes.
	field func(*pipeline.Analysis) value
}

type section struct {
	category string
	settings []setting
}

var sections = []section{
	{samplesCategory, []setting{
		{name: "dataset", kind: config.Texts, usage: "`PATH` of the series, or a pattern such as '/ch*' or '**/iq'; repeatable (default: the only series)",
			field: func(a *pipeline.Analysis) value { return repeated(&a.Query.Datasets, verbatim[string]) }},
		{name: "field", usage: "`NAME` of the column, where the dataset is a table",
			field: func(a *pipeline.Analysis) value { return verbatim(&a.Query.Field) }},
		{name: "channel", usage: "channel `I` from 0 or by name, a list, or all; 0+1 joins two as I and Q",
			field: func(a *pipeline.Analysis) value { return verbatim(&a.Query.Channel) }},
		{name: "slice", usage: "a numpy `INDEX`, such as ':,0,6'",
			field: func(a *pipeline.Analysis) value { return verbatim(&a.Query.Slice) }},
		{name: "imag", usage: "`PATH` of the dataset that holds the imaginary parts",
			field: func(a *pipeline.Analysis) value { return verbatim(&a.Query.Imag) }},
		{name: "interleaved", kind: config.Switch, usage: "the values are I, Q, I, Q, ...",
			field: func(a *pipeline.Analysis) value { return parsed(&a.Query.Interleaved, strconv.ParseBool) }},
		{name: "start", kind: config.Number, absent: "the start", usage: "begin this `TIME` after the first sample, such as 90 or 2m",
			field: func(a *pipeline.Analysis) value { return instant(&a.Query.Start, &a.Query.Seconds) }},
		{name: "end", kind: config.Number, absent: "the end", usage: "stop this `TIME` after the first sample",
			field: func(a *pipeline.Analysis) value {
				return nonzero(instant(&a.Query.End, &a.Query.Seconds), "leaves no samples")
			}},
		{name: "rate", absent: "the file's", usage: "sample rate in `HZ`, such as 48000 or 2.4MHz",
			field: func(a *pipeline.Analysis) value { return parsed(&a.Query.Rate, parseRate) }},
		{name: "time", absent: "the file's", usage: "`NAME` of the column or dataset of times, or two to add, as in mjd+seconds",
			field: func(a *pipeline.Analysis) value { return verbatim(&a.Query.Time) }},
		{name: "time-units", absent: "the file's", usage: "`UNIT` of the times: s, ms, us, ns, day, year, mjd, or a tick such as 1/60MHz",
			field: func(a *pipeline.Analysis) value { return verbatim(&a.Query.TimeUnits) }},
		{name: "valid", usage: "`NAME` of a column or dataset that is 0 for the samples to leave out; NAME=3 keeps only those where it is 3",
			field: func(a *pipeline.Analysis) value { return verbatim(&a.Query.Valid) }},
		{name: "missing", kind: config.Numbers, usage: "`VALUE` that stands for no sample, such as -9999, or a list",
			field: func(a *pipeline.Analysis) value { return parsed(&a.Query.Missing, listOf(parseNumber)) }},
		{name: "center", absent: "the file's", usage: "centre frequency in `HZ`, added to every frequency",
			field: func(a *pipeline.Analysis) value { return parsed(&a.Query.Center, parseCenter) }},
		{name: "quantity", absent: "by the units", usage: "`KIND` of values: samples, or a log of frequency or phase",
			field: func(a *pipeline.Analysis) value { return verbatim(&a.Quantity) }},
		{name: "units", absent: "the file's", usage: "`UNIT` of a log: Hz, fractional, ppm, period; s, ns, rad, deg, cycles",
			field: func(a *pipeline.Analysis) value { return verbatim(&a.Units) }},
		{name: "errors", usage: "`NAME` of the column or dataset with the standard error of each reading of a log",
			field: func(a *pipeline.Analysis) value { return verbatim(&a.Query.Errors) }},
		{name: "gate", kind: config.Number, absent: "the spacing", usage: "`TIME` over which a counter averages, if it has dead time or its gates overlap",
			field: func(a *pipeline.Analysis) value { return nonzero(instant(&a.Gate, new(bool)), "is no length of time") }},
		{name: "nominal", absent: "the mean frequency", usage: "frequency in `HZ` that fractional frequency and phase refer to",
			field: func(a *pipeline.Analysis) value { return parsed(&a.Nominal, parseRate) }},
	}},
	{testCategory, []setting{
		{name: "method", preset: string(tonewalk.Calibrated), usage: "`NAME` of the test: calibrated or paper",
			field: func(a *pipeline.Analysis) value { return verbatim(&a.Method) }},
		{name: "band", kind: config.Range, usage: "look only between `LO:HI`, such as 45:55 or 1kHz:2kHz, centre frequency included",
			field: func(a *pipeline.Analysis) value { return band(&a.Band) }},
		{name: "exclude", kind: config.Ranges, usage: "mask a known line between `LO:HI` Hz; may be repeated",
			field: func(a *pipeline.Analysis) value { return repeated(&a.Exclude, band) }},
		{name: "phase-model", kind: config.Texts, usage: "take out a known modulation first: the `NAME` of a column or dataset in cycles, rad or Hz, or FILE:NAME; repeatable, for the channels of --joint",
			field: func(a *pipeline.Analysis) value { return repeated(&a.PhaseModel, verbatim[string]) }},
		{name: "joint", kind: config.Switch, usage: "the chosen channels or datasets, by default all, hold one source and give one run",
			field: func(a *pipeline.Analysis) value { return parsed(&a.Joint, strconv.ParseBool) }},
		{name: "keep-offset", kind: config.Switch, usage: "keep the record's mean, a tone at 0 Hz",
			field: func(a *pipeline.Analysis) value { return parsed(&a.KeepOffset, strconv.ParseBool) }},
		{name: "block", absent: "chosen from the data", usage: "block `LENGTH` in samples, or a duration such as 2s",
			field: func(a *pipeline.Analysis) value { return length(&a.Block, &a.BlockSeconds) }},
		{name: "alpha", kind: config.Number, preset: "0.05", usage: "error `RATE` of the tests",
			field: func(a *pipeline.Analysis) value {
				return nonzero(parsed(&a.Alpha, parseNumber), "is out of range; give an error rate between 0 and 1, such as 0.05")
			}},
		{name: "trend", kind: config.Integer, absent: "1", usage: "degree `N` of the polynomial in the frequency that is no wander",
			field: func(a *pipeline.Analysis) value {
				return nonzero(parsed(&a.Trend, parseWhole), "is out of range; a drift is always allowed for, so give 1 or more")
			}},
		{name: "against", kind: config.Texts, usage: "fit a covariate with the wander: the `NAME` of a column or dataset, or FILE:NAME; repeatable",
			field: func(a *pipeline.Analysis) value { return repeated(&a.Against, verbatim[string]) }},
		{name: "forecast", kind: config.Number, usage: "foretell the frequency and the phase this `TIME` after the last sample, such as 10m or 3d",
			field: func(a *pipeline.Analysis) value { return nonzero(instant(&a.Forecast, new(bool)), "is no later time") }},
		{name: "lags", kind: config.List, absent: "from the number of blocks", usage: "`LIST` of variance-ratio lags, such as 2,4,8",
			field: func(a *pipeline.Analysis) value { return parsed(&a.Lags, listOf(strconv.Atoi)) }},
		{name: "tones", absent: "1", usage: "follow up to `N` tones, or all",
			field: func(a *pipeline.Analysis) value { return tones(&a.Tones) }},
		{name: "harmonics", absent: "auto", usage: "combine a weak tone's harmonics up to order `N`, or auto or none",
			field: func(a *pipeline.Analysis) value { return harmonics(&a.Harmonics) }},
		{name: "seed", kind: config.Integer, absent: "0", usage: "`SEED` to record; no built-in test draws random numbers",
			field: func(a *pipeline.Analysis) value { return seed(&a.Seed) }},
		{name: "structure", kind: config.Switch, only: "analyze", usage: "also test the order of the modulation, the trend and the pivots",
			field: func(a *pipeline.Analysis) value { return parsed(&a.Structure, strconv.ParseBool) }},
		{name: "taus", kind: config.Numbers, only: "scan", absent: "five a decade", usage: "`LIST` of averaging times, such as 1,10,100, or octave",
			field: func(a *pipeline.Analysis) value { return taus(&a.Taus, &a.Octaves) }},
		{name: "allan", kind: config.Switch, only: "analyze", usage: "also give the Allan deviation, as scan does; the paper's method has none",
			field: func(a *pipeline.Analysis) value { return parsed(&a.Allan, strconv.ParseBool) }},
		{name: "window", only: "scan", usage: "also give a verdict for each stretch of this `LENGTH`, in samples or as a duration",
			field: func(a *pipeline.Analysis) value { return length(&a.Window, &a.WindowSeconds) }},
	}},
	{runCategory, []setting{
		{name: "spectra", absent: "power; for scan, none", usage: "`KIND` of block spectra to store: power, complex or none",
			field: func(a *pipeline.Analysis) value { return verbatim(&a.Spectra) }},
		{name: "name", absent: "from the series, band and method", usage: "name of the `RUN`",
			field: func(a *pipeline.Analysis) value { return verbatim(&a.Name) }},
	}},
}

// settingsOf yields the settings of a command with their categories, or all if it is "".
func settingsOf(command string) iter.Seq2[string, setting] {
	return func(yield func(string, setting) bool) {
		for _, section := range sections {
			for _, s := range section.settings {
				if s.isOf(command, section.category) && !yield(section.category, s) {
					return
				}
			}
		}
	}
}

// isOf reports whether a command has the setting. Lines has those that say what to survey,
// and campaign those of the model.
func (s setting) isOf(command, category string) bool {
	if command == "campaign" {
		return slices.Contains([]string{"alpha", "trend", "against", "forecast"}, s.name)
	}
	if command == "inject" {
		return category == samplesCategory && !slices.Contains(notInjected, s.name) || slices.Contains(injectSettings, s.name)
	}
	if command == "lines" {
		return category == samplesCategory || s.name == "band" || s.name == "exclude" || s.name == "keep-offset" || s.name == "phase-model"
	}
	return command == "" || s.only == "" || s.only == command
}

func (s setting) isRepeated() bool { return s.kind == config.Texts || s.kind == config.Ranges }

func (s setting) flag(category string) cli.Flag {
	switch {
	case s.kind == config.Switch:
		return &cli.BoolFlag{Name: s.name, Category: category, Usage: s.usage, DisableDefaultText: true}
	case s.isRepeated():
		return &cli.StringSliceFlag{Name: s.name, Category: category, Usage: s.usage, KeepSpace: true}
	}
	return &cli.StringFlag{Name: s.name, Category: category, Usage: s.usage, Value: s.preset, DefaultText: cmp.Or(s.preset, s.absent)}
}

// analysisFrom reads the settings from a command's flags.
func analysisFrom(c *cli.Context) (a pipeline.Analysis, err error) {
	for _, s := range settingsOf(c.Command.Name) {
		texts := []string{fmt.Sprint(c.Value(s.name))}
		if s.isRepeated() {
			texts = c.StringSlice(s.name)
		} else if !c.IsSet(s.name) && s.preset == "" {
			continue
		}
		for _, text := range texts {
			if err := s.field(&a).set(text); err != nil {
				return a, usagef("--%s %w", s.name, err)
			}
		}
	}
	if a.Scan = c.Command.Name == "scan"; a.Scan {
		a.Suffix, a.Spectra = "scan", cmp.Or(a.Spectra, pipeline.NoSpectra)
	}
	if err := a.Validate(); err != nil {
		return a, usageError{err}
	}
	return a, nil
}
