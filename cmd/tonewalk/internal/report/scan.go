package report

import (
	"math"

	"github.com/tonewalk/tonewalk/internal/chart"
	"github.com/tonewalk/tonewalk/internal/codec"
	"github.com/tonewalk/tonewalk/stages/scan"
	"github.com/tonewalk/tonewalk/stages/verdict"
)

// mostWindows is the most that are listed, and the most stretches that are shaded.
const mostWindows = 400

func (s sheet) ladder() (exhibit, error) {
	e, l := exhibit{Title: "Time scales", height: short}, new(scan.Scales)
	if s.BuiltIn("scan") == nil {
		return exhibit{}, nil
	}
	if err := codec.Decode(s.BuiltIn("scan"), l); err != nil {
		return e, err
	}
	if !hasStableTone(s.Run) || len(l.Scale) == 0 {
		return e.absent(needsStableTone), nil
	}
	e.Finding, e.Table = l.Summary, [][]string{{"Time scale", "Verdict", "Exponent"}}
	low, high := extent(l.Exponent)
	x := chart.Axis{Label: "Time scale", Unit: s.unit("s"), Log: true, Min: l.Scale[0] / math.Sqrt2, Max: l.Scale[len(l.Scale)-1] * math.Sqrt2}
	e.panel = &chart.Panel{X: x, Y: chart.Axis{Label: "Exponent", Min: min(low, -2) - 0.4, Max: max(high, 2) + 0.4}, Curves: []chart.Curve{
		{X: []float64{x.Min, x.Max}, Y: []float64{0, 0}, Theory: true, Colour: chart.Green},
		{X: l.Scale, Y: l.Exponent},
	}}
	for i, scale := range l.Scale {
		k := kindOf(l.Hypothesis[i], l.Reason[i])
		e.Table = append(e.Table, []string{s.write.Duration(scale), k.name, number(l.Exponent, i)})
	}
	for i, name := range l.RangeKind {
		k := kindOf(verdict.H2, name)
		if name == "random-walk" {
			k = kindOf(verdict.H1, "")
		}
		e.panel.Spans = append(e.panel.Spans, chart.Span{Name: k.name, From: l.RangeStart[i], To: l.RangeEnd[i], Colour: k.colour})
	}
	if spans := e.panel.Spans; len(spans) > 0 {
		spans[0].From, spans[len(spans)-1].To = x.Min, x.Max
	}
	e.Caption = "The verdict at each time scale, and the spectral exponent of the steps there: 0 for a walk, toward 2 for mean reversion, toward −2 for persistence."
	if low > high {
		e.Caption += " No wander is measured, so there is no exponent."
	}
	return e, nil
}

func (s sheet) windows() (exhibit, error) {
	e, w := exhibit{Title: "Along time", height: short}, new(scan.Timeline)
	if s.BuiltIn("windows") == nil {
		return exhibit{}, nil
	}
	if err := codec.Decode(s.BuiltIn("windows"), w); err != nil {
		return e, err
	}
	if !hasStableTone(s.Run) {
		return e.absent(needsStableTone), nil
	}
	e.Finding = w.Summary
	e.panel = &chart.Panel{X: s.timeAxis(), Y: s.frequencyAxis(), Spans: stretchesOf(w), Curves: []chart.Curve{{X: s.trace.time, Y: s.trace.mean, Form: chart.Line}}}
	e.Caption = "The track over the verdict in each window of " + s.write.Duration(w.Window) + ". Each window is tested alone, so the odd one differs by chance."
	if len(w.Time) > mostWindows {
		e.Caption += " The windows are too many to draw, so a stripe shows the commonest verdict among its own."
		return e, nil
	}
	e.Table = [][]string{{"From", "To", "Verdict", "Step (" + s.unit("Hz") + ")", "SNR (dB)"}}
	for i := range w.Time {
		e.Table = append(e.Table, []string{s.write.Instant(w.Start[i], w.Window/10), s.write.Instant(w.End[i], w.Window/10),
			kindOf(w.Hypothesis[i], w.Reason[i]).name, number(w.Step, i), number(w.SNR, i)})
	}
	return e, nil
}

// stretchesOf joins the neighbouring windows that have one verdict.
func stretchesOf(w *scan.Timeline) []chart.Span {
	var spans []chart.Span
	perStripe := ceilDiv(len(w.Time), mostWindows)
	for first := 0; first < len(w.Time); first += perStripe {
		end := min(first+perStripe, len(w.Time))
		var commonest kind
		counts := map[kind]int{}
		for i := first; i < end; i++ {
			k := kindOf(w.Hypothesis[i], w.Reason[i])
			if counts[k]++; counts[k] > counts[commonest] {
				commonest = k
			}
		}
		if len(spans) == 0 || spans[len(spans)-1].Name != commonest.name {
			spans = append(spans, chart.Span{Name: commonest.name, From: w.Start[first], Colour: commonest.colour})
		}
		spans[len(spans)-1].To = w.End[end-1]
	}
	return spans
}
