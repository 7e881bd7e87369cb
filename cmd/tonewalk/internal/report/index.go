package report

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"maps"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/tonewalk/tonewalk"
	"github.com/tonewalk/tonewalk/cmd/tonewalk/internal/printout"
	"github.com/tonewalk/tonewalk/internal/codec"
	"github.com/tonewalk/tonewalk/internal/rank"
	"github.com/tonewalk/tonewalk/internal/spell"
	"github.com/tonewalk/tonewalk/internal/usertext"
	"github.com/tonewalk/tonewalk/pipeline"
	"github.com/tonewalk/tonewalk/stages/verdict"
)

// Entry is a run as one row of an index. It can be sent as JSON.
type Entry struct {
	File, Source, Series, Run string
	Hypothesis, Kind          string
	Headline, Summary         string
	Start                     string // the date, if there is one
	Open                      bool   // an H1 that is not established
	Stale                     string // the warning, if the run is older than its data
	Command                   string // makes the run's own page
	Anchor                    string // of the run in full, if it is on this page
	Link                      string // to the run's own page, if it has one
	Sparkline                 string // an SVG path in a box of 100 by 24
	Numbers                   []Cell // under the last headings of the table
}

// Cell is a number as it reads and as it sorts. Both are empty if it is unknown.
type Cell struct{ Text, Key string }

// NewEntry returns the row of a run.
func NewEntry(run *pipeline.Run) Entry {
	v, s, write := run.Verdict, run.Statistics, spell.Units{Timed: run.Track.Timed}
	e := Entry{
		File: run.File, Source: run.Source(), Series: printout.SeriesName(run.Provenance), Run: run.Name(),
		Hypothesis: v.Hypothesis, Kind: kindOf(v.Hypothesis, printout.Reason(run)).name, Open: v.IsOpen(), Start: printout.Start(run),
		Headline: printout.Headline(run), Summary: v.Summary, Stale: printout.StaleNote(run),
		Command: "tonewalk report --name " + usertext.Word(run.Name()) + " " + usertext.Word(asOperand(run.File)),
	}
	if run.Provenance.Method == tonewalk.Paper {
		e.Kind += " (paper)"
	} else if v.IsOpen() {
		e.Kind += " (not established)"
	}
	cell := func(known bool, x float64, text string) {
		var c Cell
		if known && rank.Finite(x) {
			c = Cell{text, strconv.FormatFloat(x, 'g', -1, 64)}
		}
		e.Numbers = append(e.Numbers, c)
	}
	pWalk := spell.Number(s.PWalk, 2)
	if s.PWalk < 1e-12 {
		pWalk = "< 1e-12"
	}
	stable := hasStableTone(run)
	cell(stable, s.Frequency, write.Frequency(s.Frequency, run.Track.BinWidth/100))
	cell(stable, s.SNR.Value, fmt.Sprintf("%.1f dB", s.SNR.Value))
	cell(stable, s.Diffusion.Value, spell.Number(s.Diffusion.Value, 2)+" "+codec.Units{Timed: write.Timed}.Spell("Hz^2/s"))
	cell(stable, float64(len(s.JumpTime)), strconv.Itoa(len(s.JumpTime)))
	cell(stable && !keepsToLine(run), s.PWalk, pWalk)
	_, duration := printout.Span(run)
	cell(true, duration, write.Duration(duration))
	if stable {
		e.Sparkline = sparkline(run)
	}
	return e
}

// Class names the style of the verdict's badge.
func (e Entry) Class() string {
	if e.Open {
		return "open"
	}
	return e.Hypothesis
}

// Lead returns the first sentences of the summary.
func (e Entry) Lead() string {
	lead, _ := spell.Lead(e.Summary)
	return lead
}

// Details returns the other sentences.
func (e Entry) Details() []string {
	_, rest := spell.Lead(e.Summary)
	return rest
}

// Mark is in every page, and tells it from a user's file.
const Mark = "<footer>Drawn from stored results by "

var notPlain = regexp.MustCompile(`[^A-Za-z0-9_-]+`)

// PageName returns a file name for the page of a run. It is safe in an address
// and on any file system, and a hash keeps it apart from every other run's.
func PageName(run *pipeline.Run) string {
	const longest = 100
	readable := notPlain.ReplaceAllString(filepath.Base(run.File)+"-"+run.Name(), "_")
	hash := sha256.Sum256([]byte(run.File + "\x00" + run.Group))
	return fmt.Sprintf("%s-%x.html", readable[:min(len(readable), longest)], hash[:6])
}

// asOperand keeps a file name from being read as a flag.
func asOperand(path string) string {
	if strings.HasPrefix(path, "-") {
		return "./" + path
	}
	return path
}

func sparkline(run *pipeline.Run) string {
	const points, width, height = 50, 100, 24
	means := newTrace(run.Track, points).mean
	low, high := extent(means)
	if run.Verdict.Reason == verdict.Steady {
		low, high = low-2*(high-low), high+2*(high-low) // so that its errors do not look like wander
	}
	var path strings.Builder
	pen := "M"
	for i, mean := range means {
		if !rank.Finite(mean) {
			pen = "M"
			continue
		}
		share := 0.5
		if high > low {
			share = (mean - low) / (high - low)
		}
		fmt.Fprintf(&path, "%s%d,%.0f", pen, i*width/max(1, len(means)-1), height-1-share*(height-2))
		pen = "L"
	}
	return path.String()
}

// Index is the verdicts of many files.
type Index struct {
	Entries []Entry
	// Failures holds the error of each file that could not be read, and Empty
	// the names of those with no results.
	Failures, Empty []string
}

// Page returns the index as a page.
func (x *Index) Page(title string) ([]byte, error) {
	return document{Title: title, Index: x}.render()
}

// Tally counts the verdicts of each kind, the commonest first.
func (x *Index) Tally() string {
	counts := map[string]int{}
	for _, e := range x.Entries {
		counts[e.Kind]++
	}
	var parts []string
	for _, name := range slices.SortedFunc(maps.Keys(counts), func(a, b string) int { return cmp.Or(counts[b]-counts[a], cmp.Compare(a, b)) }) {
		parts = append(parts, fmt.Sprint(counts[name], " ", name))
	}
	return strings.Join(parts, ", ")
}

// IsDated reports whether any run has a date.
func (x *Index) IsDated() bool {
	return slices.ContainsFunc(x.Entries, func(e Entry) bool { return e.Start != "" })
}
