package analysis

import (
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/zeebo/xxh3"

	"github.com/tonewalk/tonewalk/internal/rank"
	"github.com/tonewalk/tonewalk/internal/readings"
	"github.com/tonewalk/tonewalk/stages/baseband"
	"github.com/tonewalk/tonewalk/stages/phase"
	"github.com/tonewalk/tonewalk/stages/scan"
	"github.com/tonewalk/tonewalk/stages/verdict"
)

// Quantity says what the values of a series are.
type Quantity string

// The quantities. A series of either of the last two is a log.
const (
	Waveform     Quantity = "samples"
	FrequencyLog Quantity = "frequency"
	PhaseLog     Quantity = "phase"
)

// IsLog reports whether the values are readings of a counter or a phasemeter.
func (q Quantity) IsLog() bool { return q == FrequencyLog || q == PhaseLog }

var errGate = errors.New("--gate is that of a counter; give --quantity frequency, or leave it out")

func (o Options) validateLog() error {
	switch {
	case o.Quantity != "" && o.Quantity != Waveform && !o.Quantity.IsLog():
		return fmt.Errorf("there is no quantity %q; give --quantity samples, frequency or phase", o.Quantity)
	case o.Nominal < 0 || !rank.Finite(o.Nominal):
		return fmt.Errorf("--nominal %g is not a frequency; give a positive number of Hz", o.Nominal)
	case slices.ContainsFunc(o.Taus, func(tau float64) bool { return !(tau > 0) || !rank.Finite(tau) }):
		return errors.New("--taus needs positive times, such as 1,10,100, or octave")
	case o.Quantity == Waveform && o.Units != "":
		return errors.New("--units are those of a log; give --quantity frequency or phase")
	case o.Gate < 0 || !rank.Finite(o.Gate):
		return fmt.Errorf("--gate %g is not a length of time; give a positive one, such as 1s", o.Gate)
	case o.Gate > 0 && o.Quantity != "" && o.Quantity != FrequencyLog:
		return errGate
	case !o.Quantity.IsLog():
		return nil
	case o.Method == Paper || o.Structure || o.Tones != 1 || o.Band != baseband.Band{} || len(o.Exclude) > 0:
		return fmt.Errorf("a log of %s has no spectrum to search; leave out --method paper, --structure, --tones, --band and --exclude, "+
			"or give --quantity samples", o.Quantity)
	}
	return o.log(0).Validate()
}

func (o Options) shortestBlock() int {
	if o.Quantity.IsLog() {
		return 1
	}
	return minBlock
}

func (o Options) log(start float64) readings.Options {
	return readings.Options{IsPhase: o.Quantity == PhaseLog, Units: o.Units, Nominal: o.Nominal, Center: o.Center, Rate: o.Rate, Start: start, Gate: o.Gate}
}

func (r *Record) logOptions() readings.Options {
	o := r.Options.log(r.start)
	o.ErrorUnits, o.Stamps = r.ErrorUnits, r.stamps
	if o.Offset = r.Offset; r.Scale != 1 {
		o.Scale = r.Scale
	}
	return o
}

// rows returns the stages of a record. A log has no lines to survey, no spectra
// and no tone to follow: its cut, its track and its phase come from its readings.
func (r *Record) rows() []row {
	if r.Options.IsJoined() {
		return joinedRows(r.Options)
	} else if !r.Options.Quantity.IsLog() {
		return table
	}
	params := func(r *Record) any {
		return struct {
			readings.Options
			Block  int    `json:"block"`
			Stamps string `json:"stamps,omitzero"`
		}{r.logOptions(), r.block, digestOf(r.stamps)}
	}
	none := func(*Record) any { return struct{}{} }
	rows := []row{
		{name: "baseband", version: readings.Version, needs: []string{Samples}, params: params, run: runLogCut},
		{name: "track", version: readings.Version, needs: []string{"baseband"}, params: none, run: runLogTrack, Traits: Traits{Splits: true}},
		{name: "phase", version: phase.Version, needs: []string{"baseband", "track"}, params: phaseParams, run: runLogPhase},
	}
	for _, row := range table[slices.IndexFunc(table, func(r row) bool { return r.name == "statistics" }):] {
		if row.name == "verdict" || row.name == "scan" {
			row = withFloor(row)
		}
		rows = append(rows, row)
	}
	return rows
}

// takeTimes settles what a source says of its times and its errors.
func (r *Record) takeTimes() (err error) {
	isLog := r.Options.Quantity.IsLog()
	if stamped, ok := r.source.(interface{ Stamps() ([]float64, error) }); ok && isLog {
		r.stamps, err = stamped.Stamps()
	}
	switch {
	case !isLog && r.Options.Gate > 0:
		return errGate
	case !isLog && readings.ErrorsOf(r.source) != nil:
		return errors.New("--errors are those of a log's readings; give --quantity frequency or phase, or leave them out")
	}
	return err
}

// digestOf stands for some stamps among the parameters. The hash of the samples does not cover them.
func digestOf(stamps []float64) string {
	if stamps == nil {
		return ""
	}
	hash := xxh3.New()
	var bytes []byte
	for some := range slices.Chunk(stamps, 1<<10) {
		bytes, _ = binary.Append(bytes[:0], binary.LittleEndian, some) // floats always encode
		_, _ = hash.Write(bytes)                                       // a hash takes everything
	}
	return fmt.Sprintf("%016x", hash.Sum64())
}

// withFloor makes a stage's summary end with the flicker floor, which is the
// figure that oscillators are known by.
func withFloor(plain row) row {
	r := plain
	if !slices.Contains(r.needs, "phase") {
		r.needs = append(slices.Clip(r.needs), "phase")
	}
	r.run = func(ctx context.Context, in *Input) (any, error) {
		result, runErr := plain.run(ctx, in)
		t, p, err := trackAndPhase(in)
		if err = cmp.Or(runErr, err); err != nil {
			return nil, err
		}
		if o := in.tone.Options; in.tone.floor == nil {
			if o.Octaves && len(o.Taus) == 0 {
				in.tone.octaves = o.deviations(p, t.Hop)
			}
			in.tone.floor = new(readings.Floor(p, t.Hop, o.Nominal, in.tone.octaves))
		}
		switch floor := *in.tone.floor; result := result.(type) {
		case *verdict.Verdict:
			result.Summary += floor
		case *scan.Scales:
			result.Summary += floor
		}
		return result, nil
	}
	return r
}

// readLog returns the record's readings, which it reads once.
func (r *Record) readLog(ctx context.Context) (_ *readings.Log, err error) {
	if r.log == nil {
		r.log, err = readings.Read(ctx, r.source, r.logOptions())
	}
	return r.log, err
}

// LogCut is the [Cut] of a log, with how its values were read.
type LogCut struct {
	Cut
	readings.Reading
}

func runLogCut(ctx context.Context, in *Input) (any, error) {
	r := in.tone.Record
	log, err := r.readLog(ctx)
	if err != nil {
		return nil, err
	}
	length, count, err := log.Blocks(r.block)
	nan := math.NaN()
	cut := Cut{BlockLength: length, Blocks: count, Decimation: 1, Looks: 1, OffsetReal: nan, OffsetImag: nan, BandLow: nan, BandHigh: nan}
	return &LogCut{cut, log.Reading}, cmp.Or(err, r.Options.statistics().ValidateFor(count))
}

func runLogTrack(ctx context.Context, in *Input) (any, error) {
	cut, cutErr := need[Cut](in, "baseband")
	log, err := in.tone.readLog(ctx)
	if err = cmp.Or(cutErr, err); err != nil {
		return nil, err
	}
	in.tone.Tones = 1
	return log.Track(cut.BlockLength), nil
}

func runLogPhase(ctx context.Context, in *Input) (any, error) {
	t, trackErr := in.Track()
	log, err := in.tone.readLog(ctx)
	if err = cmp.Or(trackErr, err); err != nil {
		return nil, err
	}
	p := log.Phase
	log.Release() // no later stage needs its frequencies
	in.tone.log = nil
	return p, in.tone.describe(p, t.Hop)
}
