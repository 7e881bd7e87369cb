package main

import (
	"context"
	"math"

	"github.com/tonewalk/tonewalk"
	"github.com/tonewalk/tonewalk/internal/synth"
	"github.com/tonewalk/tonewalk/stages/track"
	"github.com/tonewalk/tonewalk/stages/verdict"
)

// sourceSections measure whether the right source is found, with no block length given.
func sourceSections() []section {
	with := func(name string, kind synth.Kind, snr, step float64, effects synth.Effects) row {
		return row{name: name, signal: synth.Signal{Kind: kind, SNR: snr, Step: step, Effects: effects}, chooseBlock: true, alone: true}
	}
	noise := func(name string, effects synth.Effects) row { return with(name, synth.Noise, 0, 0, effects) }
	blocks := []int{256}
	return []section{
		{title: "Rough noise is H0", blocks: blocks, right: is(verdict.H0), target: 0.92, rows: []row{
			noise("a cable's ripple", synth.Effects{Echo: 0.3}),
			noise("ten glitches that ring", synth.Effects{Bursts: 10}),
			noise("a hump", synth.Effects{Hump: 1}),
			noise("a hump for a fifth of the record", synth.Effects{Hump: 0.2}),
		}},
		{title: "A tone that comes and goes is judged while it is there", blocks: blocks, right: isJudgedWhileThere, target: 0.9, rows: []row{
			with("steady, on for 10%", synth.Constant, 0, 0, synth.Effects{Duty: 0.1}),
			with("steady, on for 70%", synth.Constant, 0, 0, synth.Effects{Duty: 0.7}),
			with("a walk, on for 30%", synth.Brownian, 0, 0.5, synth.Effects{Duty: 0.3}),
			with("steady, ringing down", synth.Constant, 0, 0, synth.Effects{RingDown: 0.2}),
		}},
		{title: "A fixed resonance is a steady one", blocks: blocks, right: isSteadyResonance, target: 0.9, rows: []row{
			with("0.1 bin wide", synth.Constant, 10, 0, synth.Effects{Width: 0.1}),
			with("2 bins wide", synth.Constant, 10, 0, synth.Effects{Width: 2}),
		}},
		{title: "A resonance that walks is H1", blocks: blocks, right: is(verdict.H1), target: 0.8, rows: []row{
			with("0.1 bin wide", synth.Brownian, 10, 0.3, synth.Effects{Width: 0.1}),
			with("1 bin wide", synth.Brownian, 10, 0.3, synth.Effects{Width: 1}),
		}},
	}
}

// isJudgedWhileThere wants the verdict of the same tone left on, and the ends of
// its one spell to within 2% of the record.
func isJudgedWhileThere(ctx context.Context, r row, result *tonewalk.Result) (bool, error) {
	t, length := result.Track, float64(len(r.record.Samples))
	if duty := r.signal.Effects.Duty; duty > 0 {
		isNear := func(times []float64, share float64) bool {
			return len(times) == 1 && math.Abs(times[0]/length-share) <= 0.02
		}
		if !isNear(t.PresentStart, 0.5-duty/2) || !isNear(t.PresentEnd, 0.5+duty/2) {
			return false, nil
		}
	}
	if r.signal.Kind == synth.Constant {
		return is(verdict.H2, verdict.Steady)(ctx, r, result)
	}
	return is(verdict.H1)(ctx, r, result)
}

func isSteadyResonance(_ context.Context, _ row, result *tonewalk.Result) (bool, error) {
	return result.Track.Kind == track.Resonance && result.Verdict.Reason == verdict.Steady, nil
}
