package statistics

import (
	"math"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/tonewalk/tonewalk/stages/internal/wander"
	"github.com/tonewalk/tonewalk/stages/track"
)

// estimator fills in the estimates of the chosen model, in Hz and seconds.
type estimator struct {
	*Statistics
	track  *track.Track
	series wander.Series
	tests  wander.Tests
	alpha  float64
}

// line estimates the drift of a tone that does not wander, and bounds the step
// of a walk that might hide in it. Walk is nil if the steps are all the same.
func (e estimator) line(walk *wander.Motion) {
	e.drift(e.tests.Line.Slope)
	high := e.tests.HiddenStep(e.series)
	if walk != nil {
		// The likelihood of a walk this faint is skewed, and only the end of the
		// two-sided interval holds as a one-sided bound.
		high = max(high, walk.Step(e.alpha).High)
	}
	e.step(wander.Interval{Value: math.NaN(), Low: math.NaN(), High: high})
}

func (e estimator) motion(m *wander.Motion) {
	e.step(m.Step(e.alpha))
	e.drift(m.Slope())
}

// rival estimates a wander that is not a walk.
func (e estimator) rival(asWalk *wander.Motion) {
	const beyondDoubt = 0.003
	walk := e.tests.Walk
	e.motion(walk.AsRival(e.series))
	if e.Model == Reverting && e.PWalk > beyondDoubt {
		// A walk that is rejected by chance is one that keeps close to a line, so
		// taking it for reversion would turn that line into a sure drift.
		e.drift(asWalk.Slope())
	}
	e.Period = walk.Period * e.track.Hop
	if e.Model == Reverting && math.IsNaN(e.Period) {
		e.ReversionTime = scaled(walk.ReversionTime(e.alpha), e.track.Hop)
	}
}

func (e estimator) step(bins wander.Interval) {
	e.Step = scaled(bins, e.track.BinWidth)
	hop := e.track.Hop
	e.Diffusion = Estimate{e.Step.Value * e.Step.Value / hop, e.Step.Low * e.Step.Low / hop, e.Step.High * e.Step.High / hop}
}

func (e estimator) drift(slope wander.Slope) {
	reach := slope.Reach(e.alpha)
	e.PDrift = slope.P()
	e.Drift = scaled(wander.Interval{Value: slope.Value, Low: slope.Value - reach, High: slope.Value + reach}, e.track.BinWidth/e.track.Hop)
}

func scaled(i wander.Interval, unit float64) Estimate {
	return Estimate{i.Value * unit, i.Low * unit, i.High * unit}
}

// usualSNR puts an interval round the track's signal-to-noise ratio, which is a
// median over the blocks.
func usualSNR(t *track.Track, alpha float64) Estimate {
	// The noise level is itself measured, from a few bins of each block, which
	// leaves it this relative variance a block. Its error is shared by all the
	// blocks, so their scatter does not show it, nor does it show the bias that is
	// left from picking the best peak. `make calibrate` checks both allowances.
	const noiseVariance, leastBias, peakBias = 0.21, 0.01, 0.25
	ratios := make([]float64, 0, len(t.SNR))
	for k, decibels := range t.SNR {
		if ratio := math.Exp(float64(decibels) * math.Ln10 / 10); t.Valid[k] && ratio < math.Inf(1) {
			ratios = append(ratios, ratio)
		}
	}
	snr := unknown()
	snr.Value = t.MeanSNR
	if n := float64(len(ratios)); n > 1 {
		mean, variance := stat.MeanVariance(ratios, nil)
		relative := math.Hypot(math.Sqrt((math.Pi/2*variance/(mean*mean)+noiseVariance)/n), leastBias+peakBias/mean)
		reach := -distuv.StudentsT{Sigma: 1, Nu: n - 1}.Quantile(alpha/2) * relative * 10 / math.Ln10
		snr.Low, snr.High = snr.Value-reach, snr.Value+reach
	}
	return snr
}
