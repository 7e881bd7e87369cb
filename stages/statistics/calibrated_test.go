package statistics_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/tonewalk/tonewalk/internal/synth"
	"github.com/tonewalk/tonewalk/stages/internal/wander/wandertest"
	"github.com/tonewalk/tonewalk/stages/statistics"
	"github.com/tonewalk/tonewalk/stages/track"
)

type (
	recipe = wandertest.Recipe
	signal = synth.Signal
)

func calibrated(tb testing.TB, t *track.Track) *statistics.Statistics {
	tb.Helper()
	s, err := statistics.Calibrated(tb.Context(), t, statistics.Options{Alpha: 0.05})
	if err != nil {
		tb.Fatal(err)
	}
	return s
}

// trials analyses so many seeded tracks of a recipe.
func trials(t *testing.T, r recipe, count int) []*statistics.Statistics {
	t.Helper()
	var all []*statistics.Statistics
	for seed := range count {
		r.Seed = uint64(seed)
		all = append(all, calibrated(t, wandertest.Track(t, r)))
	}
	return all
}

// expect fails if the share of results that pass is more than three standard
// errors outside a range.
func expect(t *testing.T, name string, all []*statistics.Statistics, low, high float64, pass func(*statistics.Statistics) bool) {
	t.Helper()
	n := float64(len(all))
	share := float64(len(slices.DeleteFunc(slices.Clone(all), func(s *statistics.Statistics) bool { return !pass(s) }))) / n
	if share < low-3*math.Sqrt(low*(1-low)/n) || share > high+3*math.Sqrt(high*(1-high)/n) {
		t.Errorf("%s: share %.3f of %g, want %g to %g", name, share, n, low, high)
	}
}

func TestModels(t *testing.T) {
	for _, c := range []struct {
		name   string
		recipe recipe
		want   statistics.Model
	}{
		{"the paper's walk", recipe{Signal: signal{Kind: synth.Uniform, Blocks: 256}}, statistics.Walk},
		{"a walk with no error", recipe{Signal: signal{Kind: synth.Gauss, Blocks: 2048}, Error: 1e-5}, statistics.Walk},
		{"a short walk", recipe{Signal: signal{Kind: synth.Brownian, Blocks: 16}}, statistics.Walk},
		{"heavy tails", recipe{Signal: signal{Kind: synth.Heavy, Blocks: 64}}, statistics.Walk},
		{"a walk under its errors", recipe{Signal: signal{Kind: synth.Gauss, Blocks: 256, Step: 0.1}, Error: 0.15}, statistics.Walk},
		{"a walk under the errors of short blocks", recipe{Signal: signal{Kind: synth.Gauss, Blocks: 4096, Step: 0.03}, Error: 0.1, Samples: 16}, statistics.Walk},
		{"a walk with faults", recipe{Signal: signal{Kind: synth.Gauss, Blocks: 256, Step: 0.2}, Fading: 4, Outliers: 0.03, Lost: 0.1}, statistics.Walk},
		{"steady", recipe{Signal: signal{Kind: synth.Constant, Blocks: 64}}, statistics.Steady},
		{"steady with faults", recipe{Signal: signal{Kind: synth.Constant, Blocks: 256}, Fading: 4, Outliers: 0.03, Lost: 0.1}, statistics.Steady},
		{"drifting", recipe{Signal: signal{Kind: synth.Constant, Blocks: 64, Drift: 0.01}}, statistics.Drifting},
		{"reverting", recipe{Signal: signal{Kind: synth.Reverting, Blocks: 256, Rho: 0.8}}, statistics.Reverting},
		{"modulation too fast to add up", recipe{Signal: signal{Kind: synth.FM, Blocks: 64, Period: 2.5}}, statistics.Reverting},
		{"persistent", recipe{Signal: signal{Kind: synth.Persistent, Blocks: 128}}, statistics.Persistent},
	} {
		expect(t, c.name, trials(t, c.recipe, 150), 0.95, 1, func(s *statistics.Statistics) bool { return s.Model == c.want })
	}
}

func covers(e statistics.Estimate, truth float64) bool {
	return !(truth < e.Low) && !(truth > e.High) && !(math.IsNaN(e.Low) && math.IsNaN(e.High))
}

func TestAWalksPValuesAndIntervals(t *testing.T) {
	all := trials(t, recipe{Signal: signal{Kind: synth.Gauss, Blocks: 64, Step: 0.5, Drift: 0.1}}, 1000)
	for _, alpha := range []float64{0.2, 0.05, 0.005} {
		expect(t, fmt.Sprint("rejected at ", alpha), all, alpha/2, alpha, func(s *statistics.Statistics) bool { return s.PWalk <= alpha })
	}
	expect(t, "step covered", all, 0.95, 0.96, func(s *statistics.Statistics) bool { return covers(s.Step, 0.5) })
	expect(t, "diffusion covered", all, 0.95, 0.96, func(s *statistics.Statistics) bool { return covers(s.Diffusion, 0.25) })
	expect(t, "drift covered", all, 0.95, 0.96, func(s *statistics.Statistics) bool { return covers(s.Drift, 0.1) })
	expect(t, "ratios in their band", all, 0.95, 0.99, func(s *statistics.Statistics) bool {
		for i, ratio := range s.VarianceRatio {
			if ratio < s.NullLow[i] || ratio > s.NullHigh[i] {
				return false
			}
		}
		return true
	})
}

func TestBoundsHoldForWhatTheRecordCannotSee(t *testing.T) {
	slow := trials(t, recipe{Signal: signal{Kind: synth.Reverting, Blocks: 64, Rho: 0.8}}, 300)
	expect(t, "reversion time covered", slow, 0.95, 0.98, func(s *statistics.Statistics) bool { return covers(s.ReversionTime, -1/math.Log(0.8)) })
	faint := trials(t, recipe{Signal: signal{Kind: synth.Gauss, Blocks: 64, Step: 0.01}, Error: 0.1}, 300)
	expect(t, "faint walk called steady", faint, 0.2, 0.8, func(s *statistics.Statistics) bool { return s.Model == statistics.Steady })
	expect(t, "faint step covered", faint, 0.95, 0.99, func(s *statistics.Statistics) bool { return covers(s.Step, 0.01) })
}

func TestPeriodOfAModulation(t *testing.T) {
	for _, period := range []float64{5, 12, 60} {
		s := calibrated(t, wandertest.Track(t, recipe{Signal: signal{Kind: synth.FM, Blocks: 512, Period: period}}))
		if s.Model != statistics.Reverting || !(math.Abs(s.Period/period-1) < 0.07) {
			t.Errorf("period %g: got %s with period %g", period, s.Model, s.Period)
		}
	}
}

func TestRippleBelowTheErrorsIsNotWander(t *testing.T) {
	tr := wandertest.Track(t, recipe{Signal: signal{Kind: synth.Constant, Blocks: 4096}})
	for k := range tr.Frequency {
		tr.Frequency[k] = 5 + tr.FrequencyErrors[k]/2*math.Sin(float64(k)/1000)
	}
	if s := calibrated(t, tr); s.Model != statistics.Steady || !(s.Step.High > 0) {
		t.Errorf("got %s with steps up to %g, want steady with a bound", s.Model, s.Step.High)
	}
}

func TestResultsFollowTheUnits(t *testing.T) {
	r := recipe{Signal: signal{Kind: synth.Gauss, Blocks: 200, Seed: 3}, Lost: 0.05}
	plain, moved := wandertest.Track(t, r), wandertest.Track(t, r)
	moved.BinWidth, moved.Hop = 50, 0.02
	const centre = 1e10
	for k := range moved.Valid {
		moved.Frequency[k], moved.FrequencyErrors[k] = centre+50*moved.Frequency[k], 50*moved.FrequencyErrors[k]
	}
	a, b := calibrated(t, plain), calibrated(t, moved)
	want := []float64{a.PWalk, a.Step.Value * 50, a.Diffusion.High * 50 * 50 * 50, a.Drift.Low * 50 * 50, a.ReversionTime.Low / 50}
	if got := []float64{b.PWalk, b.Step.Value, b.Diffusion.High, b.Drift.Low, b.ReversionTime.Low}; !floats.EqualApprox(got, want, 1e-4) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestAJumpInAGapIsFound(t *testing.T) {
	for _, lost := range []int{1, 12} {
		tr := wandertest.Track(t, recipe{Signal: signal{Kind: synth.Constant, Blocks: 200}})
		for k := 80; k < len(tr.Valid); k++ {
			tr.Valid[k], tr.Frequency[k] = k >= 80+lost, tr.Frequency[k]+0.5
		}
		s := calibrated(t, tr)
		if s.Model != statistics.Jumping || len(s.JumpTime) != 1 || math.Abs(s.JumpTime[0]-80-float64(lost)/2) > 1 || math.Abs(s.JumpSize[0]-0.5) > 0.05 {
			t.Errorf("%d blocks lost: %s, by %v at %v", lost, s.Model, s.JumpSize, s.JumpTime)
		}
	}
}

func TestLoMacKinlayAgreesWithNumpy(t *testing.T) {
	const program = `
import json, sys
import numpy as np
case = json.loads(sys.argv[1])
u = np.diff(case["Frequency"])
u -= u.mean()
n, energy, out = len(u), u @ u, []
for q in case["Lags"]:
    sums = np.convolve(u, np.ones(q), "valid")
    biased = sums @ sums / q / energy
    unbiased = biased * (n - 1) / ((n - q + 1) * (1 - q / n))
    plain = 2 * (2 * q - 1) * (q - 1) / (3 * q * n)
    robust = sum((2 * (q - j) / q) ** 2 * np.sum((u[j:] * u[:-j]) ** 2) for j in range(1, q)) / energy ** 2
    out.append([unbiased] + [(r - 1) / v ** 0.5 for r in (unbiased, biased) for v in (plain, robust)])
print(json.dumps(out))`
	tr := wandertest.Track(t, recipe{Signal: signal{Kind: synth.Heavy, Blocks: 256}})
	s := calibrated(t, tr)
	var want [][]float64
	oracle(t, program, map[string]any{"Frequency": tr.Frequency, "Lags": s.Lags}, &want)
	if len(want) != 7 {
		t.Fatalf("lags %v, want the powers of two to 128", s.Lags)
	}
	for i, lag := range s.Lags {
		got := []float64{s.VarianceRatio[i], s.LoMacKinlay[i], s.LoMacKinlayRobust[i], s.LoMacKinlayBiased[i], s.LoMacKinlayBiasedRobust[i]}
		if !floats.EqualApprox(got, want[i], 1e-9) {
			t.Errorf("lag %d: got %v, numpy has %v", lag, got, want[i])
		}
	}
}

// oddTrack has carriers, errors and gaps that no model foresees.
func oddTrack(t *testing.T, random *rand.Rand) *track.Track {
	pick := func(values ...float64) float64 { return values[random.IntN(len(values))] }
	tr := wandertest.Track(t, recipe{
		Signal: signal{Kind: synth.Constant, Blocks: 11 + random.IntN(120), Seed: random.Uint64()},
		Lost:   pick(0, 0, 0.1, 0.5, 1),
	})
	size, sigma, at := pick(0, 1e-9, 1, 1e4), pick(0, 1e-7, 0.1), random.IntN(len(tr.Valid))
	shapes := []func(k int) float64{
		func(k int) float64 { return float64(k) },
		func(k int) float64 { return float64(k % 2) },
		func(k int) float64 { return float64(k * k) },
		func(k int) float64 { return math.Copysign(1, float64(k-at)) },
		func(k int) float64 { return float64(1 - min(1, (k-at)*(k-at))) },
		func(int) float64 { return 1 / random.NormFloat64() },
	}
	shape := shapes[random.IntN(len(shapes))]
	for k := range tr.Valid {
		tr.Frequency[k], tr.FrequencyErrors[k] = size*shape(k), sigma*pick(1, 1, 1, 1000)
	}
	return tr
}

func TestAnyTrackGivesNumbers(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for i := range 1500 {
		alpha := []float64{1e-12, 1e-4, 0.05, 0.999}[i%4]
		s, err := statistics.Calibrated(t.Context(), oddTrack(t, random), statistics.Options{Alpha: alpha})
		if err != nil {
			t.Fatal(err)
		}
		numbers := slices.Concat(s.VarianceRatio, s.M1, s.NullLow, s.NullHigh, s.LoMacKinlayRobust)
		if s.Model != statistics.Short {
			numbers = append(numbers, s.PWander, s.PDrift, s.Step.High, s.Drift.Low, s.Drift.High)
		}
		if s.Model == statistics.Walk {
			numbers = append(numbers, s.PWalk, s.Step.Value, s.Step.Low, s.ReversionTime.Low)
		}
		if sum := floats.Sum(numbers); math.IsNaN(sum) || math.IsInf(sum, 0) {
			t.Fatalf("track %d: %+v", i, s)
		}
	}
}

func TestCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	tr := wandertest.Track(t, recipe{Signal: signal{Kind: synth.Gauss, Blocks: 64}})
	if _, err := statistics.Calibrated(ctx, tr, statistics.Options{Alpha: 0.05}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func BenchmarkCalibrated(b *testing.B) {
	for _, blocks := range []int{64, 4096, 131071, 1000003} {
		b.Run(fmt.Sprint(blocks), func(b *testing.B) {
			tr := wandertest.Track(b, recipe{Signal: signal{Kind: synth.Walk, Blocks: blocks}})
			b.ReportAllocs()
			for b.Loop() {
				calibrated(b, tr)
			}
		})
	}
}
