package main

import (
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/stat"

	"github.com/tonewalk/tonewalk"
	"github.com/tonewalk/tonewalk/internal/spell"
	"github.com/tonewalk/tonewalk/internal/synth"
	"github.com/tonewalk/tonewalk/internal/trial"
	"github.com/tonewalk/tonewalk/stages/structure"
)

type namedSignal struct {
	name string
	synth.Signal
}

// trend measures the size and the power of the trend test, beside those of a
// least-squares line that takes its residuals for independent.
func trend(l *lab) {
	l.table("Share of 1000 records with a trend; N = 64, 3 dB, α = 0.05", "Truth | K = 16 | K = 64 | K = 256 | least squares, K = 256")
	leastSquares := func(t trial.Trial) bool {
		r := stat.Correlation(t.Track.Time, t.Track.Frequency, nil)
		return math.Abs(r)*math.Sqrt(float64(len(t.Track.Time)-2)/(1-r*r)) > 1.97 // Student's t at K = 256
	}
	for i, truth := range []namedSignal{
		{"walk, normal jumps", synth.Signal{Kind: synth.Walk}},
		{"walk, uniform jumps", synth.Signal{Kind: synth.Uniform}},
		{"Brownian", synth.Signal{Kind: synth.Brownian}},
		{"walk, steps of 0.1 bin", synth.Signal{Kind: synth.Gauss, Step: 0.1}},
		{"walk with a drift of 0.3 steps a block", synth.Signal{Kind: synth.Gauss, Drift: 0.3}},
	} {
		var shares []any
		var naive float64
		for _, k := range []int{16, 64, 256} {
			s := truth.Signal
			s.Block, s.Blocks, s.SNR, s.Seed = 64, k, 3, uint64(i*1000+k)
			got := l.measure(s, tonewalk.Options{}, 1000, func(t trial.Trial) float64 { return t.Statistics.PDrift }, oneIf(leastSquares))
			shares, naive = append(shares, shareBelow(got[0], alpha)), stat.Mean(got[1], nil)
		}
		l.row(truth.name+" | %.3f | %.3f | %.3f | %.3f", append(shares, naive)...)
	}
}

// structures measures how often each order of modulation, and pivots, are reported.
func structures(l *lab) {
	const n, k, trials = 128, 128, 400
	l.table("Share of 400 records; N = K = 128, α = 0.05", "Truth | constant | linear | higher | pivots | median error of their period")
	for i, truth := range []namedSignal{
		{"steady, −9 dB", synth.Signal{Kind: synth.Constant, SNR: -9}},
		{"steady, 40 dB", synth.Signal{Kind: synth.Constant, SNR: 40}},
		{"walk, −9 dB", synth.Signal{Kind: synth.Walk, SNR: -9}},
		{"walk, 0 dB", synth.Signal{Kind: synth.Walk}},
		{"walk, 40 dB", synth.Signal{Kind: synth.Walk, SNR: 40}},
		{"walk, 10 dB, pivots every 0.6 blocks", synth.Signal{Kind: synth.Gauss, SNR: 10, Spacing: 76.3, Unaligned: true}},
		{"walk, 10 dB, pivots every 2.4 blocks", synth.Signal{Kind: synth.Gauss, SNR: 10, Spacing: 305.5, Unaligned: true}},
		{"Brownian, 0 dB", synth.Signal{Kind: synth.Brownian}},
		{"Brownian, 20 dB", synth.Signal{Kind: synth.Brownian, SNR: 20}},
		{"smooth sinusoidal FM, 10 dB", synth.Signal{Kind: synth.FM, SNR: 10, Spacing: 1, Period: 900}},
	} {
		s := truth.Signal
		s.Block, s.Blocks, s.Seed = n, k, uint64(i)
		period := s.Tones()[0].WithDefaults(n).Spacing
		var mu sync.Mutex
		orders := map[string]float64{}
		var misses []float64
		count := max(int(trials*l.effort), 2)
		if l.err != nil {
			return
		}
		l.err = trial.Run(l.ctx, s, tonewalk.Options{Structure: true}, count, func(t trial.Trial) error {
			var got structure.Structure
			if err := t.Result.Result("structure", &got); err != nil {
				return err
			}
			mu.Lock()
			defer mu.Unlock()
			orders[got.Modulation] += 1 / float64(count)
			if miss := got.PivotPeriod/period - 1; !math.IsNaN(miss) {
				misses = append(misses, math.Abs(miss))
			}
			return nil
		})
		precision := ""
		if slices.Sort(misses); len(misses) > 0 && (s.Kind == synth.Walk || s.Kind == synth.Gauss) {
			precision = spell.Number(100*misses[len(misses)/2], 1) + "%"
		}
		l.row("%s | %.2f | %.2f | %.2f | %.2f | %s", truth.name,
			orders[structure.Constant], orders[structure.Linear], orders[structure.Higher], float64(len(misses))/float64(count), precision)
	}
}
