// Package parallel spreads numbered tasks over every core.
package parallel

import (
	"context"
	"runtime"
	"sync/atomic"

	"golang.org/x/sync/errgroup"
)

// occupied counts the goroutines of the process that each keep a core busy.
var occupied atomic.Int64

// Occupy says that the caller, one of several, has work for a whole core until it
// calls release. Tasks are then spread only over the cores that are left, which
// spares them the buffers and the hand-overs of goroutines that would only wait.
func Occupy() (release func()) {
	occupied.Add(1)
	return func() { occupied.Add(-1) }
}

// Each runs tasks 0 to count-1, starting them in ascending order. Every
// goroutine calls newWorker once, for a function that may own buffers. The
// first error, or the end of ctx, stops the rest.
func Each(ctx context.Context, count int, newWorker func() func(task int) error) error {
	var next atomic.Int64
	run := func(ctx context.Context) error {
		work := newWorker()
		for task := int(next.Add(1) - 1); task < count; task = int(next.Add(1) - 1) {
			if err := ctx.Err(); err != nil {
				return err
			}
			if err := work(task); err != nil {
				return err
			}
		}
		return nil
	}
	others := max(0, int(occupied.Load())-1)
	workers := min(count, max(1, runtime.GOMAXPROCS(0)-others))
	if workers == 1 {
		return run(ctx)
	}
	group, ctx := errgroup.WithContext(ctx)
	for range workers {
		group.Go(func() error { return run(ctx) })
	}
	return group.Wait()
}
