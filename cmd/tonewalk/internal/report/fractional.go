package report

import (
	"math"

	"github.com/tonewalk/tonewalk/cmd/tonewalk/internal/printout"
	"github.com/tonewalk/tonewalk/internal/chart"
)

// given returns the run's --nominal, or 0.
func (s sheet) given() float64 {
	a, _ := s.Analysis() // settings that cannot be read name none
	return a.Nominal
}

// nominal returns the frequency of which a log's deviations are drawn as fractions, or 0.
func (s sheet) nominal() float64 {
	if !printout.IsLog(s.Run) {
		return 0
	}
	return s.given()
}

func over(values []float64, divisor float64) []float64 {
	out := make([]float64, len(values))
	for i, x := range values {
		out[i] = x / divisor
	}
	return out
}

// phaseNoise redraws the spectrum of the wander as L(f), for a carrier that has a --nominal. A clock's
// tick of 1 Hz is none, and gives an exhibit with no title.
func (s sheet) phaseNoise(wander exhibit) exhibit {
	if wander.panel == nil || !(s.given() > 1) {
		return exhibit{}
	}
	measured, squared := wander.panel.Curves[0], math.Pow(max(s.nominal(), 1), 2)
	level := func(density []float64) []float64 {
		out := make([]float64, min(len(density), len(measured.X)))
		for i := range out {
			out[i] = decibels(density[i] * squared / (2 * measured.X[i] * measured.X[i]))
		}
		return out
	}
	curve := chart.Curve{Name: "measured", X: measured.X, Y: level(measured.Y), Low: level(measured.Low), High: level(measured.High), Form: chart.Bars}
	return exhibit{
		Title: "Phase noise", height: medium,
		Caption: "The same spectrum as single-sideband phase noise: half the density of the phase (IEEE 1139). It includes the noise of the measurement.",
		panel:   &chart.Panel{X: wander.panel.X, Y: chart.Axis{Label: "L(f) (dBc/Hz)"}, Curves: []chart.Curve{curve}},
	}
}
