package main

import (
	"fmt"
	"io"
	"os"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

// A meter is a progress bar that shows only on a terminal, and leaves no trace.
// Its clock ticks even while the work has nothing to report.
type meter struct{ *dial }

type dial struct {
	mu       sync.Mutex
	bar      *progressbar.ProgressBar
	activity string
	began    time.Time
	clock    *time.Timer
	hidden   bool
}

const meterSteps = 1000

func newMeter(w io.Writer, activity string) meter {
	if file, ok := w.(*os.File); !ok || !term.IsTerminal(int(file.Fd())) {
		return meter{}
	}
	m := meter{&dial{activity: activity, began: time.Now(), bar: progressbar.NewOptions(meterSteps,
		progressbar.OptionSetWriter(w), progressbar.OptionSetDescription(activity),
		progressbar.OptionSetPredictTime(false), progressbar.OptionSetElapsedTime(false),
		progressbar.OptionThrottle(100*time.Millisecond), progressbar.OptionClearOnFinish())}}
	m.change(func() { m.clock = time.AfterFunc(time.Second, m.tick) })
	return m
}

func (m meter) shows() bool { return m.dial != nil }

func (m meter) change(do func()) {
	if m.shows() {
		m.mu.Lock()
		defer m.mu.Unlock()
		do()
	}
}

func (m meter) tick() {
	m.change(func() {
		if !m.bar.IsFinished() {
			m.label()
			m.clock.Reset(time.Second / 2)
		}
	})
}

func (m meter) label() {
	if !m.hidden {
		m.bar.Describe(fmt.Sprintf("%v %s", time.Since(m.began).Truncate(time.Second), m.activity))
	}
}

func (m meter) describe(activity string) {
	m.change(func() {
		m.activity, m.hidden = activity, false
		m.label()
	})
}

// A terminal that cannot show the bar is no reason to stop, so these methods
// drop their errors.

// erase makes room for a line of output; the next show draws the bar again.
func (m meter) erase() {
	m.change(func() {
		m.hidden = true
		_ = m.bar.Clear()
	})
}

func (m meter) show(done, total int) {
	m.change(func() {
		m.hidden = false
		_ = m.bar.Set(min(int(float64(done)/float64(total)*meterSteps), meterSteps-1))
	})
}

func (m meter) clear() {
	m.change(func() {
		m.hidden = true
		m.clock.Stop()
		_ = m.bar.Finish()
	})
}
