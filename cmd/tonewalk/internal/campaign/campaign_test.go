package campaign

import (
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"testing"

	"github.com/tonewalk/tonewalk"
	"github.com/tonewalk/tonewalk/pipeline"
	"github.com/tonewalk/tonewalk/stages/phase"
	"github.com/tonewalk/tonewalk/stages/statistics"
	"github.com/tonewalk/tonewalk/stages/verdict"
)

const day, diffusion = 86400, 1e-9

// walkingNights returns nights of a walk from some frequency, which keeps a share of its place by the next.
func walkingNights(seed uint64, count int, hz, duration, memory float64) (nights []*Night) {
	random, offset, interval := rand.New(rand.NewPCG(seed, 1)), 0.0, duration/mostValues
	for i := range count {
		var s Stretch
		var cycles float64
		for k := range mostValues {
			offset += random.NormFloat64() * math.Sqrt(diffusion*interval)
			cycles += offset * interval
			s.Time, s.Cycles = append(s.Time, float64(k)*interval), append(s.Cycles, cycles+0.01*random.NormFloat64())
		}
		own := diffusion * math.Exp(0.2*random.NormFloat64())
		nights = append(nights, &Night{
			File: fmt.Sprint("night", i), Series: "/iq", Start: 1.8e9 + float64(i)*day, IsDated: true, Duration: duration, Hop: 8 * interval,
			Hypothesis: verdict.H1, Frequency: hz + cycles/duration, PWalk: random.Float64(), Alpha: 0.05,
			Diffusion: statistics.Estimate{Value: own, Low: own / 1.5, High: own * 1.5}, SNR: statistics.Estimate{Value: 20 + random.NormFloat64()},
			Stretches: []Stretch{s}, Reference: hz, Interval: interval,
		})
		offset = memory * (offset + random.NormFloat64()*math.Sqrt(diffusion*(day-duration)))
	}
	return nights
}

func judge(t testing.TB, nights []*Night) *pipeline.Run {
	t.Helper()
	sources, _ := Sort(nights, 0.05)
	runs, err := Analyze(t.Context(), filepath.Join(t.TempDir(), "campaign.h5"), sources, tonewalk.Options{Alpha: 0.001})
	if err != nil || len(runs) != 1 {
		t.Fatal(len(runs), err)
	}
	return runs[0]
}

func TestOneModelSpansTheNights(t *testing.T) {
	for name, duration := range map[string]float64{"in cells": 4320, "too brief for cells": 30} {
		run := judge(t, walkingNights(1, 80, 1e7, duration, 1))
		if d := run.Statistics.Diffusion; run.Verdict.Hypothesis != verdict.H1 || d.Low > diffusion || d.High < diffusion || run.Statistics.LongestScale < 5*day {
			t.Errorf("%s: %s", name, run.Verdict.Summary)
		}
	}
	if run := judge(t, walkingNights(1, 80, 1e7, 4320, 0)); run.Verdict.Reason != verdict.MeanReverting {
		t.Errorf("reset every night: %s", run.Verdict.Summary)
	}
}

func TestLinesAreApartButAJumpIsNot(t *testing.T) {
	low, high := walkingNights(1, 20, 50, 4320, 1), walkingNights(2, 20, 60, 4320, 1)
	if sources, unfit := Sort(append(low, high...), 0.05); len(sources) != 2 || len(unfit) > 0 || len(sources[0].Pooled()) != 20 || sources[1].Nights[0] != high[0] {
		t.Errorf("two lines give %d sources, and %d runs are left out", len(sources), len(unfit))
	}
	if sources, _ := Sort(append(low[:10:10], high[10:]...), 0.05); len(sources) != 1 || len(sources[0].Pooled()) != 20 {
		t.Errorf("a jump gives %d sources", len(sources))
	}
}

func TestFalseAlarmsAreHeldOverAllNights(t *testing.T) {
	const campaigns, alpha = 100, 0.05
	alarms := 0.0
	for seed := range uint64(campaigns) {
		nights := walkingNights(seed, 40, 50, 4320, 1)
		nights[7].SNR.Value -= 15
		sources, _ := Sort(nights, alpha)
		if len(nights[7].Odd) == 0 {
			t.Errorf("seed %d: the faint night is not named", seed)
		} else if len(sources[0].Pooled()) != len(nights)-1 {
			alarms++
		}
	}
	if alarms > campaigns*alpha+3*math.Sqrt(campaigns*alpha) {
		t.Errorf("%g of %d campaigns name a sound night", alarms, campaigns)
	}
}

func BenchmarkTwoThousandNights(b *testing.B) {
	for b.Loop() {
		judge(b, walkingNights(1, 2000, 50, 4320, 1))
	}
}

func TestANightThatRejectsTheWalkIsNamed(t *testing.T) {
	nights := walkingNights(1, 20, 50, 4320, 1)
	for i, p := range [][2]float64{{1e-40, 1e-9}, {1e-40, 0.01}, {1e-40, 1e-40}} { // by far, by chance, and for jumps that bound both
		n := nights[3+i]
		n.Hypothesis, n.Reason, n.PWander, n.PWalk = verdict.H2, verdict.MeanReverting, p[0], p[1]
		n.Walk = diffusion
	}
	if sources, _ := Sort(nights, 0.05); len(sources[0].Pooled()) != 18 || fmt.Sprint(nights[3].Odd, nights[5].Odd) != "[verdict] [verdict]" {
		t.Errorf("%d nights are pooled, and the odd ones depart in %v and %v", len(sources[0].Pooled()), nights[3].Odd, nights[5].Odd)
	}
}

func TestEachCovariateIsStoredUnderItsOwnName(t *testing.T) {
	n := &Night{Against: []phase.Covariate{{Name: "/inside/temp"}, {Name: "/outside/temp"}, {Name: "p/hPa"}, {Name: "time"}}}
	if names := (&Source{Nights: []*Night{n}}).storedNames(); fmt.Sprint(names) != "[temp other_temp p_hPa other_time]" {
		t.Errorf("the names are %q", names)
	}
}
