package statistics

import (
	"context"
	"math"
	"sort"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/tonewalk/tonewalk/internal/rank"
	"github.com/tonewalk/tonewalk/stages/baseband"
	"github.com/tonewalk/tonewalk/stages/internal/faint"
	"github.com/tonewalk/tonewalk/stages/internal/model"
	"github.com/tonewalk/tonewalk/stages/phase"
	"github.com/tonewalk/tonewalk/stages/track"
)

// OfBlocks is [OfPhase] for a tone that may be too weak to give a frequency in each block. It weighs
// each law over every path through the spectra of the blocks, near the track. The Model stays Weak if a hump of
// noise explains them as well. No walk is established so, since flicker noise is not among the laws.
//
// A track that passes [LowestSNR] is judged in this way only if its phase establishes no walk, and
// it passes by having blocks too long for its wander. One with covariates never is.
func OfBlocks(ctx context.Context, t *track.Track, p *phase.Phase, b *baseband.Blocks, o Options) (*Statistics, error) {
	s, err := OfPhase(ctx, t, p, o)
	if err != nil || s.Model == "" || s.Model == Walk && s.NotRuledOut == "" || t.Kind == track.Resonance || len(p.Against) > 0 || b == nil {
		return s, err
	}
	r, blocks, err := faint.Study(ctx, []*baseband.Blocks{b}, guideOf(t), p.Trend)
	switch {
	case err != nil || r.Path == nil:
		return s, err
	case isWeak(t):
		if s.OverHump = r.OverHump; !r.IsTone() {
			return s, nil
		}
	case !r.IsTone() || blocks.Length == t.BlockLength || 10*math.Log10(floats.Sum(r.SNR)) >= LowestSNR || o.Forecast > 0:
		return s, nil
	default:
		weak := *t
		weak.MeanSNR = 0 // for all that needs no model of the phase
		if s, err = OfPhase(ctx, &weak, p, o); err != nil {
			return nil, err
		}
		s.OverHump = r.OverHump
	}
	sums{s, r, blocks, t.Hop, -distuv.UnitNormal.Quantile(o.Alpha / 2)}.estimate(t, o.Alpha)
	return s, nil
}

// guideOf returns the rough frequency of a track at any time.
func guideOf(t *track.Track) faint.Guide {
	hertz := t.Smoothed
	if len(hertz) == 0 {
		hertz = t.Frequency
	}
	var known []int
	for k, hz := range hertz {
		if rank.Finite(hz) {
			known = append(known, k)
		}
	}
	return func(seconds float64) float64 {
		spell := sort.SearchFloat64s(t.PresentEnd, seconds)
		if len(known) == 0 || len(t.PresentStart) > 0 && (spell == len(t.PresentStart) || seconds < t.PresentStart[spell]) {
			return math.NaN()
		}
		return hertz[known[sort.Search(len(known)-1, func(i int) bool { return t.Time[known[i]]+t.Hop/2 >= seconds })]]
	}
}

// sums fills in the statistics from the forward sums, which may be over shorter blocks than the track's.
type sums struct {
	*Statistics
	result *faint.Result
	blocks *baseband.Blocks
	hop    float64 // of the track
	z      float64 // the half-width of an interval, in standard errors
}

func (s sums) estimate(t *track.Track, alpha float64) {
	r, b := s.result, s.blocks
	s.Frequency, s.PWander, s.PWalk, s.Rival = b.Frequency(r.Mean), r.PWander, r.PWalk, kinds[r.Rival].rival
	s.ShortestScale, s.LongestScale = b.Hop, float64(r.Last-r.First+1)*b.Hop
	s.snr()
	s.drift(r.Drift)
	s.steps(r.Step)
	if s.Model = s.ModelAt(t, alpha); s.Model != Steady {
		s.WanderRMS = r.RMS * b.BinWidth
	}
	if s.Model == Steady || s.Model == Drifting {
		s.Step.Value, s.Step.Low, s.Diffusion.Value, s.Diffusion.Low = math.NaN(), math.NaN(), math.NaN(), math.NaN()
		return
	}
	s.drift(r.WalkDrift)
	switch s.Law = kinds[r.Rival].law; {
	case s.Model == Walk:
		doubts := []string{LawFlicker, LawSmooth}
		if r.JumpOdds > -s.z*s.z {
			doubts = append(doubts, LawJumps)
		}
		s.Law, s.NotRuledOut = LawWalk, strings.Join(doubts, ",")
	case r.Rival == model.Jumping:
		for _, jump := range r.Jumps {
			s.JumpTime, s.JumpSize = append(s.JumpTime, b.Time(jump.Block)-b.Hop/2), append(s.JumpSize, jump.Size*b.BinWidth)
		}
		s.Step, s.Diffusion, s.Drift, s.PDrift = unknown(), unknown(), unknown(), math.NaN()
		return
	case r.Rival == model.Reverting:
		s.steps(r.RevertingStep)
		s.ReversionTime, s.NotRuledOut = s.interval(r.ReversionTime, b.Hop), LawFlicker
	default:
		s.Step, s.Diffusion = unknown(), unknown()
	}
	s.Background = s.Law
}

// snr sets that of the track's blocks, with the channels summed. The path is not known, which adds to its error
// half as much again, and what the tone's movement within a block takes from it is not seen.
func (s sums) snr() {
	const unknownPath, smeared = 1.5, 0.5 // the second in dB
	ratio := floats.Sum(s.result.SNR)
	value := 10 * math.Log10(ratio*s.hop/s.blocks.Hop)
	reach := 10 / math.Ln10 * s.z * unknownPath * floats.Norm(s.result.SNRError, 2) / ratio
	s.SNR = Estimate{value, value - reach, value + reach + smeared*s.result.Resolved}
}

// interval returns that of a profile, in some unit.
func (s sums) interval(p faint.Profile, unit float64) Estimate {
	value, low, high := p.Interval(s.z)
	if math.IsInf(high, 1) {
		high = math.NaN()
	}
	return Estimate{value * unit, low * unit, high * unit}
}

// steps sets the size of the wander. Where single steps are resolved they are those of the blocks' means,
// which are smaller: by 1 − √(2/3) if the frequency is Brownian, and by 1 − √(1/2) if it ramps between pivots.
func (s sums) steps(p faint.Profile) {
	const brownian, ramped = 0.18, 0.29
	s.Step = s.interval(p, s.blocks.BinWidth*math.Sqrt(s.hop/s.blocks.Hop)/(1-brownian*s.result.Resolved))
	s.Step.High *= (1 - brownian*s.result.Resolved) / (1 - ramped*s.result.Resolved)
	s.Diffusion = Estimate{s.Step.Value * s.Step.Value / s.hop, s.Step.Low * s.Step.Low / s.hop, s.Step.High * s.Step.High / s.hop}
}

func (s sums) drift(slope faint.Slope) {
	unit := s.blocks.BinWidth / s.blocks.Hop
	s.PDrift = 2 * distuv.UnitNormal.CDF(-math.Abs(slope.Value/slope.Error))
	s.Drift = Estimate{slope.Value * unit, (slope.Value - s.z*slope.Error) * unit, (slope.Value + s.z*slope.Error) * unit}
}
