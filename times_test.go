package tonewalk_test

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/tonewalk/tonewalk"
	"github.com/tonewalk/tonewalk/internal/trial"
	"github.com/tonewalk/tonewalk/stages/baseband"
	"github.com/tonewalk/tonewalk/stages/phase"
	"github.com/tonewalk/tonewalk/stages/statistics"
)

// claimOfSeeds fails unless a share of seeded records bear something out.
func claimOfSeeds(t *testing.T, name string, share float64, holds func(random *rand.Rand) bool) {
	t.Helper()
	if err := trial.Holds(share, 10, func(records int) (hits int, _ error) {
		for seed := range records {
			if holds(rand.New(rand.NewPCG(uint64(seed), 7))) {
				hits++
			}
		}
		return hits, nil
	}); err != nil {
		t.Errorf("%s: %v", name, err)
	}
}

func analyzeAt(t *testing.T, values, times, errors []float64, o tonewalk.Options) *tonewalk.Result {
	t.Helper()
	source, err := tonewalk.At(baseband.Float64(values), times, errors)
	if err != nil {
		t.Fatal(err)
	}
	r, err := tonewalk.Analyze(t.Context(), source, o)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func holdsValue(e statistics.Estimate, truth float64) bool { return e.Low <= truth && truth <= e.High }

var ofFrequency = tonewalk.Options{Quantity: tonewalk.FrequencyLog, Units: "Hz"}

func TestAWalkIsMeasuredOnAnyDates(t *testing.T) {
	// Each visit has some readings at nearly one time, or at just one. They come in no order.
	for name, c := range map[string]struct{ visits, each int }{"few": {120, 1}, "clustered": {100, 8}, "thousands": {6000, 1}} {
		claimOfSeeds(t, name, 0.8, func(random *rand.Rand) bool {
			var times, hz, errors []float64
			var time, walk float64
			for range c.visits {
				gap := random.ExpFloat64()
				time, walk = time+gap, walk+math.Sqrt(gap)*random.NormFloat64()
				for range c.each {
					size, at := 0.05+0.3*random.Float64(), random.IntN(len(times)+1)
					times, errors = slices.Insert(times, at, time+1e-6*float64(random.IntN(3))), slices.Insert(errors, at, size)
					hz = slices.Insert(hz, at, 1e6-300*times[at]+walk+size*random.NormFloat64())
				}
			}
			r := analyzeAt(t, hz, times, errors, ofFrequency)
			return r.Verdict.Established && holdsValue(r.Statistics.Diffusion, 1)
		})
	}
}

func TestEventsAreFoundOnUnevenDates(t *testing.T) {
	for name, c := range map[string]struct {
		hz    func(time float64) float64
		right func(*statistics.Statistics) bool
	}{
		"a jump": {func(time float64) float64 { return 30 * math.Floor(time/600) }, func(s *statistics.Statistics) bool {
			return s.Model == statistics.Jumping && len(s.JumpTime) == 1 && math.Abs(s.JumpTime[0]-600) < 50 && math.Abs(s.JumpSize[0]-30) < 3
		}},
		"an orbit": {func(time float64) float64 { return 5 * math.Sin(time/15) }, func(s *statistics.Statistics) bool {
			return s.Law == statistics.LawPeriodic && math.Abs(s.Period/(30*math.Pi)-1) < 0.01 && math.Abs(s.WanderRMS*math.Sqrt2/5-1) < 0.15
		}},
	} {
		claimOfSeeds(t, name, 0.9, func(random *rand.Rand) bool {
			times, hz := make([]float64, 150), make([]float64, 150)
			for k := range times {
				times[k] = 1000 * random.Float64() * float64(min(k, 1))
				hz[k] = 1e4 + c.hz(times[k]) + random.NormFloat64()
			}
			return c.right(analyzeAt(t, hz, times, nil, ofFrequency).Statistics)
		})
	}
}

func TestWhiteReadingsHaveTheirOwnSpreadAndAFlatSpectrum(t *testing.T) {
	const count = 1 << 14
	random, hz := rand.New(rand.NewPCG(1, 1)), make([]float64, count)
	for k := range hz {
		hz[k] = 1e3 + random.NormFloat64()
	}
	r, p := analyzeAt(t, hz, nil, nil, ofFrequency), new(phase.Phase)
	if err := r.Result("phase", p); err != nil {
		t.Fatal(err)
	}
	// The top band has a fifth of the modes.
	if s, top := r.Statistics, p.Density[len(p.Density)-1]; math.Abs(s.WanderRMS/stat.StdDev(hz, nil)-1) > 0.02 || !math.IsNaN(s.SpectralIndex.Value) ||
		math.Abs(top/2-1) > 4*math.Sqrt(2*5.0/count) || math.Abs(s.H0.Value/2e-6-1) > 0.06 {
		t.Errorf("an rms of %g, an index of %v, a density of %g at the top and an h0 of %v", s.WanderRMS, s.SpectralIndex, top, s.H0)
	}
}

func TestFlickerPhaseNoiseIsNamed(t *testing.T) {
	claimOfSeeds(t, "flicker phase noise", 0.9, func(random *rand.Rand) bool {
		// Relaxations of equal variance v, an octave apart, add up to a spectrum of v/(f ln 2).
		seconds, modes := make([]float64, 2000), make([]float64, 14)
		for k := range seconds {
			for i := range modes {
				keep := math.Exp(-math.Ldexp(1, 1-i))
				modes[i] = keep*modes[i] + 1e-9*math.Sqrt(1-keep*keep)*random.NormFloat64()
				seconds[k] += modes[i]
			}
		}
		r, d := analyzeLog(t, seconds, tonewalk.Options{Quantity: tonewalk.PhaseLog, Units: "s"})
		return d.Noise[1] == "flicker-phase" && math.Abs(r.Statistics.H1.Value/(4*math.Pi*math.Pi*1e-18/math.Ln2)-1) < 0.3
	})
}

func TestADampedOscillationIsNamed(t *testing.T) {
	const period, decay = 60, 50
	claimOfSeeds(t, "a governor", 0.8, func(random *rand.Rand) bool {
		hz, pole := make([]float64, 6000), cmplx.Exp(complex(-1.0/decay, 2*math.Pi/period))
		var swing complex128
		var slow float64
		for k := range hz {
			swing, slow = pole*swing+complex(random.NormFloat64(), 0), 0.997*slow+0.2*random.NormFloat64()
			hz[k] = 50 + 1e-3*(imag(swing)+slow)
		}
		s := analyzeAt(t, hz, nil, nil, ofFrequency).Statistics
		return s.Law == statistics.LawOscillating && math.Abs(s.Period/period-1) < 0.1 && holdsValue(s.ReversionTime, decay)
	})
}

func TestACurveSeenInScansIsNoLargerThanItsReadings(t *testing.T) {
	random, hz := rand.New(rand.NewPCG(2, 2)), make([]float64, 12000)
	var seen []float64
	for k := range hz {
		since := float64(k-7000) / 900
		if hz[k] = math.NaN(); k%300 < 110 {
			hz[k] = 8e6 - 1e5*since/math.Hypot(since, 1) + 0.01*random.NormFloat64()
			seen = append(seen, hz[k])
		}
	}
	r := analyzeAt(t, hz, nil, nil, ofFrequency)
	if s := r.Statistics; s.Model != statistics.Persistent || math.Abs(s.WanderRMS/stat.StdDev(seen, nil)-1) > 0.01 ||
		len(s.JumpTime) > 0 || !strings.Contains(r.Verdict.Summary, "between stretches") {
		t.Error(r.Verdict.Summary)
	}
}

func TestTimesMustMatchTheSamples(t *testing.T) {
	for _, times := range [][]float64{{1, 2}, {1, 1, 1}, {math.NaN(), math.Inf(1), 1}} {
		if _, err := tonewalk.At(baseband.Float64([]float64{1, 2, 3}), times, nil); err == nil {
			t.Errorf("%v passed", times)
		}
	}
}

// oddLog draws a log that has some of everything awkward.
func oddLog(random *rand.Rand) (values, times, errors []float64, o tonewalk.Options) {
	pick := func(of ...float64) float64 { return of[random.IntN(len(of))] }
	count, unit, size := int(pick(13, 14, 20, 60, 150, 3500)), pick(1e-9, 1, 1e7), pick(1e-15, 1, 1e9)
	repeats, missing, tails, noise, digit := pick(0, 0, 0.5, 0.95), pick(0, 0, 0.3, 0.8), pick(1, 1, 3, 12), pick(0, 1e-6, 1, 100), pick(0, 0, 0, 3)
	var time, walk float64
	for range count {
		if random.Float64() >= repeats {
			time += unit * math.Pow(random.ExpFloat64(), tails)
		}
		walk += random.NormFloat64() + pick(0, 300)*math.Floor(random.Float64()*1.01)
		x := walk + noise*random.NormFloat64()
		if digit > 0 {
			x = digit * math.Round(x/digit)
		}
		if random.Float64() < missing {
			x = math.NaN()
		}
		values, times, errors = append(values, size*x), append(times, time), append(errors, size*math.Pow(random.ExpFloat64(), tails))
	}
	if o = (tonewalk.Options{Quantity: tonewalk.PhaseLog, Units: "cycles"}); random.IntN(2) == 0 {
		o = tonewalk.Options{Quantity: tonewalk.FrequencyLog, Units: "Hz", Gate: unit * pick(0, 0, 1e-3, 4)}
	}
	if o.Rate, o.Trend, o.Scan, o.Window = 1/unit, int(pick(0, 0, 2, 5)), true, int(pick(0, 0, 0, float64(max(16, count/3)))); random.IntN(3) == 0 {
		times = nil
	}
	if random.IntN(2) == 0 {
		errors = nil
	}
	return values, times, errors, o
}

func TestNoLogGivesNonsense(t *testing.T) {
	const logs = 120
	judged := 0
	for seed := range uint64(logs) {
		values, times, errors, o := oddLog(rand.New(rand.NewPCG(seed, 9)))
		source, err := tonewalk.At(baseband.Float64(values), times, errors)
		if err != nil {
			continue
		}
		if r, err := tonewalk.Analyze(t.Context(), source, o); err == nil {
			if judged++; strings.Contains(r.Verdict.Summary, "NaN") || strings.Contains(r.Verdict.Summary, "Inf") {
				t.Errorf("seed %d: %s", seed, r.Verdict.Summary)
			}
		}
	}
	if judged < logs/2 {
		t.Errorf("only %d of %d logs were judged", judged, logs)
	}
}
