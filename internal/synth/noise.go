package synth

import (
	"math"
	"math/cmplx"
	"sync"
)

const (
	circleBits = 10
	radiusBits = 12
	// Within this many cells of either end, the quantile of the radius bends
	// too sharply to interpolate.
	radiusMargin = 16
)

// A circle holds points spaced evenly round the unit circle.
type circle [1 << circleBits]complex128

// point returns exp(2πi·phase/2⁶⁴), to within 1e-10.
func (c *circle) point(phase uint64) complex128 {
	x := float64(int64(phase&(1<<(64-circleBits)-1))) * (2 * math.Pi / (1 << 64))
	return c[phase>>(64-circleBits)] * complex(1-x*x/2, x-x*x*x*(1.0/6))
}

// tables replace the sine and logarithm of the Box–Muller transform, which
// would take most of the time of a Monte Carlo run.
type tables struct {
	circle circle
	radius [1<<radiusBits + 1]float64 // √(−ln u) at evenly spaced u
}

var sharedTables = sync.OnceValue(func() *tables {
	t := new(tables)
	for i := range t.circle {
		t.circle[i] = cmplx.Rect(1, 2*math.Pi*float64(i)/(1<<circleBits))
	}
	for i := range t.radius {
		t.radius[i] = math.Sqrt(-math.Log(float64(i) / (1 << radiusBits)))
	}
	return t
})

// draw fills dst with circular Gaussian noise of the given rms. The generator
// is SplitMix64, whose state stays in a register; of each 64 bits, 40 give the
// radius and 10 the angle.
func (n *noise) draw(dst []complex128, rms float64) {
	const fractionBits = 40 - radiusBits
	t, state := n.tables, n.state
	for i := range dst {
		state += 0x9e3779b97f4a7c15
		bits := (state ^ state>>30) * 0xbf58476d1ce4e5b9
		bits = (bits ^ bits>>27) * 0x94d049bb133111eb
		bits ^= bits >> 31
		u := int64(bits >> 24)
		var radius float64
		if cell := u >> fractionBits; cell >= radiusMargin && cell < 1<<radiusBits-radiusMargin {
			fraction := float64(u&(1<<fractionBits-1)) * (1.0 / (1 << fractionBits))
			radius = t.radius[cell] + fraction*(t.radius[cell+1]-t.radius[cell])
		} else {
			radius = math.Sqrt(-math.Log((float64(u) + 0.5) / (1 << 40)))
		}
		dst[i] = scale(rms*radius, t.circle[bits%(1<<circleBits)])
	}
	n.state = state
}

// noise makes stationary AR(1) noise of unit power, white when rho is 0.
type noise struct {
	tables *tables
	state  uint64
	rho    float64
	last   complex128
}

func newNoise(rho float64, seed uint64) *noise {
	n := &noise{tables: sharedTables(), state: seed, rho: rho}
	var first [1]complex128
	n.draw(first[:], 1)
	n.last = first[0]
	return n
}

// fill overwrites dst with the next samples, times gain.
func (n *noise) fill(dst []complex128, gain float64) {
	if n.rho == 0 {
		n.draw(dst, gain)
		return
	}
	n.draw(dst, math.Sqrt(1-n.rho*n.rho))
	last := n.last
	for i, w := range dst {
		last = scale(n.rho, last) + w
		dst[i] = scale(gain, last)
	}
	n.last = last
}

func scale(a float64, z complex128) complex128 { return complex(a*real(z), a*imag(z)) }
