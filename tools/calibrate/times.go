package main

import (
	"context"
	"math"

	"github.com/tonewalk/tonewalk"
	"github.com/tonewalk/tonewalk/internal/synth"
	"github.com/tonewalk/tonewalk/stages/baseband"
)

// timeSections judge records that are not one even row of samples: a waveform in stretches,
// and logs of phase and of frequency on random dates. A size is in errors of the
// frequency of a stretch or a reading, and a step goes from one of those to the next.
func timeSections() []section {
	const blocks, stretches, coverage, readings, errorsInAStep = 1024, 100, 0.25, 180, 5
	const samples = coverage * blocks * (blockLength - 1) / stretches
	type form struct {
		row
		count, errorInBins float64
	}
	forms := []form{
		{row{name: "100 stretches", signal: synth.Signal{Stretches: stretches, Coverage: coverage}},
			stretches, math.Sqrt(6/samples) / samples / (2 * math.Pi) * blockLength}, // the Cramér–Rao bound at 0 dB
		{row{name: "180 phases", signal: synth.Signal{Noiseless: true}, dates: synth.Dates{Count: readings, IsPhase: true, Error: 0.01}}, readings, 0.01},
		// The drift carries the frequency 10,000 times as far as the walk does.
		{row{name: "180 frequencies", signal: synth.Signal{Noiseless: true, Drift: 2.7}, dates: synth.Dates{Count: readings, Error: 0.01}}, readings, 0.01},
	}
	var walks, lines, rivals []row
	for _, f := range forms {
		size := errorsInAStep * f.errorInBins
		step := size / math.Sqrt(blocks/f.count)
		of := func(name string, kind synth.Kind, step float64) row {
			r := f.row
			r.name, r.alone, r.signal.Kind, r.signal.Step = f.name+name, true, kind, step
			return r
		}
		walk, steady, drifting, reverting := of("", synth.Brownian, step), of(", steady", synth.Constant, 0), of(", drifting", synth.Constant, 0), of(", reversion", synth.Reverting, step)
		walk.step, steady.signal.Drift, drifting.signal.Drift = step, 0, max(f.signal.Drift, 4*size/blocks)
		reverting.signal.Rho = math.Exp(-50.0 / blocks)
		walks, lines = append(walks, walk), append(lines, steady, drifting)
		rivals = append(rivals, of(", flicker", synth.Flicker, size), of(", warm-up", synth.WarmUp, size*math.Sqrt(f.count)), reverting)
	}
	sections := []section{
		{title: "On true times, a walk is established", right: established, target: 0.85, intervals: 3, rows: walks},
		{title: "On true times, the interval of a walk's size holds the truth", right: coversStep, target: 0.9, rows: walks},
		{title: "On true times, a line is steady or drifting", right: isLine, target: 0.92, intervals: 2, rows: lines},
		{title: "On true times, no other walk is established", right: not(established), target: 0.9, rows: rivals},
	}
	for i := range sections {
		sections[i].blocks = []int{blocks}
	}
	return sections
}

// analyseLog reads the tone of a record on the dates of its row.
func analyseLog(ctx context.Context, r row, record *synth.Record) (*tonewalk.Result, error) {
	times, values, errors := r.dates.Read(r.signal, record.Carriers)
	source, err := tonewalk.At(baseband.Float64(values), times, errors)
	if err != nil {
		return nil, err
	}
	if r.dates.IsPhase {
		return tonewalk.Analyze(ctx, source, tonewalk.Options{Quantity: tonewalk.PhaseLog, Units: "cycles"})
	}
	return tonewalk.Analyze(ctx, source, tonewalk.Options{Quantity: tonewalk.FrequencyLog, Units: "Hz"})
}

// trueStep returns that of a row's walk over a hop of so many samples, in cycles per sample.
func (r row) trueStep(hop float64) float64 {
	return r.step / blockLength * math.Sqrt(hop/(blockLength-1))
}

func coversStep(_ context.Context, r row, result *tonewalk.Result) (bool, error) {
	step, truth := result.Statistics.Step, r.trueStep(result.Track.Hop)
	return step.Low <= truth && truth <= step.High, nil
}
