package predict

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/floats"

	"github.com/tonewalk/tonewalk/internal/kernel"
	"github.com/tonewalk/tonewalk/stages/internal/banded"
)

// Memory is the number of samples on each side of a gap that an [Interpolator] reads.
const Memory = order

// An Interpolator gives what [Fill] would with a model that was fitted elsewhere, since the fit
// is nearly all of the cost. It is safe for concurrent use.
type Interpolator struct {
	// width is the number of values in a sample.
	width int
	// errors is the model's filter, scaled so that it left its own samples a power of one.
	errors taps
	// row is one of the precision, far from the ends of a stretch, and weights the same as taps.
	row     [2*Memory + 1]complex128
	weights taps
}

// taps are complex weights, laid out for [kernel.FilterAt].
type taps struct{ re, im []float64 }

func tapsOf(weights []complex128, width int) (t taps) {
	for _, w := range weights {
		if t.re, t.im = append(t.re, real(w)), append(t.im, imag(w)); width == 2 {
			t.re, t.im = append(t.re, -imag(w)), append(t.im, real(w))
		}
	}
	return t
}

// NewInterpolator fits one to some samples, whose short gaps have been filled, for a record with width values
// to a sample. It returns nil if they are too few.
func NewInterpolator(x []complex128, width int) *Interpolator {
	a, p := burg(x).filter(order), &Interpolator{width: width}
	for k, coefficient := range a {
		for j, other := range a {
			p.row[Memory+j-k] += coefficient * cmplx.Conj(other)
		}
	}
	slices.Reverse(a)
	var errors []float64
	for first := 0; first+len(a) <= len(x); first += Memory / 4 {
		var e complex128
		for k, coefficient := range a {
			e += coefficient * x[first+k]
		}
		if !cmplx.IsNaN(e) {
			errors = append(errors, cmplx.Abs(e))
		}
	}
	scale := math.Sqrt(float64(len(errors))) / floats.Norm(errors, 2)
	if len(errors) < Memory || !(scale < math.MaxFloat64) {
		return nil
	}
	cmplxs.ScaleReal(scale, a)
	p.errors, p.weights = tapsOf(a, width), tapsOf(p.row[:], width)
	return p
}

// Interpolate sets the missing samples of x, given the ascending indices of their first values, which are at least [Memory] samples
// from its ends. It reports whether the model fits x, but for a flank at each end.
func Interpolate[T float32 | float64](p *Interpolator, x []T, missing []int32, flank int) bool {
	const ridge = 1e-13
	memory, reach, starts := int32(Memory*p.width), 0, make([]int32, len(missing))
	for u, i := range missing {
		x[i], x[int(i)+p.width-1], starts[u] = 0, 0, i-memory
		for u+reach+1 < len(missing) && missing[u+reach+1]-i <= memory {
			reach++
		}
	}
	system := banded.New(len(missing), reach)
	system.Right = kernel.FilterAt(kernel.Best(), starts, x, p.weights.re, p.weights.im)
	for u, i := range missing {
		row := system.Row(u)
		for d := 0; u+d < len(missing) && missing[u+d]-i <= memory; d++ {
			row[d] = p.row[Memory+(missing[u+d]-i)>>(p.width-1)]
		}
		row[0] *= 1 + ridge
	}
	for u, v := range system.Solve() {
		x[int(missing[u])+p.width-1] = T(-imag(v))
		x[missing[u]] = T(-real(v))
	}
	return fits(p, x, missing, flank)
}

// fits reports whether the errors of prediction after the gaps are small enough, beside those of the model's own
// samples, and beside what a short model of the errors would leave: the model may have been fitted to other noise.
func fits[T float32 | float64](p *Interpolator, x []T, missing []int32, flank int) bool {
	// They may be so many times either, and more for as long as the gaps add only a share to the noise.
	const chance, added, most = 2.5, 0.03, 8
	const runs, length, short = 3, 12, 4 // of errors in a row, and the order of their model
	samples, last := len(x)/p.width, len(p.errors.re)/p.width-1
	starts := make([]int32, 0, runs*length+len(missing))
	for i := range runs * length {
		starts = append(starts, int32((flank+(2*(i/length)+1)*(samples-2*flank)/(2*runs)+i%length-last)*p.width))
	}
	for _, i := range missing {
		if at := int(i) / p.width; flank <= at && at < samples-flank {
			starts = append(starts, int32((at+1-last)*p.width))
		}
	}
	errors := kernel.FilterAt(kernel.Best(), starts, x, p.errors.re, p.errors.im)
	inRuns, unforetold := make([]complex128, 0, runs*(length+1)), 1.0
	for run := range slices.Chunk(errors[:runs*length], length) {
		inRuns = append(append(inRuns, run...), cmplx.NaN())
	}
	for _, reflection := range burgUpTo(inRuns, short) {
		unforetold *= 1 - kernel.Norm(reflection)
	}
	var power float64
	for _, e := range errors {
		power += kernel.Norm(e) / float64(len(errors))
	}
	return max(power, 1/unforetold) <= min(most, chance+added*float64(samples)/float64(len(missing)))
}
