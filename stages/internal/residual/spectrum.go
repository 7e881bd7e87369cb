// Package residual holds one transform of a record, from which sources are taken
// out as they are fitted, and gives any narrow band of what is left as samples.
//
// Time is a share of the transform's period, which is a little longer than the record,
// and frequency is in bins: cycles in that period. The samples are multiplied by a
// taper, which falls to zero at the record's ends and at each gap.
package residual

import (
	"context"
	"math"
	"math/bits"
	"math/cmplx"

	"github.com/tonewalk/tonewalk/internal/fft"
	"github.com/tonewalk/tonewalk/internal/pages"
	"github.com/tonewalk/tonewalk/internal/parallel"
	"github.com/tonewalk/tonewalk/stages/baseband"
)

// Spectrum is the transform of what is left of a record.
type Spectrum struct {
	// Bins holds bin k at k modulo their number. They add up to the tapered samples.
	Bins []complex64
	// The band is the bins from Low up to High. If it is Circular, those two are one.
	Low, High int
	Circular  bool
	// Real is set for a real record, of which only the positive frequencies are kept.
	Real bool
	// Start and Period are in seconds, and Center is the frequency of bin 0 in Hz.
	Start, Period, Center float64
	// Rounding is the power in a bin, and Faintest the energy of a line, under which
	// nothing is more than an error of single precision, or of the digitiser.
	Rounding, Faintest float64
	// Quiet is the power in a bin where the record has least noise.
	Quiet float64
	*Taper

	// offset is nil unless bin 0 is 0 Hz and the record's mean is out.
	offset *offset
	// changed is set once anything has been taken out.
	changed bool
}

// New transforms count samples of a series, from index first on.
func New(ctx context.Context, series baseband.Series, first int64, count int) (*Spectrum, error) {
	const piece, precision = 1 << 15, 1e-11
	n := smoothSize(count)
	x := pages.Make[complex64](n)
	err := parallel.Each(ctx, (count+piece-1)/piece, func() func(int) error {
		return func(i int) error { return series.Read(ctx, x[i*piece:min(count, (i+1)*piece)], first+int64(i*piece)) }
	})
	if err != nil {
		return nil, err
	}
	step := quantum(x[:min(count, piece/8)])
	s := &Spectrum{
		Bins: x, Circular: series.Circular, Real: series.Real, Taper: applyTaper(x, count),
		Start: series.Start + float64(first)/series.Rate, Period: float64(n) / series.Rate, Center: series.Center,
	}
	if series.OffsetRemoved && series.Whole {
		if s.offset = new(offset); s.Filled < s.End {
			s.offset.taken = s.centre(x)
		}
	}
	if s.Real {
		s.Bins = transformReal(x)
	} else {
		fft.New(n).ForwardInPlace(x)
	}
	for k, scale := 0, 1/float32(n); k < len(s.Bins); k++ {
		s.Bins[k] = complex(real(s.Bins[k])*scale, imag(s.Bins[k])*scale)
	}
	s.Low = int(math.Ceil(s.Bin(series.Band.Low) - 1e-6))
	s.High = min(s.Low+len(s.Bins), int(s.Bin(series.Band.High)+1e-6)+1)
	s.Faintest = precision * s.Energy(0, len(s.Bins))
	s.Rounding = (s.Faintest + step*step/12*s.MeanSquare) / float64(n)
	s.Quiet = max(s.Rounding, s.quietest())
	if s.offset != nil && s.Real && 0 < s.Filled && s.Filled < s.End {
		s.noteDrift()
	}
	return s, nil
}

// quietest returns the least mean power of some short runs of bins, spread over the band.
func (s *Spectrum) quietest() float64 {
	const runs, length = 16, 16
	least := math.Inf(1)
	for i := range runs {
		from := s.Low + (s.High-s.Low-length)*i/(runs-1)
		least = min(least, s.Energy(from, from+length)/length)
	}
	return least
}

// quantum returns the step in which some samples were digitised, or 0 if they show none. Without
// noise to dither it, that rounding makes a forest of lines. A wave of a few levels is not rounded.
func quantum(x []complex64) float64 {
	const fewestLevels, whole = 8, 0.01
	step, largest := math.Inf(1), 0.0
	for j := 1; j < len(x); j++ {
		if change := math.Abs(float64(real(x[j]) - real(x[j-1]))); change > 0 {
			step, largest = min(step, change), max(largest, math.Abs(float64(real(x[j])-real(x[j/2]))))
		}
	}
	for j := 1; j < len(x); j++ {
		if steps := float64(real(x[j])-real(x[j-1])) / step; math.Abs(steps-math.Round(steps)) > whole {
			return 0
		}
	}
	if !(largest >= fewestLevels*step) {
		return 0
	}
	return step
}

// smoothSize returns the next multiple of 16 with no prime factor above 5.
func smoothSize(n int) int {
	best := 1 << bits.Len(uint(max(n, 16)-1))
	for five := 16; five < best; five *= 5 {
		for three := five; three < best; three *= 3 {
			best = min(best, three<<bits.Len(uint((n-1)/three)))
		}
	}
	return best
}

// transformReal returns the first half of the DFT of real samples, from a transform of half the length.
func transformReal(x []complex64) []complex64 {
	half := len(x) / 2
	z := pages.Make[complex64](half)
	for j := range z {
		z[j] = complex(real(x[2*j]), real(x[2*j+1]))
	}
	fft.New(half).ForwardInPlace(z)
	turns := fft.NewPhasors(-math.Pi/float64(half), 1, 1)
	z[0] = complex((real(z[0])+imag(z[0]))/2, 0)
	for k := 1; k <= half/2; k++ {
		a, b := complex128(z[k]), cmplx.Conj(complex128(z[half-k]))
		even, odd := (a+b)*0.5, (a-b)*-0.5i*turns.Next()
		z[k], z[half-k] = complex64(even+odd), complex64(cmplx.Conj(even-odd))
	}
	return z
}

// Bin returns the bin of a frequency in Hz, and Hertz does the reverse.
func (s *Spectrum) Bin(hertz float64) float64 { return (hertz - s.Center) * s.Period }

// Hertz returns the frequency of a bin.
func (s *Spectrum) Hertz(bin float64) float64 { return s.Center + bin/s.Period }

// Circle returns the number of bins after which the band wraps round, or +Inf if it does not.
func (s *Spectrum) Circle() float64 {
	if s.Circular {
		return float64(len(s.Bins))
	}
	return math.Inf(1)
}

// Power returns the squared size of a value.
func Power(z complex64) float64 {
	return float64(real(z))*float64(real(z)) + float64(imag(z))*float64(imag(z))
}

// Index returns where bin k lies among n.
func Index(k, n int) int {
	if k %= n; k < 0 {
		return k + n
	}
	return k
}

// Clip narrows some bins to those that exist, each once.
func (s *Spectrum) Clip(low, high int) (int, int) {
	if s.Real {
		return max(0, min(low, len(s.Bins))), max(0, min(high, len(s.Bins)))
	}
	low += max(0, high-low-len(s.Bins)) / 2
	return low, min(high, low+len(s.Bins))
}

// Each visits the bins from low up to high, which may be changed, in at most two runs.
func (s *Spectrum) Each(low, high int, visit func(first int, bins []complex64)) {
	for low, high = s.Clip(low, high); low < high; {
		run := s.Bins[Index(low, len(s.Bins)):]
		run = run[:min(len(run), high-low)]
		visit(low, run)
		low += len(run)
	}
}

// Energy returns the summed power of the bins from low up to high.
func (s *Spectrum) Energy(low, high int) (sum float64) {
	s.Each(low, high, func(_ int, bins []complex64) {
		for _, z := range bins {
			sum += Power(z)
		}
	})
	return sum
}

// A Band is a run of bins, from Low on.
type Band struct {
	Low  int
	Bins []complex64
}

// High returns the bin after the last.
func (b Band) High() int { return b.Low + len(b.Bins) }

// Quantile returns the bin below which a share of the band's power lies.
func (b Band) Quantile(share float64) float64 {
	var total float64
	for _, z := range b.Bins {
		total += Power(z)
	}
	left := share * total
	for k, z := range b.Bins {
		if power := Power(z); left <= power && power > 0 {
			return float64(b.Low+k) - 0.5 + left/power
		}
		left -= Power(z)
	}
	return float64(b.High())
}

// Band returns a copy of the bins from low up to high, as far as they exist.
func (s *Spectrum) Band(low, high int) Band {
	low, high = s.Clip(low, high)
	b := Band{low, make([]complex64, 0, high-low)}
	s.Each(low, high, func(_ int, bins []complex64) { b.Bins = append(b.Bins, bins...) })
	return b
}

// Add adds a multiple of a band.
func (s *Spectrum) Add(b Band, factor float32) {
	s.changed = true
	s.Each(b.Low, b.High(), func(first int, bins []complex64) {
		for k, z := range b.Bins[first-b.Low:][:len(bins)] {
			bins[k] += complex(factor*real(z), factor*imag(z))
		}
	})
}

// Samples returns the band at the times j/n. There must be no fewer than it has bins.
func (b Band) Samples(n int) []complex64 {
	x, at := pages.Make[complex64](n), Index(-b.Low, n)
	for _, z := range b.Bins {
		if x[at], at = z, at-1; at < 0 {
			at = n - 1
		}
	}
	fft.New(n).ForwardInPlace(x) // of the reversed bins, which makes it the inverse
	return x
}

// BandOf returns the bins from low up to high of some samples at the times j/n, which it spoils.
func BandOf(x []complex64, low, high int) Band {
	n := len(x)
	fft.New(n).ForwardInPlace(x)
	b, at, scale := Band{low, make([]complex64, high-low)}, Index(low, n), 1/float32(n)
	for k := range b.Bins {
		b.Bins[k] = complex(real(x[at])*scale, imag(x[at])*scale)
		if at++; at == n {
			at = 0
		}
	}
	return b
}

// Size returns a quick length of transform with room for so many bins. That of the
// whole spectrum has room for any, since they then wrap round as the record's own do.
func (s *Spectrum) Size(bins int) int {
	n := 1 << bits.Len(uint(max(bins, 32)-1))
	if n/4*3 >= bins {
		n = n / 4 * 3
	}
	return min(n, len(s.Bins))
}
