package analysis

import (
	"math"
	"math/cmplx"

	"github.com/tonewalk/tonewalk/internal/rank"
	"github.com/tonewalk/tonewalk/stages/baseband"
)

// nearOffset reports whether a receiver's offset lies in the band, or within
// the band's width of it.
func (o Options) nearOffset() bool {
	width := o.Band.High - o.Band.Low
	return width == 0 || o.Band.Low-width <= o.Center && o.Center <= o.Band.High+width
}

// standsOut reports whether the mean of a record is more than five standard
// errors from zero, judged by the scatter of its first samples. It decides
// only whether the user is told of the offset.
func standsOut(mean complex128, source baseband.Source) (bool, error) {
	const probe, sigmas = 1 << 12, 5
	if mean == 0 {
		return false, nil
	}
	parts := []float64{real(mean)}
	if source.IsComplex() {
		parts = append(parts, imag(mean))
	}
	values := make([]float64, int(min(probe, source.Len()))*len(parts))
	if err := source.ReadFloat64(values, 0); err != nil {
		return false, err
	}
	var scatter, samples float64 // in units of the mean, so that no square overflows
	size := cmplx.Abs(mean)
	for i, value := range values {
		if rank.Finite(value) {
			deviation := (value - parts[i%len(parts)]) / size
			scatter += deviation * deviation
			samples += 1 / float64(len(parts))
		}
	}
	// The mean of a huge record comes from a part of it, so claim no more.
	averaged := math.Min(float64(source.Len()), 1<<20)
	return sigmas*sigmas*scatter < samples*averaged, nil
}
