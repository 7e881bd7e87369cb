// Package propose finds the peaks that stand above the noise in the spectrograms of a
// record, at every time scale. It classifies nothing.
//
// A frame is a stretch of the record under a Hann window, and overlaps the next by half.
// Times and frequencies are those of package residual.
package propose

import (
	"math"

	"github.com/tonewalk/tonewalk/internal/fft"
	"github.com/tonewalk/tonewalk/internal/kernel"
	"github.com/tonewalk/tonewalk/internal/parallel"
	"github.com/tonewalk/tonewalk/stages/internal/floor"
	"github.com/tonewalk/tonewalk/stages/internal/residual"
)

const (
	// Frames have shortest samples, and then ratio times as many, while fewestFrames fit. The
	// last is the whole record. A tone thus has, at some scale, over half the best SNR that any gives.
	shortest, ratio, fewestFrames = 16, 4, 3
	// fewestBins is the narrowest band in which a peak has two flanks.
	fewestBins = 7
	// lowest is the contrast of the faintest peak: about where a tone becomes as likely as noise.
	lowest = 3
	// LeastWeight is the share of the usual weight under which a frame is lost in a gap.
	LeastWeight = 0.2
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
	Frames  []Frame
}

// All returns the spectrograms of what is left of a record, shortest frames first. Between
// asks for the lengths halfway between the usual ones, which a second search may as well try.
func All(s *residual.Spectrum, between bool) []Spectrogram {
	x := residual.Band{Bins: s.Bins}.Samples(len(s.Bins))
	var lengths []int
	first := shortest
	if between {
		first *= 2
	}
	for n := first; float64(n*fewestFrames) <= s.End*float64(len(x)); n *= ratio {
		lengths = append(lengths, n)
	}
	all := make([]Spectrogram, len(lengths)+1)
	parallel.Tasks(len(all), func(i int) {
		if i == len(lengths) {
			all[i] = ofWhole(s)
		} else {
			all[i] = ofFrames(s, x, lengths[i])
		}
		all[i].discountTail()
	})
	return all
}

// A scan finds the peaks in rows of n bins. It holds the band's part of each.
type scan struct {
	*residual.Spectrum
	n, first, count int
	flanks          *floor.Flanks
}

func newScan(s *residual.Spectrum, n, frames int) scan {
	perBin := float64(n) / float64(len(s.Bins))
	first := int(math.Ceil(float64(s.Low) * perBin))
	c := scan{Spectrum: s, n: n, first: first, count: min(n, int(math.Ceil(float64(s.High)*perBin))-first)}
	c.flanks = floor.NewFlanks(c.count, frames, s.Circular)
	return c
}

// powers fills dst from a transform, which is multiplied by gain.
func (c scan) powers(dst []float32, transform []complex64, gain float64) {
	var peak [1]kernel.Peak
	kernel.Best().Power(dst, peak[:], transform, kernel.Window{N: c.n, First: residual.Index(c.first, c.n), Bins: c.count}, float32(gain))
}

// peaks appends those of a row, whose powers are scaled as the record's bins are.
func (c scan) peaks(dst []Peak, row int, powers []float32, toPower float64, offset func(below, at, above float64) float64) []Peak {
	perBin := float64(len(c.Bins)) / float64(c.n)
	c.flanks.Above(row, lowest, func(i int, level float64) {
		below, at, above := float64(powers[(i+c.count-1)%c.count]), float64(powers[i]), float64(powers[(i+1)%c.count])
		level = max(level, c.Rounding)
		if at <= below || at < above || at < lowest*level {
			return
		}
		if bin := (float64(c.first+i) + offset(below, at, above)) * perBin; c.Circular || bin >= float64(c.Low) && bin <= float64(c.High) {
			dst = append(dst, Peak{bin, float32(at * toPower), float32(min(at/level, 1e30))})
		}
	})
	return dst
}

// ofWhole takes the record's own transform for one frame.
func ofWhole(s *residual.Spectrum) Spectrogram {
	if s.High-s.Low < fewestBins {
		return Spectrogram{}
	}
	c := newScan(s, len(s.Bins), 1)
	powers := make([]float32, c.count)
	c.powers(powers, s.Bins, 1)
	c.flanks.Measure(powers)
	peaks := c.peaks(nil, 0, powers, 1/(s.Mean*s.Mean), func(below, at, above float64) float64 {
		side := math.Sqrt(max(below, above) / at) // the taper is nearly flat
		return math.Copysign(side/(1+side), above-below)
	})
	return Spectrogram{1, float64(s.High - s.Low), s.Mean * s.Mean, []Frame{{0.5, peaks}}}
}

// ofFrames takes the frames of n samples.
func ofFrames(s *residual.Spectrum, x []complex64, n int) Spectrogram {
	duration := float64(n) / float64(len(x))
	g := Spectrogram{Duration: duration, Bins: float64(s.High-s.Low) * duration, Density: s.MeanSquare * duration / HannNoise}
	count := int(2*s.End/duration) - 1
	if g.Bins < fewestBins {
		return g
	}
	c, plan := newScan(s, n, count), fft.New(n)
	window, frame, transform := make([]complex64, n), make([]complex64, n), make([]complex64, n)
	for j := range window {
		window[j] = complex(float32(1-math.Cos(2*math.Pi*float64(j)/float64(n)))/2, 0)
	}
	g.Frames = make([]Frame, 0, count)
	powers, toPower := make([]float32, c.flanks.Rows*c.count), make([]float64, 0, c.flanks.Rows)
	var peaks []Peak
	for k := range count {
		time := float64(k+1) * duration / 2
		if weight, square := weightsUnder(s.Taper, time, duration); weight > LeastWeight*s.Mean/s.End {
			copy(frame, x[k*n/2:])
			kernel.Best().Multiply(frame, window)
			plan.Forward(transform, frame, 0, 1)
			// The noise has one level, whatever the taper.
			gain := math.Sqrt(g.Density/square) * 2 / float64(n)
			c.powers(powers[len(toPower)*c.count:][:c.count], transform, gain)
			g.Frames, toPower = append(g.Frames, Frame{Time: time}), append(toPower, square/g.Density/(weight*weight))
		}
		if len(toPower) == c.flanks.Rows || k == count-1 && len(toPower) > 0 {
			c.flanks.Measure(powers[:len(toPower)*c.count])
			for row, scale := range toPower {
				from := len(peaks)
				peaks = c.peaks(peaks, row, powers[row*c.count:][:c.count], scale, hannOffset)
				g.Frames[len(g.Frames)-len(toPower)+row].Peaks = peaks[from:]
			}
			toPower = toPower[:0]
		}
	}
	return g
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
