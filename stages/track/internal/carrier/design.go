package carrier

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// A design holds the tables for one block length.
type design struct {
	n, length      int       // samples in a block, and in a segment
	times, weights []float64 // each segment's centre and number of samples

	// basis holds polynomials in time of rising order, scaled so that white
	// noise projects onto each with its power per sample. The fit uses up the
	// first three; residuals are those that measure what is left.
	basis, residuals [][]float64
	// frequencyGain and rateGain turn the phase along the linear and the
	// quadratic polynomial into bins.
	frequencyGain, rateGain float64
	maxRate                 float64

	gates []complex64  // a row of segments for each frequency of the grid
	rates []complex128 // and for each rate
}

const (
	gateRows = int(MaxGate / gateStep)
	rateRows = int(MaxRate / rateStep)
)

func newDesign(n int) *design {
	d := &design{n: n, length: (n + maxSegments - 1) / maxSegments}
	if n >= 64 {
		d.length = max(d.length, 4) // a whole vector, and fewer segments for a short block
	}
	for first := 0; first < n; first += d.length {
		size := float64(min(d.length, n-first))
		d.weights = append(d.weights, size)
		d.times = append(d.times, (float64(first)+size/2)/float64(n)-0.5)
	}
	m := len(d.times)
	// Orders above about m/2 reach frequencies that a filter may have emptied.
	highest := min(12, max(m/2+1, 3), m-1)
	d.buildBasis(max(highest, 2))
	d.frequencyGain = float64(n) / (2 * math.Pi * d.project(1, 1))
	d.residuals = d.basis[min(2, highest) : highest+1]
	if m >= 6 { // fewer samples cannot spare a parameter for the chirp
		d.rateGain = float64(n) / (math.Pi * d.project(2, 2))
		d.maxRate = min(MaxRate, float64(n)/2)
		d.residuals = d.basis[3 : highest+1]
	}
	d.buildGrid()
	return d
}

// buildBasis makes orthonormal polynomials by their three-term recurrence. An
// order that the segments cannot hold is left zero.
func (d *design) buildBasis(highest int) {
	m := len(d.times)
	for order := range highest + 1 {
		p := make([]float64, m)
		d.basis = append(d.basis, p)
		if order >= m {
			continue
		}
		if order == 0 {
			floats.AddConst(1, p)
		} else {
			floats.MulTo(p, d.basis[order-1], d.times)
		}
		for _, lower := range d.basis[max(order-2, 0):order] {
			floats.AddScaled(p, -d.inner(p, lower), lower)
		}
		floats.Scale(1/math.Sqrt(d.inner(p, p)), p)
	}
}

func (d *design) inner(a, b []float64) float64 {
	var sum float64
	for j, w := range d.weights {
		sum += w * a[j] * b[j]
	}
	return sum
}

// project returns the component of a power of time along a basis polynomial.
func (d *design) project(order int, power float64) float64 {
	var sum float64
	for j, t := range d.times {
		sum += d.weights[j] * d.basis[order][j] * math.Pow(t, power)
	}
	return sum
}

func (d *design) buildGrid() {
	m := len(d.times)
	d.gates = make([]complex64, (2*gateRows+1)*m)
	d.rates = make([]complex128, (2*rateRows+1)*m)
	for j, t := range d.times {
		phasor, step := cis(MaxGate*t), cis(-gateStep*t)
		for i := j; i < len(d.gates); i += m {
			d.gates[i] = complex64(phasor)
			phasor *= step
		}
		phasor, step = cis(MaxRate*t*t/2), cis(-rateStep*t*t/2)
		for i := j; i < len(d.rates); i += m {
			d.rates[i] = phasor
			phasor *= step
		}
	}
}

func (d *design) rateRow(r int) []complex128 {
	return d.rates[(r+rateRows)*len(d.times):][:len(d.times)]
}
