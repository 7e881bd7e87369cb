package wander

import (
	"math"
	"slices"

	"github.com/tonewalk/tonewalk/internal/fft"
)

// A band spans a factor of bandRatio in frequency. The highest starts at
// topEdge, and is wide because a walk's spectrum falls to zero there, where the
// smallest detail of how carriers are measured would otherwise show.
const (
	bandRatio = 1.15
	topEdge   = 0.7 * math.Pi
)

// band pools the sine coefficients z of the steps that lie close in frequency
// ω. With o for the coefficients of a unit drift, it holds all that the
// likelihood of a smooth spectrum needs.
type band struct {
	count      float64
	zz, zo, oo float64 // sums of products
	x          float64 // mean of sin²(ω/2)
	lag2       float64 // mean variance of z that steps (δ[k+1] − δ[k−1])/2 give
}

// spectrum is the type-I sine transform of the steps of each run, in bands.
// The transform diagonalises the covariance of any MA(1) series, so the
// coefficients of a steady tone or a walk are uncorrelated. Once it is taken,
// the cost of a fit grows only as log K.
type spectrum struct {
	bands []band // descending in frequency
	// count is the number of coefficients, and runs that of the transforms.
	count, runs float64
	// The coefficients are those of (step − mean)/scale, which has unit variance.
	mean, scale float64
	// mostOverlap bounds the parameter overlap.
	mostOverlap float64
}

// newSpectrum transforms a series whose steps are not all the same.
func newSpectrum(s Series) *spectrum {
	moments := s.Moments()
	sp := &spectrum{mean: moments.Mean, scale: math.Sqrt(moments.Variance)}
	// Outliers weaken the correlation of the errors, and a filter may add to it.
	const margin, limit = 1.5, 0.23 // the spectrum is positive below ¼
	sp.mostOverlap = min(margin*s[0].shared/(1+2*s[0].shared), limit)
	var odd []float64
	for _, run := range s {
		for rest := run.Carriers; len(rest) > 1; {
			// The sine transform of the steps is the DFT of their odd extension.
			blocks := quickLength(len(rest))
			odd = slices.Grow(odd[:0], 2*blocks)[:2*blocks]
			odd[0], odd[blocks] = 0, 0
			for k := 1; k < blocks; k++ {
				z := (rest[k] - rest[k-1] - sp.mean) / sp.scale
				odd[k], odd[2*blocks-k] = -z, z
			}
			sp.add(fft.Real(odd)[1:])
			rest = rest[blocks:]
		}
	}
	sp.bands = slices.DeleteFunc(sp.bands, func(b band) bool { return b.count == 0 })
	for i := range sp.bands {
		b := &sp.bands[i]
		b.x, b.lag2 = b.x/b.count, b.lag2/b.count
		sp.count += b.count
	}
	return sp
}

// add pools the unnormalised transform of one run, which is imaginary.
func (sp *spectrum) add(transform []complex128) {
	edge := 1 / float64(len(transform)+1)
	norm := math.Sqrt(edge / 2)
	index, floor := 0, topEdge
	halfAngles := fft.NewPhasors(math.Pi/2*edge, len(transform), -1)
	sp.runs++
	for j := len(transform); j > 0; j-- {
		omega := math.Pi * float64(j) * edge
		for omega < floor {
			index, floor = index+1, floor/bandRatio
		}
		for len(sp.bands) <= index {
			sp.bands = append(sp.bands, band{})
		}
		half := halfAngles.Next()
		sin, cos := imag(half), real(half)
		z, o := imag(transform[j-1])*norm, 0.0
		if j%2 == 1 {
			o = 2 * norm * cos / sin
		}
		b := &sp.bands[index]
		b.count++
		b.zz, b.zo, b.oo = b.zz+z*z, b.zo+z*o, b.oo+o*o
		b.x += sin * sin
		b.lag2 += sin * sin * cos * cos * (1 - edge)
	}
}

// quickLength returns the largest length up to n that gonum transforms in
// about n log n: one with no large prime factor, and no more factors than its
// plans have room for. Cutting a run there costs one step.
func quickLength(n int) int {
	const mostFactors, long = 13, 4096
	largestFactor := 127
	if n > long {
		largestFactor = 5 // the quickest, and never more than a few percent away
	}
	for ; ; n-- {
		rest, factors := n, 0
		for ; rest%4 == 0; rest /= 4 {
			factors++
		}
		for p := 2; p <= largestFactor && rest > 1; p++ {
			for ; rest%p == 0; rest /= p {
				factors++
			}
		}
		if rest == 1 && factors <= mostFactors {
			return n
		}
	}
}
