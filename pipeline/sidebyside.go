package pipeline

import (
	"cmp"
	"context"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/tonewalk/tonewalk/h5io"
	"github.com/tonewalk/tonewalk/internal/parallel"
)

// samplesAtOnce bounds the series that are analysed side by side, for their
// memory. A longer series keeps every core busy by itself.
const samplesAtOnce = 1 << 22

// outcome is what became of one series.
type outcome struct {
	runs []*Run
	err  error
}

// analyzeAll analyses the series, several at once if they are short. If one fails
// in a way that spoils the transaction, it abandons the rest and returns that error.
func (j *job) analyzeAll(ctx context.Context, abandon context.CancelFunc) ([]outcome, error) {
	readers := make([]*h5io.Reader, len(j.series))
	for i, s := range j.series {
		readers[i] = s.reader.Reader
	}
	progress := newProgress(j.Progress, j.series)
	h5io.ReadTogether(ctx, readers, progress.reading)

	order := newTurns(len(j.series))
	j.store.inTurn = func(run string) (end func()) {
		i, _ := j.seriesOf(run)
		order.await(i)
		return func() {
			if j.series[i].hasOneRun() {
				order.pass(i)
			}
		}
	}
	outcomes := make([]outcome, len(j.series))
	var fatal error
	var giveUp sync.Once
	lanes := j.lanes()
	j.sideBySide = lanes > 1
	inLanes(len(j.series), lanes, func(i int) {
		o := j.analyzeOne(ctx, j.series[i])
		if o.err == nil || ctx.Err() == nil && j.store.undo(j.belongsTo(i)) {
			outcomes[i] = o
		} else {
			giveUp.Do(func() { fatal = o.err })
			abandon()
		}
		order.pass(i)
		progress.finished(j.series[i])
	})
	return outcomes, fatal
}

func (j *job) analyzeOne(ctx context.Context, s *series) outcome {
	var runs []*Run
	err := ctx.Err()
	if err == nil {
		runs, err = s.analyze(ctx)
	}
	if err = cmp.Or(err, s.reader.Close()); err != nil {
		return outcome{err: j.locate(strings.TrimSpace(s.info.Dataset+" "+s.info.Part), err)}
	}
	return outcome{runs: runs}
}

// inLanes does some tasks, so many at once, and starts them in order.
func inLanes(tasks, lanes int, do func(task int)) {
	var next atomic.Int64
	lane := func() {
		defer parallel.Occupy()()
		for i := int(next.Add(1) - 1); i < tasks; i = int(next.Add(1) - 1) {
			do(i)
		}
	}
	var others sync.WaitGroup
	for range lanes - 1 {
		others.Go(lane)
	}
	lane()
	others.Wait()
}

// lanes returns how many series to analyse at once.
func (j *job) lanes() int {
	var longest int64
	for _, s := range j.series {
		if s.hasOwnStages() {
			return 1
		}
		longest = max(longest, s.reader.Len())
	}
	return lanesFor(len(j.series), longest)
}

// lanesFor returns how many analyses of so many samples each to run at once. One more
// than the cores keeps those busy while a run waits its turn to be stored.
func lanesFor(analyses int, samples int64) int {
	return max(1, min(analyses, runtime.GOMAXPROCS(0)+1, int(samplesAtOnce/max(1, samples))))
}

// hasOwnStages reports whether the user has added any. They need not be safe for concurrent use.
func (s *series) hasOwnStages() bool { return len(s.asked.withStages().Stages) > 0 }

// belongsTo returns a test for the runs of one series.
func (j *job) belongsTo(series int) func(run string) bool {
	return func(run string) bool {
		i, ok := j.seriesOf(run)
		return ok && i == series
	}
}

func (s *series) hasOneRun() bool { return s.asked.Tones == 0 || s.asked.Tones == 1 }
