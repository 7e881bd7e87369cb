package readings

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/tonewalk/tonewalk/internal/clock"
	"github.com/tonewalk/tonewalk/stages/phase"
)

// unevenPhase returns one with room for so many values.
func unevenPhase(count int, interval float64) *phase.Phase {
	return &phase.Phase{
		Time: make([]float64, 0, count), Phase: make([]float64, 0, count), Connected: make([]bool, 0, count),
		Source: phase.Log, Interval: interval, Timed: true, Noise: math.NaN(), Bandwidth: math.NaN(),
	}
}

// fromGates makes each reading of frequency a run of two values, a gate apart. An even reading begins
// at its time and lasts until the next; any other is of the instant of its time, unless it has a gate.
func (l *Log) fromGates(r rows, reference float64, o Options) {
	// An instant is short beside any spacing but a repeat's, and a gate leaves room for rounding.
	// One that is shorter than an instant would be lost in the rounding of the times.
	const instant, most = 1.0 / 32, 1 - 1e-6
	gate, middle := o.Gate, 0.0
	if r.times == nil {
		gate = min(cmp.Or(o.Gate, r.interval), most*r.interval)
		middle = gate / 2
	}
	gate, l.glitches = min(max(gate, instant*r.interval), most*r.interval), len(dropGlitches(r.values))
	r = r.pick(r.known())
	p := unevenPhase(2*len(r.values), r.interval)
	for k, hz := range r.values {
		from := o.Start + r.times[k] + (middle - gate/2)
		to := from + gate
		p.Time, p.Phase, p.Connected = append(p.Time, from, to), append(p.Phase, 0, 2*math.Pi*hz*(to-from)), append(p.Connected, false, true)
		if r.times[k] = from + gate/2; r.errors != nil {
			radians := 2 * math.Pi * r.errors[k] * gate / math.Sqrt2
			p.Errors = append(p.Errors, radians, radians)
		}
	}
	p.Reference, l.Phase, l.offsets, l.middles = reference, p, r.values, r.times
}

// fromUnevenCycles keeps each reading of phase at its time.
func (l *Log) fromUnevenCycles(r rows, reference float64, o Options) {
	r = r.pick(r.known())
	_, slope := stat.LinearRegression(r.times, r.values, nil, false)
	for k, t := range r.times {
		r.values[k] -= slope * t
	}
	l.glitches = len(dropGlitches(r.values))
	r = r.pick(r.known())
	p := unevenPhase(len(r.values), r.interval)
	for k, cycles := range r.values {
		if p.Time, p.Phase, p.Connected = append(p.Time, o.Start+r.times[k]), append(p.Phase, 2*math.Pi*cycles), append(p.Connected, k > 0); r.errors != nil {
			p.Errors = append(p.Errors, 2*math.Pi*r.errors[k])
		}
	}
	p.Reference, l.Phase = besideNominal(reference, slope), p
	// The track has the slopes between visits: readings that are much closer than the mean are one,
	// unless that leaves too few, as of some short campaigns.
	const closer, fewest = 4, fewestBlocks + 3 // the tests count the steps between the slopes
	visit, closest := (r.times[len(r.times)-1]-r.times[0])/float64(len(r.times))/closer, clock.Spacing(r.times, 0)
	times, means := r.visits(visit)
	for len(times) < fewest && visit >= closest {
		visit /= closer
		times, means = r.visits(visit)
	}
	for k := 1; k < len(times); k++ {
		l.offsets, l.middles = append(l.offsets, (means[k]-means[k-1])/(times[k]-times[k-1])), append(l.middles, o.Start+(times[k]+times[k-1])/2)
	}
}

// visits returns the mean times and values of the rows that lie within so many seconds.
func (r *rows) visits(seconds float64) (times, means []float64) {
	for from, to := 0, 0; from < len(r.times); from = to {
		for to < len(r.times) && r.times[to]-r.times[from] <= seconds {
			to++
		}
		var weights []float64
		for k := from; k < to && r.errors != nil; k++ {
			weights = append(weights, 1/(r.errors[k]*r.errors[k]))
		}
		times, means = append(times, stat.Mean(r.times[from:to], weights)), append(means, stat.Mean(r.values[from:to], weights))
	}
	return times, means
}

// hop returns the usual time from one offset to the next.
func (l *Log) hop() float64 {
	if l.middles == nil {
		return l.Phase.Interval
	}
	return clock.Spacing(l.middles, 0.5)
}

// weigh scales the stated errors as the readings are, and leaves out the readings that have none.
func (l *Log) weigh(r *rows, readings unit, reference float64, o Options) error {
	scale := math.Abs(readings.scale)
	if o.ErrorUnits != "" && o.ErrorUnits != "1" {
		own, err := o.unit(o.ErrorUnits)
		if err != nil {
			return errorsUnit(o.ErrorUnits)
		}
		if scale = own.scale; own.relative {
			scale *= cmp.Or(reference, o.Nominal, 1)
		}
	}
	if !slices.ContainsFunc(r.errors, func(e float64) bool { return e > 0 }) {
		return errors.New("none of its --errors is positive; name the standard errors, or leave the flag out")
	}
	r.errors = slices.Clone(r.errors)
	lost := 0
	for k, e := range r.errors {
		if r.errors[k] *= scale; !(e > 0 && e < math.Inf(1)) && isKnown(r.values[k]) {
			r.values[k], lost = math.NaN(), lost+1
		}
	}
	if lost > 0 {
		l.assumef("Left out for want of a positive error: %d of the readings.", lost)
	}
	return nil
}
