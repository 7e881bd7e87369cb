package statistics

import (
	"math"
	"strings"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/tonewalk/tonewalk/stages/internal/model"
	"github.com/tonewalk/tonewalk/stages/track"
)

// kinds gives each kind of wander its law, and the verdict if it is not a walk.
var kinds = map[model.Kind]struct {
	law   string
	rival Model
}{
	model.White:       {LawWhite, Reverting},
	model.Flicker:     {LawFlicker, Flicker},
	model.Rough:       {LawRough, Reverting},
	model.Reverting:   {LawReverting, Reverting},
	model.Smooth:      {LawSmooth, Persistent},
	model.Swinging:    {LawPeriodic, Reverting},
	model.Jumping:     {LawJumps, Jumping},
	model.Oscillating: {LawOscillating, Reverting},
	model.Added:       {law: LawAdded},
	model.Mixed:       {law: LawMixed},
}

// estimator fills in the estimates of the chosen model.
type estimator struct {
	*Statistics
	model      *model.Model
	hop, alpha float64
	// ofChirps is set if the SNR is that of the chirps fitted to the blocks.
	ofChirps bool
}

func (e estimator) estimate() {
	m := e.model
	e.WanderRMS, e.PFit = m.RMS, m.PFit
	for _, jump := range m.Jumps {
		e.JumpTime, e.JumpSize = append(e.JumpTime, jump.Time), append(e.JumpSize, jump.Size)
	}
	if len(m.Periodics) > 0 {
		e.Period, e.PeriodShare = m.Periodics[0].Period, m.Periodics[0].Share
	}
	if o := m.Oscillation; o.Period > 0 && (m.Rival == model.Oscillating || !(e.PeriodShare > o.Share)) && m.Rival != model.Swinging {
		e.Period, e.PeriodShare = o.Period, o.Share
	}
	e.StretchScale = m.StretchScale()
	choice := model.AsRival
	switch {
	case e.PWander > e.alpha || e.Rival == "":
		choice = model.AsSteady
	case e.Model == Walk:
		choice = model.AsWalk
	case m.Rival != m.Between():
		choice = m.Usual()
	}
	e.ShortestScale, e.LongestScale = m.Reach(choice)
	switch choice {
	case model.AsSteady:
		e.line()
	case model.AsWalk:
		e.walk()
	case model.AsRival:
		e.rival()
	}
	if choice != model.AsSteady {
		e.SpectralIndex, e.Linewidth = Estimate(m.Index(e.alpha)), m.Linewidth(choice, e.alpha)
		if e.Background == LawWhite { // which leaves a law nothing to fit
			e.SpectralIndex = unknown()
		} else {
			e.addRanges()
		}
		if e.ofChirps {
			e.restore(m.Loss(choice))
		}
	}
	if e.Law = e.Background; e.Model == e.Rival && e.PWander <= e.alpha {
		e.Law = kinds[m.Rival].law
	}
	if e.Law == LawOscillating {
		e.ReversionTime = Estimate(m.DecayTime(e.alpha))
	}
}

// addCoefficients gives the power laws of a frequency as a fraction of a nominal one.
func (e estimator) addCoefficients(nominal float64) {
	if nominal == 0 {
		return
	}
	into := []*Estimate{&e.H2, &e.H1, &e.H0, &e.HMinus1, &e.HMinus2}
	for i, h := range e.model.Coefficients(e.alpha) {
		*into[i] = Estimate{h.Value / nominal / nominal, h.Low / nominal / nominal, h.High / nominal / nominal}
	}
}

// line estimates the drift of a tone that does not wander, and bounds the step
// of a walk that might hide in it. The likelihood of a walk this faint is skewed,
// and only the end of the two-sided interval holds as a one-sided bound.
func (e estimator) line() {
	e.drift(e.model.SteadyDrift())
	e.diffusion(model.Interval{Value: math.NaN(), Low: math.NaN(), High: e.model.Diffusion(e.alpha).High})
	if e.Model == Steady {
		e.WanderRMS = math.NaN() // what is left of the noise is no measurement
	}
}

func (e estimator) walk() {
	m := e.model
	e.Background = LawWalk
	e.diffusion(m.Diffusion(e.alpha))
	e.drift(m.WalkDrift())
	e.ReversionTime.Low = m.ReversionTime(min(2*e.alpha, 0.5)).Low // one-sided
	var doubts []string
	for _, doubt := range m.Doubts(e.alpha) {
		doubts, e.RecordNeeded = append(doubts, kinds[doubt].law), m.RecordNeeded(e.alpha)
	}
	e.NotRuledOut = strings.Join(doubts, ",")
}

// rival estimates a wander that is not a walk.
func (e estimator) rival() {
	const beyondDoubt = 0.003
	m, kind := e.model, e.model.Between()
	e.Background = kinds[kind].law
	e.drift(m.RivalDrift())
	if kind == model.White {
		e.diffusion(model.Interval{Value: math.NaN(), Low: math.NaN(), High: m.Diffusion(e.alpha).High})
		return
	}
	e.diffusion(m.RivalDiffusion(e.hop, e.alpha))
	if kind != model.Smooth && kind != model.Flicker && e.PWalk > beyondDoubt {
		// A walk that is rejected by chance is one that keeps close to a line, so
		// taking it for reversion would turn that line into a sure drift.
		e.drift(m.WalkDrift())
	}
	if kind != model.Smooth && m.AllowsReversion(e.alpha) {
		e.ReversionTime = Estimate(m.ReversionTime(e.alpha))
	}
}

// restore gives the SNR back what the wander within a block took, in dB.
func (e estimator) restore(loss model.Interval) {
	reach := (e.SNR.High - e.SNR.Low) / 2
	e.SNR.Value += loss.Value
	e.SNR.Low, e.SNR.High = e.SNR.Value-math.Hypot(reach, loss.Value-loss.Low), e.SNR.Value+math.Hypot(reach, loss.High-loss.Value)
}

// addRanges describes the scales of a wander that no one law fits.
func (e estimator) addRanges() {
	const stride = 1.1
	for scale := e.ShortestScale; e.PFit < model.Misfit && scale < e.LongestScale; scale *= stride {
		index := 2
		if exponent := e.model.Exponent(model.AsRival, scale); math.Abs(exponent) > model.WalkExponent {
			index -= int(math.Copysign(2, exponent))
		}
		if last := len(e.RangeIndex) - 1; last < 0 || e.RangeIndex[last] != index {
			e.RangeStart, e.RangeIndex = append(e.RangeStart, scale), append(e.RangeIndex, index)
		}
	}
}

func (e estimator) diffusion(d model.Interval) {
	e.Diffusion = Estimate(d)
	e.Step = Estimate{math.Sqrt(d.Value * e.hop), math.Sqrt(d.Low * e.hop), math.Sqrt(d.High * e.hop)}
}

func (e estimator) drift(slope model.Slope) {
	e.PDrift, e.Drift = slope.P(), Estimate(slope.Interval(e.alpha))
}

// usualSNR puts an interval round the track's signal-to-noise ratio, which is a
// median over the blocks.
func usualSNR(t *track.Track, alpha float64) Estimate {
	// The noise level is itself measured, from a few bins of each block, which
	// leaves it this relative variance a block. Its error is shared by all the
	// blocks, so their scatter does not show it, nor does it show the bias that is
	// left from picking the best peak. `make calibrate` checks both allowances.
	const noiseVariance, leastBias, peakBias = 0.21, 0.01, 0.25
	const lowestMeasured = -20 // dB; the track reports no less, even if it measured nothing
	ratios := make([]float64, 0, len(t.SNR))
	for k, decibels := range t.SNR {
		if ratio := math.Exp(float64(decibels) * math.Ln10 / 10); t.Valid[k] && ratio < math.Inf(1) {
			ratios = append(ratios, ratio)
		}
	}
	snr := unknown()
	if !(t.MeanSNR > lowestMeasured) {
		return snr
	}
	snr.Value = t.MeanSNR
	if n := float64(len(ratios)); n > 1 {
		mean, variance := stat.MeanVariance(ratios, nil)
		relative := math.Hypot(math.Sqrt((math.Pi/2*variance/(mean*mean)+noiseVariance)/n), leastBias+peakBias/mean)
		reach := -distuv.StudentsT{Sigma: 1, Nu: n - 1}.Quantile(alpha/2) * relative * 10 / math.Ln10
		snr.Low, snr.High = snr.Value-reach, snr.Value+reach
	}
	return snr
}
