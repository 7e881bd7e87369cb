package main

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/tonewalk/tonewalk"
	"github.com/tonewalk/tonewalk/internal/synth"
	"github.com/tonewalk/tonewalk/internal/trial"
	"github.com/tonewalk/tonewalk/stages/phase"
	"github.com/tonewalk/tonewalk/stages/scan"
	"github.com/tonewalk/tonewalk/stages/statistics"
	"github.com/tonewalk/tonewalk/stages/verdict"
)

// A row is one truth, measured at several record lengths.
type row struct {
	name string
	// signal is given N = 128, and has 0 dB unless it says otherwise.
	signal synth.Signal
	// alpha is 0.05 when zero.
	alpha float64
	// chooseBlock leaves the block length to the data, which the paper cannot do.
	chooseBlock bool
	// step is the true standard deviation of a pivot's step, in bins, where the
	// coverage of the intervals is of interest.
	step float64
	// whiteShare adds white frequency noise in proportion to a section's size.
	whiteShare float64
	// dates, if they have a count, make a log of the tone.
	dates synth.Dates
	// array, if it has gains, makes channels of the tone.
	array trial.Array
	// alone leaves out the paper's method, which has no such verdict.
	alone bool
	// record is the one being judged.
	record *synth.Record
}

// A section groups the rows that share a right answer and a target.
type section struct {
	title  string
	blocks []int
	// sizes, if any, replace the rows' Step, and make a cell each.
	sizes []float64
	right judge
	// target is the least share of right answers, or zero for none.
	target float64
	// growth multiplies the number of records, to resolve a small error rate.
	growth int
	// slow marks records that take so long that the tests begin with one of each cell.
	slow bool
	// intervals is how many of SNR, drift, step and reversion time are shown.
	intervals int
	rows      []row
}

// A judge tells whether a result is right for the truth of a row.
type judge func(context.Context, row, *tonewalk.Result) (bool, error)

func is(hypothesis string, reasons ...string) judge {
	return func(_ context.Context, _ row, result *tonewalk.Result) (bool, error) {
		v := result.Verdict
		// The paper's table has no steady or drifting, so any H2 of its own counts.
		return v.Hypothesis == hypothesis && (reasons == nil || v.Method == string(tonewalk.Paper) || slices.Contains(reasons, v.Reason)), nil
	}
}

func isLine(ctx context.Context, r row, result *tonewalk.Result) (bool, error) {
	if r.signal.Drift != 0 {
		return is(verdict.H2, verdict.Drifting)(ctx, r, result)
	}
	return is(verdict.H2, verdict.Steady)(ctx, r, result)
}

// scansRight wants a walk on every rung, or else a walk that turns to reversion
// within a factor of 3 of the true time.
func scansRight(ctx context.Context, r row, result *tonewalk.Result) (bool, error) {
	p := new(phase.Phase)
	if err := result.Result("phase", p); err != nil {
		return false, err
	}
	scales, err := scan.ScalesOf(ctx, result.Track, p, statistics.Options{Alpha: result.Verdict.Alpha})
	if err != nil {
		return false, err
	}
	if r.signal.Kind != synth.Reverting {
		return slices.Equal(scales.RangeKind, []string{string(statistics.Walk)}), nil
	}
	truth := -(blockLength - 1) / math.Log(r.signal.Rho)
	return slices.Equal(scales.RangeKind, []string{string(statistics.Walk), verdict.MeanReverting}) &&
		math.Abs(math.Log(scales.RangeStart[1]/truth)) <= math.Log(3), nil
}

func table() []section {
	noise := synth.Signal{Kind: synth.Noise}
	return []section{
		{title: "Noise is H0", blocks: []int{16, 64, 256}, right: is(verdict.H0), target: 0.94, rows: noises()},
		{title: "Noise is H0 at alpha = 0.001", blocks: []int{16, 64, 256}, right: is(verdict.H0), target: 0.998, growth: 4, rows: []row{
			{name: "white", signal: noise, alpha: 0.001},
			{name: "AR(1), 0.9", signal: synth.Signal{Kind: synth.Noise, NoiseRho: 0.9}, alpha: 0.001},
		}},
		{title: "A walk is H1", blocks: []int{64, 256, 4096}, right: is(verdict.H1), target: 0.92, intervals: 3, rows: walks()},
		{title: "A line is H2, steady or drifting as it should be", blocks: []int{64, 256}, right: isLine, target: 0.92, intervals: 2, rows: lines()},
		{title: "Other wander is H2", blocks: []int{256}, right: is(verdict.H2, verdict.MeanReverting, verdict.Persistent, verdict.Flicker), target: 0.95, intervals: 4, rows: rivals()},
		{title: "Other wander is H2, in short records", blocks: []int{16, 64}, right: is(verdict.H2, verdict.MeanReverting, verdict.Persistent, verdict.Flicker), intervals: 4, rows: rivals()},
		{title: "A hopping tone is H3", blocks: []int{64, 256}, right: is(verdict.H3), target: 0.95, rows: []row{
			{name: "anywhere in the band", signal: synth.Signal{Kind: synth.Hop}},
		}},
		{title: "A walk is H1 at alpha = 0.2", blocks: []int{64, 256}, right: is(verdict.H1), target: 0.77, rows: []row{
			{name: "normal jumps", signal: synth.Signal{Kind: synth.Walk}, alpha: 0.2},
		}},
		{title: "A walk is H1 at alpha = 0.001", blocks: []int{64, 256}, right: is(verdict.H1), target: 0.997, growth: 4, rows: []row{
			{name: "normal jumps", signal: synth.Signal{Kind: synth.Walk}, alpha: 0.001},
		}},
		{title: "The scan finds the true ranges", blocks: []int{1024}, right: scansRight, target: 0.92, rows: []row{
			{name: "a walk on every rung", signal: synth.Signal{Kind: synth.Walk}, chooseBlock: true},
			{name: "reversion from 4.5 blocks", signal: synth.Signal{Kind: synth.Reverting, Rho: 0.8}, chooseBlock: true},
			{name: "reversion from 19.5 blocks", signal: synth.Signal{Kind: synth.Reverting, Rho: 0.95}, chooseBlock: true},
		}},
	}
}

func noises() []row {
	rows := []row{{name: "white", signal: synth.Signal{Kind: synth.Noise}}}
	for _, rho := range []float64{0.3, 0.9} {
		rows = append(rows, row{name: fmt.Sprintf("AR(1), %g", rho), signal: synth.Signal{Kind: synth.Noise, NoiseRho: rho}})
	}
	return append(rows,
		row{name: "real-valued", signal: synth.Signal{Kind: synth.Noise, Real: true}},
		row{name: "no `--block`", signal: synth.Signal{Kind: synth.Noise}, chooseBlock: true},
		row{name: "10% of blocks lost", signal: synth.Signal{Kind: synth.Noise, Gaps: 0.1}},
	)
}

func walks() []row {
	const roundedNormal, threeWay = 1.0408, 0.8165 // standard deviations of the paper's jumps
	return []row{
		{name: "normal jumps", signal: synth.Signal{Kind: synth.Walk}, step: roundedNormal},
		{name: "uniform jumps", signal: synth.Signal{Kind: synth.Uniform}, step: threeWay},
		{name: "Brownian", signal: synth.Signal{Kind: synth.Brownian}, step: 1},
		{name: "steps of 0.1 bin", signal: synth.Signal{Kind: synth.Gauss, Step: 0.1}, step: 0.1},
		{name: "steps of 3 bins", signal: synth.Signal{Kind: synth.Gauss, Step: 3}, step: 3},
		{name: "pivots not aligned", signal: synth.Signal{Kind: synth.Gauss, Unaligned: true}, step: 1},
		{name: "with drift", signal: synth.Signal{Kind: synth.Gauss, Drift: 0.3}, step: 1},
		{name: "heavy-tailed steps", signal: synth.Signal{Kind: synth.Heavy}, step: 1},
		{name: "across the band edge", signal: synth.Signal{Kind: synth.Gauss, Start: new(0.495)}, step: 1},
		{name: "+40 dB", signal: synth.Signal{Kind: synth.Gauss, SNR: 40}, step: 1},
		{name: "11 dB a block", signal: synth.Signal{Kind: synth.Gauss, SNR: -10}, step: 1},
		{name: "10% lost, scattered", signal: synth.Signal{Kind: synth.Walk, Gaps: 0.1}, step: roundedNormal},
		{name: "10% lost, in runs of 6", signal: synth.Signal{Kind: synth.Walk, Gaps: 0.1, GapLength: 6}, step: roundedNormal},
	}
}

func lines() []row {
	var rows []row
	for _, line := range []row{
		{name: "constant", signal: synth.Signal{Kind: synth.Constant}},
		{name: "drifting", signal: synth.Signal{Kind: synth.Constant, Drift: 0.1}},
	} {
		loud, clean, paired, faint := line, line, line, line
		loud.name, loud.signal.SNR = line.name+", +60 dB", 60
		clean.name, clean.signal.Noiseless = line.name+", no noise", true
		faint.name, faint.signal.SNR = line.name+", 11 dB a block", -10
		paired.name = line.name + ", beside its equal"
		paired.signal.Others = []synth.Tone{{Kind: synth.Constant, Drift: line.signal.Drift, Start: new(0.2137)}}
		rows = append(rows, line, loud, clean, faint, paired)
	}
	return rows
}

func rivals() []row {
	return []row{
		{name: "mean-reverting, ρ = 0.5", signal: synth.Signal{Kind: synth.Reverting, Rho: 0.5}, step: 1},
		{name: "mean-reverting, ρ = 0.8", signal: synth.Signal{Kind: synth.Reverting, Rho: 0.8}, step: 1},
		{name: "sinusoidal FM, period 12", signal: synth.Signal{Kind: synth.FM}},
		{name: "sinusoidal FM, period 50", signal: synth.Signal{Kind: synth.FM, Period: 50}},
		{name: "persistent steps", signal: synth.Signal{Kind: synth.Persistent}},
	}
}
