package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/tonewalk/tonewalk/cmd/tonewalk/internal/campaign"
	"github.com/tonewalk/tonewalk/cmd/tonewalk/internal/printout"
	"github.com/tonewalk/tonewalk/internal/chart"
	"github.com/tonewalk/tonewalk/internal/rank"
	"github.com/tonewalk/tonewalk/internal/spell"
	"github.com/tonewalk/tonewalk/pipeline"
)

// Campaign is one source with its run.
type Campaign struct {
	printout.Campaign
	Nights []*campaign.Night
	Run    *pipeline.Run
}

// nightRow is a night in the table of a campaign.
type nightRow struct {
	File, Link, Odd string
	Cells           []string
}

// CampaignPage returns the page of the sources of a campaign.
func CampaignPage(all []Campaign) ([]byte, error) {
	d := document{Title: all[0].Title}
	for i, c := range all {
		s := section{Entry: NewEntry(c.Run), Heading: heading(c.Run), Notes: slices.Concat([]string{c.Tally()}, c.Notes), Facts: c.Facts(c.Run), Nights: c.rows()}
		s.Anchor, s.Source, s.Series = fmt.Sprint("source", i+1), c.Title, c.Series
		exhibits, err := c.exhibits()
		if err == nil {
			err = s.draw(exhibits)
		}
		if err != nil {
			return nil, err
		}
		d.Sections = append(d.Sections, s)
	}
	return d.render()
}

func (c Campaign) exhibits() ([]exhibit, error) {
	s := sheet{Run: c.Run, write: spell.Units{Timed: true}}
	nan := math.NaN()
	frequency := c.byDate(s, "Frequency", s.frequencyAxis(), func(n *campaign.Night) (_, _, _ float64) { return n.Frequency, nan, nan })
	frequency.Caption = "The mean frequency of each night."
	s.markJumps(&frequency)
	s.markForecast(&frequency)
	diffusion := c.byDate(s, "Diffusion", chart.Axis{Label: "Diffusion", Unit: "Hz^2/s", Log: true}, func(n *campaign.Night) (_, _, _ float64) {
		return n.Diffusion.Value, n.Diffusion.Low, n.Diffusion.High
	})
	if pooled := s.Statistics.Diffusion.Value; diffusion.panel != nil {
		x := diffusion.panel.X
		diffusion.panel.Curves = append(diffusion.panel.Curves, chart.Curve{Name: "pooled", X: []float64{x.Min, x.Max}, Y: []float64{pooled, pooled}, Theory: true, Colour: chart.Green})
		diffusion.Caption = "The diffusion within each night that wanders, with its interval, and that of the one model of them all."
	}
	level := c.byDate(s, "Signal to noise", chart.Axis{Label: "SNR in 1 Hz", Unit: "dB"}, func(n *campaign.Night) (_, _, _ float64) { return n.Level(), nan, nan })
	if level.panel != nil {
		level.Caption = "The tone's power over that of the noise in 1 Hz, which does not depend on the night's block length."
	}
	spectrum, err := s.wanderSpectrum()
	return slices.DeleteFunc([]exhibit{frequency, spectrum, diffusion, level}, func(e exhibit) bool { return e.Title == "" }), err
}

// byDate draws a value of each night, with any interval, and the odd nights in a colour of their own.
func (c Campaign) byDate(s sheet, title string, y chart.Axis, of func(*campaign.Night) (value, low, high float64)) exhibit {
	const mostWithBars, margin = 300, 0.02
	e := exhibit{Title: title, height: medium}
	curves := []chart.Curve{{Name: "pooled night", Form: chart.Dots}, {Name: "departs from the rest", Form: chart.Dots, Colour: chart.Red}}
	zero := s.Provenance.StartTime
	for _, n := range c.Nights {
		curve := &curves[min(1, len(n.Odd))]
		value, low, high := of(n)
		if curve.Form == chart.Dots && rank.Finite(low) && len(c.Nights) <= mostWithBars {
			curve.Form = chart.Bars
		}
		if rank.Finite(value) { // each apart from the next, so that no line joins them
			curve.X, curve.Y = append(curve.X, n.Middle()-zero, math.NaN()), append(curve.Y, value, math.NaN())
			curve.Low, curve.High = append(curve.Low, low, math.NaN()), append(curve.High, high, math.NaN())
		}
	}
	for i := range curves {
		if curves[i].Form == chart.Dots {
			curves[i].Low, curves[i].High = nil, nil
		}
	}
	if curves = slices.DeleteFunc(curves, func(c chart.Curve) bool { return c.X == nil }); len(curves) == 0 {
		return e.absent("No night has one.")
	}
	x := s.timeAxis()
	from, to := c.Nights[0].Middle()-zero, c.Nights[len(c.Nights)-1].Middle()-zero
	x.Min, x.Max = from-margin*(to-from), to+margin*(to-from)
	e.panel = &chart.Panel{X: x, Y: y, Curves: curves}
	return e
}

func (c Campaign) rows() (rows []nightRow) {
	write := spell.Units{Timed: true}
	known := func(x float64, text string) string {
		if !rank.Finite(x) {
			return ""
		}
		return text
	}
	for _, n := range c.Nights {
		start := write.Instant(n.Start-c.Nights[0].Start, n.Duration)
		if n.IsDated {
			start = strings.Replace(spell.Date(n.Start)[:len("2006-01-02T15:04")], "T", " ", 1)
		}
		rows = append(rows, nightRow{n.File, n.Link, strings.Join(n.Odd, ", "), []string{
			start, write.Duration(n.Duration), n.Headline, known(n.Frequency, write.Frequency(n.Frequency, 0.01/n.Duration)),
			known(n.Diffusion.Value, spell.Number(n.Diffusion.Value, 2)), known(n.SNR.Value, fmt.Sprintf("%.1f dB", n.SNR.Value)),
		}})
	}
	return rows
}
