package track

import (
	"math"
	"sync/atomic"

	"github.com/tonewalk/tonewalk/internal/pages"
	"github.com/tonewalk/tonewalk/internal/parallel"
	"github.com/tonewalk/tonewalk/stages/internal/carrier"
)

// A state says whether a tone's carrier in a block can be used, or why not.
type state uint8

const (
	gap    state = iota // the block holds missing samples
	valid               // it can
	glitch              // a burst of noise has swamped it
	absent              // a strong tone has dropped out
)

// A tone is what has been measured of one tone, in each block and overall.
type tone struct {
	fits   []carrier.Fit
	states []state
	// noise is the energy of the noise in a bin beside the tone.
	noise []float32
	// passed is the share of it that the band's filter leaves in the residuals of the fits.
	passed float32
	// path holds the cells that the fits set out from, if they were not the
	// highest peaks, and step the rms step in bins that they allowed for.
	path []int32
	step float64

	energy, snr float32 // medians over the blocks
	// bare is set if nothing was fitted.
	bare           bool
	toneP, stableP float64
}

const (
	// clearContrast is the contrast of a fit that has surely found a tone.
	clearContrast = 20
	// strongSNR is that of a tone whose absence from a block is plain to see.
	strongSNR = 25
	// glitchRatio is how far a glitch raises the noise above that of its neighbours.
	glitchRatio = 8
)

func newTone(blocks int) *tone {
	return &tone{fits: pages.Make[carrier.Fit](blocks), states: pages.Make[state](blocks), noise: pages.Make[float32](blocks), passed: 1, toneP: 1}
}

// put stores a fit, unless a gap has made nonsense of it.
func (t *tone) put(k int, fit carrier.Fit) {
	if fit.Energy > 0 && fit.Energy+fit.Radial+fit.Angular <= math.MaxFloat32 {
		t.fits[k], t.states[k] = fit, valid
	}
}

// residual returns the energy that a fit leaves in a bin beside it.
func residual(fit carrier.Fit) float32 { return (fit.Radial + fit.Angular) / 2 }

// contrast returns the energy of a fit over its residual.
func contrast(fit carrier.Fit) float32 { return fit.Energy / residual(fit) }

// median returns the median of a quantity over the blocks that hold no gap.
func (t *tone) median(value func(k int) float32) float32 {
	const enough = 4096
	values := make([]float32, 0, min(len(t.states), 2*enough))
	for k, stride := 0, 1+len(t.states)/enough; k < len(t.states); k++ {
		if t.states[k] != gap {
			values = append(values, value(k))
			k += stride - 1
		}
	}
	return median(values)
}

// standsOut reports whether x[k] is as far above most of its four nearest
// neighbours as a glitch would make it. A gap is NaN.
func standsOut(x []float32, k int) bool {
	const reach = 2
	if k >= reach && k+reach < len(x) && x[k] <= glitchRatio*x[k-1] && x[k] <= glitchRatio*x[k+1] && x[k] <= glitchRatio*x[k+reach] {
		return false // as nearly all do
	}
	first := max(0, min(k-reach, len(x)-2*reach-1))
	lower, blocks := 0, 0
	for _, other := range x[first:min(first+2*reach+1, len(x))] {
		if math.IsNaN(float64(other)) {
			continue
		}
		if blocks++; x[k] > glitchRatio*other {
			lower++
		}
	}
	return 2*lower >= blocks
}

// assess works out the noise and the state of each block from the fits.
func (t *tone) assess() {
	residuals, radials := pages.Make[float32](len(t.fits)), pages.Make[float32](len(t.fits))
	t.each(func(k int) {
		if residuals[k] = residual(t.fits[k]); t.states[k] == gap {
			residuals[k] = float32(math.NaN())
		}
	})
	t.each(func(k int) {
		if t.states[k] == gap {
			return
		}
		fit := t.fits[k]
		t.states[k], radials[k] = valid, max(fit.Radial, fit.Energy/maxSNR)
		// Only a residual that is large beside the tone can do harm.
		if contrast(fit) <= 100*clearContrast && standsOut(residuals, k) && fit.Radial > residuals[k]/50 {
			t.states[k], radials[k] = glitch, 0
		}
	})
	parallel.Ranges(len(t.fits), func(first, end int) { t.smoothNoise(radials, span{first, end}) })

	t.summarise()
	t.each(func(k int) {
		if fit := t.fits[k]; t.states[k] == valid && t.snr > strongSNR && fit.Energy < t.energy/6 && min(contrast(fit), fit.Energy/t.noise[k]) < clearContrast {
			t.states[k] = absent
		}
	})
}

// summarise sets the tone's usual energy and SNR.
func (t *tone) summarise() {
	t.energy = t.median(func(k int) float32 { return t.fits[k].Energy })
	t.snr = t.median(func(k int) float32 { return t.fits[k].Energy / t.noise[k] })
}

// smoothNoise sets each block's noise from the radial residuals, where zero
// stands for none. One block's has only ten degrees of freedom, so it takes the
// mean over many blocks unless the level is plainly changing.
func (t *tone) smoothNoise(radials []float32, s span) {
	const wide, narrow, refresh = 16, 2, 4
	var usual float32
	for k := s.first; k < s.end; k++ {
		fit := &t.fits[k]
		if (k-s.first)%refresh == 0 {
			usual = meanAround(radials, k+refresh/2, wide)
		}
		if t.states[k] == gap {
			continue
		}
		noise := usual
		if local := meanAround(radials, k, narrow); local > 2*noise || local < noise/2.5 {
			noise = local
		}
		if fit.Radial > 4*noise {
			noise = fit.Radial
		}
		t.noise[k] = max(noise/t.passed, fit.Energy/maxSNR, 1e-37)
	}
}

// meanAround returns the mean of the values within reach of x[k], leaving out zeros.
func meanAround(x []float32, k, reach int) float32 {
	var sum float32
	count := 0
	for _, v := range x[max(0, k-reach):min(len(x), k+reach+1)] {
		sum, count = sum+v, count+oneIf(v > 0)
	}
	return sum / float32(max(count, 1))
}

// each visits every block, on every core.
func (t *tone) each(visit func(k int)) {
	parallel.Ranges(len(t.states), func(first, end int) {
		for k := first; k < end; k++ {
			visit(k)
		}
	})
}

// count returns how many of the blocks without a gap meet a condition, which it
// tests on every core.
func (t *tone) count(meets func(k int) bool) int {
	var total atomic.Int64
	parallel.Ranges(len(t.states), func(first, end int) {
		var found int64
		for k := first; k < end; k++ {
			if t.states[k] != gap && meets(k) {
				found++
			}
		}
		total.Add(found)
	})
	return int(total.Load())
}

// share is count over the number of blocks without a gap.
func (t *tone) share(meets func(k int) bool) float64 {
	return float64(t.count(meets)) / float64(max(t.count(func(int) bool { return true }), 1))
}

// isBent reports whether the phase has a cubic term beyond what noise gives it.
func (t *tone) isBent() bool {
	const clip = 10 // so that a few blocks do not speak for the rest
	var sum, count float64
	for k, fit := range t.fits {
		if t.states[k] == valid {
			sum += float64(min(fit.Cubic/t.noise[k], clip))
			count++
		}
	}
	return t.snr > strongSNR && sum > 1.05*count+2*math.Sqrt(2*count)
}
