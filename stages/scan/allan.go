package scan

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/tonewalk/tonewalk/internal/spell"
	"github.com/tonewalk/tonewalk/stages/internal/model"
	"github.com/tonewalk/tonewalk/stages/phase"
	"github.com/tonewalk/tonewalk/stages/track"
)

// noiseTypes names the terms of the model, with the slope of each one's Allan
// deviation on logarithmic axes.
var noiseTypes = map[model.Term]string{
	model.WhitePhase:       "white-phase",           // −1
	model.FlickerPhase:     "flicker-phase",         // nearly −1
	model.WhiteFrequency:   "white-frequency",       // −½
	model.FlickerFrequency: "flicker-frequency",     // 0
	model.WalkFrequency:    "random-walk-frequency", // +½
	model.JumpTerms:        "jumps",                 // +½
	model.DriftOrCurve:     "drift",                 // +1
	model.PeriodicTerms:    "periodic",
}

// Deviation holds the overlapping deviations of a phase, as NIST Special
// Publication 1065 defines them. Its slices are empty when no three adjacent
// values are connected, and a deviation that needs a longer run than there is is NaN.
type Deviation struct {
	// Tau is the averaging time, in seconds.
	Tau []float64 `h5:"tau"`
	// Deviation is Allan's, in Hz, and Low and High are its confidence limits.
	Deviation []float64 `h5:"deviation"`
	Low       []float64 `h5:"deviation_low"`
	High      []float64 `h5:"deviation_high"`
	// Pairs counts the differences behind each value.
	Pairs []int `h5:"pairs"`
	// Noise names the largest term of the fitted model at each time: white-phase, flicker-phase,
	// white-frequency, flicker-frequency, random-walk-frequency, drift, periodic or jumps.
	Noise []string `h5:"noise_type"`
	// Floor is the Allan deviation that the noise of the measurement alone would
	// give, in Hz. It is empty for an instrument's log.
	Floor []float64 `h5:"floor"`
	// Modified and Hadamard are the modified Allan and the Hadamard deviation, in Hz.
	Modified []float64 `h5:"modified"`
	Hadamard []float64 `h5:"hadamard"`
	// These are their confidence limits, and those of TimeDeviation.
	ModifiedLow  []float64 `h5:"modified_low"`
	ModifiedHigh []float64 `h5:"modified_high"`
	HadamardLow  []float64 `h5:"hadamard_low"`
	HadamardHigh []float64 `h5:"hadamard_high"`
	TimeLow      []float64 `h5:"time_deviation_low"`
	TimeHigh     []float64 `h5:"time_deviation_high"`
	// Note says how uneven times were taken, and why any averaging time is missing.
	Note string `h5:"note"`

	// Nominal is the frequency, in Hz, that the others below are divided by. Without
	// one it is NaN, and they are empty.
	Nominal float64 `h5:"nominal"`
	// Fractional, FractionalModified and FractionalHadamard are the three deviations
	// over Nominal, and TimeDeviation is in seconds.
	Fractional         []float64 `h5:"fractional"`
	FractionalModified []float64 `h5:"fractional_modified"`
	FractionalHadamard []float64 `h5:"fractional_hadamard"`
	TimeDeviation      []float64 `h5:"time_deviation"`
}

// DeviationOptions sets the averaging times and the units of [Deviations].
type DeviationOptions struct {
	// Alpha makes the level of the intervals 1 − Alpha.
	Alpha float64
	// Nominal is in Hz. Zero means the phase's reference, if that is not zero too.
	Nominal float64
	// Taus are in seconds, and are rounded to the phase's interval. Without them,
	// Octaves doubles that interval again and again, and the default is 1, 2, 3, 5
	// and 7 times each power of ten. Either goes up to a third of the record.
	Taus    []float64
	Octaves bool
	// Hop is that of the tone's track, in seconds, so that the noise types come from
	// the model behind its verdict. Zero means the phase's interval.
	Hop float64
}

// Allan is [Deviations] for a caller who has only the track. The errors of its
// carriers add up as white frequency noise, which hides a quieter source.
func Allan(t *track.Track, alpha float64) *Deviation {
	return Deviations(phase.FromTrack(t), DeviationOptions{Alpha: alpha})
}

// Deviations returns those of a phase. Drift and jumps are not removed. Where gaps would
// leave few differences, the mean frequency over an averaging time is that of the readings
// which it has. Uneven readings are first averaged in even cells.
func Deviations(p *phase.Phase, o DeviationOptions) *Deviation {
	d := &Deviation{Nominal: math.NaN()}
	if o.Hop == 0 {
		o.Hop = p.Interval
	}
	fitted, write := p.Model(o.Hop), spell.Units{Timed: p.Timed}.Duration
	var notes, missing []string
	if even := p.Evened(); even != p {
		if even.Interval != p.Interval {
			notes = append(notes, fmt.Sprintf("The readings are uneven, and are averaged over %s first.", write(even.Interval)))
		}
		p = even
	}
	factors, tooLong := o.factors(p)
	for i, squares := range squaresOf(p, factors) {
		m := factors[i]
		tau := float64(m) * p.Interval
		if squares[0].count == 0 {
			missing = append(missing, write(tau))
			continue
		}
		term := model.WhiteFrequency // in a record too short to have a model
		if fitted != nil {
			term = fitted.Largest(tau)
		}
		unit := 1 / (2 * math.Pi * tau)
		add := func(s square, divisor float64, order int, isModified bool, value, low, high *[]float64) {
			if term == model.WhiteFrequency { // whose means are noisier for each reading that they lack
				s.sum *= s.known
			}
			deviation := unit * math.Sqrt(s.sum/float64(s.count)/divisor)
			from, to := limits(deviation, freedom(term, order, m, max(1, s.count), isModified), o.Alpha)
			*value, *low, *high = append(*value, deviation), append(*low, from), append(*high, to)
		}
		add(squares[0], 2, 2, false, &d.Deviation, &d.Low, &d.High)
		add(squares[1], 2, 2, true, &d.Modified, &d.ModifiedLow, &d.ModifiedHigh)
		add(squares[2], 6, 3, false, &d.Hadamard, &d.HadamardLow, &d.HadamardHigh)
		d.Tau, d.Pairs, d.Noise = append(d.Tau, tau), append(d.Pairs, squares[0].count), append(d.Noise, noiseTypes[term])
		switch p.Source {
		case phase.Samples:
			d.Floor = append(d.Floor, unit*p.Noise*math.Sqrt(3))
		case phase.Carriers:
			d.Floor = append(d.Floor, unit*p.Noise*math.Sqrt(float64(m)))
		}
	}
	if n := len(missing); n > 0 {
		if n > 3 && len(o.Taus) == 0 {
			missing = []string{fmt.Sprintf("%d times from %s to %s", n, missing[0], missing[n-1])}
		}
		notes = append(notes, fmt.Sprintf("There is no deviation at %s: nowhere are two such times in a row %.0f%% measured.", strings.Join(missing, ", "), 100*leastPresent))
	}
	for _, tau := range tooLong {
		notes = append(notes, fmt.Sprintf("There is no deviation at %s, which is over half of the record.", write(tau)))
	}
	if len(o.Taus) > 0 && slices.Min(o.Taus) < p.Interval/1.5 {
		notes = append(notes, fmt.Sprintf("There is none below %s, the spacing of the phase.", write(p.Interval)))
	}
	d.Note = strings.Join(notes, " ")
	if o.Nominal == 0 {
		o.Nominal = p.Reference
	}
	d.divide(math.Abs(o.Nominal))
	return d
}

// divide fills in the fractional deviations.
func (d *Deviation) divide(nominal float64) {
	if !(nominal > 0) {
		return
	}
	d.Nominal = nominal
	for i, tau := range d.Tau {
		d.Fractional = append(d.Fractional, d.Deviation[i]/nominal)
		d.FractionalModified = append(d.FractionalModified, d.Modified[i]/nominal)
		d.FractionalHadamard = append(d.FractionalHadamard, d.Hadamard[i]/nominal)
		seconds := tau / nominal / math.Sqrt(3)
		d.TimeDeviation = append(d.TimeDeviation, seconds*d.Modified[i])
		d.TimeLow, d.TimeHigh = append(d.TimeLow, seconds*d.ModifiedLow[i]), append(d.TimeHigh, seconds*d.ModifiedHigh[i])
	}
}

// factors returns the averaging times in intervals, ascending and distinct, and
// in seconds those that were asked for and are too long.
func (o DeviationOptions) factors(p *phase.Phase) (factors []int, tooLong []float64) {
	longest := float64(len(p.Time)-1) / 3
	add := func(intervals, limit float64) {
		if m := math.Round(intervals); 1 <= m && m <= limit {
			factors = append(factors, int(m))
		}
	}
	switch {
	case len(o.Taus) > 0:
		for _, tau := range o.Taus {
			if 2*math.Round(tau/p.Interval) >= float64(len(p.Time)) {
				tooLong = append(tooLong, tau)
			} else {
				add(max(tau/p.Interval, 1), float64(len(p.Time)))
			}
		}
	case o.Octaves:
		for m := 1.0; m <= longest; m *= 2 {
			add(m, longest)
		}
	default:
		// Cells are of no length that the user chose, so their times are round in seconds.
		decade := 1.0
		if p.Source == phase.Samples {
			decade = math.Pow(10, math.Floor(math.Log10(p.Interval))) / p.Interval
		}
		for ; decade <= longest; decade *= 10 {
			for _, factor := range []float64{1, 2, 3, 5, 7} {
				add(factor*decade, longest)
			}
		}
	}
	slices.Sort(factors)
	return slices.Compact(factors), tooLong
}
