package parallel

import (
	"context"
	"errors"
	"math"
	"runtime"
	"slices"
	"sync/atomic"
	"testing"
)

func TestEachTaskRunsOnce(t *testing.T) {
	for _, count := range []int{0, 1, 1000} {
		runs := make([]int, count)
		err := Each(t.Context(), count, func() func(int) error {
			return func(task int) error { runs[task]++; return nil }
		})
		if err != nil || !slices.Equal(runs, slices.Repeat([]int{1}, count)) {
			t.Errorf("got %v and the runs %v", err, runs)
		}
	}
}

func TestErrorOrCancellationEndsEndlessWork(t *testing.T) {
	broken := errors.New("broken")
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	for _, c := range []struct {
		stop func() error
		want error
	}{
		{func() error { return broken }, broken},
		{func() error { cancel(); return nil }, context.Canceled},
	} {
		err := Each(ctx, math.MaxInt, func() func(int) error {
			return func(task int) error {
				if task == 10 {
					return c.stop()
				}
				return nil
			}
		})
		if !errors.Is(err, c.want) {
			t.Errorf("got %v, want %v", err, c.want)
		}
	}
}

func TestOccupiedCoresAreLeftAlone(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(4))
	for _, want := range []int64{4, 3, 2, 1, 1} { // the caller is the first of them
		defer Occupy()()
		var workers atomic.Int64
		err := Each(t.Context(), 100, func() func(int) error {
			workers.Add(1)
			return func(int) error { return nil }
		})
		if err != nil || workers.Load() != want {
			t.Errorf("got %d workers (%v), want %d", workers.Load(), err, want)
		}
	}
}
