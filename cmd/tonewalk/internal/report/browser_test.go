package report

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"

	"github.com/tonewalk/tonewalk/internal/synth"
	"github.com/tonewalk/tonewalk/stages/verdict"
)

// browser is a tab of headless Chromium that notes all that a page should not do.
type browser struct {
	*testing.T
	tab context.Context

	lock       sync.Mutex
	address    string
	complaints []string
}

func newBrowser(t *testing.T) *browser {
	program, err := exec.LookPath("chromium")
	check(t, err)
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(program), chromedp.DisableGPU,
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true))
	if os.Geteuid() == 0 {
		options = append(options, chromedp.NoSandbox)
	}
	ctx, stop := context.WithTimeout(t.Context(), 3*time.Minute)
	t.Cleanup(stop)
	ctx, quit := chromedp.NewExecAllocator(ctx, options...)
	t.Cleanup(quit)
	ctx, closeTab := chromedp.NewContext(ctx)
	t.Cleanup(closeTab)
	b := &browser{T: t, tab: ctx}
	check(t, chromedp.Listen(ctx, b.note))
	return b
}

func (b *browser) note(event any) {
	b.lock.Lock()
	defer b.lock.Unlock()
	switch e := event.(type) {
	case *network.EventRequestWillBeSent:
		if url := e.Request.URL; url != b.address && !strings.HasPrefix(url, "data:") {
			b.complaints = append(b.complaints, "request for "+url)
		}
	case *log.EventEntryAdded:
		b.complaints = append(b.complaints, "log: "+e.Entry.Text)
	case *runtime.EventExceptionThrown:
		b.complaints = append(b.complaints, "exception: "+e.ExceptionDetails.Text)
	case *runtime.EventConsoleAPICalled:
		b.complaints = append(b.complaints, "console output")
	}
}

func (b *browser) open(page string) {
	path := filepath.Join(b.TempDir(), "page.html")
	check(b.T, os.WriteFile(path, []byte(page), 0o600))
	b.lock.Lock()
	b.address = "file://" + path
	b.lock.Unlock()
	check(b.T, chromedp.Do(b.tab, chromedp.Navigate("file://"+path)))
}

// heard returns the complaints since it was last called.
func (b *browser) heard() string {
	b.expect(`1`, "1") // events come before the answer
	b.lock.Lock()
	defer b.lock.Unlock()
	all := strings.Join(b.complaints, "\n")
	b.complaints = nil
	return all
}

func (b *browser) expect(expression, want string) {
	b.Helper()
	if got, err := chromedp.Run(b.tab, chromedp.Evaluate[string]("String("+expression+")")); err != nil || got != want {
		b.Errorf("%s is %q (%v), want %q", expression, got, err, want)
	}
}

const markup = `<script>console.error("ran")<img src=x onerror='console.error(1)'>`

func TestInChromium(t *testing.T) {
	b := newBrowser(t)
	file, runs := recording{Signal: synth.Signal{Step: 1}, dataset: markup}.analysed(t)

	b.open(pageOf(t, file, runs))
	b.expect(`document.querySelector(".source").innerText`, file.Path()+":/"+markup)
	b.expect(`document.querySelectorAll("script, img").length`, "0")
	for _, width := range []int64{1200, 700, 340} {
		check(t, chromedp.Do(b.tab, chromedp.EmulateViewport(width, 800)))
		b.expect(`document.documentElement.scrollWidth <= innerWidth`, "true")
		b.expect(`[...document.querySelectorAll("figure svg")].filter(s => s.getBoundingClientRect().width > 250).length`, "6")
	}

	// The table of runs is whole, even with long words in it and a verdict open.
	runs[0].Verdict.Hypothesis, runs[0].Verdict.Reason, runs[0].Track.Timed = verdict.H2, verdict.MeanReverting, false
	b.open(pageOf(t, file, slices.Repeat(runs, 2)))
	b.expect(`document.querySelector("#index details").open = true`, "true")
	for _, width := range []int64{1400, 1200, 1000, 760} {
		check(t, chromedp.Do(b.tab, chromedp.EmulateViewport(width, 800)))
		b.expect(`(s => s.scrollWidth - s.clientWidth)(document.querySelector(".scroll"))`, "0")
	}
	check(t, chromedp.Do(b.tab, chromedp.EmulateViewport(340, 800)))

	index := Index{Failures: []string{markup}, Empty: []string{markup}}
	for i, frequency := range []string{"9", "", "-3", "1e+10", "10"} {
		entry := NewEntry(runs[0])
		entry.File, entry.Numbers[0].Key = fmt.Sprintf("f%d", 8+i), frequency
		index.Entries = append(index.Entries, entry)
	}
	page, err := index.Page(markup)
	check(t, err)
	b.open(string(page))
	b.expect(`document.querySelectorAll("script, img").length`, "1")
	b.expect(`document.querySelector("h1").innerText`, "Verdicts in "+markup)
	b.expect(`document.documentElement.scrollWidth <= innerWidth`, "true")
	check(t, chromedp.Do(b.tab, chromedp.EmulateViewport(1280, 800)))
	b.expect(`(([file, series]) => file.offsetWidth > 0.9 * series.offsetWidth)(document.querySelectorAll("td.name"))`, "true") // a long series does not squeeze the files' names
	check(t, chromedp.Do(b.tab, chromedp.EmulateViewport(340, 800)))
	const shown = `[...document.querySelectorAll("tbody tr:not([hidden])")].map(r => r.cells[0].innerText)`
	for _, click := range []struct{ column, order string }{
		{"5", "f10,f8,f12,f11,f9"}, {"5", "f11,f12,f8,f10,f9"}, {"1", "f8,f9,f10,f11,f12"},
	} {
		check(t, chromedp.Do(b.tab, chromedp.Click(chromedp.CSS("th:nth-child("+click.column+") button"))))
		b.expect(shown, click.order)
	}
	check(t, chromedp.Do(b.tab, chromedp.SendKeys(chromedp.CSS("#filter"), "F11")))
	b.expect(shown, "f11")
	if complaints := b.heard(); complaints != "" {
		t.Error(complaints)
	}

	// The same watch must catch a page that misbehaves.
	b.open(`<img src="absent.png"><script>console.error(1); missing()</script>`)
	complaints := b.heard()
	for _, want := range []string{"request for", "log:", "exception:", "console output"} {
		if !strings.Contains(complaints, want) {
			t.Errorf("%q is not among %q", want, complaints)
		}
	}
}
