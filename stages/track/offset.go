package track

import (
	"context"
	"math"
	"math/cmplx"

	"github.com/tonewalk/tonewalk/internal/kernel"
)

// refitOffset fits the offset together with a tone that comes near 0 Hz, where the survey cannot
// part the two, and then the tone again. The tone takes most of an offset into its own fit, so the
// mean of what it leaves understates that; the secant method makes up for it.
func (f *follower) refitOffset(ctx context.Context, t *tone) error {
	const near, mostSteps = 8, 8 // bins
	zero := float64(f.blocks.FirstBin + f.blocks.ZeroBin())
	isNear := func(k int) bool { return math.Abs(f.wrap(t.fits[k].Frequency-zero)) < near }
	if !f.blocks.OffsetRemoved() || t.snr < strongSNR || t.bare || t.count(isNear) == 0 {
		return nil
	}
	var move, before complex128
	for step := range mostSteps {
		left, standardError, err := f.meanResidual(ctx, t)
		if err != nil {
			return err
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
	if f.offset == 0 {
		return nil
	}
	// An offset moves a carrier by a twentieth of its error from this many bins away.
	reach := 20 * math.Sqrt(float64(f.blocks.N)*kernel.Norm(complex128(f.offset))*float64(t.snr/t.energy))
	err := f.eachBlock(ctx, func(r *reader, k int) {
		if t.states[k] == gap || f.count > mostSampled && math.Abs(f.wrap(t.fits[k].Frequency-zero)) > max(1, reach) {
			return
		}
		if block := r.block(k); block != nil {
			t.put(k, r.fitter.Refine(block, t.fits[k].Chirp))
		}
	})
	t.assess()
	return err
}

// meanResidual fits the tone again in a sample of the blocks, and returns the mean of what it leaves, with its standard error.
func (f *follower) meanResidual(ctx context.Context, t *tone) (complex128, float64, error) {
	runs := spread(f.count, mostSampled)
	sums, weights := make([]complex128, len(runs)), make([]float64, len(runs)+1)
	err := f.each(ctx, runs, func(r *reader, task int, run span) {
		left := make([]complex64, f.blocks.N)
		for k := run.first; k < run.end; k++ {
			if t.states[k] != valid || copy(left, r.block(k)) == 0 {
				continue
			}
			r.fitter.Extract(left, r.fitter.Refine(left, t.fits[k].Chirp).Chirp)
			sum, weight := [1]complex128{1}, 1/float64(max(t.noise[k], t.fits[k].Angular))
			kernel.Best().MixedSums(sum[:], left, len(left))
			sums[task], weights[task] = sums[task]+sum[0]*complex(weight, 0), weights[task]+weight*float64(len(left))
		}
	})
	var sum complex128
	var weight float64
	for i := range runs {
		sum, weight = sum+sums[i], weight+weights[i]
	}
	return sum / complex(weight, 0), 1 / math.Sqrt(weight), err
}
