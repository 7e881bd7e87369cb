// Package trial runs Monte Carlo trials: simulated records, each taken through
// the same stages as a real one. Package study and the programs in tools share it.
package trial

import (
	"context"
	"fmt"
	"math"
	"runtime"
	"slices"
	"sync/atomic"

	"golang.org/x/sync/errgroup"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/tonewalk/tonewalk"
	"github.com/tonewalk/tonewalk/internal/synth"
	"github.com/tonewalk/tonewalk/stages/baseband"
)

// MaxSamples is the most samples that concurrent trials hold together: 1 GiB.
const MaxSamples = 1 << 27

// Trial is one record and what the analysis made of it.
type Trial struct {
	Index  int
	Record *synth.Record
	*tonewalk.Result
}

// Records makes count records of a signal, on every core. Each depends only on
// the signal and its index. Records calls visit concurrently, and stops at the
// first error.
func Records(ctx context.Context, signal synth.Signal, count int, visit func(index int, r *synth.Record) error) error {
	return RecordsBetween(ctx, signal, 0, count, visit)
}

// RecordsBetween makes those from one index up to another.
func RecordsBetween(ctx context.Context, signal synth.Signal, first, end int, visit func(index int, r *synth.Record) error) error {
	if err := signal.Validate(); err != nil {
		return err
	}
	group, running := errgroup.WithContext(ctx)
	group.SetLimit(min(runtime.GOMAXPROCS(0), max(int(MaxSamples/signal.Len()), 1)))
	for i := first; i < end && running.Err() == nil; i++ {
		group.Go(func() error {
			s := signal
			s.Seed = signal.Seed*0x9e3779b97f4a7c15 + uint64(i) // near seeds share no record
			record, err := synth.Generate(s)
			if err != nil {
				return err
			}
			return visit(i, record)
		})
	}
	if err := group.Wait(); err != nil {
		return err
	}
	return ctx.Err()
}

// Analyze takes a record, real or complex, through the stages.
func Analyze(ctx context.Context, record *synth.Record, options tonewalk.Options) (*tonewalk.Result, error) {
	if record.Real != nil {
		return tonewalk.Analyze(ctx, baseband.Float32(record.Real), options)
	}
	return tonewalk.Analyze(ctx, baseband.Complex64(record.Samples), options)
}

// Run analyses the [Records] of a signal, in its own block length.
func Run(ctx context.Context, signal synth.Signal, options tonewalk.Options, count int, visit func(Trial) error) error {
	options.Block = signal.Block
	return Records(ctx, signal, count, func(i int, record *synth.Record) error {
		result, err := Analyze(ctx, record, options)
		if err != nil {
			return err
		}
		return visit(Trial{i, record, result})
	})
}

// Measure returns one number from each of count trials, in order.
func Measure(ctx context.Context, signal synth.Signal, options tonewalk.Options, count int, measure func(Trial) float64) ([]float64, error) {
	values := make([]float64, count)
	return values, Run(ctx, signal, options, count, func(t Trial) error {
		values[t.Index] = measure(t)
		return nil
	})
}

// Count returns in how many of count trials a condition holds.
func Count(ctx context.Context, signal synth.Signal, options tonewalk.Options, count int, holds func(Trial) bool) (int, error) {
	var hits atomic.Int64
	err := Run(ctx, signal, options, count, func(t Trial) error {
		if holds(t) {
			hits.Add(1)
		}
		return nil
	})
	return int(hits.Load()), err
}

// Is returns the condition that the verdict is one of the hypotheses.
func Is(hypotheses ...string) func(Trial) bool {
	return func(t Trial) bool { return slices.Contains(hypotheses, t.Verdict.Hypothesis) }
}

// Holds tests the claim that a trial succeeds with some chance, and says how it fails.
// Count gives the hits in the first so many trials. A sample that falls short of the
// chance settles nothing, so it is made larger, until it reaches the chance, or is
// significantly short, or has a few hundred trials and still is not.
func Holds(chance float64, trials int, count func(trials int) (hits int, err error)) error {
	const enough, growth, level = 150, 4, 1e-3
	for ; ; trials *= growth {
		hits, err := count(trials)
		switch {
		case err != nil:
			return err
		case (distuv.Binomial{N: float64(trials), P: chance}).CDF(float64(hits)) < level:
			return fmt.Errorf("%d of %d are right, and %g is claimed", hits, trials, chance)
		case float64(hits) >= chance*float64(trials) || trials >= enough:
			return nil
		}
	}
}

// Fewest returns the count three standard deviations under the hits that a chance
// gives in so many trials. With under a hundred trials, use [Holds].
func Fewest(trials int, chance float64) int {
	mean := float64(trials) * chance
	return int(math.Ceil(mean - 3*math.Sqrt(mean*(1-chance))))
}

// Interval returns Wilson's score interval, z standard deviations each way, for
// a chance that gave so many hits.
func Interval(hits, trials int, z float64) (low, high float64) {
	bound := func(k float64) float64 {
		n := float64(trials)
		return max(0, (k+z*z/2-z*math.Sqrt(k*(n-k)/n+z*z/4))/(n+z*z))
	}
	return bound(float64(hits)), 1 - bound(float64(trials-hits))
}
