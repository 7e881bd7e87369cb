package study

import (
	"errors"
	"math"
	"strings"
	"sync/atomic"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/tonewalk/tonewalk"
	"github.com/tonewalk/tonewalk/internal/synth"
	"github.com/tonewalk/tonewalk/internal/trial"
)

// The records here have their full block length, and are new to the design.
func TestPlansKeepTheirPromise(t *testing.T) {
	const trials = 200
	for name, g := range map[string]Goal{
		"clear":        {Method: tonewalk.Paper, Rate: 100, SNR: 0, Wander: 1},
		"weak":         {Method: tonewalk.Paper, Rate: 200, SNR: -12, Wander: 1},
		"short blocks": {Method: tonewalk.Paper, Rate: 100, SNR: 5, Wander: 8},
		"calibrated":   {Rate: 100, SNR: -7, Wander: 0.2},
		"reverting":    {Rate: 100, SNR: 10, Wander: 2, ReversionTime: 0.1},
	} {
		g.Alpha, g.Power = 0.05, 0.8
		plan, err := Design(t.Context(), g)
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		hop := float64(plan.Block-1) / g.Rate
		s := synth.Signal{Kind: synth.Walk, Block: plan.Block, Blocks: plan.Blocks, SNR: g.SNR, Seed: 99}
		s.Step = g.Wander * math.Sqrt(hop) / (g.Rate / float64(plan.Block))
		want := "H1"
		if g.ReversionTime != 0 {
			s.Kind, s.Spacing, s.Rho, want = synth.Reverting, 1, math.Exp(-1/(g.ReversionTime*g.Rate)), "H2"
			s.Step /= math.Sqrt(float64(plan.Block - 1))
		}
		o := tonewalk.Options{Method: g.Method, Alpha: g.Alpha, Lags: plan.Lags}
		power := func() float64 {
			hits, err := trial.Count(t.Context(), s, o, trials, func(r trial.Trial) bool { return r.Verdict.Hypothesis == want && !r.Verdict.IsOpen() })
			if err != nil {
				t.Fatal(err)
			}
			return float64(hits) / trials
		}
		if got := power(); got < g.Power-3*math.Sqrt(g.Power*(1-g.Power)/trials) || plan.Power < g.Power || plan.Samples != s.Len() {
			t.Errorf("%s: power %g with %+v", name, got, plan)
		}
		if s.Blocks /= 2; s.Blocks >= 16 {
			if o.Lags != nil {
				o.Lags = paperLags(s.Blocks)
			}
			if got := power(); got > g.Power+0.05 {
				t.Errorf("%s: half of %d blocks already give a power of %g", name, plan.Blocks, got)
			}
		}
	}
}

func TestPaperProcedureForAClearTone(t *testing.T) {
	plan, err := Design(t.Context(), Goal{Method: tonewalk.Paper, Rate: 1e6, SNR: -30, Wander: 1, Alpha: 0.01, Power: 0.9})
	if err != nil {
		t.Fatal(err)
	}
	// In 1 s the tone moves by 1 Hz, which is one bin.
	if plan.Block != 1e6 || plan.Oversampling != 1e6 || plan.Blocks != 11 || plan.AnalyticBlocks != 11 || len(plan.Lags) != 4 ||
		plan.Undersampling < 5e4 || plan.Undersampling > 2e5 {
		t.Errorf("%+v", plan)
	}
}

func TestGoalsOutOfReach(t *testing.T) {
	for reason, g := range map[string]Goal{
		"SNR must be at least":  {SNR: -30},
		"noise outshines":       {SNR: -40, Method: tonewalk.Paper},
		"raise the sample rate": {Wander: 1e4},
		"crosses too much":      {Wander: 1e4, Method: tonewalk.Paper},
		"give --alpha 0.003":    {Power: 0.99},
		"does not tell":         {ReversionTime: 10, Method: tonewalk.Paper},
	} {
		g.Rate, g.Alpha, g.Wander, g.Power = 1000, 0.05, max(g.Wander, 1), max(g.Power, 0.9)
		if _, err := Design(t.Context(), g); !errors.Is(err, ErrOutOfReach) || !strings.Contains(err.Error(), reason) {
			t.Errorf("want %q, got %v", reason, err)
		}
	}
}

func TestMissChanceAgreesWithSimulation(t *testing.T) {
	const n, trials = 64, 400
	for _, snr := range []float64{-14, -9} {
		s := synth.Signal{Kind: synth.Constant, Block: n, Blocks: 50, SNR: snr}
		shares, err := trial.Measure(t.Context(), s, tonewalk.Options{Method: tonewalk.Paper}, trials, func(r trial.Trial) float64 {
			misses := 0.0
			for k, f := range r.Track.Frequency {
				if math.Abs(f-r.Record.Carriers[k])*n > 1 {
					misses++
				}
			}
			return misses / float64(s.Blocks)
		})
		if err != nil {
			t.Fatal(err)
		}
		mean, spread := stat.MeanStdDev(shares, nil)
		if want := missChance(n, math.Pow(10, snr/10)); math.Abs(mean-want) > 4*spread/math.Sqrt(trials) {
			t.Errorf("at %g dB, noise won %.3f of the blocks, want %.3f", snr, mean, want)
		}
	}
}

func TestWideningMatchesFullBlocks(t *testing.T) {
	const long, blocks, trials = 126, 80, 400
	for _, hz := range []float64{0, 25, -60} {
		g := Goal{Rate: 200, SNR: -13, Wander: 1, Frequency: &hz, Alpha: 0.05}
		short := g.standIn(synth.Walk, long)
		short.Blocks = blocks
		var hits atomic.Int64
		err := trial.Records(t.Context(), short, trials, func(i int, r *synth.Record) error {
			v, err := widening{g, short.Block, long}.test(t.Context(), i, r)
			if err == nil && v.Hypothesis == "H1" {
				hits.Add(1)
			}
			return err
		})
		if err != nil {
			t.Fatal(err)
		}
		full := synth.Signal{Kind: synth.Walk, Block: long, Blocks: blocks, SNR: g.SNR, Step: short.Step, Start: short.Start}
		want := share(t, full, tonewalk.Options{Method: tonewalk.Paper, Lags: paperLags(blocks)}, trials, "H1")
		got := float64(hits.Load()) / trials
		t.Logf("at %g Hz: %.3f widened, %.3f in full", hz, got, want)
		if mean := (got + want) / 2; math.Abs(got-want) > 3.5*math.Sqrt(2*mean*(1-mean)/trials) {
			t.Fail()
		}
	}
}
