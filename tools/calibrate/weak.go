package main

import (
	"context"
	"fmt"
	"math"

	"github.com/tonewalk/tonewalk"
	"github.com/tonewalk/tonewalk/internal/synth"
	"github.com/tonewalk/tonewalk/stages/verdict"
)

// weakSections measure tones under 9 dB in a block of 128 samples, with no block length given.
func weakSections() []section {
	at := func(name string, signal synth.Signal, decibels ...float64) (rows []row) {
		for _, snr := range decibels {
			signal.SNR = snr - 10*math.Log10(blockLength)
			rows = append(rows, row{name: fmt.Sprintf("%s, %g dB a block", name, snr), signal: signal, chooseBlock: true, alone: true})
		}
		return rows
	}
	const hop = blockLength - 1
	reverting := synth.Signal{Kind: synth.Reverting, Spacing: 1, Rho: math.Exp(-1.0 / (4 * hop)), Step: 0.5 / math.Sqrt(hop)}
	walks := at("steps of 0.5 bin", synth.Signal{Kind: synth.Brownian, Step: 0.5}, 3)
	walks[0].step = 0.5
	var others, humps []row
	for _, width := range []float64{1, 3} {
		humps = append(humps, at(fmt.Sprintf("%g bins wide", width), synth.Signal{Kind: synth.Constant, Effects: synth.Effects{Width: width}}, 1, 5, 9)...)
	}
	for _, other := range []synth.Signal{{Kind: synth.Constant}, {Kind: synth.Jumps, Step: 3}, {Kind: synth.WarmUp, Step: 5}, reverting} {
		others = append(others, at(string(other.Kind), other, 1, 5, 9)...)
	}
	sections := []section{
		{title: "A weak walk is H1", right: is(verdict.H1), target: 0.85, intervals: 3, rows: walks},
		{title: "A weak reversion is named", right: is(verdict.H2, verdict.MeanReverting), target: 0.8, intervals: 1, rows: at("in 4 blocks", reverting, 5)},
		{title: "A weak tone that does not walk is not established", right: not(established), target: 0.93, rows: others},
		{title: "A weak hump gets no tone's verdict", right: isNoTone, target: 0.92, rows: humps},
	}
	for i := range sections {
		sections[i].blocks, sections[i].slow = []int{256}, true
	}
	return sections
}

// isNoTone wants noise, no verdict, or a steady resonance, which is what a hump is.
func isNoTone(ctx context.Context, r row, result *tonewalk.Result) (bool, error) {
	if h := result.Verdict.Hypothesis; h == verdict.H0 || h == verdict.Undecided {
		return true, nil
	}
	return isSteadyResonance(ctx, r, result)
}
