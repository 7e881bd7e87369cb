package report

import (
	"fmt"
	"slices"

	"github.com/tonewalk/tonewalk/internal/chart"
	"github.com/tonewalk/tonewalk/internal/codec"
	"github.com/tonewalk/tonewalk/stages/phase"
	"github.com/tonewalk/tonewalk/stages/verdict"
)

// phase returns the run's phase, or the sum of its carriers if it has none stored.
func (s sheet) phase() (*phase.Phase, error) {
	group, p := s.BuiltIn("phase"), new(phase.Phase)
	if group == nil {
		return phase.FromTrack(s.Track), nil
	}
	if err := codec.Decode(group, p); err != nil {
		return nil, err
	}
	if len(p.Phase) != len(p.Time) || len(p.Connected) != len(p.Time) || !(p.Interval > 0) {
		return nil, fmt.Errorf("%s: the phase of %s is damaged; analyse the file again", s.File, s.Group)
	}
	return p, nil
}

// wanderSpectrum has no title where the run has no model.
func (s sheet) wanderSpectrum() (exhibit, error) {
	p, err := s.phase()
	if err != nil || !hasStableTone(s.Run) || len(p.Fourier) < 2 || !anyFinite(p.Density) {
		return exhibit{}, err
	}
	e, label, units := exhibit{Title: "Spectrum of the wander", height: medium}, "Density", s.unit("Hz^2/Hz")
	if nominal := s.nominal(); nominal > 0 {
		label, units = "S_y(f)", "1/Hz"
		for _, values := range []*[]float64{&p.Density, &p.Low, &p.High, &p.Modelled, &p.Walk, &p.Floor} {
			*values = over(*values, nominal*nominal)
		}
	}
	e.Table = [][]string{{"Fourier frequency (" + s.unit("Hz") + ")", label + " (" + units + ")", "Interval", "Model"}}
	for i := range p.Fourier {
		e.Table = append(e.Table, []string{number(p.Fourier, i), number(p.Density, i), interval(p.Low, p.High, i), number(p.Modelled, i)})
	}
	e.panel = &chart.Panel{
		X: chart.Axis{Label: "Fourier frequency", Unit: s.unit("Hz"), Log: true}, Y: chart.Axis{Label: label, Unit: units, Log: true},
		Curves: []chart.Curve{
			{Name: "measured", X: p.Fourier, Y: p.Density, Low: p.Low, High: p.High, Form: chart.Bars},
			{Name: "best walk", X: p.Fourier, Y: p.Walk, Theory: true, Colour: chart.Green},
			{Name: "white phase noise", X: p.Fourier, Y: p.Floor, Theory: true, Colour: chart.Black},
		},
	}
	if s.Verdict.Hypothesis != verdict.H1 {
		e.panel.Curves = append(e.panel.Curves, chart.Curve{Name: "model", X: p.Fourier, Y: p.Modelled, Form: chart.Line, Colour: chart.Red})
	}
	if low, high := extent(p.Density, p.Low, p.High); low > 0 {
		e.panel.Y.Min, e.panel.Y.Max = low/2, high*2 // the floor may leave
		dropUnseen(e.panel)
	}
	e.Caption = "The spectral density of the frequency, with 68% intervals, once any jumps, periodic terms and drift are taken out. " +
		"It falls as 1/ν² for a walk, as 1/ν for flicker noise and as 1/ν⁴ or faster for a smooth curve. White phase noise makes it rise as ν²."
	return e, nil
}

// absentSpan names the shading of the times at which the tone is absent.
const absentSpan = "absent"

// dropUnseen removes the curves that lie wholly below a panel, so that its legend names only what is drawn.
func dropUnseen(p *chart.Panel) {
	p.Curves = slices.DeleteFunc(p.Curves, func(c chart.Curve) bool {
		_, high := extent(c.Y)
		return high <= p.Y.Min
	})
}

func (s sheet) markJumps(e *exhibit) {
	const width = 0.002 // of the record, each way
	for _, time := range s.Statistics.JumpTime {
		reach := width * (e.panel.X.Max - e.panel.X.Min)
		e.panel.Spans = append(e.panel.Spans, chart.Span{Name: "jump", From: time - reach, To: time + reach, Colour: chart.Red})
	}
}

// markForecast adds any forecast to a picture of the frequency, and makes room for it.
func (s sheet) markForecast(e *exhibit) {
	const margin = 0.02
	f, x := s.Statistics.Forecast, &e.panel.X
	if !(f.High > f.Low) {
		return
	}
	e.panel.Curves = append(e.panel.Curves, chart.Curve{Name: "forecast, " + s.level() + " interval", X: []float64{s.Statistics.ForecastTime},
		Y: []float64{f.Value}, Low: []float64{f.Low}, High: []float64{f.High}, Form: chart.Bars, Colour: chart.Pink})
	x.Max = s.Statistics.ForecastTime + margin*(s.Statistics.ForecastTime-x.Min)
}

// markEvents marks the jumps on a picture of the track, and shades the times at
// which the tone is absent.
func (s sheet) markEvents(e *exhibit) {
	s.markJumps(e)
	x, t := e.panel.X, s.Track
	from := x.Min
	absent := func(to float64) {
		if to-from > t.Hop {
			e.panel.Spans = append(e.panel.Spans, chart.Span{Name: absentSpan, From: from, To: to, Colour: chart.Black})
		}
	}
	for i := range min(len(t.PresentStart), len(t.PresentEnd)) {
		absent(t.PresentStart[i])
		from = t.PresentEnd[i]
	}
	if len(t.PresentEnd) > 0 {
		absent(x.Max)
	}
}
