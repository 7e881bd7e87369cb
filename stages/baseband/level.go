package baseband

import (
	"context"
	"math"

	"github.com/tonewalk/tonewalk/internal/rank"
)

const (
	// probeSamples is the stretch from which the scale is found.
	probeSamples = 256
	// scaleStep is the spacing of the scale's exponents. It is coarse so that
	// most records have a scale of 1.
	scaleStep = 16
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
			if v != 0 && rank.Finite(v) {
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
		if distance := v - centre[i&(x.width-1)]; v != 0 && distance != 0 && rank.Finite(distance) {
			sum += int(math.Float64bits(math.Abs(distance))>>52) - 1022 // math.Frexp's exponent, but quicker
			count++
		}
	}
	if count == 0 {
		return 1
	}
	return scaleNear(float64(sum) / float64(count))
}

// scaleNear returns the scale nearest to 2^exponent.
func scaleNear(exponent float64) float64 {
	const largest = 1008 // both the scale and its inverse stay finite
	return math.Exp2(max(-largest, min(largest, scaleStep*math.Round(exponent/scaleStep))))
}
