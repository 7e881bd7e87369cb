package pipeline

import (
	"context"
	"fmt"
	"maps"
	"sync"
	"sync/atomic"
)

// weakerTones brings the run of every tone after the strongest up to date.
func (s *series) weakerTones(ctx context.Context, strongest *runner) ([]*Run, error) {
	if lanes := s.toneLanes(strongest); lanes > 1 {
		return s.tonesSideBySide(ctx, strongest, lanes)
	}
	var runs []*Run
	for tone := 2; tone <= s.record.Tones; tone++ {
		r, err := newRunner(s, tone, strongest)
		if err != nil {
			return nil, err
		}
		run, err := r.run(ctx)
		if err != nil {
			return nil, err
		}
		runs = append(runs, run)
	}
	return runs, nil
}

// toneLanes returns how many tones to analyse at once. Only those that have just
// been counted have a survey to share.
func (s *series) toneLanes(strongest *runner) int {
	if s.record.Tones < 3 || s.job.sideBySide || s.job.DryRun || s.hasOwnStages() || !strongest.recounted() {
		return 1
	}
	samples, err := strongest.tone.MostWeakerSamples()
	if err != nil {
		return 1 // the next tone meets it again, and reports it
	}
	return lanesFor(s.record.Tones-1, samples)
}

// tonesSideBySide gives the same runs, stored in the same order, as one tone after another would.
func (s *series) tonesSideBySide(ctx context.Context, strongest *runner, lanes int) ([]*Run, error) {
	ctx, abandon := context.WithCancel(ctx)
	defer abandon()
	report := s.reader.report
	s.reader.report = nil // the stages overlap

	runs, order := make([]*Run, s.record.Tones-1), newTurns(s.record.Tones-1)
	var finished atomic.Int64
	var failure error
	var giveUp sync.Once
	inLanes(len(runs), lanes, func(i int) {
		defer order.pass(i)
		r, err := newRunner(s.forOneTone(), i+2, strongest)
		if err == nil {
			err = ctx.Err()
		}
		if err == nil {
			r.inTurn = func() (end func()) {
				order.await(i)
				return func() { order.pass(i) }
			}
			runs[i], err = r.run(ctx)
		}
		if err != nil {
			giveUp.Do(func() { failure = err })
			abandon()
		} else if done, all := finished.Add(1)+1, int64(len(runs)+1); report != nil {
			report(fmt.Sprintf("%d of %d tones", done, all), done*s.reader.Len(), all*s.reader.Len())
		}
	})
	if failure != nil {
		return nil, failure
	}
	return runs, nil
}

// forOneTone returns the series with its own copy of all that a run changes.
func (s *series) forOneTone() *series {
	own := *s
	own.reader, own.record, own.digests = &metered{Reader: s.reader.Reader}, new(*s.record), maps.Clone(s.digests)
	return &own
}
