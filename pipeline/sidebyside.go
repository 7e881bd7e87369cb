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
	var next atomic.Int64
	var lanes sync.WaitGroup
	var fatal error
	var giveUp sync.Once
	lane := func() {
		defer parallel.Occupy()()
		for i := int(next.Add(1) - 1); i < len(j.series); i = int(next.Add(1) - 1) {
			o := j.analyzeOne(ctx, j.series[i])
			if o.err == nil || ctx.Err() == nil && j.store.undo(j.belongsTo(i)) {
				outcomes[i] = o
			} else {
				giveUp.Do(func() { fatal = o.err })
				abandon()
			}
			order.pass(i)
			progress.finished(j.series[i])
		}
	}
	for range j.lanes() - 1 {
		lanes.Go(lane)
	}
	lane()
	lanes.Wait()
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

// lanes returns how many series to analyse at once. One more than the cores
// keeps those busy while a series waits its turn to be stored.
func (j *job) lanes() int {
	longest := int64(1)
	for _, s := range j.series {
		if len(s.asked.withStages().Stages) > 0 {
			return 1 // a user's stage need not be safe for concurrent use
		}
		longest = max(longest, s.reader.Len())
	}
	return max(1, min(len(j.series), runtime.GOMAXPROCS(0)+1, int(samplesAtOnce/longest)))
}

// belongsTo returns a test for the runs of one series.
func (j *job) belongsTo(series int) func(run string) bool {
	return func(run string) bool {
		i, ok := j.seriesOf(run)
		return ok && i == series
	}
}

func (s *series) hasOneRun() bool { return s.asked.Tones == 0 || s.asked.Tones == 1 }
