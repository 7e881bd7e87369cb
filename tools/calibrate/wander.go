package main

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/tonewalk/tonewalk"
	"github.com/tonewalk/tonewalk/internal/synth"
	"github.com/tonewalk/tonewalk/stages/verdict"
)

// wanderSections tell a walk from what real sources do. Each truth is measured at
// several sizes, in a record of about 32,768 samples.
func wanderSections() []section {
	of := func(kind synth.Kind) row { return row{name: string(kind), signal: synth.Signal{Kind: kind}} }
	with := func(name string, kind synth.Kind, law synth.Law) row {
		return row{name: name, signal: synth.Signal{Kind: kind, Law: law}}
	}
	white := row{name: "white frequency noise", signal: synth.Signal{Kind: synth.Constant}, whiteShare: 1}
	walk := row{name: "Brownian", signal: synth.Signal{Kind: synth.Brownian}}
	whiteWalk := row{name: "Brownian and white", signal: synth.Signal{Kind: synth.Brownian}, whiteShare: 1}
	jumps := []row{with("1 jump", synth.Jumps, synth.Law{}), with("3 jumps", synth.Jumps, synth.Law{Count: 3})}
	curves := []row{of(synth.WarmUp), of(synth.Quadratic), of(synth.Flyby), of(synth.Sinusoid)}
	var reverting, fractional []row
	for _, samples := range []float64{250, 1000} {
		// A pivot at every sample, with the steps that add up to half a bin in a block.
		reverting = append(reverting, row{name: fmt.Sprintf("in %g samples", samples), signal: synth.Signal{
			Kind: synth.Reverting, Spacing: 1, Rho: math.Exp(-1 / samples), Step: 0.5 / math.Sqrt(blockLength-1),
		}})
	}
	for _, hurst := range []float64{0.2, 0.5, 0.8} {
		fractional = append(fractional, with(fmt.Sprint("H = ", hurst), synth.Fractional, synth.Law{Hurst: hurst}))
	}
	sections := []section{
		{title: "No walk is established where there is none", right: not(established), target: 0.93, sizes: []float64{0.003, 0.01, 0.1, 1, 10},
			rows: alsoLoud(slices.Concat([]row{of(synth.Flicker), of(synth.Glitch), white}, jumps, curves))},
		{title: "Nor in a telegraph", right: not(established), target: 0.9, sizes: []float64{0.1, 1, 10}, rows: alsoLoud([]row{of(synth.Telegraph)})},
		{title: "A walk is established", right: established, target: 0.9, intervals: 3, sizes: []float64{0.01, 0.1, 1, 3}, rows: []row{walk}},
		{title: "And under as much white frequency noise", right: established, target: 0.8, intervals: 3, sizes: []float64{0.01, 0.1, 1}, rows: []row{whiteWalk}},
		{title: "With no phase to connect it is still no noise", right: not(is(verdict.H0)), target: 0.99, sizes: []float64{1, 2, 3}, rows: []row{whiteWalk}},
		{title: "A walk with a jump is H1, and the jump is listed", right: both(is(verdict.H1), placesJumps), target: 0.9, intervals: 3, sizes: []float64{3},
			rows: []row{with("steps of 0.1 bin", synth.Jumps, synth.Law{Walk: 0.1}), with("steps of 0.5 bin", synth.Jumps, synth.Law{Walk: 0.5})}},
		{title: "A faint walk is seen to wander", right: not(is(verdict.H2, verdict.Steady, verdict.Drifting)), target: 0.85, sizes: []float64{0.0005}, rows: []row{walk}},
		{title: "Flicker noise is named", right: is(verdict.H2, verdict.Flicker), target: 0.8, intervals: 2, sizes: []float64{0.1}, rows: []row{of(synth.Flicker)}},
		{title: "Jumps are named and placed", right: both(is(verdict.H2, verdict.Jumping), placesJumps), target: 0.9, intervals: 2, sizes: []float64{0.1, 1, 10}, rows: jumps},
		{title: "A curve is H2", right: is(verdict.H2), target: 0.95, sizes: []float64{0.1}, rows: curves},
		{title: "Fast reversion is named", right: is(verdict.H2, verdict.MeanReverting), target: 0.85, rows: reverting},
		{title: "A steady tone is steady", right: is(verdict.H2, verdict.Steady), target: 0.94, intervals: 2, rows: []row{of(synth.Constant)}},
		{title: "The interval of the spectral index holds the truth", right: coversIndex, target: 0.92, sizes: []float64{0.1}, rows: fractional},
	}
	for i := range sections {
		sections[i].blocks, sections[i].rows = []int{258}, alsoWithNoFlags(sections[i].rows)
	}
	return sections
}

func alsoLoud(rows []row) (all []row) {
	for _, r := range rows {
		loud := r
		loud.name, loud.signal.SNR = r.name+", +30 dB", 30
		all = append(all, r, loud)
	}
	return all
}

func alsoWithNoFlags(rows []row) (all []row) {
	for _, r := range rows {
		r.alone = true
		chosen := r
		chosen.name, chosen.chooseBlock = r.name+", no `--block`", true
		all = append(all, r, chosen)
	}
	return all
}

// sized returns the row at a size, in bins.
func (r row) sized(size float64) row {
	r.signal.Step, r.signal.Law.White = size, r.whiteShare*size
	if r.step = r.signal.Law.Walk; r.signal.Kind == synth.Brownian {
		r.step = size
	}
	return r
}

func established(_ context.Context, _ row, result *tonewalk.Result) (bool, error) {
	return result.Verdict.Established, nil
}

func not(j judge) judge {
	return func(ctx context.Context, r row, result *tonewalk.Result) (bool, error) {
		right, err := j(ctx, r, result)
		return !right, err
	}
}

func both(first, second judge) judge {
	return func(ctx context.Context, r row, result *tonewalk.Result) (bool, error) {
		if right, err := first(ctx, r, result); !right || err != nil {
			return false, err
		}
		return second(ctx, r, result)
	}
}

// placesJumps wants a listed jump within 1% of the record of each place where the
// true carriers change by most of a jump.
func placesJumps(_ context.Context, r row, result *tonewalk.Result) (bool, error) {
	const hop, most = blockLength - 1, 0.9
	carriers := r.record.Carriers
	for k := 1; k+1 < len(carriers); k++ {
		near := func(time float64) bool { return math.Abs(time/hop-float64(k)-0.5) <= 0.01*float64(len(carriers))+0.5 }
		if math.Abs(carriers[k+1]-carriers[k-1])*blockLength > most*r.signal.Step && !slices.ContainsFunc(result.Statistics.JumpTime, near) {
			return false, nil
		}
	}
	return len(result.Statistics.JumpTime) > 0, nil
}

func coversIndex(_ context.Context, r row, result *tonewalk.Result) (bool, error) {
	index, truth := result.Statistics.SpectralIndex, 2*r.signal.Law.Hurst+1
	return index.Low <= truth && truth <= index.High, nil
}
