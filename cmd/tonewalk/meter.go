package main

import (
	"io"
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

// A meter is a progress bar that shows only on a terminal, and leaves no trace.
type meter struct{ bar *progressbar.ProgressBar }

const meterSteps = 1000

func newMeter(w io.Writer, activity string) meter {
	if file, ok := w.(*os.File); !ok || !term.IsTerminal(int(file.Fd())) {
		return meter{}
	}
	return meter{progressbar.NewOptions(meterSteps,
		progressbar.OptionSetWriter(w), progressbar.OptionSetDescription(activity),
		progressbar.OptionThrottle(100*time.Millisecond), progressbar.OptionClearOnFinish())}
}

func (m meter) shows() bool { return m.bar != nil }

func (m meter) describe(activity string) {
	if m.bar != nil {
		m.bar.Describe(activity)
	}
}

// A terminal that cannot show the bar is no reason to stop, so these methods
// drop their errors.

// erase makes room for a line of output; the next show draws the bar again.
func (m meter) erase() {
	if m.bar != nil {
		_ = m.bar.Clear()
	}
}

func (m meter) show(done, total int) {
	if m.bar != nil {
		_ = m.bar.Set(min(int(float64(done)/float64(total)*meterSteps), meterSteps-1))
	}
}

func (m meter) clear() {
	if m.bar != nil {
		_ = m.bar.Finish()
	}
}
