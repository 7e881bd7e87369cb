package lines

import (
	"context"
	"math"
	"math/cmplx"
	"slices"

	"github.com/tonewalk/tonewalk/internal/fft"
	vectors "github.com/tonewalk/tonewalk/internal/kernel"
	"github.com/tonewalk/tonewalk/internal/pages"
	"github.com/tonewalk/tonewalk/internal/parallel"
	"github.com/tonewalk/tonewalk/stages/baseband"
)

// ramp is the share of the record over which the taper rises, and then falls.
// It costs a steady line 0.2 dB, and leaks under −120 dB beyond 400 bins.
const ramp = 1.0 / 16

// taperPower is the mean square of the taper.
const taperPower = 1 - 1.25*ramp

// A spectrum is the transform of a stretch of a series, with time counted from
// the middle of the stretch and divided by its length.
//
// Bins are counted from the series' centre frequency, and may be negative or
// beyond the length: the transform repeats.
type spectrum struct {
	series baseband.Series
	first  int64 // sample
	values []complex64
	// The band is the bins from low up to, but not including, high.
	low, high int
	// filled is the share of the samples that are not gaps, and gaps marks the
	// patches, of equal length, that are mostly gaps.
	filled float64
	gaps   []bool
}

// transform returns the spectrum of up to length samples from index first on.
func transform(ctx context.Context, series baseband.Series, first int64, length int) (*spectrum, error) {
	n := smoothLength(length)
	s := &spectrum{series: series, first: first + int64(length-n)/2, values: pages.Make[complex64](n)}
	s.low, s.high = int(math.Ceil(s.bin(series.Band.Low))), int(math.Floor(s.bin(series.Band.High)))+1
	if series.Circular {
		s.low, s.high = -n/2, n/2
	}
	const piece = 1 << 16
	err := parallel.Each(ctx, (n+piece-1)/piece, func() func(int) error {
		return func(i int) error {
			return series.Read(ctx, s.values[i*piece:min(n, (i+1)*piece)], s.first+int64(i*piece))
		}
	})
	if err != nil {
		return nil, err
	}
	s.blank()
	parallel.Ranges(int(ramp*float64(n)), func(first, end int) {
		rise := fft.NewPhasors(math.Pi/2/ramp/float64(n), first, 1)
		for i := first; i < end; i++ {
			sin := imag(rise.Next())
			s.values[i] = scaled(s.values[i], float32(sin*sin))
			if i > 0 {
				s.values[n-i] = scaled(s.values[n-i], float32(sin*sin))
			}
		}
	})
	s.values, err = centredDFT(ctx, s.values)
	return s, err
}

// kernel returns the spectrum of a unit sinusoid, so many bins from its frequency.
func kernel(bins float64) float64 {
	x, y := math.Pi*(1-ramp)*bins, 2*ramp*bins
	box, pulse := 1.0, math.Pi/4
	if x != 0 {
		box = math.Sin(x) / x
	}
	if math.Abs(y*y-1) > 1e-6 {
		pulse = math.Cos(math.Pi/2*y) / (1 - y*y)
	}
	return (1 - ramp) * box * pulse
}

// blank sets the gaps to zero, and glitches too: patches far louder than the
// usual, if they are so few that they cannot be the source itself. Where the
// spectrum is steep, the holes would leak more than the glitches do, and they stay.
func (s *spectrum) blank() {
	const patches, shortest, loud, few = 1024, 8, 16, 0.02
	size := max(shortest, (len(s.values)+patches-1)/patches)
	powers, counts := make([]float32, (len(s.values)+size-1)/size), make([]int, patches)
	patch := func(i int) []complex64 { return s.values[i*size : min(len(s.values), (i+1)*size)] }
	parallel.Tasks(len(powers), func(i int) {
		x := patch(i)
		sum, count := energyOf(x)
		powers[i], counts[i] = sum/float32(max(count, 1)), count
	})
	limit := loud * quantile(slices.DeleteFunc(slices.Clone(powers), func(p float32) bool { return p == 0 }), 0.5)
	glitches := quantile(slices.Clone(powers), 1-few) <= limit && quantile(slices.Clone(powers), 1) > limit && !s.isSteep(size, powers, limit)
	s.gaps = make([]bool, len(powers))
	for i, p := range powers {
		if glitches && p > limit {
			clear(patch(i))
			counts[i] = 0
		}
		s.gaps[i] = 2*counts[i] < len(patch(i))
		s.filled += float64(counts[i]) / float64(len(s.values))
	}
}

// energyOf returns the energy of x, and the number of its samples that are not
// gaps. It sets the others to zero.
func energyOf(x []complex64) (sum float32, count int) {
	var powers [512]float32
	var peak [1]vectors.Peak
	for piece := range slices.Chunk(x, len(powers)) {
		vectors.Best().Power(powers[:], peak[:], piece, vectors.Window{N: len(piece), Bins: len(piece)}, 1)
		if peak[0].Sum <= math.MaxFloat32 {
			sum, count = sum+peak[0].Sum, count+len(piece)
			continue
		}
		for j, p := range powers[:len(piece)] {
			if p <= math.MaxFloat32 {
				sum, count = sum+p, count+1
			} else {
				piece[j] = 0
			}
		}
	}
	return sum, count
}

// isSteep reports whether, outside the patches that are over a limit, a sample
// can mostly be told from the one before.
func (s *spectrum) isSteep(size int, powers []float32, limit float32) bool {
	const mostly, probe = 0.9, 64
	var turn complex128
	var total float64
	for i, p := range powers {
		for j := i*size + 1; p <= limit && j < min(i*size+min(size, probe), len(s.values)); j++ {
			turn += complex128(s.values[j]) * cmplx.Conj(complex128(s.values[j-1]))
			total += float64(power(s.values[j]))
		}
	}
	return cmplx.Abs(turn) > mostly*total
}

// inGap reports whether a gap touches a stretch, given in shares of the record.
func (s *spectrum) inGap(from, to float64) bool {
	n := float64(len(s.gaps))
	return slices.Contains(s.gaps[int(max(0, from*n)):int(min(n, math.Ceil(to*n)))], true)
}

// hertz returns the absolute frequency of a bin, and bin undoes it.
func (s *spectrum) hertz(bin float64) float64 { return s.series.Center + bin*s.binWidth() }
func (s *spectrum) bin(hertz float64) float64 { return (hertz - s.series.Center) / s.binWidth() }
func (s *spectrum) binWidth() float64         { return s.series.Rate / float64(len(s.values)) }

// seconds returns the time at a share of the stretch.
func (s *spectrum) seconds(share float64) float64 {
	return s.series.Start + (float64(s.first)+share*float64(len(s.values)))/s.series.Rate
}

func (s *spectrum) at(bin int) *complex64 { return &s.values[wrap(bin, len(s.values))] }

// powers fills dst with those of the bins from low on, and returns their peak.
func (s *spectrum) powers(dst []float32, low int) vectors.Peak {
	var peak [1]vectors.Peak
	vectors.Best().Power(dst, peak[:], s.values, vectors.Window{N: len(s.values), First: wrap(low, len(s.values)), Bins: len(dst)}, 1)
	return peak[0]
}

// wrap returns i modulo n, from 0 up.
func wrap(i, n int) int {
	if uint(i) < uint(n) {
		return i
	}
	if uint(i+n) < uint(n) {
		return i + n
	}
	return (i%n + n) % n
}

func power(v complex64) float32 { return real(v)*real(v) + imag(v)*imag(v) }

func scaled(v complex64, gain float32) complex64 { return complex(real(v)*gain, imag(v)*gain) }
