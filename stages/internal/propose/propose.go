// Package propose finds the peaks that stand above the noise in the spectrograms of a
// record, at every time scale. It classifies nothing.
//
// A frame is a stretch of the record under a Hann window, and overlaps the next by half.
// Times and frequencies are those of package residual.
package propose

import (
	"math"
	"math/bits"
	"slices"
	"sync"

	"github.com/tonewalk/tonewalk/internal/fft"
	"github.com/tonewalk/tonewalk/internal/kernel"
	"github.com/tonewalk/tonewalk/internal/parallel"
	"github.com/tonewalk/tonewalk/stages/internal/floor"
	"github.com/tonewalk/tonewalk/stages/internal/residual"
)

const (
	// Frames have shortest samples, and then ratio times as many. The last two are the longest of which fewestFrames
	// fit, and the whole record. A tone thus has, at some scale, about half the best SNR that any gives, or more.
	shortest, ratio, fewestFrames = 16, 4, 3
	// fewestBins is the narrowest band in which a peak has two flanks.
	fewestBins = 7
	// lowest is the contrast of the faintest peak: about where a tone becomes as likely as noise.
	lowest = 3
	// HannNoise is the noise bandwidth of a frame, in its own bins.
	HannNoise = 1.5
)

// Peak is a local maximum in the spectrum of a frame.
type Peak struct {
	Bin float64
	// Power is the squared amplitude of a tone that would make it, and Contrast its power over the floor.
	Power, Contrast float32
}

// Frame is what one frame shows.
type Frame struct {
	Time float64
	// Peaks are in order of frequency.
	Peaks []Peak
}

// Spectrogram is the frames of one duration, less those that are lost in gaps.
type Spectrogram struct {
	Duration float64
	// Bins is the number of each frame's own bins that the band holds.
	Bins float64
	// Density turns a peak's Power over its Contrast into the noise in a bin of the record.
	Density float64
	// Each is the time that a frame stands for: half its duration, and its share of the gaps.
	Each   float64
	Frames []Frame
}

// Lengths returns those of the frames in which a record is searched, from the shortest to the whole. Between
// asks for short ones halfway between the usual ones, which a second search may as well try.
func Lengths(s *residual.Spectrum, between bool) (lengths []int) {
	longest, n := s.End*float64(len(s.Bins))/fewestFrames, shortest
	if between {
		n *= 2
	}
	for ; float64(n)*math.Sqrt2 <= longest; n *= ratio {
		lengths = append(lengths, n)
	}
	if len(lengths) > 0 {
		// The three leading bits make a length that is quick to transform.
		unit := 1 << (bits.Len(uint(longest)) - 3)
		lengths = append(lengths, int(longest)/unit*unit)
	}
	return append(lengths, len(s.Bins))
}

// Each visits, on every core, the spectrogram of what is left of a record in frames of each length.
func Each(s *residual.Spectrum, lengths []int, visit func(i int, g Spectrogram)) {
	samples := sync.OnceValue(func() []complex64 { return residual.Band{Bins: s.Bins}.Samples(len(s.Bins)) })
	parallel.Tasks(len(lengths), func(task int) {
		var g Spectrogram
		i := (task + len(lengths) - 1) % len(lengths) // the whole first, which need not wait for the samples
		if lengths[i] == len(s.Bins) {
			g = ofWhole(s)
		} else {
			g = ofFrames(s, samples(), lengths[i])
		}
		g.discountTail()
		visit(i, g)
	})
}

// A scan finds the peaks in rows of n bins. It holds the band's part of each.
type scan struct {
	*residual.Spectrum
	n, first, count int
	flanks          *floor.Flanks
	// found holds the peaks of the latest frames, and highest is for the kernel's use.
	found   []Peak
	highest []kernel.Peak
}

func newScan(s *residual.Spectrum, n, frames int) *scan {
	perBin := float64(n) / float64(len(s.Bins))
	first := int(math.Ceil(float64(s.Low) * perBin))
	c := &scan{Spectrum: s, n: n, first: first, count: min(n, int(math.Ceil(float64(s.High)*perBin))-first)}
	c.flanks = floor.NewFlanks(c.count, frames, s.Circular, lowest)
	return c
}

// peaks adds to some frames those of their transforms. The noise in each has a power of some variance
// times that in a bin of the record, and a tone of unit amplitude has a power of some gain.
func (c *scan) peaks(frames []Frame, transforms []complex64, powers, variances, gains []float32, offset func(below, at, above float64) float64) {
	const store = 1 << 15 // peaks
	powers, c.highest = powers[:len(frames)*c.count], slices.Grow(c.highest[:0], len(frames))[:len(frames)]
	kernel.Best().Power(powers, c.highest, transforms, kernel.Window{N: c.n, First: residual.Index(c.first, c.n), Bins: c.count}, float32(1/math.Sqrt(float64(variances[0]))))
	for row, variance := range variances {
		if factor := variances[0] / variance; math.Abs(float64(factor)-1) > 1e-4 {
			for i := range c.count {
				powers[row*c.count+i] *= factor
			}
		}
	}
	if cap(c.found)-len(c.found) < len(powers)/16 {
		c.found = make([]Peak, 0, max(len(powers)/16, min(store, len(c.Bins)/8)))
	}
	perBin := float64(len(c.Bins)) / float64(c.n)
	c.flanks.Above(powers, func(row, i int, level float64) {
		x := powers[row*c.count:][:c.count]
		below, at, above := x[len(x)-1], x[i], x[0]
		if i > 0 {
			below = x[i-1]
		}
		if i+1 < len(x) {
			above = x[i+1]
		}
		contrast := float64(at) / max(level, c.Rounding)
		if contrast < lowest {
			return
		}
		if bin := (float64(c.first+i) + offset(float64(below), float64(at), float64(above))) * perBin; c.Circular || bin >= float64(c.Low) && bin <= float64(c.High) {
			c.found = append(c.found, Peak{bin, at * (variances[row] / gains[row]), float32(min(contrast, 1e30))})
			frames[row].Peaks = c.found[len(c.found)-len(frames[row].Peaks)-1:]
		}
	})
}

// ofWhole takes the record's own transform for one frame.
func ofWhole(s *residual.Spectrum) Spectrogram {
	if s.High-s.Low < fewestBins {
		return Spectrogram{}
	}
	g, c := Spectrogram{1, float64(s.High - s.Low), s.Mean * s.Mean, 0.5, []Frame{{Time: 0.5}}}, newScan(s, len(s.Bins), 1)
	c.peaks(g.Frames, s.Bins, make([]float32, c.count), []float32{1}, []float32{float32(g.Density)}, func(below, at, above float64) float64 {
		side := math.Sqrt(max(below, above) / at) // the taper is nearly flat
		return math.Copysign(side/(1+side), above-below)
	})
	return g
}

// ofFrames takes the frames of n samples.
func ofFrames(s *residual.Spectrum, x []complex64, n int) Spectrogram {
	const cached = 1 << 12 // samples that are transformed at once
	duration := float64(n) / float64(len(x))
	g := Spectrogram{Duration: duration, Bins: float64(s.High-s.Low) * duration, Density: s.MeanSquare * duration / HannNoise}
	count := int(2*s.End/duration) - 1
	if g.Bins < fewestBins {
		return g
	}
	c, plan := newScan(s, n, count), fft.New(n)
	batch := c.flanks.Rows * max(1, min(cached/n, count)/c.flanks.Rows)
	window, frames, transforms := hann(n, batch), make([]complex64, batch*n), make([]complex64, batch*n)
	powers, variances, gains := make([]float32, batch*c.count), make([]float32, 0, batch), make([]float32, 0, batch)
	g.Frames = make([]Frame, 0, count)
	for k := range count {
		time, full := float64(k+1)*duration/2, float64(n)*float64(n)/4
		if weight, square := weightsUnder(s.Taper, time, duration); s.Shows(weight, square, 1) {
			copy(frames[len(gains)*n:][:n], x[k*n/2:])
			g.Frames, variances, gains = append(g.Frames, Frame{Time: time}), append(variances, float32(full*square/g.Density)), append(gains, float32(full*weight*weight))
		}
		if rows := len(gains); rows == batch || k == count-1 && rows > 0 {
			for part := range slices.Chunk(frames[:rows*n], len(window)) {
				kernel.Best().Multiply(part, window[:len(part)])
			}
			plan.Forward(transforms, frames, n, rows)
			c.peaks(g.Frames[len(g.Frames)-rows:], transforms, powers, variances, gains, hannOffset)
			variances, gains = variances[:0], gains[:0]
		}
	}
	g.Each = duration / 2 * float64(count) / float64(max(1, len(g.Frames)))
	return g
}

// hann returns a Hann window of n samples, repeated up to so many times if it is short.
func hann(n, times int) []complex64 {
	const short = 1 << 10
	window, turns := make([]complex64, n), fft.NewPhasors(2*math.Pi/float64(n), 0, 1)
	for j := range window {
		window[j] = complex(float32(1-real(turns.Next()))/2, 0)
	}
	return slices.Repeat(window, max(1, min(times, short/n)))
}

// hannOffset returns how far a tone lies from the highest of three bins, by their powers.
func hannOffset(below, at, above float64) float64 {
	below, at, above = math.Sqrt(below), math.Sqrt(at), math.Sqrt(above)
	return 2 * (above - below) / (below + 2*at + above)
}

// weightsUnder returns the means of the taper and of its square, as a frame weighs a tone and the noise.
func weightsUnder(t *residual.Taper, time, duration float64) (weight, square float64) {
	if weight, square = t.Over(time-duration/2, time+duration/2); weight > 0.999 || weight == 0 {
		return weight, square
	}
	const parts = 8
	weight, square = 0, 0
	for i := range parts {
		from, hann := time+duration*(float64(i)/parts-0.5), 1-math.Cos(2*math.Pi*(float64(i)+0.5)/parts)
		w, w2 := t.Over(from, from+duration/parts)
		weight, square = weight+w*hann/parts, square+w2*hann*hann/HannNoise/parts
	}
	return weight, square
}

// discountTail lowers the contrasts where high peaks are commoner than in Gaussian noise
// on a smooth floor, as they are in a fine ripple. Their counts should fall by e for each unit.
func (g Spectrogram) discountTail() {
	const from, step, trusted, most = lowest + 0.5, 2.0, 50, 0.5
	// The counts start from those of as many ordinary peaks, so that a few lines change nothing.
	counts := [2]float64{trusted * math.Exp(step), trusted}
	for _, f := range g.Frames {
		for _, p := range f.Peaks {
			if i := (p.Contrast - from) / step; i >= 0 && i < 2 {
				counts[int(i)]++
			}
		}
	}
	discount := float32(max(most, min(1, math.Log(counts[0]/counts[1])/step)))
	for _, f := range g.Frames {
		for i := range f.Peaks {
			f.Peaks[i].Contrast *= discount
		}
	}
}
