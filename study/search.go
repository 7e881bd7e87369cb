package study

import (
	"context"
	"errors"
	"math"
	"sync"

	"github.com/tonewalk/tonewalk/internal/synth"
	"github.com/tonewalk/tonewalk/internal/trial"
	"github.com/tonewalk/tonewalk/stages/verdict"
)

const (
	// mostBlocks bounds the records that a design simulates, and so its time.
	mostBlocks = 4096
	// A length is tried on enough records to expect manyMisses wrong verdicts at
	// the goal's power, or as few as fewMisses where that would take long. It
	// passes if the power is higher at oneSided95.
	manyMisses, fewMisses = 50, 10
	fewTrials, manyTrials = 400, 1500
	oneSided95            = 1.6448536269514722
)

// A truth is a kind of record, bar its length, with the verdict that it
// deserves and the test that it is put to.
type truth struct {
	signal      synth.Signal
	hypothesis  string
	established bool
	test        func(ctx context.Context, index int, r *synth.Record) (*verdict.Verdict, error)
}

// trials returns how many records to try a length on, and how many of them may
// get a wrong verdict.
func (g Goal) trials() (count, allowed int) {
	miss := 1 - g.Power
	count = int(math.Round(max(fewTrials, min(manyMisses/miss, manyTrials), fewMisses/miss)))
	for {
		if low, _ := trial.Interval(count-allowed-1, count, oneSided95); low < g.Power {
			return count, allowed
		}
		allowed++
	}
}

// fewestBlocks finds, to within a sixteenth, the least K from low to high at
// which the truth gets its verdict often enough. It returns nil if none does.
func (g Goal) fewestBlocks(ctx context.Context, t truth, low, high int) (*Plan, error) {
	var best *Plan
	for failed, k := low-1, low; k > failed && k <= high; {
		plan, err := g.try(ctx, t, k)
		switch {
		case err != nil:
			return nil, err
		case plan != nil:
			best = plan
		default:
			failed = k
		}
		switch {
		case best == nil:
			k = min(2*k, high)
		case best.Blocks-failed <= best.Blocks/16:
			return best, nil
		default:
			k = (failed + best.Blocks) / 2
		}
	}
	return best, nil
}

// try simulates records of k blocks, and returns nil as soon as too many have a
// wrong verdict. Which records come first cannot change that outcome.
func (g Goal) try(ctx context.Context, t truth, k int) (*Plan, error) {
	count, allowed := g.trials()
	t.signal.Blocks = k
	t.signal.Seed += uint64(k) << 32
	var (
		mu           sync.Mutex
		done, misses int
		tooMany      = errors.New("too many wrong verdicts")
	)
	err := trial.Records(ctx, t.signal, count, func(i int, r *synth.Record) error {
		v, err := t.test(ctx, i, r)
		if err != nil {
			return err
		}
		mu.Lock()
		defer mu.Unlock()
		if done++; g.Progress != nil {
			g.Progress(done, count)
		}
		if v.Hypothesis != t.hypothesis || t.established && !v.Established {
			if misses++; misses > allowed {
				return tooMany
			}
		}
		return nil
	})
	if errors.Is(err, tooMany) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	return &Plan{Blocks: k, Trials: count, Power: float64(count-misses) / float64(count)}, nil
}
