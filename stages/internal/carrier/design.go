package carrier

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/tonewalk/tonewalk/stages/internal/vector"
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

	// tables repeats the above for the kernels, and has the grid of a search.
	tables vector.Design
}

func newDesign(n int) *design {
	d := &design{n: n, length: (n + vector.MaxSegments - 1) / vector.MaxSegments}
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
	d.buildTables()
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

// Passed returns the share of white noise that is left in the residuals by a filter which
// passes so many bins below the tone and above it.
func (d *design) Passed(below, above float64) float64 {
	const wide, step = 64, 1.0 // bins
	n := float64(d.n)
	if below+above >= n || min(below, above) > 2*wide {
		return 1
	}
	var sum float64
	sums := make([]complex128, len(d.residuals))
	for f := step/2 - min(below, wide); f < min(above, wide); f += step {
		clear(sums)
		for j, time := range d.times {
			segment := cis(f*time) * complex(math.Sin(math.Pi*f*d.weights[j]/n)/math.Sin(math.Pi*f/n+1e-300), 0)
			for order, polynomial := range d.residuals {
				sums[order] += complex(polynomial[j], 0) * segment
			}
		}
		for _, z := range sums {
			sum += real(z)*real(z) + imag(z)*imag(z)
		}
	}
	// Beyond the sum, a polynomial of order k has (2k + 1)/(2π²f) on each side.
	tail := func(edge float64) float64 {
		return float64(len(d.basis)+3) / (2 * math.Pi * math.Pi) * max(0, 1.0/wide-1/edge)
	}
	return min(1, sum*step/n/float64(len(d.residuals))+tail(below)+tail(above))
}

func (d *design) buildTables() {
	t := &d.tables
	t.N, t.Length, t.Segments, t.Orders = int64(d.n), int64(d.length), int64(len(d.times)), int64(len(d.residuals))
	t.FrequencyGain, t.RateGain, t.GateStep, t.RateStep = d.frequencyGain, d.rateGain, gateStep, rateStep
	copy(t.Linear[:], d.basis[1])
	copy(t.Quadratic[:], d.basis[2])
	for order, polynomial := range d.residuals {
		copy(t.Residuals[order][:], polynomial)
	}
	for j, time := range d.times {
		t.Times[j], t.Shares[j] = time, 1/d.weights[j]
		phasor, step := complex(1, 0), cis(-gateStep*time)
		for g := range t.Gates {
			t.Gates[g][j] = phasor
			phasor *= step
		}
		phasor, step = cis(MaxRate*time*time/2), cis(-rateStep*time*time/2)
		for r := range t.Rates {
			t.Rates[r][j] = phasor
			phasor *= step
		}
	}
}
