// Package parallel spreads numbered tasks over every core.
package parallel

import (
	"context"
	"runtime"
	"sync/atomic"

	"golang.org/x/sync/errgroup"
)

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
	workers := min(count, runtime.GOMAXPROCS(0))
	if workers == 1 {
		return run(ctx)
	}
	group, ctx := errgroup.WithContext(ctx)
	for range workers {
		group.Go(func() error { return run(ctx) })
	}
	return group.Wait()
}
