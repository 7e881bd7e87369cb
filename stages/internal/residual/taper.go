package residual

import "math"

const (
	// A stretch between gaps gives this share of itself to each of its two ramps. A
	// short one gives up to a quarter, to have shortestRamp samples in each.
	rampShare, shortestRamp = 1.0 / 16, 24
	// taperPoints is the most at which the taper is remembered.
	taperPoints = 1 << 17
)

// Taper is the weight that each time has in a transform.
type Taper struct {
	// End is the time at which the record ends, and Filled how long it has samples for.
	End, Filled float64
	// Stretch is the duration of the stretch between gaps that the usual sample lies in.
	Stretch float64
	// Mean and MeanSquare are those of the weight, over the period.
	Mean, MeanSquare float64

	// sums holds the integrals of the weight and of its square up to evenly spread times.
	sums [][2]float64
	// perPeriod is how many of those the period has, and half is half a sample in their steps.
	perPeriod, half float64
	// steepness is the sum over the ramps of their durations to the power −6.
	steepness float64
}

// applyTaper multiplies the first count samples of x by their taper, and makes their gaps zero.
func applyTaper(x []complex64, count int) *Taper {
	n, each := float64(len(x)), (len(x)+taperPoints-1)/taperPoints
	t := &Taper{End: float64(count) / n, sums: make([][2]float64, len(x)/each+2), perPeriod: n / float64(each), half: 0.5 / float64(each)}
	share := 1 / n
	for j := 0; j < count; j++ {
		first := j
		for j < count && Power(x[j]) <= math.MaxFloat32 {
			j++
		}
		if j < count {
			x[j] = 0
		}
		length := float64(j - first)
		ramp := max(rampShare*length, min(shortestRamp, length/4))
		for i, point := first, first/each+1; i < j; point++ {
			var sum, squares float64
			for end := min(j, point*each); i < end; i++ {
				weight := 1.0
				if u := float64(min(i-first, j-1-i)) + 0.5; u < ramp {
					u /= ramp
					weight = u * u * u * (10 + u*(6*u-15)) // whose leakage falls by 24 dB an octave
					x[i] *= complex(float32(weight), 0)
				}
				sum, squares = sum+weight, squares+weight*weight
			}
			t.sums[point][0], t.sums[point][1] = t.sums[point][0]+sum*share, t.sums[point][1]+squares*share
		}
		t.Filled, t.Stretch = t.Filled+length, t.Stretch+length*length
		if length > 0 {
			t.steepness += 2 * math.Pow(ramp/n, -6)
		}
	}
	for i := 1; i < len(t.sums); i++ {
		t.sums[i][0], t.sums[i][1] = t.sums[i][0]+t.sums[i-1][0], t.sums[i][1]+t.sums[i-1][1]
	}
	t.Filled, t.Stretch = t.Filled/n, t.Stretch/max(t.Filled, 1)/n
	t.Mean, t.MeanSquare = t.upTo(2)
	return t
}

// centre takes the weighted mean out of the tapered samples, and returns it.
func (t *Taper) centre(x []complex64) complex64 {
	var sum complex128
	for _, z := range x {
		sum += complex128(z)
	}
	mean := complex64(sum / complex(max(1, t.Mean*float64(len(x))), 0))
	weights, _ := t.Weights(len(x))
	for j, weight := range weights {
		x[j] -= mean * complex(weight, 0)
	}
	return mean
}

// Leaks returns over how many bins, to either side, the ramps spread a tone of some SNR above the noise.
func (t *Taper) Leaks(snr float64) float64 {
	const corners = 2 * 60 * 60 // the squares of the steps in a ramp's third derivative
	return math.Pow(corners*t.steepness*snr/t.MeanSquare, 1.0/8) / (2 * math.Pi)
}

func (t *Taper) upTo(time float64) (weight, square float64) {
	at := max(0, min(time*t.perPeriod+t.half, float64(len(t.sums)-1)-1e-9))
	i := int(at)
	a, b, part := t.sums[i], t.sums[i+1], at-float64(i)
	return a[0] + part*(b[0]-a[0]), a[1] + part*(b[1]-a[1])
}

// Over returns the mean of the weight between two times, and that of its square.
func (t *Taper) Over(from, to float64) (weight, square float64) {
	a, a2 := t.upTo(from)
	b, b2 := t.upTo(to)
	return (b - a) / (to - from), (b2 - a2) / (to - from)
}

// Shows reports whether a frame with some mean weight and mean square is worth looking at, where at most a share of it
// can hold a tone. It is lost if it lies mostly in a gap. A ramp lowers the noise too, and so hides only
// what is at its foot; but it does not lower the errors of the fits that have been subtracted.
func (s *Spectrum) Shows(weight, square, share float64) bool {
	const leastFilled, foot = 0.2, 0.04
	usual := share * s.Mean / s.End
	if s.changed {
		return weight > leastFilled*usual
	}
	return weight > foot*usual && weight*weight > leastFilled*usual*square
}

// Weights returns [Taper.Over] round each of the times j/n.
func (t *Taper) Weights(n int) (weights, squares []float32) {
	weights, squares = make([]float32, n), make([]float32, n)
	step := 1 / float64(n)
	a, a2 := t.upTo(-step / 2)
	for j := range n {
		b, b2 := t.upTo((float64(j) + 0.5) * step)
		weights[j], squares[j], a, a2 = float32((b-a)*float64(n)), float32((b2-a2)*float64(n)), b, b2
	}
	return weights, squares
}
