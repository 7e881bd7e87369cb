package main

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/tonewalk/tonewalk"
	"github.com/tonewalk/tonewalk/internal/chart"
	"github.com/tonewalk/tonewalk/internal/synth"
	"github.com/tonewalk/tonewalk/internal/trial"
	"github.com/tonewalk/tonewalk/study"
)

const rocTrials = 2000

func stableP(t trial.Trial) float64 { return t.Statistics.PZ0 }

// setting has the lags 2 to j+1.
func setting(n, k, j int, snr float64) study.Setting {
	s := study.Setting{Block: n, Blocks: k, SNR: snr}
	for lag := range j {
		s.Lags = append(s.Lags, lag+2)
	}
	return s
}

// stablePs returns the p-value of the Controlled Variations test in each record.
func (l *lab) stablePs(kind synth.Kind, s study.Setting, period float64) []float64 {
	options := paperMethod()
	options.Lags, options.Rate = s.Lags, 1/period
	return l.measure(synth.Signal{Kind: kind, Block: s.Block, Blocks: s.Blocks, SNR: s.SNR}, options, rocTrials, stableP)[0]
}

// addShare appends a point, with its 95% interval, to a simulated curve.
func addShare(c *chart.Curve, x float64, p []float64, level float64) {
	low, high := trial.Interval(below(p, level), len(p), 1.96)
	c.X, c.Y, c.Low, c.High = append(c.X, x), append(c.Y, shareBelow(p, level)), append(c.Low, low), append(c.High, high)
}

func probability() chart.Axis {
	return chart.Axis{Label: "chance of finding a stable tone", Max: 1, Ticks: []float64{0, 0.25, 0.5, 0.75, 1}}
}

// A rocPanel gathers pairs of analytic and simulated ROC curves.
type rocPanel struct {
	*lab
	chart.Panel
}

func (l *lab) newROC(title string) *rocPanel {
	return &rocPanel{l, chart.Panel{Title: title, X: chart.Axis{Label: "nominal false-alarm probability α", Log: true}, Y: probability()}}
}

func (p *rocPanel) add(name string, s study.Setting, period float64) {
	colour := len(p.Curves) / 2
	alphas := floats.LogSpan(make([]float64, 100), 1e-4, 0.9)
	p.Curves = append(p.Curves, p.simulated(name, colour, p.stablePs(synth.Walk, s, period)),
		chart.Curve{Colour: colour, Theory: true, X: alphas, Y: apply(alphas, s.Detection)})
}

func (*rocPanel) simulated(name string, colour int, p []float64) chart.Curve {
	curve := chart.Curve{Name: name, Colour: colour}
	for _, level := range floats.LogSpan(make([]float64, 17), 1e-4, 0.9) {
		addShare(&curve, level, p, level)
	}
	return curve
}

// done explains the dashes in the legend.
func (p *rocPanel) done() chart.Panel {
	p.Curves = append(p.Curves, chart.Curve{Name: "Proposition 1", Theory: true, Colour: chart.Black})
	return p.Panel
}

// rocFamilies redoes figures A3 and A4, and adds the simulation that they lack.
func rocFamilies(l *lab) {
	byN, byK := l.newROC("Against N (K = 16, J = 7, −20 dB)"), l.newROC("Against K (N = 16, J = 7, −20 dB)")
	byT, bySNR := l.newROC("Against T (N = K = 16, J = 7, −20 dB): one curve"), l.newROC("Against the SNR (N = K = 16, J = 7)")
	byJ := l.newROC("Against J (N = K = 16, −20 dB)")
	for i := range 4 {
		n, k, period, snr, j := []int{8, 12, 16, 32}[i], 16<<i, math.Pow(10, float64(i-2)), []float64{-25, -20, -10, 0}[i], 2*i+1
		byN.add(fmt.Sprintf("N = %d", n), setting(n, 16, 7, -20), 0.1)
		byK.add(fmt.Sprintf("K = %d", k), setting(16, k, 7, -20), 0.1)
		byT.add(fmt.Sprintf("T = %g s", period), setting(16, 16, 7, -20), period)
		bySNR.add(fmt.Sprintf("%g dB", snr), setting(16, 16, 7, snr), 0.1)
		byJ.add(fmt.Sprintf("J = %d", j), setting(16, 16, j, -20), 0.1)
	}
	l.plot("roc", byN.done(), byK.done(), byT.done(), bySNR.done(), byJ.done())

	l.table("Chance of finding a walk stable, against J; N = K = 16, 0 dB, α = 0.05", "J | Proposition 1 | measured")
	for _, j := range []int{1, 3, 7} {
		s := setting(16, 16, j, 0)
		l.row("%d | %.3f | %.3f", j, s.Detection(alpha), shareBelow(l.stablePs(synth.Walk, s, 0.1), alpha))
	}
}

// convergence redoes figure A5.
func convergence(l *lab) {
	var panels []chart.Panel
	for _, snr := range []float64{0, -2.5} {
		p := l.newROC(fmt.Sprintf("At %g dB (K = 16, J = 7)", snr))
		for n := 8; n <= 128; n *= 2 {
			p.add(fmt.Sprintf("N = %d", n), setting(n, 16, 7, snr), 0.1)
		}
		panels = append(panels, p.done())
	}
	l.plot("convergence", panels...)

	l.table("Chance of finding a walk stable, measured (Proposition 1); K = 16, J = 7, α = 0.05", "N | 0 dB | −2.5 dB | −10 dB | −20 dB")
	for _, n := range []int{8, 16, 32, 64, 128, 512, 4096} {
		cell := func(snr float64) string {
			s := setting(n, 16, 7, snr)
			if n > 128 && snr > -10 {
				return ""
			}
			return fmt.Sprintf("%.2f (%.2f)", shareBelow(l.stablePs(synth.Walk, s, 0.1), alpha), s.Detection(alpha))
		}
		l.row("%d | %s | %s | %s | %s", n, cell(0), cell(-2.5), cell(-10), cell(-20))
	}
}

// breakdown shows where the test stops working, and what decides that.
func breakdown(l *lab) {
	x := chart.Axis{Label: snrLabel, Ticks: decibels(-30, 5, 5)}
	bySNR := &rocPanel{l, chart.Panel{Title: "Against the SNR (K = 16, J = 7, α = 0.05)", X: x, Y: probability()}}
	snrs, fine := decibels(-30, 5, 2.5), decibels(-30, 5, 0.25)
	for i, n := range []int{16, 64, 256} {
		curve := chart.Curve{Name: fmt.Sprintf("N = %d", n), Colour: i}
		for _, snr := range snrs {
			addShare(&curve, snr, l.stablePs(synth.Walk, setting(n, 16, 7, snr), 0.1), alpha)
		}
		bySNR.Curves = append(bySNR.Curves, curve, chart.Curve{Colour: i, Theory: true, X: fine,
			Y: apply(fine, func(snr float64) float64 { return setting(n, 16, 7, snr).Detection(alpha) })})
	}
	calibrated := chart.Curve{Name: "N = 64, calibrated", Colour: 3}
	for _, snr := range snrs {
		p := l.measure(walk(64, 16, snr), tonewalk.Options{}, 400, func(t trial.Trial) float64 { return max(t.Track.ToneP, t.Track.StableP) })
		addShare(&calibrated, snr, p[0], alpha)
	}
	bySNR.Curves = append(bySNR.Curves, calibrated)

	weak := l.newROC("At −20 dB (K = 16, J = 7)")
	for _, n := range []int{16, 128, 1024, 2048} {
		weak.add(fmt.Sprintf("N = %d", n), setting(n, 16, 7, -20), 0.1)
	}
	weak.Curves = append(weak.Curves, weak.simulated("noise, N = 128", chart.Black, l.stablePs(synth.Noise, setting(128, 16, 7, 0), 0.1)))
	l.plot("breakdown", bySNR.done(), weak.done())
}
