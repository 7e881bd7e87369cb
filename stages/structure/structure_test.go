package structure

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/tonewalk/tonewalk/internal/synth"
	"github.com/tonewalk/tonewalk/stages/baseband"
	"github.com/tonewalk/tonewalk/stages/statistics"
	"github.com/tonewalk/tonewalk/stages/track"
)

const alpha = 0.05

type input struct {
	blocks *baseband.Blocks
	track  *track.Track
	stats  *statistics.Statistics
}

// prepare tracks a record, from its sample first on, in blocks of the given length.
func prepare(t *testing.T, s synth.Signal, o baseband.Options, first, length int) input {
	t.Helper()
	record := must(synth.Generate(s))
	var source baseband.Source
	if s.Real {
		source = baseband.Float32(record.Real[first:])
	} else {
		source = baseband.Complex64(record.Samples[first:])
	}
	blocks := must(must(baseband.New(t.Context(), source, o)).Blocks(length))
	tone := must(track.Follow(t.Context(), blocks, track.Options{}))[0]
	return input{blocks, tone, must(statistics.Calibrated(t.Context(), tone, statistics.Options{Alpha: alpha}))}
}

func (in input) measure(t *testing.T) *Structure {
	return must(Measure(t.Context(), in.blocks, in.track, in.stats, alpha))
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// count returns how many of the records of a signal meet a condition.
func count(t *testing.T, s synth.Signal, records int, condition func(*Structure) bool) int {
	hits := 0
	for seed := range records {
		s.Seed = uint64(seed)
		if condition(prepare(t, s, baseband.Options{}, 0, s.Block).measure(t)) {
			hits++
		}
	}
	return hits
}

// mostErrors is the count that a test of size alpha exceeds once in 1000 runs.
func mostErrors(records int) int {
	errs := 0
	for (distuv.Binomial{N: float64(records), P: alpha}).Survival(float64(errs)) > 1e-3 {
		errs++
	}
	return errs
}

func TestOrderOfTheModulation(t *testing.T) {
	const records = 20
	for name, c := range map[string]struct {
		signal synth.Signal
		want   string
	}{
		"steady":         {synth.Signal{Kind: synth.Constant}, Constant},
		"noiseless":      {synth.Signal{Kind: synth.Constant, Noiseless: true}, Constant},
		"held":           {synth.Signal{Kind: synth.Gauss, SNR: 10, Held: true}, Constant},
		"drifting":       {synth.Signal{Kind: synth.Constant, SNR: 60, Drift: 0.2}, Linear},
		"walk":           {synth.Signal{Kind: synth.Walk, SNR: 5, Gaps: 0.1}, Linear},
		"wide walk":      {synth.Signal{Kind: synth.Gauss, SNR: 30, Step: 3, NoiseRho: 0.5}, Linear},
		"brownian":       {synth.Signal{Kind: synth.Brownian, SNR: 20}, Higher},
		"crowded pivots": {synth.Signal{Kind: synth.Gauss, SNR: 20, Spacing: 30}, Higher},
	} {
		c.signal.Block, c.signal.Blocks = 64, 40
		wrong := count(t, c.signal, records, func(s *Structure) bool { return s.Modulation != c.want })
		if wrong > mostErrors(records) {
			t.Errorf("%s: %d of %d records are not %s", name, wrong, records, c.want)
		}
	}
}

func TestPivotsAreFound(t *testing.T) {
	const rate = 500
	for name, c := range map[string]struct {
		signal       synth.Signal
		band         baseband.Band
		first, block int
		says         string
	}{
		"aligned":         {signal: synth.Signal{Block: 128}, block: 128, says: "where the blocks meet"},
		"shifted":         {signal: synth.Signal{Block: 128}, first: 40, block: 128, says: "to align"},
		"in short blocks": {signal: synth.Signal{Block: 300}, first: 7, block: 100, says: "to align"},
		"in long blocks":  {signal: synth.Signal{Block: 90, Step: 0.3, Blocks: 300}, block: 128, says: "to align"},
		"between gaps":    {signal: synth.Signal{Block: 128, Gaps: 0.1}, block: 128, says: "where the blocks meet"},
		"real, in a band": {signal: synth.Signal{Block: 1001, Real: true}, band: baseband.Band{Low: 100, High: 150}, block: 800, says: "to align"},
	} {
		s := c.signal
		s.Kind, s.SNR, s.Blocks, s.Seed = synth.Gauss, 15, max(s.Blocks, 150), 3
		got := prepare(t, s, baseband.Options{Rate: rate, Band: c.band}, c.first, c.block).measure(t)
		period := float64(s.Block-1) / rate
		if !(math.Abs(got.PivotPeriod-period) < 4*got.PivotPeriodError && got.PivotPeriodError < period/1000) {
			t.Errorf("%s: period %g ± %g, want %g", name, got.PivotPeriod, got.PivotPeriodError, period)
		}
		if off := math.Remainder(got.PivotTime+float64(c.first)/rate, period); !(math.Abs(off) < 4*got.PivotTimeError && got.PivotTimeError < period/20) {
			t.Errorf("%s: the pivot's time is off by %g ± %g", name, off, got.PivotTimeError)
		}
		if !strings.Contains(got.Summary, c.says) {
			t.Errorf("%s: %q lacks %q", name, got.Summary, c.says)
		}
	}
}

func TestPivotsAreNotInvented(t *testing.T) {
	const records = 20
	for name, s := range map[string]synth.Signal{
		"brownian":  {Kind: synth.Brownian, SNR: 20},
		"drifting":  {Kind: synth.Constant, SNR: 60, Drift: 0.2},
		"noiseless": {Kind: synth.Constant, Noiseless: true, Drift: 0.2},
		"smooth fm": {Kind: synth.FM, SNR: 20, Spacing: 1, Period: 450},
		"beat":      {Kind: synth.Constant, SNR: 30, Start: new(0.1), Others: []synth.Tone{{Kind: synth.Constant, SNR: 10, Start: new(0.107)}}},
	} {
		s.Block, s.Blocks = 64, 60
		if found := count(t, s, records, func(s *Structure) bool { return !math.IsNaN(s.PivotPeriod) }); found > mostErrors(records) {
			t.Errorf("%s: pivots in %d of %d records", name, found, records)
		}
	}
}

func TestTrendIsPutInWords(t *testing.T) {
	for drift, want := range map[float64]string{0: "no trend", 0.8: "a trend of"} {
		got := prepare(t, synth.Signal{Kind: synth.Gauss, Block: 64, Blocks: 100, Drift: drift}, baseband.Options{}, 0, 64).measure(t)
		if !strings.Contains(got.Summary, want) {
			t.Errorf("drift %g: %q lacks %q", drift, got.Summary, want)
		}
	}
}

func TestNothingToMeasure(t *testing.T) {
	for want, s := range map[string]synth.Signal{
		"no stable tone": {Kind: synth.Noise, Block: 64},
		"too weak":       {Kind: synth.Constant, Block: 64, SNR: -12},
		"needs 8":        {Kind: synth.Constant, Block: 7, SNR: 20},
	} {
		s.Blocks = 100
		got := prepare(t, s, baseband.Options{}, 0, s.Block).measure(t)
		if got.Modulation != Undecided || !math.IsNaN(got.PLinear) || !strings.Contains(got.Summary, want) {
			t.Errorf("want %q, got %+v", want, got)
		}
	}
}

func TestMeasureRefusesAndStops(t *testing.T) {
	s := synth.Signal{Kind: synth.Walk, Block: 64, Blocks: 40}
	in, other := prepare(t, s, baseband.Options{}, 0, 64), prepare(t, s, baseband.Options{}, 0, 32)
	if _, err := Measure(t.Context(), other.blocks, in.track, in.stats, alpha); err == nil {
		t.Error("a track of other blocks was accepted")
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Measure(ctx, in.blocks, in.track, in.stats, alpha); !errors.Is(err, context.Canceled) {
		t.Errorf("after cancelling: %v", err)
	}
}

func TestLongRecordsAreSampled(t *testing.T) {
	valid := make([]bool, 100)
	for k := range valid {
		valid[k] = k%2 == 0 || k >= 60 && k < 80
	}
	if got := spread(valid, 4); !slices.Equal(got, []int{0, 30, 60, 75}) {
		t.Errorf("spread = %v", got)
	}
	if got := spread(valid, 1000); len(got) != 60 {
		t.Errorf("spread kept %d of 60 valid blocks", len(got))
	}
	if got := fullestStretch(valid, 21); got != 60 {
		t.Errorf("the fullest stretch starts at %d, want 60", got)
	}
}
