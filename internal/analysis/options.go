package analysis

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/tonewalk/tonewalk/internal/rank"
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
	maxTones     = 1000
	maxHarmonics = 32
	maxTrend     = 5
)

// Options are the settings of an analysis. The zero value gives the defaults.
type Options struct {
	Method Method `json:"method,omitzero"`
	// Rate is the sample rate in Hz. Without it, frequencies are in cycles per
	// sample and times in samples.
	Rate float64 `json:"rate,omitzero"`
	// Center is added to every frequency. Band and Exclude include it.
	Center float64 `json:"center,omitzero"`
	// Quantity says whether the series is a waveform or a log of frequency or phase,
	// and Units those of a log, such as "Hz", "fractional", "s", "rad" or "cycles".
	// A log without a Rate has one reading a second.
	Quantity Quantity `json:"quantity,omitzero"`
	Units    string   `json:"units,omitzero"`
	// Nominal is the frequency in Hz against which fractional frequency and phase
	// are measured. Without it, deviations are divided by the mean frequency.
	Nominal float64 `json:"nominal,omitzero"`
	// Gate is the time over which a counter averages, in seconds: shorter than the
	// spacing of its readings if it has dead time, and longer if its gates overlap.
	Gate float64 `json:"gate,omitzero"`
	// Trend is the degree of the polynomial in the frequency that is no wander; 0 means 1,
	// a drift. Calibrated method only.
	Trend int `json:"trend,omitzero"`
	// Against names covariates to fit with the wander: each a column or a dataset of the same file,
	// or FILE:NAME. Only the pipeline can read them. Calibrated method only.
	Against []string `json:"against,omitempty"`
	// Forecast asks for the frequency so many seconds after the last sample. Calibrated method only.
	Forecast float64 `json:"forecast,omitzero"`
	// PhaseModel names a known modulation to take out before the search, as Against names a covariate.
	// Under Joint there may be one for each channel. Only the pipeline can read them.
	PhaseModel []string `json:"phase_model,omitempty"`
	// Joint makes one run of the chosen channels or datasets, which hold one source.
	// Only the pipeline can read them. Calibrated method only.
	Joint bool `json:"joint,omitzero"`
	// Band limits the search; by default it covers the whole spectrum.
	Band baseband.Band `json:"band,omitzero"`
	// Exclude masks known lines. Calibrated method only.
	Exclude []baseband.Band `json:"exclude,omitempty"`
	// KeepOffset keeps the mean of the record, which the calibrated method
	// otherwise leaves out.
	KeepOffset bool `json:"keep_offset,omitzero"`
	// Block is the block length in samples of the input, and BlockSeconds the
	// same as a duration. With neither, it is chosen from the data.
	Block        int     `json:"block,omitzero"`
	BlockSeconds float64 `json:"block_seconds,omitzero"`
	// Alpha is the false-alarm probability; 0 means 0.05.
	Alpha float64 `json:"alpha,omitzero"`
	// Lags are those of the variance ratio, in blocks. By default they follow
	// from the number of blocks.
	Lags []int `json:"lags,omitempty"`
	// Seed is recorded with the results, for stages that draw random numbers.
	// No built-in stage does.
	Seed uint64 `json:"seed,omitzero"`
	// Tones is the most tones to follow, or -1 for all; 0 means 1. Calibrated
	// method only.
	Tones int `json:"tones,omitzero"`
	// Harmonics is the highest order that is combined into the track of a weak
	// tone, or -1 for none; 0 means 12. Calibrated method only.
	Harmonics int `json:"harmonics,omitzero"`

	// Structure also tests the order of the modulation, the trend and the pivots.
	Structure bool `json:"structure,omitzero"`
	// Allan also gives the Allan deviation, under the calibrated method.
	Allan bool `json:"allan,omitzero"`
	// Scan also gives the verdict at each time scale, and the Allan deviation.
	Scan bool `json:"scan,omitzero"`
	// Taus are the averaging times of the deviations, in seconds. Without them
	// Octaves doubles the shortest, and the default is five times a decade.
	Taus    []float64 `json:"taus,omitempty"`
	Octaves bool      `json:"octaves,omitzero"`
	// Window, in samples of the input, or WindowSeconds also gives a verdict for
	// each stretch of that length.
	Window        int     `json:"window_samples,omitzero"`
	WindowSeconds float64 `json:"window_seconds,omitzero"`
	// Stages run after the built-in ones, in this order.
	Stages []Stage `json:"-"`
}

// canonical fills in the defaults, so that equal analyses have equal options.
func (o Options) canonical() Options {
	o.Method = cmp.Or(o.Method, Calibrated)
	o.Alpha = cmp.Or(o.Alpha, defaultAlpha)
	o.Tones = cmp.Or(o.Tones, 1)
	if o.Quantity.IsLog() {
		o.Rate = cmp.Or(o.Rate, 1)
	}
	if o.Trend == 1 {
		o.Trend = 0
	}
	o.KeepOffset = o.KeepOffset || o.Method == Paper
	o.Lags = slices.Compact(slices.Sorted(slices.Values(o.Lags)))
	return o
}

// Validate reports settings that no record could satisfy.
func (o Options) Validate() error {
	o = o.canonical()
	switch {
	case o.Method != Calibrated && o.Method != Paper:
		return fmt.Errorf("there is no method %q; give --method calibrated or paper", o.Method)
	case o.Rate < 0 || !rank.Finite(o.Rate):
		return fmt.Errorf("--rate %g is not a sample rate; give a positive number of Hz", o.Rate)
	case !rank.Finite(o.Center):
		return fmt.Errorf("--center %g is not a frequency; give a number of Hz", o.Center)
	case o.Tones < -1 || o.Tones > maxTones:
		return fmt.Errorf("cannot follow %d tones; give --tones from 1 to %d, or all", o.Tones, maxTones)
	case o.Harmonics < -1 || o.Harmonics > maxHarmonics:
		return fmt.Errorf("cannot combine %d harmonics; give --harmonics from 1 to %d, auto or none", o.Harmonics, maxHarmonics)
	case o.Method == Paper && o.Harmonics > 0:
		return errors.New("the paper's test has no --harmonics; use --method calibrated")
	case o.Method == Paper && (o.Tones != 1 || len(o.Exclude) > 0):
		return errors.New("the paper's test has no --tones or --exclude; use --method calibrated, or narrow --band")
	case o.Method == Paper && (o.Structure || o.Scan || o.hasWindows()):
		return errors.New("scan and --structure need the finer track of the calibrated method; leave out --method paper")
	case o.Trend < 0 || o.Trend > maxTrend:
		return fmt.Errorf("--trend %d is out of range; give a degree from 1 to %d", o.Trend, maxTrend)
	case o.Method == Paper && o.Trend != 0:
		return errors.New("the paper's test has no --trend; use --method calibrated")
	case o.Window < 0 || o.WindowSeconds < 0 || !rank.Finite(o.WindowSeconds) || o.Window != 0 && o.WindowSeconds != 0:
		return errors.New("give --window as one positive length, in samples or in seconds")
	}
	return cmp.Or(o.statistics().Validate(), o.validateBlock(), o.validateBands(), o.validateLog(), o.validateAgainst(), o.validateJoint(), o.validateStages())
}

func (o Options) statistics() statistics.Options {
	return statistics.Options{Alpha: o.Alpha, Lags: o.Lags, Seed: o.Seed, Nominal: o.Nominal, Forecast: o.Forecast}
}

func (o Options) validateBlock() error {
	switch {
	case o.Block != 0 && o.BlockSeconds != 0:
		return errors.New("the block length is given both in samples and in seconds; give one")
	case o.Block != 0 && (o.Block < o.shortestBlock() || o.Block > maxBlock):
		return fmt.Errorf("--block %d is not a usable length; give at least %d samples, and at most an eleventh of the record", o.Block, minBlock)
	case o.BlockSeconds < 0 || !rank.Finite(o.BlockSeconds):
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
		if !rank.Finite(band.Low) || !rank.Finite(band.High) || band.Low >= band.High {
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
	if samples < float64(o.shortestBlock()) || samples > maxBlock {
		return 0, fmt.Errorf("--block %gs is %g samples at %g Hz; give at least %d samples, and at most an eleventh of the record",
			o.BlockSeconds, samples, o.Rate, minBlock)
	}
	return int(samples), nil
}
