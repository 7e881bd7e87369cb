package baseband

import (
	"math"
	"math/cmplx"
	"slices"
)

const (
	// attenuationDB is what each stage is designed for. The margin over the
	// promised 120 dB covers the error of Kaiser's formulas and the null at 0 Hz.
	attenuationDB = 130
	// The transition from pass band to stop band is at most widestTransition of
	// the band if the record allows, and never under narrowestTransition of it.
	widestTransition    = 1.0 / 4
	narrowestTransition = 1.0 / 32
	// recordPerFilter is how many times longer than its filter a record must be.
	recordPerFilter = 8
	// largestFactor bounds the decimation of one stage.
	largestFactor = 16
	// tapMultiple fills whole vectors.
	tapMultiple = 8
)

// design is a band-pass filter that decimates in stages. It needs no mixer:
// decimation itself folds the band down, so a frequency of f cycles per input
// sample comes out at f·decimation, modulo 1, exactly and for ever.
type design struct {
	band passband
	// transition is the distance from either edge of the band to the stop band,
	// in cycles per input sample.
	transition float64
	decimation int
	stages     []stage
	// mayUseFFT allows the filter to run in segments; see [segments].
	mayUseFFT bool
	// keepsEnd has the outputs after the last whole segment computed directly.
	keepsEnd bool
}

// stage is one filter of the cascade.
type stage struct {
	// spacing is the distance between its inputs, in samples of the record, and
	// factor the distance between its outputs, in inputs.
	spacing, factor int
	// It passes up to pass and stops from stop, in cycles per input from the
	// centre of the band.
	pass, stop float64
	taps       int
}

// chooseDesign returns the sharpest filter that a record of that many samples
// can afford. Transitions come from a coarse ladder, so that the design seldom
// changes as a record grows.
func chooseDesign(band passband, samples int64, isDouble bool) design {
	if band.everything() {
		return design{band: band, transition: 1, decimation: 1}
	}
	wanted := min(widestTransition*band.width(), (1-band.width())/4)
	if band.mirrored {
		// Stop short of 0 Hz and half the rate, beyond which the mirror image lies.
		wanted = min(wanted, band.low, 0.5-band.high)
	}
	d := design{band: band, transition: max(wanted, narrowestTransition*band.width(), 1.0/maxSamples)}
	// Single precision loses nothing if the source has no more, or if the band
	// keeps all of its power.
	d.keepsEnd = samples < segmentedSamples
	d.mayUseFFT = band.width() > 1.0/16 &&
		(!isDouble && samples >= fewestForFFT || !d.keepsEnd && band.mirrored && band.width() == 0.5)
	for ; ; d.transition *= math.Sqrt2 {
		d = d.withDecimation(1 << int(math.Log2(float64(d.largestDecimation()))))
		if d.span() <= max(samples/recordPerFilter, 1) {
			return d
		}
	}
}

// largestDecimation is the most that folds nothing but the stop band onto the band.
func (d design) largestDecimation() int {
	return max(1, int(1/(d.band.width()+d.transition)+slack))
}

// dividing returns a design with the same response whose decimation divides
// length, or d itself if that would cost over four times the samples.
func (d design) dividing(length int) design {
	if length%d.decimation == 0 {
		return d
	}
	largest := d.largestDecimation()
	for n := (length + largest - 1) / largest; n <= maxBlock && 4*(length/n) >= largest; n++ {
		if length%n == 0 && factorise(length/n) != nil {
			return d.withDecimation(length / n)
		}
	}
	return d
}

// withDecimation lays out the stages. Only the last is sharp. The others, at
// higher rates, stop just what would fold into its pass band or transition.
func (d design) withDecimation(decimation int) design {
	d.decimation, d.stages = decimation, nil
	pass := d.band.width() / 2
	spacing := 1
	for _, factor := range factorise(decimation) {
		stop := pass + d.transition
		if spacing*factor < decimation {
			stop = 1/float64(spacing*factor) - stop
		}
		s := stage{spacing: spacing, factor: factor, pass: pass * float64(spacing), stop: stop * float64(spacing), taps: 1}
		if s.stop < 0.5 || factor > 1 {
			s.taps = kaiserLength(s.stop - s.pass)
		}
		d.stages = append(d.stages, s)
		spacing *= factor
	}
	return d
}

// factorise splits a decimation into those of its stages: large ones first,
// and a small one for the sharp filter. It returns nil if a prime is too large.
func factorise(decimation int) []int {
	if decimation < 8 {
		return []int{decimation}
	}
	var factors []int
	for _, last := range []int{4, 3, 5, 2, 7, 11, 13} {
		if decimation%last == 0 {
			factors, decimation = []int{last}, decimation/last
			break
		}
	}
	for factor := largestFactor; factor > 1; factor-- {
		for decimation%factor == 0 {
			factors, decimation = slices.Insert(factors, len(factors)-1, factor), decimation/factor
		}
	}
	if decimation > 1 {
		return nil
	}
	return factors
}

// span returns the number of input samples behind one output.
func (d design) span() int64 {
	span := int64(1)
	for _, s := range d.stages {
		span += int64(s.taps-1) * int64(s.spacing)
	}
	return span
}

// outputs returns how many samples the filter makes of a record, leaving out
// those that would need samples from beyond its ends.
func (d design) outputs(samples int64) int64 {
	if samples < d.span() {
		return 0
	}
	count := (samples-d.span())/int64(d.decimation) + 1
	if _, each := d.segment(); each > 0 && !d.keepsEnd {
		count -= count % int64(each)
	}
	return count
}

// stopsOffset reports whether 0 Hz is in the stop band.
func (d design) stopsOffset() bool {
	return math.Abs(d.band.centre()) >= d.band.width()/2+d.transition*(1-slack)
}

// coefficients returns the taps of a stage for a band centred on that many
// cycles per sample of the record. Their phase is zero at their middle.
func (s stage) coefficients(centre float64) []complex128 {
	turn := math.Remainder(centre*float64(s.spacing), 2) // not 1: the middle lies between two taps
	taps := make([]complex128, s.taps)
	var atZero complex128
	for m, h := range kaiserLowPass(s.taps, (s.pass+s.stop)/2) {
		taps[m] = cmplx.Rect(h, -2*math.Pi*turn*(float64(m)-float64(s.taps-1)/2))
		atZero += taps[m]
	}
	if math.Abs(math.Remainder(turn, 1)) >= s.stop*(1-slack) {
		// An offset may stand more than 120 dB above the signal: stop it wholly.
		for m := range taps {
			taps[m] -= atZero / complex(float64(s.taps), 0)
		}
	}
	return taps
}
