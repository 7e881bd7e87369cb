package source

import (
	"math"
	"math/cmplx"

	"github.com/tonewalk/tonewalk/stages/internal/banded"
)

// A spline is a sum of quadratic B-splines on even knots over the period.
type spline []complex128

// basis returns the first of the three B-splines that reach a time, and their values there.
func (c spline) basis(time float64) (first int, values [3]float64) {
	at := time * float64(len(c)-2)
	first = max(0, min(int(at), len(c)-3))
	u := at - float64(first)
	return first, [3]float64{(1 - u) * (1 - u) / 2, 0.5 + u*(1-u), u * u / 2}
}

func (c spline) at(time float64) complex128 {
	i, b := c.basis(time)
	return complex(b[0]*real(c[i])+b[1]*real(c[i+1])+b[2]*real(c[i+2]), b[0]*imag(c[i])+b[1]*imag(c[i+1])+b[2]*imag(c[i+2]))
}

// fitSpline returns the spline, with knots a hop apart, that best fits some tapered samples. For a
// single frame it is a parabola.
func fitSpline(x []complex64, weights []float32, hop float64) spline {
	const stiffness = 1e-6 // of a knot's weight: enough to carry the spline over a gap
	const leakage = 0.15   // the squared taper under which a sample is mostly its neighbours' leakage
	c := make(spline, 3)
	if hop < 0.5 {
		c = make(spline, int(1/hop)+2)
	}
	system, n := banded.New(len(c), 2), float64(len(x))
	var sums [6]float64
	last := 0
	flush := func() {
		for k, at := range [...][2]int{{0, 0}, {0, 1}, {0, 2}, {1, 0}, {1, 1}, {2, 0}} {
			system.Row(last + at[0])[at[1]] += complex(sums[k], 0)
		}
		sums = [6]float64{}
	}
	for j, z := range x {
		i, b := c.basis(float64(j) / n)
		if i != last {
			flush()
			last = i
		}
		// The taper has lowered the noise too, so a sample counts in full until it is nearly gone.
		gain := 1 / math.Sqrt(float64(weights[j]*weights[j])+leakage)
		w := float64(weights[j]) * gain
		b0, b1, b2, re, im := w*b[0], w*b[1], w*b[2], gain*float64(real(z)), gain*float64(imag(z))
		sums = [6]float64{sums[0] + b0*b0, sums[1] + b0*b1, sums[2] + b0*b2, sums[3] + b1*b1, sums[4] + b1*b2, sums[5] + b2*b2}
		right := system.Right[i:][:3]
		right[0], right[1], right[2] = right[0]+complex(b0*re, b0*im), right[1]+complex(b1*re, b1*im), right[2]+complex(b2*re, b2*im)
	}
	flush()
	penalty := complex(stiffness*n*hop, 0)
	for i := range len(c) - 1 {
		system.Row(i)[0] += penalty
		system.Row(i)[1] -= penalty
		system.Row(i + 1)[0] += penalty
	}
	return system.Solve()
}

// unwrapped returns the phase of the spline in cycles, at even times from 0 to 1.
func (c spline) unwrapped() []float64 {
	turns := make([]float64, max(len(c)-2, 8)+1)
	last := complex(1, 0)
	for i := range turns {
		next := c.at(float64(i) / float64(len(turns)-1))
		turns[i], last = turns[max(0, i-1)]+cmplx.Phase(next*cmplx.Conj(last))/(2*math.Pi), next
	}
	return turns
}
