// Package readings turns the log of a counter, a phasemeter or a clock into the
// phase and the track that the later stages would otherwise get from samples.
//
// A reading of frequency is the mean over the time until the next one: the
// counter is taken to have no dead time.
package readings

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/tonewalk/tonewalk/stages/baseband"
	"github.com/tonewalk/tonewalk/stages/phase"
)

// Version changes whenever the same log would give another result.
const Version = 2

const (
	// A log is held in memory several times over, at about 100 bytes a reading.
	maxReadings = 1 << 25
	// fewestBlocks is what the tests of the wander need.
	fewestBlocks = 11
	// largestFraction is the most that a value without units is taken to be a
	// fractional frequency. The worst crystals are out by a tenth of it.
	largestFraction = 1e-3
)

// Options say what the values are.
type Options struct {
	// IsPhase is false for a log of frequency.
	IsPhase bool   `json:"is_phase"`
	Units   string `json:"units"`
	// Nominal, in Hz, is the frequency against which phase and fractional
	// frequency are measured. Center is added to every frequency that is not near it already.
	Nominal float64 `json:"nominal"`
	Center  float64 `json:"center"`
	// Rate is in readings a second, and Start the time of the first.
	Rate  float64 `json:"rate"`
	Start float64 `json:"start"`
	// A stored value x is the reading Scale*x + Offset. A Scale of 0 is 1.
	Scale  float64 `json:"scale,omitzero"`
	Offset float64 `json:"offset,omitzero"`
}

// Validate reports units that do not suit the quantity.
func (o Options) Validate() error {
	if o.Units == "" {
		return nil
	}
	_, err := o.unit(o.Units)
	return err
}

func (o Options) unit(name string) (unit, error) {
	if u, ok := phaseUnit(name); o.IsPhase && ok {
		return u, nil
	} else if o.IsPhase && name == "" {
		return u, errors.New("the unit of its phase is not known; give --units s, rad or cycles")
	} else if o.IsPhase {
		return u, fmt.Errorf("%.40q is not a unit of phase; give --units s, ns, rad, deg or cycles", name)
	}
	u, ok := frequencyUnit(name)
	if !ok {
		return u, fmt.Errorf("%.40q is not a unit of frequency; give --units Hz, kHz, MHz, fractional or ppm", name)
	}
	return u, nil
}

// Reading says how the values were read.
type Reading struct {
	Quantity string `h5:"quantity"`
	Units    string `h5:"reading_units"`
	// Assumed says in a sentence or two what had to be guessed or mended.
	Assumed string `h5:"assumed"`
}

// Log is a series of readings.
type Log struct {
	Reading
	Phase *phase.Phase

	// offsets holds the frequency from each time of the phase to the next, in Hz
	// above its Reference, or NaN.
	offsets  []float64
	glitches int
}

// Read reads a whole log.
func Read(ctx context.Context, source baseband.Source, o Options) (*Log, error) {
	values, err := readAll(ctx, source)
	if err != nil {
		return nil, err
	}
	l := &Log{Reading: Reading{Quantity: "frequency", Units: o.Units}}
	blank := 0.0
	if unsigned, ok := source.(interface{ Blank() float64 }); ok {
		blank = unsigned.Blank()
	}
	if unfilled := dropUnfilled(values, blank); unfilled > 0 {
		l.assume(fmt.Sprintf("Left out as runs of zeros, far from their neighbours: %d of the readings.", unfilled))
	}
	for k := range values {
		values[k] = cmp.Or(o.Scale, 1)*values[k] + o.Offset
	}
	usual := quantile(values, 0.5)
	if math.IsNaN(usual) {
		return nil, errors.New("holds no readings, only gaps")
	}
	if o.IsPhase {
		l.Quantity = "phase"
	} else if l.Units == "" {
		if l.Units = "Hz"; math.Abs(usual) < largestFraction && math.Abs(quantile(values, 0.9)) < largestFraction {
			l.Units = "fractional"
			l.assume("The readings have no unit and are small, so they are taken as fractional frequency; --units Hz overrides that.")
		}
	}
	u, err := o.unit(l.Units)
	if err != nil {
		return nil, err
	}
	reference := 0.0
	if u.relative && o.Nominal == 0 {
		l.assume("No --nominal is given, so the frequency is that of a 1 Hz tick, and hertz read as fractions.")
	}
	if u.relative {
		reference = cmp.Or(o.Nominal, 1)
		u.scale *= reference
	}
	// Taking out the usual value first keeps the last digits of each reading.
	for k := range values {
		values[k] = (values[k] - usual) * u.scale
	}
	if o.IsPhase {
		l.fromCycles(values, cmp.Or(reference, o.Nominal), o)
	} else {
		l.fromHertz(values, reference+usual*u.scale, o)
	}
	l.addCenter(o.Center)
	if l.glitches > 0 {
		l.assume(fmt.Sprintf("Left out as glitches, far from their neighbours: %d of the readings.", l.glitches))
	}
	if l.isCoarse() {
		l.assume("Most readings repeat the one before, so the counter's last digit hides any smaller wander, and its changes look like jumps.")
	}
	if l.scatter() == 0 {
		return nil, errors.New("its frequency never changes from one reading to the next; were the readings saved with too few digits?")
	}
	return l, nil
}

// addCenter undoes a mixer. A file may also state the centre beside readings that include it.
func (l *Log) addCenter(center float64) {
	const near = 0.1
	if math.Abs(l.Phase.Reference-center) < near*math.Abs(center) {
		l.assume("The frequency is near the centre frequency already, so that is not added to it.")
		return
	}
	l.Phase.Reference += center
}

// isCoarse reports whether the frequency mostly stays within one step of the counter.
func (l *Log) isCoarse() bool {
	repeats := 0
	for k := 1; k < len(l.offsets); k++ {
		if l.offsets[k] == l.offsets[k-1] {
			repeats++
		}
	}
	return 2*repeats > len(l.offsets)
}

func (l *Log) assume(sentence string) {
	if l.Assumed != "" {
		l.Assumed += " "
	}
	l.Assumed += sentence
}

func isKnown(x float64) bool { return !math.IsNaN(x) }

func readAll(ctx context.Context, source baseband.Source) ([]float64, error) {
	const batch = 1 << 20
	switch n := source.Len(); {
	case source.IsComplex():
		return nil, errors.New("is complex, and a log is real; pick one column with --slice, or give --quantity samples")
	case n <= fewestBlocks:
		return nil, fmt.Errorf("has %d readings, and the tests need at least %d", n, fewestBlocks+1)
	case n > maxReadings:
		return nil, fmt.Errorf("has %d readings, and the limit is %d; pick a stretch with --start and --end", n, maxReadings)
	}
	values := make([]float64, source.Len())
	for first := 0; first < len(values); first += batch {
		if err := cmp.Or(ctx.Err(), source.ReadFloat64(values[first:min(first+batch, len(values))], int64(first))); err != nil {
			return nil, err
		}
	}
	for k, x := range values {
		const overflow = 9.9e37 // what SCPI instruments give for no reading
		if math.Abs(x) >= overflow {
			values[k] = math.NaN()
		}
	}
	return values, nil
}

func (l *Log) fromHertz(offsets []float64, reference float64, o Options) {
	l.offsets, l.glitches = offsets, len(dropGlitches(offsets))
	l.Phase = phase.FromFrequency(offsets, o.Start, 1/o.Rate)
	for k := range offsets {
		offsets[k] -= l.Phase.Reference
	}
	l.Phase.Reference += reference
}

func (l *Log) fromCycles(cycles []float64, reference float64, o Options) {
	if wraps := unwrap(cycles); wraps > 0 {
		l.assume(fmt.Sprintf("The phase stays within one cycle, and was unwrapped at %d jumps.", wraps))
	}
	l.offsets = make([]float64, len(cycles)-1)
	for k := range l.offsets {
		l.offsets[k] = (cycles[k+1] - cycles[k]) * o.Rate
	}
	slips := dropGlitches(l.offsets)
	slope := quantile(l.offsets, 0.5)
	if slope > reference/2 { // it counts the tone's own cycles, and not those gained on the nominal
		reference = 0
	}
	for k := range cycles {
		cycles[k] = 2 * math.Pi * (cycles[k] - slope*float64(k)/o.Rate)
	}
	for k := range l.offsets {
		l.offsets[k] -= slope
	}
	l.Phase, l.glitches = phase.FromPhase(cycles, reference+slope, o.Start, 1/o.Rate), len(slips)
	for _, k := range slips {
		l.Phase.Connected[k+1], l.Phase.SlipTime = false, append(l.Phase.SlipTime, l.Phase.Time[k+1])
	}
}

// unwrap joins up a phase that is only known within a cycle, and counts its jumps.
func unwrap(cycles []float64) (wraps int) {
	const rounding = 1e-3 // of a reading that lies at the edge
	if quantile(cycles, 1)-quantile(cycles, 0) > 1+rounding {
		return 0
	}
	previous, turns := math.NaN(), 0.0
	for k, x := range cycles {
		if jump := math.Round(x - previous); isKnown(jump) && jump != 0 {
			turns, wraps = turns-jump, wraps+1
		}
		if cycles[k] += turns; isKnown(x) {
			previous = x
		}
	}
	return wraps
}

// steps returns the size of each change in some values, and the size beyond which one is sudden.
func steps(values []float64) (changes []float64, limit float64) {
	// Ten times the change that one step in ten exceeds is 23 standard deviations of white noise.
	const usualShare, factor = 0.9, 10
	changes = make([]float64, max(0, len(values)-1))
	for k := range changes {
		changes[k] = math.Abs(values[k+1] - values[k])
	}
	// A coarse counter seldom changes at all, and then by its last digit.
	digit := quantile(slices.DeleteFunc(slices.Clone(changes), func(change float64) bool { return change == 0 }), 0)
	return changes, factor * max(digit, quantile(changes, usualShare))
}

// reach is the number of readings on each side that a glitch is compared with.
const reach = 3

// dropUnfilled makes gaps of the runs of blanks that are too long for glitches and begin
// or end suddenly, as where a logger had no signal or never filled its array. It counts them.
func dropUnfilled(values []float64, blank float64) (count int) {
	if !slices.Contains(values, blank) {
		return 0
	}
	_, limit := steps(slices.DeleteFunc(slices.Clone(values), func(x float64) bool { return x == blank }))
	isFar := func(k int) bool { return k >= 0 && k < len(values) && math.Abs(values[k]-blank) > limit }
	for start, stop := 0, 0; start < len(values); start = stop + 1 {
		for stop = start; stop < len(values) && values[stop] == blank; {
			stop++
		}
		if stop-start > reach && (isFar(start-1) || isFar(stop)) {
			for k := start; k < stop; k++ {
				values[k] = math.NaN()
			}
			count += stop - start
		}
	}
	return count
}

// dropGlitches makes gaps of the frequencies that lie far from the median of
// their neighbours, and returns their places. A lasting jump moves that median, and stays.
func dropGlitches(hz []float64) (places []int) {
	changes, limit := steps(hz)
	for k, f := range hz {
		isSudden := k > 0 && !(changes[k-1] <= limit) || k < len(changes) && !(changes[k] <= limit)
		if isSudden && math.Abs(f-quantile(hz[max(0, k-reach):min(len(hz), k+reach+1)], 0.5)) > limit {
			places = append(places, k)
		}
	}
	for _, k := range places {
		hz[k] = math.NaN()
	}
	return places
}

// quantile returns the value below which a share of the known ones lie, or NaN.
func quantile(values []float64, share float64) float64 {
	known := slices.DeleteFunc(slices.Clone(values), math.IsNaN)
	if len(known) == 0 {
		return math.NaN()
	}
	slices.Sort(known)
	return known[int(share*float64(len(known)-1))]
}
