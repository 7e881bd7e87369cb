package printout

import (
	"cmp"
	"encoding/json"
	"math"
	"regexp"

	"github.com/tonewalk/tonewalk/internal/codec"
	"github.com/tonewalk/tonewalk/internal/quantity"
	"github.com/tonewalk/tonewalk/internal/spell"
	"github.com/tonewalk/tonewalk/pipeline"
)

// gpsClock matches the attributes that count from 1980, as GWOSC's and GWpy's do.
var gpsClock = regexp.MustCompile(`(?i)gps|@(xstart|x0)\b`)

// Epoch returns the date from which the times of a run are counted, in seconds since 1970.
// It is NaN unless the source's clock reads as a date from 1980 to 2100.
func Epoch(run *pipeline.Run) float64 {
	p := run.Provenance
	if !run.Track.Timed || p.StartTimeFrom == "" || quantity.CalendarOf(p.StartTime) != "s since 1970" || gpsClock.MatchString(p.StartTimeFrom) {
		return math.NaN()
	}
	return p.StartTime
}

// Span returns the time of a run's first sample, from the dataset's, and how long its samples last.
func Span(run *pipeline.Run) (first, duration float64) {
	var cut struct{ Start float64 }
	if group := run.BuiltIn("baseband"); group != nil {
		_ = json.Unmarshal([]byte(group.Attrs.Text("parameters")), &cut) // without them it is the dataset's first
	}
	p, t := run.Provenance, run.Track
	if duration = float64(p.SourceLength); t.Timed {
		duration /= p.SampleRate
	}
	last := len(t.Time) - 1
	if last > 0 && math.Abs(t.Time[last]-t.Time[0]-float64(last)*t.Hop) > t.Hop/100 && run.BuiltIn("phase") != nil { // uneven times
		if times, _ := codec.Value(run.BuiltIn("phase"), "time").([]float64); len(times) > 0 {
			duration = times[len(times)-1] - times[0]
		}
	}
	const rounding = 1e-14 // of the rate
	return cut.Start, quantity.Round(duration, rounding)
}

// Start returns the date of a run's first sample, or "" if it has none.
func Start(run *pipeline.Run) string {
	first, _ := Span(run)
	if epoch := Epoch(run); !math.IsNaN(epoch) {
		return spell.Date(epoch + first)
	}
	return ""
}

// Reason is that of the verdict, but for a swing, which is named for what it is.
func Reason(run *pipeline.Run) string {
	law := run.Statistics.Law
	return cmp.Or(when(run.Verdict.Reason != "" && (law == "periodic" || law == "oscillating"), law), run.Verdict.Reason)
}

// Headline gives the verdict of a run in a few words.
func Headline(run *pipeline.Run) string {
	v := *run.Verdict
	v.Reason = Reason(run)
	return v.Headline()
}
