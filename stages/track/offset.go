package track

import (
	"context"
	"math"
	"math/cmplx"
	"slices"

	"github.com/tonewalk/tonewalk/internal/kernel"
)

// The mean of a record is more than its offset: a glitch adds to it, and so does
// any tone, the more the nearer it comes to 0 Hz. Taking that mean out leaves a
// line at 0 Hz that was never there. So the follower fits the offset again, from
// the surveyed blocks, and its readers subtract what it finds.

// offsetWithoutGlitches fits the offset to the blocks that hold no glitch. It
// reports whether it has changed, which makes the survey stale.
func (f *follower) offsetWithoutGlitches(ctx context.Context, s *survey) (bool, error) {
	if !f.blocks.OffsetRemoved() {
		return false, nil
	}
	limit := glitchRatio * median(slices.DeleteFunc(slices.Clone(s.totals), func(x float32) bool { return x == 0 }))
	if slices.Max(s.totals) <= limit {
		return false, nil
	}
	means := make([]weightedMean, len(s.rows))
	err := f.eachSurveyed(ctx, s, func(r *reader, i, k int) {
		if block := r.raw(k); block != nil && s.rows[i] != nil && s.totals[i] <= limit {
			means[i] = weightedMean{mean(block), 1 / float64(s.totals[i])}
		}
	})
	offset, _ := combine(means)
	f.offset += complex64(offset)
	return true, err
}

// offsetBesideTones fits the offset together with the known tones. It reports
// whether it has changed by enough to matter, which makes their fits stale.
//
// A tone near 0 Hz takes most of an offset into its own fit, so the mean of the
// residual understates it. The secant method makes up for that.
func (f *follower) offsetBesideTones(ctx context.Context, s *survey) (bool, error) {
	const mostSteps = 8
	if !f.blocks.OffsetRemoved() {
		return false, nil
	}
	start := f.offset
	var move, before complex128
	for step := range mostSteps {
		left, standardError, err := f.meanResidual(ctx, s)
		if err != nil {
			return false, err
		}
		if limit := 3 / float64(1+5*step); !(cmplx.Abs(left) > limit*standardError) || left == before {
			break
		}
		if step == 0 {
			move = left
		} else {
			move *= left / (before - left)
		}
		f.offset, before = f.offset+complex64(move), left
	}
	change, quietest := cmplx.Abs(complex128(f.offset-start)), math.Inf(1)
	for _, t := range f.tones {
		quietest = min(quietest, float64(t.energy/t.snr))
	}
	if !(float64(f.blocks.N)*change*change > quietest/100) {
		f.offset = start
		return false, nil
	}
	return true, nil
}

// refitNearZero fits a lone tone again where a change of the offset can move it.
func (f *follower) refitNearZero(ctx context.Context, t *tone, change complex64) error {
	const negligible = 0.05 // errors
	zero, energy := float64(f.blocks.FirstBin+f.blocks.ZeroBin()), float64(f.blocks.N)*norm(complex128(change))
	err := f.eachBlock(ctx, func(r *reader, k int) {
		if t.states[k] == gap || f.shift(t, k, zero, energy) < negligible {
			return
		}
		if block := r.raw(k); block != nil {
			t.put(k, r.fitter.Refine(block, t.fits[k].Chirp))
		}
	})
	t.assess()
	return err
}

// meanResidual refits the tones in the surveyed blocks, and returns the mean of
// what they leave, with its standard error.
func (f *follower) meanResidual(ctx context.Context, s *survey) (complex128, float64, error) {
	means := make([]weightedMean, len(s.rows))
	err := f.eachSurveyed(ctx, s, func(r *reader, i, k int) {
		var variance float64
		for _, t := range r.tones {
			if t.states[k] == gap || t.states[k] == glitch {
				return
			}
			if variance += float64(t.noise[k]); t.roughAt(k) {
				variance += f.skirt(t.fits[k], t.fits[k].Frequency)
			}
		}
		if r.separate(k, false) {
			means[i] = weightedMean{mean(r.residual), 1 / variance}
		}
	})
	left, standardError := combine(means)
	// Near a tone, the offset itself scatters the means; the weights know better.
	var weights float64
	for _, m := range means {
		weights += m.weight
	}
	return left, min(standardError, 2/math.Sqrt(float64(f.blocks.N)*weights)), err
}

type weightedMean struct {
	value  complex128
	weight float64
}

// combine returns the weighted mean, and its standard error from the scatter.
func combine(means []weightedMean) (complex128, float64) {
	var sum complex128
	var weights, scatter float64
	for _, m := range means {
		sum += m.value * complex(m.weight, 0)
		weights += m.weight
	}
	if weights == 0 {
		return 0, 0
	}
	centre := sum / complex(weights, 0)
	for _, m := range means {
		d := (m.value - centre) * complex(m.weight/weights, 0)
		scatter += real(d)*real(d) + imag(d)*imag(d)
	}
	return centre, math.Sqrt(scatter)
}

func mean(block []complex64) complex128 {
	sum := [1]complex128{1}
	kernel.Best().MixedSums(sum[:], block, len(block))
	return sum[0] / complex(float64(len(block)), 0)
}
