// Package readings turns the log of a counter, a phasemeter or a clock into the
// phase and the track that the later stages would otherwise get from samples.
//
// Without a gate, an even reading of frequency is the mean over the time until the
// next one, and an uneven one is that of an instant.
package readings

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/tonewalk/tonewalk/internal/pages"
	"github.com/tonewalk/tonewalk/internal/rank"
	"github.com/tonewalk/tonewalk/stages/baseband"
	"github.com/tonewalk/tonewalk/stages/phase"
)

// Version changes whenever the same log would give another result.
const Version = 5

const (
	// A log is held in memory several times over, at about 40 bytes a reading.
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
	// Gate is the time over which a counter averages, in seconds, or 0.
	Gate float64 `json:"gate,omitzero"`
	// ErrorUnits are those of the source's errors, if they are not the readings'.
	ErrorUnits string `json:"error_units,omitzero"`
	// Stamps are the times, in seconds, of readings that have been put on a grid, or nil.
	Stamps []float64 `json:"-"`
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
		return u, fmt.Errorf("%.40q is not a unit of frequency; give --units Hz, kHz, MHz, fractional or ppm, or period for periods in seconds", name)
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
	offsets []float64
	// middles has the time of each offset, and is nil if they are even.
	middles  []float64
	glitches int
	scatter  float64
}

// TimesOf returns the times of a source's samples, or nil if they are even.
func TimesOf(source baseband.Source) []float64 {
	if timed, ok := source.(interface{ Times() []float64 }); ok {
		return timed.Times()
	}
	return nil
}

// ErrorsOf returns the standard errors of a source's samples, or nil if it states none.
func ErrorsOf(source baseband.Source) []float64 {
	if weighed, ok := source.(interface{ Errors() []float64 }); ok {
		return weighed.Errors()
	}
	return nil
}

func errorsUnit(name string) error {
	return fmt.Errorf("its --errors are in %.40q, which does not suit the readings; give them the readings' unit, or none", name)
}

// Read reads a whole log.
func Read(ctx context.Context, source baseband.Source, o Options) (*Log, error) {
	values, err := readAll(ctx, source)
	if err != nil {
		return nil, err
	}
	l := &Log{Reading: Reading{Quantity: "frequency", Units: o.Units}}
	if o.Offset, err = l.unpack(values, source, o); err != nil {
		return nil, err
	}
	usual := rank.Quantile(values, 0.5)
	if math.IsNaN(usual) {
		return nil, errors.New("holds no readings, only gaps")
	}
	if o.IsPhase {
		l.Quantity = "phase"
	} else if l.Units == "" {
		if l.Units = "Hz"; areFractions(values, 1, o.Offset) {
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
	if !o.IsPhase && !u.relative && o.Center == 0 && rank.Quantile(values, 0.02) < -o.Offset {
		l.assume("The readings go below 0 Hz; if they are deviations from a nominal frequency, give that as --center.")
	}
	// Taking out the usual value first keeps the last digits of each reading.
	for k := range values {
		values[k] = (values[k] - usual) * u.scale
	}
	r := rows{values: values, times: TimesOf(source), errors: ErrorsOf(source), interval: 1 / o.Rate}
	if r.errors != nil {
		if err := l.weigh(&r, u, reference, o); err != nil {
			return nil, err
		}
	}
	if !o.IsPhase {
		reference += (usual + o.Offset) * u.scale
	}
	if err := l.place(r, reference, o); err != nil {
		return nil, err
	}
	l.addCenter(o.Center)
	if l.glitches > 0 {
		l.assumef("Left out as glitches, far from their neighbours: %d of the readings.", l.glitches)
	}
	if l.scatter = scatterOf(l.offsets); l.scatter == 0 {
		return nil, errors.New("its frequency never changes from one reading to the next; were the readings saved with too few digits?")
	}
	if l.isCoarse() {
		l.assume("Most readings repeat the one before, so the counter's last digit hides any smaller wander.")
		l.Phase.Noise = 2 * math.Pi * l.Phase.Interval * digitOf(l.offsets) / math.Sqrt(12)
	}
	return l, nil
}

// unpack turns stored values into readings, with gaps for the marks among them. It returns an offset that is
// still to be added, since an optical frequency has no room for the digits of its changes.
func (l *Log) unpack(values []float64, source baseband.Source, o Options) (offset float64, err error) {
	blank, scale := 0.0, cmp.Or(o.Scale, 1)
	if unsigned, ok := source.(interface{ Blank() float64 }); ok {
		blank = unsigned.Blank()
	}
	if l.dropMarks(values, blank, (o.zeroHertz(values, scale)-o.Offset)/scale, o.IsPhase); o.IsPhase {
		typed, ok := source.(interface{ IsDouble() bool })
		err = checkDigits(values, ok && !typed.IsDouble())
	}
	floats.Scale(scale, values)
	seconds := periodUnit(o.Units)
	if seconds == 0 || o.IsPhase {
		return o.Offset, err
	} else if ErrorsOf(source) != nil {
		return 0, errors.New("its --errors are those of periods; save the frequencies and their errors")
	}
	for k := range values {
		if values[k] = 1 / ((values[k] + o.Offset) * seconds); !rank.Finite(values[k]) {
			values[k] = math.NaN()
		}
	}
	return 0, nil
}

// zeroHertz returns the reading that would stand for 0 Hz among some stored frequencies.
func (o Options) zeroHertz(values []float64, scale float64) float64 {
	u, _ := frequencyUnit(cmp.Or(o.Units, "Hz"))
	switch {
	case o.Units == "" && areFractions(values, scale, o.Offset):
		return -1
	case u.relative:
		return -1 / u.scale
	case o.Center == 0 || u.scale == 0 || periodUnit(o.Units) != 0 || hasCenter((rank.Quantile(values, 0.5)*scale+o.Offset)*u.scale, o.Center):
		return 0
	}
	return -o.Center / u.scale
}

// areFractions reports frequencies that are so small as to be fractional.
func areFractions(values []float64, scale, offset float64) bool {
	return max(math.Abs(rank.Quantile(values, 0.5)*scale+offset), math.Abs(rank.Quantile(values, 0.9)*scale+offset)) < largestFraction
}

// hasCenter reports a frequency that includes the centre already.
func hasCenter(hertz, center float64) bool { return math.Abs(hertz-center) < 0.1*math.Abs(center) }

// place settles when each reading was taken, and makes the phase of them.
func (l *Log) place(r rows, reference float64, o Options) error {
	if o.IsPhase {
		l.unwrap(r, reference)
	} else {
		l.holdChanges(&r)
	}
	l.dropRepeats(&r)
	if len(r.values) == len(o.Stamps) {
		l.chooseTimes(&r, o.Stamps)
	}
	l.dropOverlaps(&r, o.Gate)
	if count, seconds := r.extent(); count <= fewestBlocks || !(seconds > 0) {
		return fmt.Errorf("has %d readings that can be used, and the tests need at least %d, on several times", count, fewestBlocks+1)
	}
	switch isEven := r.times == nil && r.errors == nil && (o.Gate == 0 || o.Gate >= (1-sameTime)*r.interval); {
	case o.IsPhase && isEven:
		l.fromCycles(r, cmp.Or(reference, o.Nominal), o.Start)
	case o.IsPhase:
		l.fromUnevenCycles(r, cmp.Or(reference, o.Nominal), o)
	case isEven:
		l.fromHertz(r, reference, o.Start)
	default:
		l.fromGates(r, reference, o)
	}
	if !(l.hop() > 0) {
		return errors.New("nearly all of its readings have one time; check --time")
	}
	return nil
}

// addCenter undoes a mixer. A file may also state the centre beside readings that include it.
func (l *Log) addCenter(center float64) {
	if hasCenter(l.Phase.Reference, center) {
		l.assume("The frequency is near the centre frequency already, so that is not added to it.")
		return
	}
	l.Phase.Reference += center
}

// isCoarse reports whether the frequency mostly stays within one step of the counter.
func (l *Log) isCoarse() bool { return 2*repeatsIn(l.offsets) > len(l.offsets) }

func (l *Log) assume(sentence string) {
	if l.Assumed != "" {
		l.Assumed += " "
	}
	l.Assumed += sentence
}

func (l *Log) assumef(format string, args ...any) { l.assume(fmt.Sprintf(format, args...)) }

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
	values := pages.Make[float64](int(source.Len()))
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

func (l *Log) fromHertz(r rows, reference, start float64) {
	l.offsets, l.glitches = r.values, len(dropGlitches(r.values))
	l.Phase = phase.FromFrequency(l.offsets, start, r.interval)
	for k := range l.offsets {
		l.offsets[k] -= l.Phase.Reference
	}
	l.Phase.Reference += reference
}

func (l *Log) fromCycles(r rows, reference, start float64) {
	cycles := r.values
	l.offsets = pages.Make[float64](len(cycles) - 1)
	for k := range l.offsets {
		l.offsets[k] = (cycles[k+1] - cycles[k]) / r.interval
	}
	limit := suddenChange(l.offsets)
	sudden := dropGlitches(l.offsets)
	slope := rank.Quantile(l.offsets, 0.5)
	for k := range cycles {
		cycles[k] -= slope * float64(k) * r.interval
	}
	var slips []int
	for i := 0; i < len(sudden); i++ {
		// One wild reading makes two sudden steps, which undo each other.
		if k := sudden[i]; i+1 < len(sudden) && sudden[i+1] == k+1 && math.Abs((cycles[k+2]-cycles[k])/2/r.interval+slope-nearby(l.offsets, k)) < limit {
			cycles[k+1], i = math.NaN(), i+1
		} else {
			slips = append(slips, k)
		}
		l.glitches++
	}
	floats.Scale(2*math.Pi, cycles)
	floats.AddConst(-slope, l.offsets)
	l.Phase = phase.FromPhase(cycles, besideNominal(reference, slope), start, r.interval)
	pages.Release(cycles)
	for _, k := range slips {
		l.Phase.Connected[k+1], l.Phase.SlipTime = false, append(l.Phase.SlipTime, l.Phase.Time[k+1])
	}
}

// besideNominal returns the frequency of a tone whose phase has a slope. A steep one counts
// the tone's own cycles, and not those gained on the nominal.
func besideNominal(nominal, slope float64) float64 {
	if slope > nominal/2 {
		return slope
	}
	return nominal + slope
}
