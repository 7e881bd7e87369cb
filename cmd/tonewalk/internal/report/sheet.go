// Package report shows stored results: as one self-contained page, as a figure
// for a paper, or as an index of many verdicts.
package report

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/tonewalk/tonewalk"
	"github.com/tonewalk/tonewalk/cmd/tonewalk/internal/printout"
	"github.com/tonewalk/tonewalk/h5io"
	"github.com/tonewalk/tonewalk/internal/chart"
	"github.com/tonewalk/tonewalk/internal/codec"
	"github.com/tonewalk/tonewalk/internal/spell"
	"github.com/tonewalk/tonewalk/pipeline"
	"github.com/tonewalk/tonewalk/stages/statistics"
	"github.com/tonewalk/tonewalk/stages/track"
	"github.com/tonewalk/tonewalk/stages/verdict"
)

// The heights of panels, in units of the font size.
const short, medium, tall = 9, 14, 19

// exhibit is one picture of a run, with what is said of it. With no panel, the
// caption says why there is none.
type exhibit struct {
	Title, Caption string
	Finding        string // in the words of the stage
	Table          [][]string
	Half           bool // needs half of the width

	panel    *chart.Panel
	height   float64
	pageOnly bool // not in the figure
}

func (e exhibit) absent(why string) exhibit {
	e.Caption = why
	return e
}

// sheet is a run being drawn.
type sheet struct {
	*pipeline.Run
	trace trace
	write spell.Units
}

// exhibits returns the pictures of a run, in the order in which they are read.
func exhibits(ctx context.Context, file *h5io.File, run *pipeline.Run) ([]exhibit, error) {
	if t, alpha := run.Track, run.Verdict.Alpha; !(len(t.Time) > 0 && t.Hop > 0 && t.BinWidth > 0 && alpha > 0 && alpha < 1) {
		return nil, &h5io.Error{File: run.File, Object: run.Group, Err: errors.New("has no blocks, or a hop, bin width or alpha that cannot be; analyse the file again")}
	}
	s := sheet{run, newTrace(run.Track, mostColumns), spell.Units{Timed: run.Track.Timed}}
	spectrogram, spectrum, spectraErr := s.spectra(ctx, file)
	wander, wanderErr := s.wanderSpectrum()
	phaseNoise := s.phaseNoise(wander)
	allan, allanErr := s.allan()
	ladder, ladderErr := s.ladder()
	windows, windowsErr := s.windows()
	lines, linesErr := s.lines()
	all := []exhibit{spectrogram, s.track(), wander, phaseNoise, s.varianceRatio(), allan, ladder, windows, spectrum, lines}
	return slices.DeleteFunc(all, func(e exhibit) bool { return e.Title == "" }), errors.Join(spectraErr, wanderErr, allanErr, ladderErr, windowsErr, linesErr)
}

// hasStableTone reports whether the track follows something from block to block.
func hasStableTone(run *pipeline.Run) bool {
	return run.Verdict.Hypothesis != verdict.H0 && run.Verdict.Hypothesis != verdict.H3
}

// keepsToLine reports whether the tone shows no wander beyond its errors.
func keepsToLine(run *pipeline.Run) bool {
	return run.Verdict.Reason == verdict.Steady || run.Verdict.Reason == verdict.Drifting
}

// unit returns Hz or s as this run has them.
func (s sheet) unit(timed string) string { return codec.Units{Timed: s.Track.Timed}.Spell(timed) }

func (s sheet) timeAxis() chart.Axis {
	t := s.Track
	axis := chart.Axis{Label: "Time", Unit: s.unit("s"), Min: t.Time[0] - t.Hop/2, Max: t.Time[len(t.Time)-1] + t.Hop/2, IsTime: t.Timed}
	if epoch := printout.Epoch(s.Run); epoch > 0 {
		axis.Epoch = epoch
	}
	return axis
}

func (s sheet) frequencyAxis() chart.Axis { return chart.Axis{Label: "Frequency", Unit: s.unit("Hz")} }

// level returns the confidence of the intervals, as in "95%".
func (s sheet) level() string { return spell.Number(100*(1-s.Verdict.Alpha), 13) + "%" }

// heading returns the verdict of a run as a title.
func heading(run *pipeline.Run) string {
	if run.Provenance.Method == tonewalk.Paper && run.Verdict.Hypothesis == verdict.H1 {
		return "A stable tone; the paper's test does not reject a random walk"
	}
	text := kindOf(run.Verdict.Hypothesis, printout.Reason(run)).heading
	if run.Verdict.IsOpen() {
		text = "A tone whose frequency may be a random walk"
	}
	if run.Track.Kind == track.Resonance {
		text = strings.Replace(text, "tone", "resonance", 1)
	}
	return text
}

// kind is a verdict as the pictures and the headings show it.
type kind struct {
	name, heading string
	colour        int
}

func kindOf(hypothesis, reason string) kind {
	switch hypothesis {
	case verdict.H0:
		return kind{"noise", "No tone", chart.Black}
	case verdict.H1:
		return kind{"random walk", "A tone whose frequency is a random walk", chart.Green}
	case verdict.H3:
		return kind{"unstable", "An unstable tone", chart.Red}
	}
	switch reason {
	case verdict.Steady:
		return kind{reason, "A steady tone", chart.Sky}
	case verdict.Drifting:
		return kind{reason, "A tone that drifts along a line", chart.Blue}
	case verdict.MeanReverting:
		return kind{reason, "A mean-reverting tone, not a random walk", chart.Orange}
	case statistics.LawPeriodic:
		return kind{reason, "A tone whose frequency is periodic, not a random walk", chart.Orange}
	case statistics.LawOscillating:
		return kind{reason, "A tone whose frequency oscillates, not a random walk", chart.Orange}
	case verdict.Persistent:
		return kind{reason, "A tone whose steps persist, not a random walk", chart.Pink}
	case verdict.Flicker:
		return kind{reason, "A tone with flicker noise, not a random walk", chart.Red}
	case verdict.Jumping:
		return kind{reason, "A tone that jumps, not a random walk", chart.Blue}
	case "unexplained":
		return kind{reason, "A line that the fit does not explain", chart.Black}
	case verdict.Unresolved:
		return kind{reason, "Several lines, too close to follow", chart.Black}
	case verdict.Weak, verdict.Short:
		return kind{"too " + reason, "A tone too " + reason + " to classify", chart.Black}
	}
	return kind{"not a walk", "A stable tone, not a random walk", chart.Blue}
}
