package structure

import (
	"math"
	"math/bits"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"
)

const (
	fewestPivots = 12 // periods that the stretch must hold
	oversampling = 4  // of the periodogram
	// A window shows pivots best with this many of them in it.
	slowest, fastest = 0.9, 2.4
	// Below this p-value, a line in the bends themselves is a periodic
	// modulation, which would pass for pivots.
	modulationLevel = 1e-4
	// Below this, a line at a fraction of the strongest is its fundamental.
	fundamentalLevel = 1e-4
)

// pivots is what the search for evenly spaced pivots found, in seconds.
type pivots struct {
	p                   float64
	period, periodError float64
	time, timeError     float64 // of the first pivot in the stretch
	modulated           bool    // the line comes from a periodic modulation
}

// findPivots looks for evenly spaced kinks in the frequency.
//
// The cubic term of the phase in a sliding window is zero along a ramp, and
// large, with either sign, across a pivot. So its size has a spectral line at
// the rate of the pivots, whose phase says where they are. Each width of window
// covers a range of periods, and the p-value pays for all that were tried.
func findPivots(phase *phaseSeries) pivots {
	n := len(phase.radians)
	fft := fourier.NewFFT(oversampling << bits.Len(uint(n)))
	var (
		best   line
		looks  float64
		width  int
		signed []float64
		sizes  *periodogram
	)
	for w := 6; w*fewestPivots <= 2*n; w += w / 2 {
		bend, size := bends(phase.radians, w)
		spectrum := newPeriodogram(fft, size)
		found, tried := spectrum.strongest(slowest/float64(w), fastest/float64(w))
		if looks += tried; found.logP < best.logP {
			best, width, signed, sizes = found, w, bend, spectrum
		}
	}
	if width == 0 {
		return pivots{p: 1}
	}
	fundamental := best
	for _, harmonic := range []float64{2, 3} {
		rate, slack := best.rate/harmonic, 0.5/float64(n)
		if lower, _ := sizes.strongest(rate-slack, rate+slack); lower.logP < math.Log(fundamentalLevel) {
			fundamental = lower
		}
	}
	found := fundamental.locate(sizes.series, phase.start+phase.spacing*float64(width-1)/2, phase)
	// Squaring doubles the rate of a modulation.
	found.p, found.modulated = best.p(looks), newPeriodogram(fft, signed).periodic(fastest/2/float64(width))
	return found
}

// bends returns the cubic term of the phase in each window, squashed into ±1 so
// that a slipped cycle counts for little, and its square. Both have zero mean,
// and are zero where the window meets a gap.
func bends(radians []float64, width int) (signed, size []float64) {
	cubic := polynomials(width)[3]
	signed = make([]float64, len(radians)-width+1)
	size = make([]float64, len(signed))
	var known []float64
	for i := range signed {
		if signed[i] = floats.Dot(cubic, radians[i:i+width]); !math.IsNaN(signed[i]) {
			known = append(known, math.Abs(signed[i]))
		}
	}
	typical := phaseFloor * math.Sqrt(float64(width))
	if slices.Sort(known); len(known) > 0 {
		typical += 2 * known[len(known)/2]
	}
	for i, c := range signed {
		signed[i] = c / math.Hypot(c, typical)
		size[i] = signed[i] * signed[i]
	}
	centre(signed)
	centre(size)
	return signed, size
}

// centre subtracts the mean and puts zero for NaN.
func centre(x []float64) {
	var sum, count float64
	for _, v := range x {
		if !math.IsNaN(v) {
			sum, count = sum+v, count+1
		}
	}
	for i, v := range x {
		if x[i] = v - sum/count; math.IsNaN(v) {
			x[i] = 0
		}
	}
}

// locate turns a line in a series that starts at the given time into pivots.
// The errors are the Cramér–Rao bounds for a sinusoid.
func (l line) locate(series []float64, start float64, phase *phaseSeries) pivots {
	var sum complex128
	for i, v := range series {
		sum += cmplx.Rect(v, 2*math.Pi*l.rate*float64(i))
	}
	period := phase.spacing / l.rate
	crest := start + period*cmplx.Phase(sum)/(2*math.Pi)
	turnError := math.Sqrt(2/l.ratio) / (2 * math.Pi)
	return pivots{
		period:      period,
		periodError: period * math.Sqrt(3) * turnError / (l.rate * float64(len(series))),
		time:        crest - period*math.Floor((crest-phase.start)/period),
		timeError:   period * turnError,
	}
}
