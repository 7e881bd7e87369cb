package main

import (
	"fmt"

	"github.com/pelletier/go-toml/v2"

	"github.com/tonewalk/tonewalk"
	"github.com/tonewalk/tonewalk/internal/extra"
	"github.com/tonewalk/tonewalk/internal/usertext"
	"github.com/tonewalk/tonewalk/pipeline"
	"github.com/tonewalk/tonewalk/stages/baseband"
)

// configuration is a configuration file as show writes it.
type configuration struct {
	Dataset     []string         `toml:"dataset"`
	Field       string           `toml:"field,omitempty"`
	Channel     string           `toml:"channel,omitempty"`
	Slice       string           `toml:"slice,omitempty"`
	Imag        string           `toml:"imag,omitempty"`
	Interleaved bool             `toml:"interleaved,omitempty"`
	Start       float64          `toml:"start,omitempty"`
	End         float64          `toml:"end,omitempty"`
	Rate        float64          `toml:"rate,omitempty"`
	Center      *float64         `toml:"center,omitempty"`
	Concat      bool             `toml:"concat,omitempty"`
	Method      tonewalk.Method  `toml:"method"`
	Band        []float64        `toml:"band,omitempty"`
	Exclude     [][]float64      `toml:"exclude,omitempty"`
	KeepOffset  bool             `toml:"keep-offset,omitempty"`
	Block       any              `toml:"block,omitempty"`
	Alpha       float64          `toml:"alpha"`
	Lags        []int            `toml:"lags,omitempty"`
	Tones       any              `toml:"tones,omitempty"`
	Seed        string           `toml:"seed,omitempty"` // may exceed TOML's integers
	Structure   bool             `toml:"structure,omitempty"`
	Window      any              `toml:"window,omitempty"`
	Spectra     pipeline.Spectra `toml:"spectra"`
	Name        string           `toml:"name"`
}

// reproduce returns the configuration that gives a stored run again.
func reproduce(run *pipeline.Run) (string, error) {
	a, err := run.Analysis()
	if err != nil {
		return "", err
	}
	q := a.Query
	c := configuration{
		Dataset: q.Datasets, Field: q.Field, Channel: q.Channel, Slice: q.Slice, Imag: q.Imag, Interleaved: q.Interleaved,
		Start: q.Start, End: q.End, Rate: q.Rate, Center: q.Center, Concat: run.Provenance.SourceFiles > 1,
		Method: a.Method, KeepOffset: a.KeepOffset && a.Method != tonewalk.Paper, Alpha: a.Alpha, Lags: a.Lags,
		Block: length(a.Block, a.BlockSeconds), Spectra: a.Spectra, Name: a.Name,
	}
	if a.Band != (baseband.Band{}) {
		c.Band = []float64{a.Band.Low, a.Band.High}
	}
	for _, band := range a.Exclude {
		c.Exclude = append(c.Exclude, []float64{band.Low, band.High})
	}
	if a.Tones == tonewalk.AllTones {
		c.Tones = "all"
	} else if a.Tones > 1 {
		c.Tones = a.Tones
	}
	if a.Seed != 0 {
		c.Seed = fmt.Sprint(a.Seed)
	}
	stages, err := extra.Of(run)
	if err != nil {
		return "", err
	}
	command := "analyze"
	if c.Structure, c.Window = stages.Structure, length(stages.WindowSamples, stages.WindowSeconds); stages.Scan {
		command = "scan"
	}
	body, err := toml.Marshal(c)
	return fmt.Sprintf("# Reproduces %s, written by tonewalk %s:\n#   tonewalk %s --config THIS_FILE %s\n%s",
		usertext.Line(run.Group), usertext.Line(run.Provenance.Version), command, usertext.Line(usertext.Word(run.Source())), body), err
}

// length is the reverse of parseLength. It returns nil for no length.
func length(samples int, seconds float64) any {
	switch {
	case samples > 0:
		return samples
	case seconds > 0:
		return fmt.Sprintf("%gs", seconds)
	}
	return nil
}
