package report

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/tonewalk/tonewalk"
	"github.com/tonewalk/tonewalk/internal/chart"
	"github.com/tonewalk/tonewalk/internal/codec"
	"github.com/tonewalk/tonewalk/internal/rank"
	"github.com/tonewalk/tonewalk/internal/spell"
	"github.com/tonewalk/tonewalk/stages/scan"
	"github.com/tonewalk/tonewalk/stages/verdict"
)

// mostBars is the most blocks that get error bars in place of a band.
const mostBars = 100

const needsStableTone = "This applies only to a tone that is stable from block to block."

func (s sheet) track() exhibit {
	e, tr := exhibit{Title: "Track", height: medium}, s.trace
	if s.Verdict.Hypothesis == verdict.H0 || !anyFinite(tr.mean) {
		return e.absent("There is no tone to follow.")
	}
	hop := s.write.Duration(s.Track.Hop)
	curve := chart.Curve{Name: "carrier ± standard error", X: tr.time, Y: tr.mean, Low: tr.low, High: tr.high, Form: chart.Line}
	e.Caption = "The frequency of the tone in each block, one every " + hop + ", with its standard error."
	switch {
	case tr.perPoint > 1:
		curve.Name = fmt.Sprintf("mean and range of %d blocks", tr.perPoint)
		e.Caption = fmt.Sprintf("The line is the mean frequency of %d blocks at a time, which come every %s. The band covers all of them, with their standard errors.",
			tr.perPoint, hop)
	case !hasStableTone(s.Run):
		curve.Name, curve.Low, curve.High, curve.Form = "carrier", nil, nil, chart.Dots
		e.Caption = "The frequency found in each block, one every " + hop + "."
	case len(tr.time) <= mostBars:
		curve.Form = chart.Bars
	}
	if low, high := extent(tr.low, tr.high); tr.perPoint == 1 && curve.Low != nil && rank.Quantile(tr.widths(), 0.5) < (high-low)/100 {
		e.Caption += " The errors are mostly too small to see."
	}
	e.panel = &chart.Panel{X: s.timeAxis(), Y: s.frequencyAxis(), Curves: []chart.Curve{curve}}
	s.markEvents(&e)
	if dropped := s.Statistics.DroppedBlocks; dropped > 0 {
		cause := "There are no usable data in"
		if slices.ContainsFunc(e.panel.Spans, func(span chart.Span) bool { return span.Name == absentSpan }) {
			cause = "The tone is absent from, or there are no usable data in,"
		}
		e.Caption += fmt.Sprintf(" %s %d of the %d blocks, which are left out.", cause, dropped, len(s.Track.Time))
	}
	if x, mean := e.panel.X, s.Statistics.Frequency; s.Verdict.Reason == verdict.Steady {
		e.panel.Curves = append(e.panel.Curves, chart.Curve{Name: "mean", X: []float64{x.Min, x.Max}, Y: []float64{mean, mean}, Theory: true, Colour: chart.Red})
	}
	s.markForecast(&e)
	return e
}

func (s sheet) varianceRatio() exhibit {
	e, st := exhibit{Title: "Variance ratio", Half: true, height: medium}, s.Statistics
	switch {
	case !hasStableTone(s.Run):
		return e.absent(needsStableTone)
	case !anyFinite(st.VarianceRatio):
		return e.absent("The record gives none: its steps are too few, too weak or all alike.")
	}
	var lags []float64
	e.Table = [][]string{{"Lag", "Ratio", "A walk"}}
	for i, lag := range st.Lags {
		lags = append(lags, float64(lag))
		e.Table = append(e.Table, []string{strconv.Itoa(lag), number(st.VarianceRatio, i), interval(st.NullLow, st.NullHigh, i)})
	}
	e.panel = &chart.Panel{
		X: chart.Axis{Label: "Lag (blocks)", Log: true}, Y: ratioAxis(st.VarianceRatio, st.NullRatio, st.NullHigh),
		Curves: []chart.Curve{
			{Name: "a walk, " + s.level() + " band", X: lags, Y: st.NullRatio, Low: st.NullLow, High: st.NullHigh, Theory: true, Colour: chart.Green},
			{Name: "measured", X: lags, Y: st.VarianceRatio},
		},
	}
	if len(lags) <= 8 {
		e.panel.X.Ticks = lags
	}
	e.Caption = "The variance of the change of frequency over a lag, per block, against that of a single step. "
	const reading = "A walk stays in the band. Above it the steps persist, and below it the frequency is pulled back."
	switch {
	case s.Provenance.Method == tonewalk.Paper:
		e.Caption += reading
	case keepsToLine(s.Run):
		e.panel.Curves[0].Name = "no wander, " + s.level() + " band"
		e.Caption += "No wander stands out, so the walk that fits best has next to no step, and the band shows what the errors of the track give."
	default:
		e.Caption += reading + " The band is that of the walk that fits best, errors included; the verdict rests on a sharper test."
	}
	return e
}

// ratioAxis is logarithmic where the ratios differ too much for a linear one.
func ratioAxis(measured, expected, highest []float64) chart.Axis {
	low, high := extent(measured, expected, highest)
	if low > 0 && high > 20*low {
		return chart.Axis{Label: "Variance ratio", Log: true, Min: low / 2, Max: high * 1.3}
	}
	return chart.Axis{Label: "Variance ratio", Max: high * 1.08}
}

func (s sheet) allan() (exhibit, error) {
	e, d := exhibit{Title: "Allan deviation", Half: true, height: medium}, new(scan.Deviation)
	if !hasStableTone(s.Run) {
		return e.absent(needsStableTone), nil
	}
	if s.BuiltIn("allan") == nil {
		p, err := s.phase()
		if err != nil {
			return e, err
		}
		d = scan.Deviations(p, scan.DeviationOptions{Alpha: s.Verdict.Alpha, Hop: s.Track.Hop})
	} else if err := codec.Decode(s.BuiltIn("allan"), d); err != nil {
		return e, err
	}
	if _, most := extent(d.Deviation); !(most > 0) || len(d.Tau) != len(d.Deviation) {
		return e.absent("The track gives none: its frequency never changes, or no two valid blocks are adjacent."), nil
	}
	label, unit := "Allan deviation", s.unit("Hz")
	heading := "Deviation (" + unit + ")"
	if nominal := s.nominal(); nominal > 0 {
		label, unit, heading = "Fractional Allan deviation", "", "Fractional deviation"
		d.Deviation, d.Low, d.High, d.Floor = over(d.Deviation, nominal), over(d.Low, nominal), over(d.High, nominal), over(d.Floor, nominal)
	}
	// The guide passes through an early point, since the late ones are uncertain.
	anchor, guide := len(d.Tau)/3, make([]float64, len(d.Tau))
	e.Table = [][]string{{"τ (" + s.unit("s") + ")", heading, "Interval", "Noise"}}
	for i, tau := range d.Tau {
		guide[i] = d.Deviation[anchor] * math.Sqrt(tau/d.Tau[anchor])
		e.Table = append(e.Table, []string{number(d.Tau, i), number(d.Deviation, i), interval(d.Low, d.High, i), word(d.Noise, i)})
	}
	e.panel = &chart.Panel{
		X: chart.Axis{Label: "Averaging time τ", Unit: s.unit("s"), Log: true}, Y: chart.Axis{Label: label, Unit: unit, Log: true},
		Curves: []chart.Curve{
			{Name: "slope of a walk", X: d.Tau, Y: guide, Theory: true, Colour: chart.Green},
			{Name: "measured", X: d.Tau, Y: d.Deviation, Low: d.Low, High: d.High, Form: chart.Bars},
		},
	}
	if len(d.Floor) == len(d.Tau) {
		e.panel.Curves = append(e.panel.Curves, chart.Curve{Name: "noise of the measurement", X: d.Tau, Y: d.Floor, Theory: true, Colour: chart.Black})
	}
	if low, high := extent(d.Deviation, d.Low, d.High); low > 0 {
		e.panel.Y.Min, e.panel.Y.Max = low/1.3, high*1.3 // the guide may leave
		dropUnseen(e.panel)
	}
	e.Caption = "The overlapping Allan deviation, with " + s.level() + " intervals and its drift left in. " +
		"It rises as the root of τ for a walk, rises faster for drift or persistent steps, and falls where errors of measurement or mean reversion prevail."
	return e, nil
}

// number, interval and word write element i of series that a run may lack.

func number(values []float64, i int) string {
	if i >= len(values) || !rank.Finite(values[i]) {
		return ""
	}
	return spell.Number(values[i], 3)
}

func interval(low, high []float64, i int) string {
	if number(low, i) == "" || number(high, i) == "" {
		return ""
	}
	return number(low, i) + " to " + number(high, i)
}

func word(words []string, i int) string {
	if i >= len(words) {
		return ""
	}
	return words[i]
}
