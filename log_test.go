package tonewalk_test

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/tonewalk/tonewalk"
	"github.com/tonewalk/tonewalk/stages/baseband"
	"github.com/tonewalk/tonewalk/stages/scan"
)

const nominal = 1e4

// counted returns readings in Hz above the nominal, twice a second, with white noise and a walk.
func counted(seed uint64, white, step float64) []float64 {
	random, hz, walk := rand.New(rand.NewPCG(seed, 1)), make([]float64, 2000), 0.1
	for k := range hz {
		walk += step * random.NormFloat64()
		hz[k] = walk + white*random.NormFloat64()
	}
	return hz
}

func analyzeLog(t *testing.T, values []float64, o tonewalk.Options) (*tonewalk.Result, *scan.Deviation) {
	t.Helper()
	o.Rate, o.Nominal, o.Scan, o.Taus = 2, nominal, true, []float64{0.5, 8}
	r, err := tonewalk.Analyze(t.Context(), baseband.Float64(values), o)
	if err != nil {
		t.Fatal(err)
	}
	d := new(scan.Deviation)
	if err := r.Result("allan", d); err != nil {
		t.Fatal(err)
	}
	return r, d
}

func TestALogGivesOneAnswerInEveryUnit(t *testing.T) {
	hz := counted(1, 1e-3, 1e-3)
	cycles, squares := make([]float64, len(hz)+1), 0.0
	for k, f := range hz {
		cycles[k+1] = cycles[k] + f/2
		squares += math.Pow(f-hz[max(0, k-1)], 2)
	}
	allan := math.Sqrt(squares / float64(2*(len(hz)-1)))
	var first *tonewalk.Result
	for _, c := range []struct {
		quantity tonewalk.Quantity
		units    string
		convert  func(k int, x float64) float64
	}{
		{tonewalk.FrequencyLog, "", func(_ int, f float64) float64 { return nominal + f }},
		{tonewalk.FrequencyLog, "kHz", func(_ int, f float64) float64 { return (nominal + f) / 1e3 }},
		{tonewalk.FrequencyLog, "", func(_ int, f float64) float64 { return f / nominal }},
		{tonewalk.FrequencyLog, "ppm", func(_ int, f float64) float64 { return 1e6 * f / nominal }},
		{tonewalk.PhaseLog, "ns", func(_ int, x float64) float64 { return 1e9 * x / nominal }},
		{tonewalk.PhaseLog, "rad", func(_ int, x float64) float64 { return 2 * math.Pi * x }},
		{tonewalk.PhaseLog, "deg", func(_ int, x float64) float64 { return math.Remainder(360*x, 360) }},
		{tonewalk.PhaseLog, "cycles", func(k int, x float64) float64 { return x + nominal*float64(k)/2 }},
	} {
		var values []float64
		for k, x := range map[tonewalk.Quantity][]float64{tonewalk.FrequencyLog: hz, tonewalk.PhaseLog: cycles}[c.quantity] {
			values = append(values, c.convert(k, x))
		}
		r, d := analyzeLog(t, values, tonewalk.Options{Quantity: c.quantity, Units: c.units})
		if first == nil {
			first = r
		}
		const rounding = 1e-6
		if r.Verdict.Hypothesis != "H1" || math.Abs(d.Fractional[0]*nominal/allan-1) > rounding ||
			math.Abs(r.Track.Frequency[7]-nominal-hz[7]) > rounding || math.Abs(r.Statistics.Step.Value/first.Statistics.Step.Value-1) > 0.01 {
			t.Errorf("%s in %q: Allan deviation %g, want %g; %s", c.quantity, c.units, d.Deviation[0], allan, r.Verdict.Summary)
		}
	}
}

func TestGlitchesAndGapsDoNotSwampALog(t *testing.T) {
	hz := counted(2, 1e-3, 0)
	_, clean := analyzeLog(t, hz, tonewalk.Options{Quantity: tonewalk.FrequencyLog})
	hz[0], hz[500], hz[501], hz[900], hz[1500] = 7, 0, 0, math.NaN(), 9.91e37
	r, d := analyzeLog(t, hz, tonewalk.Options{Quantity: tonewalk.FrequencyLog})
	if r.Track.Glitches != 3 || math.Abs(d.Deviation[0]/clean.Deviation[0]-1) > 0.01 || r.Verdict.Hypothesis != "H2" {
		t.Errorf("%d glitches, Allan deviation %g for %g: %s", r.Track.Glitches, d.Deviation[0], clean.Deviation[0], r.Verdict.Summary)
	}
}

func TestACoarseCounterLosesOnlyItsGlitch(t *testing.T) {
	hz := counted(2, 0.2, 0)
	for k := range hz {
		hz[k] = nominal + math.Round(hz[k])
	}
	hz[700] = 0
	if r, _ := analyzeLog(t, hz, tonewalk.Options{Quantity: tonewalk.FrequencyLog}); r.Track.Glitches != 1 || r.Track.Valid[700] {
		t.Errorf("%d glitches", r.Track.Glitches)
	}
}

func TestOnlyFlickerHasAFloor(t *testing.T) {
	// Relaxations of equal variance, an octave apart, add up to flicker noise.
	random, flicker, modes := rand.New(rand.NewPCG(3, 1)), counted(3, 0, 0), make([]float64, 12)
	for k := range flicker {
		for i := range modes {
			keep := math.Exp(-math.Ldexp(1, 1-i))
			modes[i] = keep*modes[i] + 1e-3*math.Sqrt(1-keep*keep)*random.NormFloat64()
			flicker[k] += modes[i]
		}
	}
	for name, hz := range map[string][]float64{"flicker": flicker, "white": counted(4, 1e-3, 0), "white and a walk": counted(5, 1e-3, 2e-4)} {
		r, _ := analyzeLog(t, hz, tonewalk.Options{Quantity: tonewalk.FrequencyLog})
		if strings.Contains(r.Verdict.Summary, "flicker floor") != (name == "flicker") {
			t.Errorf("%s: %s", name, r.Verdict.Summary)
		}
	}
}

// The model leaves out the times below the ramps, where the counter's own noise hides them.
func TestACountersNoiseIsNamedBelowTheFittedScales(t *testing.T) {
	const ramp, jitter = 32, 3e-3
	random, hz := rand.New(rand.NewPCG(1, 1)), make([]float64, 1<<14)
	var walk, slope, late float64
	for k := range hz {
		if k%ramp == 0 {
			slope = 1e-3 * random.NormFloat64() / ramp
		}
		now := jitter * random.NormFloat64()
		walk += slope
		hz[k], late = nominal+walk+now-late, now
	}
	if _, d := analyzeLog(t, hz, tonewalk.Options{Quantity: tonewalk.FrequencyLog}); d.Noise[0] != "white-phase" {
		t.Errorf("got %q at %g s", d.Noise, d.Tau)
	}
}
