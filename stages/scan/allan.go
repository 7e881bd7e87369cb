package scan

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/tonewalk/tonewalk/stages/internal/model"
	"github.com/tonewalk/tonewalk/stages/phase"
	"github.com/tonewalk/tonewalk/stages/track"
)

// noiseTypes names the terms of the model, with the slope of each one's Allan
// deviation on logarithmic axes.
var noiseTypes = map[model.Term]string{
	model.WhitePhase:       "white-phase",           // −1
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
	// Noise names the largest term of the fitted model at each time: white-phase,
	// white-frequency, flicker-frequency, random-walk-frequency, drift, periodic or jumps.
	Noise []string `h5:"noise_type"`
	// Floor is the Allan deviation that the noise of the measurement alone would
	// give, in Hz. It is empty for an instrument's log.
	Floor []float64 `h5:"floor"`
	// Modified and Hadamard are the modified Allan and the Hadamard deviation, in Hz.
	Modified []float64 `h5:"modified"`
	Hadamard []float64 `h5:"hadamard"`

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

// Deviations returns those of a phase. Drift and jumps are not removed. No
// difference is taken across a break in the phase, but in a sum of carriers a gap
// under half the averaging time is bridged by a straight line.
func Deviations(p *phase.Phase, o DeviationOptions) *Deviation {
	d := &Deviation{Nominal: math.NaN()}
	if o.Hop == 0 {
		o.Hop = p.Interval
	}
	fitted := p.Model(o.Hop)
	for _, m := range o.factors(p) {
		runs, tau := connectedRuns(p, m), float64(m)*p.Interval
		allan, pairs := meanSquare(runs, m, secondDifference)
		if pairs == 0 {
			continue
		}
		hadamard, _ := meanSquare(runs, m, thirdDifference)
		unit := 1 / (2 * math.Pi * tau)
		deviation := unit * math.Sqrt(allan/2)
		d.Tau, d.Pairs, d.Deviation = append(d.Tau, tau), append(d.Pairs, pairs), append(d.Deviation, deviation)
		d.Modified, d.Hadamard = append(d.Modified, unit*math.Sqrt(modifiedSquare(runs, m)/2)), append(d.Hadamard, unit*math.Sqrt(hadamard/6))

		term := model.WhiteFrequency // in a record too short to have a model
		if fitted != nil {
			term = fitted.Largest(tau)
		}
		spread := distuv.ChiSquared{K: max(1, allanDoF(term, float64(pairs), float64(m)))}
		d.Noise = append(d.Noise, noiseTypes[term])
		d.Low = append(d.Low, deviation*math.Sqrt(spread.K/spread.Quantile(1-o.Alpha/2)))
		d.High = append(d.High, deviation*math.Sqrt(spread.K/spread.Quantile(o.Alpha/2)))
		switch p.Source {
		case phase.Samples:
			d.Floor = append(d.Floor, unit*p.Noise*math.Sqrt(3))
		case phase.Carriers:
			d.Floor = append(d.Floor, unit*p.Noise*math.Sqrt(float64(m)))
		}
	}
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
		d.TimeDeviation = append(d.TimeDeviation, tau*d.Modified[i]/nominal/math.Sqrt(3))
	}
}

// factors returns the averaging times in intervals, ascending and distinct.
func (o DeviationOptions) factors(p *phase.Phase) (factors []int) {
	longest := float64(len(p.Time)-1) / 3
	add := func(intervals, limit float64) {
		if m := math.Round(intervals); 1 <= m && m <= limit {
			factors = append(factors, int(m))
		}
	}
	switch {
	case len(o.Taus) > 0:
		for _, tau := range o.Taus {
			add(max(tau/p.Interval, 1), float64(len(p.Time)))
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
	return slices.Compact(factors)
}

// allanDoF returns the equivalent degrees of freedom of an overlapping Allan
// variance (NIST SP 1065, table 5). What is not noise is given those of a walk.
func allanDoF(term model.Term, pairs, m float64) float64 {
	n := pairs + 2*m // phase points
	switch {
	case pairs == 1:
		return 1
	case term == model.WhitePhase:
		return (n + 1) * (n - 2*m) / (2 * (n - m))
	case term == model.WhiteFrequency:
		return (3*(n-1)/(2*m) - 2*(n-2)/n) * 4 * m * m / (4*m*m + 5)
	case term == model.FlickerFrequency && m == 1:
		return 2 * (n - 2) * (n - 2) / (2.3*n - 4.9)
	case term == model.FlickerFrequency:
		return 5 * n * n / (4 * m * (n + 3*m))
	}
	return (n - 2) / m * ((n-1)*(n-1) - 3*m*(n-1) + 4*m*m) / ((n - 3) * (n - 3))
}
