package phase

import (
	"math"
	"slices"

	"github.com/tonewalk/tonewalk/internal/pages"
	"github.com/tonewalk/tonewalk/internal/rank"
)

// Version changes whenever the same blocks and track would give another result.
const Version = 12

// The values of Phase.Source.
const (
	Samples  = "samples"  // the mean phase of each cell of samples
	Carriers = "carriers" // the sum of the carriers, where the phase cannot be connected
	Log      = "log"      // the readings of a counter or a phasemeter
)

// Phase is the phase of a tone at its true times, in runs that each have an unknown phase
// of their own. The times are even but for some logs; a reading of frequency on uneven
// times is a run of two values, a gate apart. Where the sample rate is
// unknown, read samples for seconds and cycles per sample for Hz.
type Phase struct {
	// Time is in seconds from the first sample.
	Time []float64 `h5:"time"`
	// Phase is in radians ahead of a steady tone at Reference, or NaN.
	Phase []float64 `h5:"phase"`
	// Connected is true where Phase carries on from the last value that it had.
	Connected []bool `h5:"connected"`
	// Errors holds the standard error of each value, in radians, where a log states them.
	Errors []float64 `h5:"error"`
	// Amplitude is in the units of the samples, and empty unless they are the Source.
	Amplitude []float32 `h5:"amplitude"`
	// SlipTime lists the slips, in seconds.
	SlipTime []float64 `h5:"slip_time"`

	// Source is Samples, Carriers or Log.
	Source string `h5:"source"`
	// Reference is in Hz, and Interval, the median spacing of the readings or cells, in seconds.
	Reference float64 `h5:"reference"`
	Interval  float64 `h5:"interval"`
	// Timed is false when the sample rate is unknown.
	Timed bool `h5:"timed"`
	// Noise is the error that the measurement gives each value, in radians, or NaN
	// if it is unknown. In a sum of carriers, or of a coarse counter's readings, it is that of each change instead.
	Noise float64 `h5:"noise"`
	// Bandwidth is the distance from the tone to the nearer edge of its band, in Hz,
	// beyond which a filter takes from the wander. It is NaN where there is no edge.
	Bandwidth float64 `h5:"bandwidth"`
	// Trend is the degree of the polynomial in the frequency that is no wander. Zero means 1, a drift.
	Trend int `h5:"trend"`
	// Against holds covariates, whose effects are fitted with the wander. They are not stored.
	Against []Covariate

	Spectrum
	fitted *fitted
}

// FromFrequency returns the phase of a counter's readings, in Hz. Reading k is
// the mean over the interval that begins at start + k·interval seconds. One that
// is not finite is a gap.
func FromFrequency(hz []float64, start, interval float64) *Phase {
	p := blank(len(hz)+1, start, interval, Log)
	p.Reference = finiteMean(hz)
	var radians float64
	for k, f := range hz {
		if !rank.Finite(f) {
			continue
		}
		if !p.Connected[k] {
			p.Phase[k], radians = 0, 0
		}
		radians += 2 * math.Pi * (f - p.Reference) * interval
		p.Phase[k+1], p.Connected[k+1] = radians, true
	}
	return p
}

// FromPhase returns the phase of a phasemeter's readings, in radians ahead of a
// tone at reference Hz, and already unwrapped. Reading k is taken at
// start + k·interval seconds. One that is not finite is a gap.
func FromPhase(radians []float64, reference, start, interval float64) *Phase {
	p := blank(len(radians), start, interval, Log)
	p.Reference = reference
	begun := false
	for k, value := range radians {
		if rank.Finite(value) {
			p.Phase[k], p.Connected[k], begun = value, begun, true
		}
	}
	return p
}

// blank returns a phase that is absent at each of count times.
func blank(count int, start, interval float64, source string) *Phase {
	p := &Phase{
		Time: pages.Make[float64](count), Phase: pages.Make[float64](count), Connected: pages.Make[bool](count),
		Source: source, Interval: interval, Noise: math.NaN(), Bandwidth: math.NaN(), Timed: true,
	}
	for k := range count {
		p.Time[k], p.Phase[k] = start+float64(k)*interval, math.NaN()
	}
	return p
}

// finiteMean returns the mean of the finite values, or 0 if there are none.
func finiteMean(values []float64) float64 {
	first := slices.IndexFunc(values, rank.Finite)
	if first < 0 {
		return 0
	}
	// A sum of the distances from one of them keeps their last digits.
	var sum, count float64
	for _, v := range values[first:] {
		if rank.Finite(v) {
			sum, count = sum+(v-values[first]), count+1
		}
	}
	return values[first] + sum/count
}
