package main

import (
	"cmp"
	"context"
	"fmt"
	"hash/fnv"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/tonewalk/tonewalk"
	"github.com/tonewalk/tonewalk/internal/synth"
	"github.com/tonewalk/tonewalk/internal/trial"
	"github.com/tonewalk/tonewalk/stages/statistics"
)

const blockLength = 128

// share counts successes among trials.
type share struct {
	hits, trials int
}

func (s *share) add(hit bool) {
	s.trials++
	if hit {
		s.hits++
	}
}

func (s share) value() float64 { return float64(s.hits) / float64(s.trials) }

// cell is the outcome of one row at one record length.
type cell struct {
	calibrated, paper share
	// How often the interval holds the truth, among the records that have one.
	snr, drift, step, reversion share
	// wrong counts the calibrated method's wrong answers by name.
	wrong map[string]int
}

// isSettled reports whether a cell at its target would give so many hits with a chance under 0.001.
func (s share) isSettled(target float64) bool {
	const level = 1e-3
	return target > 0 && s.hits > 0 && distuv.Binomial{N: float64(s.trials), P: target}.Survival(float64(s.hits-1)) < level
}

// measure analyses seeded records of a row by both methods.
func measure(ctx context.Context, s section, r row, blocks, records int) (*cell, error) {
	c := &cell{wrong: map[string]int{}}
	return c, c.extend(ctx, s, r, blocks, records)
}

// settle is measure, but stops as soon as a batch of records leaves the cell settled.
func settle(ctx context.Context, s section, r row, blocks, records int) (c *cell, err error) {
	const batch = 20
	c, err = measure(ctx, s, r, blocks, min(batch, records))
	for err == nil && c.calibrated.trials < records && !c.calibrated.isSettled(s.target) {
		err = c.extend(ctx, s, r, blocks, min(c.calibrated.trials+batch, records))
	}
	return c, err
}

// extend adds records until the cell has so many. Every cell has its own seeds, so that the cells are independent.
func (c *cell) extend(ctx context.Context, s section, r row, blocks, records int) error {
	seeds := fnv.New64a()
	fmt.Fprint(seeds, r.name, r.signal.Kind, r.alpha, blocks)
	if len(s.sizes) > 0 {
		fmt.Fprint(seeds, r.signal.Step)
	}
	var lock sync.Mutex
	signal := r.signal
	signal.Block, signal.Blocks, signal.Seed = blockLength, blocks, seeds.Sum64()
	return trial.RecordsBetween(ctx, signal, c.calibrated.trials, records, func(i int, record *synth.Record) error {
		r := r
		r.record = record
		r.signal.Block, r.signal.Blocks, r.signal.Seed = blockLength, blocks, signal.Seed+uint64(i)
		calibrated, paper, err := analyse(ctx, r, record)
		if err != nil {
			return fmt.Errorf("%s, K = %d, record %d: %w", r.name, blocks, i, err)
		}
		right, err := s.right(ctx, r, calibrated)
		if err != nil {
			return err
		}
		lock.Lock()
		defer lock.Unlock()
		if paper != nil {
			paperRight, err := s.right(ctx, r, paper)
			if err != nil {
				return err
			}
			c.paper.add(paperRight)
		}
		c.calibrated.add(right)
		if !right {
			c.wrong[cmp.Or(calibrated.Verdict.Reason, calibrated.Verdict.Label)]++
		}
		c.cover(r, calibrated)
		return nil
	})
}

// analyse returns the results of both methods. The paper's is nil where it needs
// a block length, or gaps have left it too few blocks.
func analyse(ctx context.Context, r row, record *synth.Record) (calibrated, paper *tonewalk.Result, err error) {
	if r.dates.Count > 0 {
		calibrated, err = analyseLog(ctx, r, record)
		return calibrated, nil, err
	}
	if len(r.array.Gains) > 0 {
		calibrated, err = analyseArray(ctx, r)
		return calibrated, nil, err
	}
	options := tonewalk.Options{Alpha: r.alpha}
	if !r.chooseBlock {
		options.Block = blockLength
	}
	if calibrated, err = trial.Analyze(ctx, record, options); err != nil || r.chooseBlock || r.alone {
		return calibrated, nil, err
	}
	options.Method = tonewalk.Paper
	if paper, err = trial.Analyze(ctx, record, options); err != nil && r.signal.Gaps == 0 {
		return nil, nil, err
	}
	return calibrated, paper, nil
}

// cover counts the intervals that hold the truth.
func (c *cell) cover(r row, result *tonewalk.Result) {
	s, t := result.Statistics, result.Track
	count := func(into *share, e statistics.Estimate, truth float64) {
		if !math.IsNaN(e.Low) || !math.IsNaN(e.High) {
			into.add(!(truth < e.Low) && !(truth > e.High))
		}
	}
	if !r.signal.Noiseless {
		count(&c.snr, s.SNR, r.signal.SNR+10*math.Log10(float64(t.BlockLength)))
	}
	if r.step > 0 {
		count(&c.step, s.Step, r.trueStep(t.Hop))
	}
	if r.step > 0 || slices.Contains([]synth.Kind{synth.Constant, synth.Flicker, synth.Jumps}, r.signal.Kind) {
		count(&c.drift, s.Drift, r.signal.Drift/blockLength/(blockLength-1))
	}
	if r.signal.Kind == synth.Reverting && r.signal.Spacing == 0 {
		count(&c.reversion, s.ReversionTime, -t.Hop/math.Log(r.signal.Rho))
	}
}
