package baseband

import (
	"fmt"
	"math"
)

// Band is a range of absolute frequencies, in Hz. The zero value stands for
// the whole spectrum.
type Band struct {
	Low  float64 `json:"low"`
	High float64 `json:"high"`
}

// minBins is the fewest bins in which a peak has somewhere to move.
const minBins = 3

// slack absorbs rounding where a frequency is meant to fall on an edge, as a
// share of the sample rate or of a bin.
const slack = 1e-9

// passband is a band in cycles per input sample, from the centre frequency.
type passband struct {
	low, high float64
	// mirrored is set for real input, whose negative frequencies mirror the rest.
	mirrored bool
}

func newPassband(band Band, rate, center float64, isComplex bool) (passband, error) {
	whole := passband{low: 0, high: 0.5, mirrored: !isComplex}
	if isComplex {
		whole.low = -0.5
	}
	if band == (Band{}) {
		return whole, nil
	}
	if !(band.Low < band.High) {
		return whole, fmt.Errorf("the band %.12g:%.12g is empty; give --band LO:HI with LO below HI", band.Low, band.High)
	}
	low, high := (band.Low-center)/rate, (band.High-center)/rate
	p := passband{max(low, whole.low), min(high, whole.high), whole.mirrored}
	if low < whole.low-slack || high > whole.high+slack || p.width() <= 0 {
		return whole, fmt.Errorf("the band %.12g:%.12g reaches outside the spectrum, which is %.12g:%.12g; "+
			"give a --band within that, or the right --rate",
			band.Low, band.High, center+whole.low*rate, center+whole.high*rate)
	}
	return p, nil
}

func (p passband) width() float64  { return p.high - p.low }
func (p passband) centre() float64 { return (p.low + p.high) / 2 }

// everything reports whether there is nothing to filter out.
func (p passband) everything() bool { return p.width() > 1-2*slack }

// shortestBlock returns the fewest input samples whose spectrum resolves the
// band into enough bins.
func (p passband) shortestBlock() float64 {
	spanned := float64(minBins - 1)
	if p.mirrored && (p.low < p.width() || 0.5-p.high < p.width()) {
		spanned += 2 // the bins at either end may be left out
	}
	return math.Ceil(spanned/p.width() - slack)
}

// bins returns the first and last multiple of 1/length in the band. Where
// there are only two, the nearest outside joins them.
func (p passband) bins(length int) (first, last int) {
	low, high := p.low*float64(length), p.high*float64(length)
	first, last = int(math.Ceil(low-slack)), int(math.Floor(high+slack))
	if p.mirrored {
		// A bin at 0 Hz or at half the rate is its own mirror image. Its noise is
		// real, and so has a heavier tail than any test here allows for.
		first, last = max(first, 1), min(last, length/2-1)
	}
	switch {
	case last-first+1 >= minBins:
		return first, last
	case float64(first)-low > high-float64(last) && (!p.mirrored || first > 1):
		return last - minBins + 1, last
	default:
		return first, first + minBins - 1
	}
}
