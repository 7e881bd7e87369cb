package lines

import (
	"math"
	"math/bits"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/tonewalk/tonewalk/internal/fft"
)

// A slice is the samples of some bins alone, at times spread evenly over the
// record, with the taper undone and in units of the noise in those bins.
type slice struct {
	// samples is NaN at the ends, where the taper leaves too little.
	samples []complex64
	// bins is the number of independent samples among them.
	bins float64
}

// slice returns the bins from low up to high, which fade out over a further
// margin on each side so that a sudden change does not ring.
func (s *spectrum) slice(low, high, margin int, noise float64) slice {
	const fewest, leastGain = 256, 0.25
	length, middle := max(fewest, 1<<bits.Len(uint(high-low+2*margin-1))), (low+high)/2
	c := slice{samples: make([]complex64, length)}
	for k := low - margin; k < high+margin; k++ {
		gain := 1.0
		if beyond := max(low-k, k+1-high); beyond > 0 {
			gain = (1 + math.Cos(math.Pi*float64(beyond)/float64(margin+1))) / 2
		}
		c.bins += gain * gain
		// Reversed, for an inverse transform, and with time from the start again.
		c.samples[wrap(middle-k, length)] = scaled(*s.at(k), float32(gain)*float32(1-2*(k&1)))
	}
	fft.New(length).ForwardInPlace(c.samples)
	unit, rising := math.Sqrt(noise*c.bins/taperPower/s.filled), int(ramp*float64(length))
	level := float32(1 / unit)
	for i, v := range c.samples[rising : length-rising+1] {
		c.samples[rising+i] = scaled(v, level)
	}
	rise := fft.NewPhasors(math.Pi/2/ramp/float64(length), 0, 1)
	for i := range rising {
		sin := imag(rise.Next())
		gain := float32(1 / (sin * sin * unit))
		if sin*sin < leastGain {
			gain = float32(math.NaN())
		}
		if c.samples[i] = scaled(c.samples[i], gain); i > 0 {
			c.samples[length-i] = scaled(c.samples[length-i], gain)
		}
	}
	return c
}

// withoutGaps returns the slice with NaN wherever a gap of the record shows in it,
// unless the gaps are too short and many for it to resolve.
func (s *spectrum) withoutGaps(c slice) slice {
	if !slices.Contains(s.gaps, true) {
		return c
	}
	kept, left := slices.Clone(c.samples), 0
	for i := range kept {
		time := float64(i) / float64(len(kept))
		if s.inGap(time-1/c.bins, time+1/c.bins) {
			kept[i] = complex(float32(math.NaN()), 0)
		} else {
			left++
		}
	}
	if float64(left) > s.filled/4*float64(len(kept)) {
		c.samples = kept
	}
	return c
}

// An envelope is the power of a slice in equal cells of time, where noise has a
// mean of one. A cell that could not be measured is NaN.
type envelope struct {
	powers []float64
	// looks is the number of independent samples in a cell, which may be under one.
	looks float64
}

// envelope returns the power in a number of cells, a power of two, or in each
// sample if those are fewer.
func (c slice) envelope(cells int) envelope {
	if cells = min(cells, len(c.samples)); cells == 0 {
		return envelope{}
	}
	e := envelope{make([]float64, 0, cells), c.bins / float64(cells)}
	for cell := range slices.Chunk(c.samples, len(c.samples)/cells) {
		var sum, count float64
		for _, v := range cell {
			if p := float64(power(v)); !math.IsNaN(p) {
				sum, count = sum+p, count+1
			}
		}
		e.powers = append(e.powers, sum/count)
	}
	return e
}

// powers returns the power of each sample that could be measured.
func (c slice) powers() []float64 {
	powers := make([]float64, 0, len(c.samples))
	for _, v := range c.samples {
		if p := float64(power(v)); !math.IsNaN(p) {
			powers = append(powers, p)
		}
	}
	return powers
}

// during returns the samples of a slice in some spells.
func (c slice) during(spells []spell) slice {
	var present []complex64
	n := float64(len(c.samples))
	for _, spell := range spells {
		present = append(present, c.samples[int(spell.start*n):int(spell.end*n)]...)
	}
	return slice{present, c.bins * float64(len(present)) / n}
}

func measured(x []float64) []float64 { return slices.DeleteFunc(slices.Clone(x), math.IsNaN) }

// roughness returns the variance of a source's power over its squared mean, given
// powers with unit noise in them. It is 0 for a tone and 1 for a resonance.
func roughness(powers []float64) float64 {
	mean, variance := stat.MeanVariance(powers, nil)
	signal := max(mean-1, tiny)
	return (variance - 2*signal - 1) / (signal * signal)
}

// isSmooth reports whether a slice is plainly steadier than Gaussian noise.
func (c slice) isSmooth() bool {
	const gaussian, sigmas = 0.7, 5 // short of 1, since the noise in a slice is not known exactly
	powers := c.powers()
	mean := stat.Mean(powers, nil)
	noisiness := mean * mean / ((mean - 1) * (mean - 1))
	return mean > 1 && roughness(powers)+sigmas*noisiness/math.Sqrt(c.bins) < gaussian
}

// flickers reports whether a faint source, so many bins wide, has the quick changes
// of power that Gaussian noise of that width has. A weak tone that wanders out of
// the slice and back, or comes and goes, changes its power far more slowly.
func (c slice) flickers(width float64) bool {
	const fewestBins, sigmas, halfway = 8, 3, 0.5
	if width < fewestBins {
		return false
	}
	lag := int(math.Ceil(float64(len(c.samples)) / width))
	var sum, changes, count float64
	for i, v := range c.samples[min(lag, len(c.samples)):] {
		if a, b := float64(power(c.samples[i])), float64(power(v)); !math.IsNaN(a + b) {
			sum, changes, count = sum+(a+b)/2, changes+(a-b)*(a-b)/2, count+1
		}
	}
	signal := sum/count - 1
	ofTone := 2*signal + 1 // the variance of its power in unit noise
	excess := changes/count - ofTone
	return signal > 0 && excess > max(halfway*signal*signal, sigmas*ofTone*math.Sqrt(3/c.bins))
}

// dips counts the times that the power falls under low and comes back over high.
func dips(powers []float64, low, high float64) (count int) {
	risen, fallen := false, false
	for _, p := range powers {
		switch {
		case p > high && fallen:
			count, fallen = count+1, false
		case p > high:
			risen = true
		case p < low && risen:
			fallen = true
		}
	}
	return count
}

// swingsWithPower reports whether the frequency of a slice changes in step with its
// power, as that of two lines does. It takes many beats to tell.
func (c slice) swingsWithPower() bool {
	const leastCorrelation = 0.3
	var powers, turns []float64
	for i := 1; i < len(c.samples); i++ {
		if product := complex128(c.samples[i]) * cmplx.Conj(complex128(c.samples[i-1])); !cmplx.IsNaN(product) {
			powers, turns = append(powers, cmplx.Abs(product)), append(turns, cmplx.Phase(product))
		}
	}
	return math.Abs(stat.Correlation(powers, turns, nil)) > leastCorrelation
}

// radialShare returns the share of a slice's quick changes that are changes of
// amplitude: 0 for a tone that only moves, 1 for one that only swells, and a half
// for Gaussian noise and for a beat.
func (c slice) radialShare() float64 {
	lag := max(1, int(float64(len(c.samples))/c.bins))
	var turn complex128
	var total, radial, count float64
	for i, v := range c.samples[min(lag, len(c.samples)):] {
		a, b := complex128(c.samples[i]), complex128(v)
		if change := math.Sqrt(norm(b)) - math.Sqrt(norm(a)); !math.IsNaN(change) {
			turn, total, radial, count = turn+b*cmplx.Conj(a), total+norm(a)+norm(b), radial+change*change, count+1
		}
	}
	return radial / (total - 2*cmplx.Abs(turn))
}
