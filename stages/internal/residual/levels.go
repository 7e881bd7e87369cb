package residual

import (
	"math"

	"github.com/tonewalk/tonewalk/internal/pages"
)

// Levels gives the summed power of any run of the band's bins at once.
type Levels struct {
	low  int
	sums []float64
}

// Levels returns those of what is left now.
func (s *Spectrum) Levels() Levels {
	l := Levels{s.Low, pages.Make[float64](s.High - s.Low + 1)[:1]}
	s.Each(s.Low, s.High, func(_ int, bins []complex64) {
		sums, sum := l.sums[len(l.sums):len(l.sums)+len(bins)], l.sums[len(l.sums)-1]
		for k, z := range bins {
			sum += Power(z)
			sums[k] = sum
		}
		l.sums = l.sums[:len(l.sums)+len(bins)]
	})
	return l
}

// Sum returns the power of the bins from low up to high.
func (l Levels) Sum(low, high int) float64 {
	at := func(bin int) float64 { return l.sums[max(0, min(bin-l.low, len(l.sums)-1))] }
	return at(high) - at(low)
}

// Beyond returns the lowest floor that a band has on its louder side, an octave of distance at a
// time, for as long as the power on the way adds up to no more than some.
func (l Levels) Beyond(low, high int, most float64) float64 {
	const nearest = 48
	floor, end := math.Inf(1), l.low+len(l.sums)-1
	for far := nearest; (low-2*far >= l.low || high+2*far <= end) && l.Sum(low-far, high+far) < most; far *= 2 {
		below, above := max(1, min(far, low-far-l.low)), max(1, min(far, end-high-far))
		floor = min(floor, max(l.Sum(low-2*far, low-far)/float64(below), l.Sum(high+far, high+2*far)/float64(above)))
	}
	return floor
}

// Quiet widens a band for as long as the noise stays within 6 dB of a floor. Further
// off it is averaged more widely, as a block's leakage is.
func (l Levels) Quiet(low, high, floor float64) (float64, float64) {
	const louder, fewestBins = 4, 32
	widen := func(edge, side int) float64 {
		for from, width := edge, 0; edge >= l.low && edge < l.low+len(l.sums); edge += side * width {
			if width = max(fewestBins, side*(edge-from)/8); float64(side)*l.Sum(edge, edge+side*width) > louder*floor*float64(width) {
				break
			}
		}
		return float64(edge)
	}
	return widen(int(low), -1), widen(int(high), 1)
}
