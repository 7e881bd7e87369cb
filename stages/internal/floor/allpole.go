package floor

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/tonewalk/tonewalk/internal/fft"
)

// maxPoles bounds the order of the autoregression.
const maxPoles = 16

// allPole returns the log spectrum of the autoregression that best explains the
// log powers of the cells, for its number of poles. Most coloured noise is close
// to one, and it draws a peak from the slopes on either side, where a running
// mean would flatten it. A band that is not circular is joined to its mirror image.
func allPole(levels []float64, blocks int, circular bool) []float64 {
	turn := 2 * math.Pi / float64(len(levels))
	if !circular {
		turn /= 2
	}
	phasors, terms := make([]complex128, len(levels)), make([]complex128, len(levels))
	top := slices.Max(levels)
	next, half := fft.NewPhasors(turn, 0, 1), cmplx.Rect(1, turn/2)
	for i, level := range levels {
		phasors[i], terms[i] = half*next.Next(), complex(math.Exp(level-top), 0)
	}
	lags := make([]complex128, 1+min(maxPoles, len(levels)/8))
	for lag := range lags {
		var sum complex128
		for i, term := range terms {
			sum, terms[i] = sum+term, term*phasors[i]
		}
		if lags[lag] = sum; !circular {
			lags[lag] = complex(real(lags[lag]), 0)
		}
	}
	filter, trust := levinson(lags, float64(blocks*len(levels))/2, circular)
	shape := make([]float64, len(levels))
	if len(filter) == 1 {
		return shape
	}
	for i, phasor := range phasors {
		var response complex128
		for _, a := range slices.Backward(filter) {
			response = response*cmplx.Conj(phasor) + a
		}
		shape[i] = -trust * math.Log(real(response)*real(response)+imag(response)*imag(response))
	}
	return shape
}

// levinson returns the prediction-error filter of an autocorrelation, at the
// order with the highest penalised likelihood for that many independent powers.
// Trust is the share of its gain in likelihood that is left after the penalty.
func levinson(lags []complex128, powers float64, circular bool) (best []complex128, trust float64) {
	filter, power := []complex128{1}, real(lags[0])
	best, highest, gain := filter, 0.0, 0.0
	for order := 1; order < len(lags); order++ {
		var sum complex128
		for j, a := range filter {
			sum += a * lags[order-j]
		}
		reflection := -sum / complex(power, 0)
		left := 1 - real(reflection)*real(reflection) - imag(reflection)*imag(reflection)
		if power *= left; !(power > 1e-13*real(lags[0])) {
			break // rounding has taken over
		}
		next := append(slices.Clone(filter), 0)
		for j, a := range filter {
			next[order-j] += reflection * cmplx.Conj(a)
		}
		filter = next
		gain -= powers * math.Log(left)
		if score := gain - price(order, circular); score > highest {
			best, highest, trust = filter, score, score/gain
		}
	}
	return best, trust
}

// price returns the penalty of an order, in nats. A weak tone raises the part of
// the band that it visits, and should seldom be able to pay for the poles that
// would absorb it. One pole is too broad to do that, and costs less than two.
func price(order int, circular bool) float64 {
	const first, second, further = 4.5, 6, 3.5
	poles := float64(order)
	if !circular {
		poles /= 2 // the other half are in the mirror image
	}
	return first*min(poles, 1) + second*max(0, min(poles-1, 1)) + further*max(0, poles-2)
}
