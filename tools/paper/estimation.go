package main

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/tonewalk/tonewalk/internal/chart"
	"github.com/tonewalk/tonewalk/internal/synth"
	"github.com/tonewalk/tonewalk/internal/trial"
	"github.com/tonewalk/tonewalk/study"
)

const (
	blockLabel = "samples in a block, N"
	snrLabel   = "SNR of a sample (dB)"
)

func blockLengths() []float64 { return []float64{8, 16, 32, 64, 128, 256, 512, 1024} }

func decibels(low, high, step float64) []float64 {
	var values []float64
	for db := low; db <= high; db += step {
		values = append(values, db)
	}
	return values
}

// carrierError returns the rms error of the peak, in cycles per sample, taken
// the short way round the spectrum.
func (l *lab) carrierError(s synth.Signal, period float64) float64 {
	options := paperMethod()
	options.Rate = 1 / period
	return math.Sqrt(l.mean(s, options, 8000/s.Blocks, func(t trial.Trial) float64 {
		sum := 0.0
		for k, hz := range t.Track.Frequency {
			miss := math.Remainder(hz*period-t.Record.Carriers[k], 1)
			sum += miss * miss
		}
		return sum / float64(s.Blocks)
	}))
}

// estimation redoes the paper's figure A1, and adds N and the SNR.
func estimation(l *lab) {
	y := chart.Axis{Label: "rms error (% of the N bins)", Log: true, Min: 0.001, Max: 100}
	ns, snrs := blockLengths(), decibels(-25, 10, 2.5)
	ks, periods := []float64{11, 32, 100, 320, 1000}, []float64{0.001, 0.01, 0.1, 1, 10}
	byN := chart.Panel{Title: "Against N (K = 16)", X: chart.Axis{Label: blockLabel, Log: true, Ticks: ns}, Y: y}
	bySNR := chart.Panel{Title: "Against the SNR (K = 16)", X: chart.Axis{Label: snrLabel, Ticks: decibels(-25, 10, 5)}, Y: y}
	byK := chart.Panel{Title: "Against K (N = 64)", X: chart.Axis{Label: "blocks, K", Log: true, Ticks: ks}, Y: y}
	byT := chart.Panel{Title: "Against T (N = 64, K = 16)", X: chart.Axis{Label: "sample period, T (s)", Log: true}, Y: y}
	add := func(p *chart.Panel, name string, colour int, xs []float64, point func(x float64) (synth.Signal, float64)) {
		p.Curves = append(p.Curves,
			chart.Curve{Name: name, Colour: colour, X: xs, Y: apply(xs, func(x float64) float64 { return 100 * l.carrierError(point(x)) })},
			chart.Curve{Name: "σε", Colour: colour, Theory: true, X: xs, Y: apply(xs, func(x float64) float64 {
				s, _ := point(x)
				return 100 * math.Sqrt(study.Setting{Block: s.Block, SNR: s.SNR}.EstimationVariance())
			})})
	}
	for i, snr := range []float64{-20, -10, 0} {
		name, n := fmt.Sprintf("%g dB", snr), []int{16, 64, 256}[i]
		add(&byN, name, i, ns, func(n float64) (synth.Signal, float64) { return walk(int(n), 16, snr), 1 })
		add(&bySNR, fmt.Sprintf("N = %d", n), i, snrs, func(snr float64) (synth.Signal, float64) { return walk(n, 16, snr), 1 })
		add(&byK, name, i, ks, func(k float64) (synth.Signal, float64) { return walk(64, int(k), snr), 1 })
		add(&byT, name, i, periods, func(period float64) (synth.Signal, float64) { return walk(64, 16, snr), period })
	}
	l.plot("estimation", byN, bySNR, byK, byT)

	l.table("Error of the peak, in bins; N = 64, K = 16", "SNR (dB) | σε | measured rms")
	for _, snr := range []float64{-20, -10, -5, 0, 10} {
		l.row("%g | %.3f | %.3f", snr, 64*math.Sqrt(study.Setting{Block: 64, SNR: snr}.EstimationVariance()), 64*l.carrierError(walk(64, 16, snr), 1))
	}
}

// degreesOfFreedom redoes figure A2, which does not give its K.
func degreesOfFreedom(l *lab) {
	ns, snrs := blockLengths(), decibels(-25, 10, 2.5)
	y := chart.Axis{Label: "mean DoF estimate / (K − 2)", Max: 2, Ticks: []float64{0, 0.5, 1, 1.5, 2}}
	l.table("Mean DoF estimate over K − 2; N = 1024, 0 dB", "Jumps | K | ratio")
	var panels []chart.Panel
	for _, law := range []struct {
		name string
		kind synth.Kind
	}{{"uniform", synth.Uniform}, {"normal", synth.Walk}} {
		byN := chart.Panel{Title: "With " + law.name + " jumps, at 0 dB", X: chart.Axis{Label: blockLabel, Log: true, Ticks: ns}, Y: y}
		bySNR := chart.Panel{Title: "With " + law.name + " jumps, at N = 64", X: chart.Axis{Label: snrLabel, Ticks: decibels(-25, 10, 5)}, Y: y}
		for i, k := range []int{16, 64, 256} {
			ratio := func(n int, snr float64) float64 {
				s := synth.Signal{Kind: law.kind, Block: n, Blocks: k, SNR: snr}
				return l.mean(s, paperMethod(), 16000/k, func(t trial.Trial) float64 { return t.Statistics.DoF }) / float64(k-2)
			}
			name, overN := fmt.Sprintf("K = %d", k), apply(ns, func(n float64) float64 { return ratio(int(n), 0) })
			byN.Curves = append(byN.Curves, chart.Curve{Name: name, Colour: i, X: ns, Y: overN})
			bySNR.Curves = append(bySNR.Curves, chart.Curve{Name: name, Colour: i, X: snrs, Y: apply(snrs, func(snr float64) float64 { return ratio(64, snr) })})
			l.row("%s | %d | %.2f", law.name, k, overN[len(ns)-1])
		}
		for _, p := range []chart.Panel{byN, bySNR} {
			xs := p.Curves[0].X
			p.Curves = append(p.Curves, chart.Curve{Name: "DoF = K − 2", Theory: true, Colour: chart.Black, X: xs, Y: apply(xs, func(float64) float64 { return 1 })})
			panels = append(panels, p)
		}
	}
	l.plot("dof", panels...)
}

// variances sets the variance of the peak's steps beside σ0² and σ1².
func variances(l *lab) {
	const n, k = 256, 64
	l.table("Variance of the steps, in bins²; N = 256, K = 64, 1000 records", "Truth | SNR (dB) | closed form | true carriers | measured")
	meanSquareStep := func(track []float64) float64 {
		sum := 0.0
		for i, f := range track[1:] {
			sum += (f - track[i]) * (f - track[i])
		}
		return sum / (k - 1) * n * n
	}
	measured := func(t trial.Trial) float64 { return meanSquareStep(t.Track.Frequency) }
	l.row("noise | | %.0f | | %.0f", study.Setting{Block: n}.NoiseVariance()*n*n, l.mean(synth.Signal{Kind: synth.Noise, Block: n, Blocks: k}, paperMethod(), 1000, measured))
	for _, kind := range []synth.Kind{synth.Walk, synth.Uniform} {
		for _, snr := range []float64{10, -10} {
			steps := l.measure(synth.Signal{Kind: kind, Block: n, Blocks: k, SNR: snr}, paperMethod(), 1000,
				func(t trial.Trial) float64 { return meanSquareStep(t.Record.Carriers) }, measured)
			theory := study.Setting{Block: n, SNR: snr, UniformJumps: kind == synth.Uniform}.WalkVariance() * n * n
			l.row("%s | %g | %.3f | %.3f | %.3f", kind, snr, theory, stat.Mean(steps[0], nil), stat.Mean(steps[1], nil))
		}
	}
}

// nulls checks the distributions that the paper gives to Z0 and V1.
func nulls(l *lab) {
	l.table("Share of 40000 records of noise with Z0 below Φ⁻¹(α); N = 64", "K | α = 0.05 | 0.01 | 0.001")
	for _, k := range []int{16, 64} {
		options := paperMethod()
		options.Lags = []int{2} // with J = 1, α* is α
		p := l.measure(synth.Signal{Kind: synth.Noise, Block: 64, Blocks: k}, options, 40000, stableP)[0]
		l.row("%d | %.4f | %.4f | %.4f", k, shareBelow(p, 0.05), shareBelow(p, 0.01), shareBelow(p, 0.001))
	}

	l.table("The joint test on 2000 walks; N = 256, 0 dB, α = 0.05", "K | V1 rejects, by SMM | measured | joint, as printed | H1, by SMM | H1, measured")
	for _, k := range []int{16, 64} {
		setting := study.Setting{Block: 256, Blocks: k}
		printed, kept := setting.JointDetection(alpha)
		got := l.measure(walk(256, k, 0), paperMethod(), 2000, oneIf(trial.Is("H2", "H3")), oneIf(trial.Is("H1")))
		l.row("%d | %.3f | %.3f | %.3f | %.3f | %.3f", k, printed/setting.Detection(alpha), stat.Mean(got[0], nil), printed, kept, stat.Mean(got[1], nil))
	}
}
