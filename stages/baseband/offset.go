package baseband

import (
	"context"
	"math"
	"slices"

	"github.com/tonewalk/tonewalk/internal/kernel"
	"github.com/tonewalk/tonewalk/internal/parallel"
	"github.com/tonewalk/tonewalk/internal/rank"
)

const (
	// The mean is taken over stretches of meanStretch samples: all of them up to
	// exactStretches, and from there on one in meanThinning, up to mostStretches.
	meanStretch    = 1 << 18
	exactStretches = 16
	meanThinning   = 16
	mostStretches  = 1 << 14

	// Levels are compared between patches: about wantedPatches of them, of at
	// least shortestPatch samples, and no longer than one read.
	wantedPatches = 1 << 11
	shortestPatch = 1 << 6
	longestPatch  = 1 << 14

	// A patch is loud when its power is loudRatio times that of the quiet ones,
	// which are the lowest quietShare.
	loudRatio  = 16
	quietShare = 0.05
	// reweightings is ample, since each squares the error that is left.
	reweightings = 12
)

// WithoutOffset returns the signal less the mean of the input record, on a
// scale that suits most of the record. Gaps are left out of the mean, and loud
// stretches count for less. It uses every sample up to 2^22, or up to 2^32 where
// a decimated band holds 0 Hz, and beyond that evenly spread stretches.
func (s *Signal) WithoutOffset(ctx context.Context) (*Signal, error) {
	thinning := int64(meanThinning)
	switch {
	case s.stream.stopsOffset():
		thinning = maxSamples // the mean is only reported
	case s.Decimation() > 1:
		thinning = 1 // a narrow band's long blocks would show a small error
	}
	patches, err := s.record.survey(ctx, thinning, 1/s.unit)
	if err != nil || len(patches) == 0 {
		return s, err
	}
	mean, power := weightedMean(patches)
	if s.Len() <= exactStretches*meanStretch {
		leak, err := s.record.leakage(mean, 1/s.unit)
		if err != nil {
			return nil, err
		}
		if kernel.Norm(leak)*float64(s.Len()) < power { // more is from a loud end, which has hardly counted
			mean -= leak
		}
	}
	scale := s.unit
	if power > 0 {
		scale = scaleNear(math.Log2(s.unit) + math.Log2(power)/2)
	}
	centred := *s
	centred.constant = !slices.ContainsFunc(patches, func(p patch) bool { return p.variance > 0 || p.mean != patches[0].mean })
	centred.stream = newStream(s.record, s.stream.design, mean*complex(s.unit, 0), scale)
	return &centred, nil
}

// patch sums up some consecutive samples, gaps left out.
type patch struct {
	mean            complex128
	variance, count float64
}

// survey measures the patches of one stretch in every thinning, multiplied by
// gain. It leaves out those that are all gap.
func (r record) survey(ctx context.Context, thinning int64, gain float64) ([]patch, error) {
	all := (r.Len() + meanStretch - 1) / meanStretch
	stretches := min(all, max(exactStretches, min(all/thinning, mostStretches)))
	size := int(max(shortestPatch, min(longestPatch, min(r.Len(), stretches*meanStretch)/wantedPatches)))
	found := make([][]patch, stretches)
	err := parallel.Each(ctx, len(found), func() func(int) error {
		step := min(r.Len(), longestPatch)
		buffer := make([]float64, int(step)*r.width)
		return func(task int) error {
			first := int64(task) * all / stretches * meanStretch
			for end := min(first+meanStretch, r.Len()); first < end; first += step {
				x := buffer[:int(min(step, end-first))*r.width]
				if err := r.read64(x, first); err != nil {
					return err
				}
				for values := range slices.Chunk(x, size*r.width) {
					if p := measure(samples[float64]{values: values, width: r.width}, gain); p.count > 0 && rank.Finite(p.variance) {
						found[task] = append(found[task], p)
					}
				}
			}
			return nil
		}
	})
	return slices.Concat(found...), err
}

// measure sums up x multiplied by gain. It works with distances from the first
// sample, so that a huge offset does not swamp the variance.
func measure(x samples[float64], gain float64) patch {
	if x.len() > 0 { // most patches have no gap
		re, im := x.at(0)
		first := complex(re*gain, im*gain)
		if sum, squares := kernel.Best().Moments(x.values, first, gain); rank.Finite(squares) {
			if x.width == 1 {
				first, sum = complex(real(first), 0), complex(real(sum)+imag(sum), 0)
			}
			return newPatch(first, sum, squares, x.len())
		}
	}
	imagGain := gain * float64(x.width-1) // a real sample has no imaginary part
	var firstRe, firstIm, sumRe, sumIm, squares float64
	count := 0
	for i := x.width - 1; i < len(x.values); i += x.width {
		re, im := x.values[i+1-x.width]*gain, x.values[i]*imagGain
		if (re+im)*0 != 0 { // NaN or infinite
			continue
		}
		if count == 0 {
			firstRe, firstIm = re, im
		}
		re, im = re-firstRe, im-firstIm
		sumRe, sumIm, squares = sumRe+re, sumIm+im, squares+(re*re+im*im)
		count++
	}
	return newPatch(complex(firstRe, firstIm), complex(sumRe, sumIm), squares, count)
}

// newPatch takes the sums of some samples' distances from the first.
func newPatch(first, sum complex128, squares float64, count int) patch {
	n := float64(max(count, 1))
	shift := complex(real(sum)/n, imag(sum)/n)
	return patch{first + shift, max(0, squares/n-kernel.Norm(shift)), float64(count)}
}

// weightedMean returns the mean of the patches, and their median power about it.
// Loud patches are weighted by the inverse of their power: their plain mean has
// an error that would stand out as a line in the quiet ones. If none is loud,
// the result is the plain mean.
func weightedMean(patches []patch) (mean complex128, medianPower float64) {
	powers := make([]float64, len(patches))
	loud := math.Inf(1)
	for range reweightings {
		var sum complex128
		var total float64
		for i, p := range patches {
			weight := p.count
			if powers[i] > loud {
				weight *= loud / powers[i]
			}
			sum, total = sum+p.mean*complex(weight, 0), total+weight
		}
		mean = sum / complex(total, 0)
		for i, p := range patches {
			powers[i] = p.variance + kernel.Norm(p.mean-mean)
		}
		if loud = loudRatio * rank.Nth(slices.Clone(powers), int(quietShare*float64(len(powers)))); loud == 0 || loud >= slices.Max(powers) {
			break
		}
	}
	return mean, rank.Nth(powers, len(powers)/2)
}
