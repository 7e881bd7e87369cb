package recipe

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/tonewalk/tonewalk/stages/baseband"
	"github.com/tonewalk/tonewalk/stages/statistics"
)

// Method names one of the two tests.
type Method string

// The methods.
const (
	Calibrated Method = "calibrated"
	Paper      Method = "paper"
)

const (
	defaultAlpha = 0.05
	minBlock     = 4
	maxBlock     = 1 << 40
	maxTones     = 32
)

// Options mirrors tonewalk.Options, which documents it and converts to it.
type Options struct {
	Method              Method
	Rate, Center        float64
	Band                baseband.Band
	Exclude             []baseband.Band
	KeepOffset          bool
	Block               int
	BlockSeconds, Alpha float64
	Lags                []int
	Seed                uint64
	Tones               int
}

// Canonical fills in the defaults, so that equal analyses have equal options.
func (o Options) Canonical() Options {
	o.Method = cmp.Or(o.Method, Calibrated)
	o.Alpha = cmp.Or(o.Alpha, defaultAlpha)
	o.Tones = cmp.Or(o.Tones, 1)
	o.KeepOffset = o.KeepOffset || o.Method == Paper
	o.Lags = slices.Compact(slices.Sorted(slices.Values(o.Lags)))
	return o
}

// Validate reports settings that no record could satisfy.
func (o Options) Validate() error {
	o = o.Canonical()
	switch {
	case o.Method != Calibrated && o.Method != Paper:
		return fmt.Errorf("there is no method %q; give --method calibrated or paper", o.Method)
	case o.Rate < 0 || !finite(o.Rate):
		return fmt.Errorf("--rate %g is not a sample rate; give a positive number of Hz", o.Rate)
	case !finite(o.Center):
		return fmt.Errorf("--center %g is not a frequency; give a number of Hz", o.Center)
	case o.Tones < -1 || o.Tones > maxTones:
		return fmt.Errorf("cannot follow %d tones; give --tones from 1 to %d, or all", o.Tones, maxTones)
	case o.Method == Paper && (o.Tones != 1 || len(o.Exclude) > 0):
		return errors.New("the paper's test has no --tones or --exclude; use --method calibrated, or narrow --band")
	}
	return cmp.Or(o.statistics().Validate(), o.validateBlock(), o.validateBands())
}

func (o Options) statistics() statistics.Options {
	return statistics.Options{Alpha: o.Alpha, Lags: o.Lags, Seed: o.Seed}
}

func (o Options) validateBlock() error {
	switch {
	case o.Block != 0 && o.BlockSeconds != 0:
		return errors.New("the block length is given both in samples and in seconds; give one")
	case o.Block != 0 && (o.Block < minBlock || o.Block > maxBlock):
		return fmt.Errorf("--block %d is not a usable length; give at least %d samples, and at most an eleventh of the record", o.Block, minBlock)
	case o.BlockSeconds < 0 || !finite(o.BlockSeconds):
		return fmt.Errorf("--block %gs is not a usable length; give a positive duration", o.BlockSeconds)
	}
	return nil
}

func (o Options) validateBands() error {
	bands := o.Exclude
	if o.Band != (baseband.Band{}) {
		bands = append([]baseband.Band{o.Band}, bands...)
	}
	for _, band := range bands {
		if !finite(band.Low) || !finite(band.High) || band.Low >= band.High {
			return fmt.Errorf("%g:%g is not a band; give LO:HI with LO below HI", band.Low, band.High)
		}
	}
	return nil
}

// blockSamples returns the block length that was asked for, or 0 if none was.
func (o Options) blockSamples() (int, error) {
	if o.BlockSeconds == 0 {
		return o.Block, nil
	}
	if o.Rate == 0 {
		return 0, fmt.Errorf("--block %gs needs a sample rate, and none is known; give --rate, or --block in samples", o.BlockSeconds)
	}
	samples := math.Round(o.BlockSeconds * o.Rate)
	if samples < minBlock || samples > maxBlock {
		return 0, fmt.Errorf("--block %gs is %g samples at %g Hz; give at least %d samples, and at most an eleventh of the record",
			o.BlockSeconds, samples, o.Rate, minBlock)
	}
	return int(samples), nil
}

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }
