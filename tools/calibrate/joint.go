package main

import (
	"context"
	"math"
	"strings"

	"github.com/tonewalk/tonewalk"
	"github.com/tonewalk/tonewalk/internal/synth"
	"github.com/tonewalk/tonewalk/internal/trial"
	"github.com/tonewalk/tonewalk/stages/verdict"
)

// jointSections judge several channels, and known modulations. The block length is left to the data,
// and an SNR is that of one channel in a block of 128.
func jointSections() []section {
	tone := func(kind synth.Kind, step, decibels float64) synth.Signal {
		return synth.Signal{Kind: kind, Step: step, SNR: decibels - 10*math.Log10(blockLength)}
	}
	walk := func(decibels float64) synth.Signal { return tone(synth.Brownian, 0.5, decibels) }
	two, noise := trial.Array{Gains: []float64{1, 1}}, synth.Signal{Kind: synth.Noise}
	detectors := trial.Array{Gains: []float64{1, 1}, Fading: 0.9, Gaps: 0.2, Modulation: 20}
	sections := []section{
		{title: "Channels together show a walk", right: is(verdict.H1), target: 0.8, rows: []row{
			{name: "two at 0 dB", signal: walk(0), array: two},
			{name: "two at 6 dB, with fading, gaps and modulations", signal: walk(6), array: detectors},
		}},
		{title: "Channels together show a steady tone", right: isLine, target: 0.85, rows: []row{
			{name: "two at 12 dB, with fading, gaps and modulations", signal: tone(synth.Constant, 0, 12), array: detectors},
		}},
		{title: "Channels of noise are noise together", right: is(verdict.H0), target: 0.95, rows: []row{
			{name: "two", signal: noise, array: two},
			{name: "two, correlated by 0.7", signal: noise, array: trial.Array{Gains: two.Gains, Shared: 0.7}},
			{name: "four, with gaps", signal: noise, array: trial.Array{Gains: make([]float64, 4), Gaps: 0.2}},
		}},
		{title: "A line in one channel is named as such", right: says("the line is only in ch1"), target: 0.95, rows: []row{
			{name: "a walk at 12 dB", signal: walk(12), array: trial.Array{Gains: []float64{0, 1}}},
		}},
		{title: "A known modulation changes no verdict", right: isAsWithoutModulation, target: 0.9, rows: []row{
			{name: "a walk at 12 dB, under 20 bins", signal: walk(12), array: trial.Array{Gains: []float64{1}, Modulation: 20}},
		}},
	}
	for i := range sections {
		sections[i].blocks, sections[i].slow = []int{256}, true
	}
	return sections
}

// analyseArray makes the channels of a row's tone, and joins them.
func analyseArray(ctx context.Context, r row) (*tonewalk.Result, error) {
	channels, err := r.array.Channels(r.signal)
	if err != nil {
		return nil, err
	}
	if len(channels) == 1 && channels[0].Model == nil {
		return tonewalk.Analyze(ctx, channels[0].Samples, tonewalk.Options{})
	}
	result, _, err := trial.Join(ctx, channels, tonewalk.Options{})
	return result, err
}

func says(words string) judge {
	return func(_ context.Context, _ row, result *tonewalk.Result) (bool, error) {
		return strings.Contains(result.Verdict.Summary, words), nil
	}
}

// isAsWithoutModulation analyses the same walk in the same noise, which the model has turned in the one and not in the other.
func isAsWithoutModulation(ctx context.Context, r row, result *tonewalk.Result) (bool, error) {
	r.array.Modulation = 0
	plain, err := analyseArray(ctx, r)
	return err == nil && plain.Verdict.Hypothesis == result.Verdict.Hypothesis && plain.Verdict.Reason == result.Verdict.Reason, err
}
