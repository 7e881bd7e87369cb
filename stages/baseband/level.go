package baseband

import (
	"context"
	"math"

	"github.com/tonewalk/tonewalk/internal/parallel"
)

const (
	// probeSamples is the stretch from which the scale is found.
	probeSamples = 256
	// scaleStep is the spacing of the scale's exponents. It is coarse so that
	// most records have a scale of 1.
	scaleStep = 16

	// The mean is taken over stretches of meanStretch samples: all of them up to
	// exactStretches, and from there on at least one in meanThinning.
	meanStretch    = 1 << 18
	exactStretches = 16
	meanThinning   = 16
	// mostStretches bounds the work on a record of any length.
	mostStretches = 1 << 14
)

// probe returns the first stretch of the record that holds a signal. It looks
// at ever wider intervals, so a record that is all gap is soon given up.
func (r record) probe(ctx context.Context) (samples[float64], error) {
	buffer := make([]float64, probeSamples*r.width)
	for first := int64(0); first < r.Len(); first += max(probeSamples, first/8) {
		x := buffer[:int(min(probeSamples, r.Len()-first))*r.width]
		if err := ctx.Err(); err != nil {
			return samples[float64]{}, err
		}
		if err := r.ReadFloat64(x, first); err != nil {
			return samples[float64]{}, err
		}
		for _, v := range x {
			if v != 0 && isFinite(v) {
				return samples[float64]{values: x, width: r.width}, nil
			}
		}
	}
	return samples[float64]{width: r.width}, nil
}

// scaleOf returns a power of two near the typical distance of x from offset.
// It averages exponents, so that a glitch hardly counts.
func scaleOf(x samples[float64], offset complex128) float64 {
	centre := [2]float64{real(offset), imag(offset)}
	var sum, count int
	for i, v := range x.values {
		if distance := v - centre[i&(x.width-1)]; v != 0 && distance != 0 && isFinite(distance) {
			sum += int(math.Float64bits(math.Abs(distance))>>52) - 1022 // math.Frexp's exponent, but quicker
			count++
		}
	}
	if count == 0 {
		return 1
	}
	const largest = 1008 // both the scale and its inverse stay finite
	return math.Ldexp(1, max(-largest, min(largest, scaleStep*int(math.Round(float64(sum)/float64(count*scaleStep))))))
}

func isFinite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }

// total is a sum of samples.
type total struct {
	sum   complex128
	count int64
}

// add includes the samples of x that are not gaps, multiplied by gain.
func (t *total) add(x samples[float64], gain float64) {
	var even, odd float64
	rest := x.values
	for ; len(rest) >= 4; rest = rest[4:] { // at first on the hope that there is no gap
		even += rest[0]*gain + rest[2]*gain
		odd += rest[1]*gain + rest[3]*gain
	}
	switch {
	case !isFinite(even + odd):
		rest = x.values
	case x.width == 1:
		t.sum += complex(even+odd, 0)
	default:
		t.sum += complex(even, odd)
	}
	t.count += int64((len(x.values) - len(rest)) / x.width)
	for i := 0; i < len(rest); i += x.width {
		re, im := rest[i]*gain, 0.0
		if x.width == 2 {
			im = rest[i+1] * gain
		}
		if isFinite(re + im) {
			t.sum += complex(re, im)
			t.count++
		}
	}
}

// mean returns the mean of the samples that are not gaps, from one stretch in
// every thinning. Sums are kept in units of scale, where they cannot overflow.
func (r record) mean(ctx context.Context, thinning int64, scale float64) (complex128, error) {
	stretches := (r.Len() + meanStretch - 1) / meanStretch
	totals := make([]total, min(stretches, max(exactStretches, min(stretches/thinning, mostStretches))))
	err := parallel.Each(ctx, len(totals), func() func(int) error {
		buffer := make([]float64, min(r.Len(), pieceValues/4)*int64(r.width))
		return func(task int) error {
			first := int64(task) * stretches / int64(len(totals)) * meanStretch
			for end := min(first+meanStretch, r.Len()); first < end; first += int64(len(buffer) / r.width) {
				x := buffer[:min(int64(len(buffer)), (end-first)*int64(r.width))]
				if err := r.read64(x, first); err != nil {
					return err
				}
				totals[task].add(samples[float64]{values: x, width: r.width}, 1/scale)
			}
			return nil
		}
	})
	var all total
	for _, t := range totals {
		all.sum += t.sum
		all.count += t.count
	}
	count := float64(max(all.count, 1))
	return complex(real(all.sum)/count*scale, imag(all.sum)/count*scale), err
}
