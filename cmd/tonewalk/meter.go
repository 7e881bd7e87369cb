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

// A terminal that cannot show the bar is no reason to stop, so show and clear
// drop their errors.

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
