package main

import (
	"fmt"
	"math"

	"github.com/tonewalk/tonewalk"
	"github.com/tonewalk/tonewalk/internal/synth"
	"github.com/tonewalk/tonewalk/internal/trial"
	"github.com/tonewalk/tonewalk/study"
)

func goals() []study.Goal {
	const paper, calibrated = tonewalk.Paper, tonewalk.Calibrated
	return []study.Goal{
		{Method: paper, Rate: 1000, SNR: -10, Wander: 0.5, Alpha: 0.05, Power: 0.9},
		{Method: paper, Rate: 1000, SNR: -20, Wander: 1, Alpha: 0.05, Power: 0.9},
		{Method: paper, Rate: 48000, SNR: -27, Wander: 20, Alpha: 0.001, Power: 0.99},
		{Method: paper, Rate: 100, SNR: 5, Wander: 20, Alpha: 0.05, Power: 0.8},
		{Method: paper, Rate: 200, SNR: -14, Wander: 2, Alpha: 0.01, Power: 0.7},
		{Method: calibrated, Rate: 1000, SNR: -10, Wander: 0.5, Alpha: 0.05, Power: 0.9},
		{Method: calibrated, Rate: 1000, SNR: -22, Wander: 1, Alpha: 0.05, Power: 0.8},
		{Method: calibrated, Rate: 48000, SNR: -15, Wander: 0.3, Alpha: 0.001, Power: 0.99},
		{Method: calibrated, Rate: 10, SNR: 30, Wander: 0.001, Alpha: 0.01, Power: 0.95},
		{Method: calibrated, Rate: 200, SNR: 0, Wander: 0.5, ReversionTime: 2, Alpha: 0.05, Power: 0.9},
		{Method: calibrated, Rate: 100, SNR: 5, Wander: 0.1, ReversionTime: 0.3, Alpha: 0.01, Power: 0.9},
		{Method: calibrated, Rate: 100, SNR: 5, Wander: 6, ReversionTime: 8, Alpha: 0.05, Power: 0.8},
	}
}

// designs puts each plan to records that its search never saw: at the full block
// length, and for the calibrated method with a frequency that steps at every
// sample, as a real one would.
func designs(l *lab) {
	const trials = 500
	l.table("Plans, and the right verdicts in 500 fresh records",
		"Method | rate (Hz) | SNR (dB) | wander (Hz) | reversion (s) | α | N | K | K by the closed form | power wanted | walks | reverting tones")
	all := goals()
	for _, g := range all[:max(int(float64(len(all))*l.effort), 1)] {
		var plan *study.Plan
		if l.err == nil {
			plan, l.err = study.Design(l.ctx, g)
		}
		if l.err != nil {
			return
		}
		options := tonewalk.Options{Method: g.Method, Rate: g.Rate, Alpha: g.Alpha, Lags: plan.Lags}
		s := synth.Signal{Kind: synth.Brownian, Block: plan.Block, Blocks: plan.Blocks, SNR: g.SNR, Step: plan.Step, Seed: 1 << 20}
		var analytic, reversion, reverting string
		if g.Method == tonewalk.Paper {
			s.Kind, analytic = synth.Walk, fmt.Sprint(plan.AnalyticBlocks)
		}
		walks := l.mean(s, options, trials, oneIf(trial.Is("H1")))
		if g.ReversionTime != 0 {
			s.Kind, s.Spacing, s.Rho = synth.Reverting, 1, math.Exp(-1/(g.ReversionTime*g.Rate))
			s.Step /= math.Sqrt(float64(plan.Block - 1))
			reversion, reverting = fmt.Sprint(g.ReversionTime), fmt.Sprintf("%.3f", l.mean(s, options, trials, oneIf(trial.Is("H2"))))
		}
		l.row("%s | %g | %g | %g | %s | %g | %d | %d | %s | %g | %.3f | %s",
			g.Method, g.Rate, g.SNR, g.Wander, reversion, g.Alpha, plan.Block, plan.Blocks, analytic, g.Power, walks, reverting)
	}
}
