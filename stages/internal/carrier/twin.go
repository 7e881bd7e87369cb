package carrier

import (
	"math"

	"github.com/tonewalk/tonewalk/internal/kernel"
	"github.com/tonewalk/tonewalk/stages/internal/vector"
)

// twin is the fit in portable Go. It defines what [vector.FitChirps] computes.
type twin struct {
	*design
	mixer   []complex64  // one segment of the local oscillator
	short   []complex64  // the segments as they are summed
	sums    []complex128 // the segments, mixed down
	turned  []complex128 // the same, less the chirp last tried
	centre  Chirp        // what the segments were mixed down by
	total   float64      // their energy
	partial complex128   // Σ turned
}

func newTwin(d *design) *twin {
	m := len(d.times)
	return &twin{
		design: d, mixer: make([]complex64, d.length),
		short: make([]complex64, m), sums: make([]complex128, m), turned: make([]complex128, m),
	}
}

func (f *twin) fit(block []complex64, guess Chirp, gates, rates int) Fit {
	f.fold(block, guess)
	// A chirp that holds most of the energy has no rival to look for.
	if f.turn(Chirp{}); gates < 0 || f.energy() > 0.4*f.total {
		if c := f.climb(Chirp{}); gates < 0 || f.energy() > 0.6*f.total {
			return f.describe(c)
		}
	}
	c := f.scan(gates, rates)
	f.turn(c)
	return f.describe(f.climb(c))
}

// fold mixes the block down and sums it by segments.
func (f *twin) fold(block []complex64, guess Chirp) {
	f.centre = guess
	turn := -guess.Frequency / float64(f.n)
	step, phasor := cis(turn), complex(1, 0)
	for i := range f.mixer {
		f.mixer[i] = complex64(phasor)
		phasor *= step
	}
	whole := f.n / f.length
	vector.Dots(kernel.Portable, f.short[:whole], block, f.mixer)
	if rest := block[whole*f.length : f.n]; len(rest) > 0 {
		vector.Dots(kernel.Portable, f.short[whole:], rest, f.mixer[:len(rest)])
	}
	step, phasor, f.total = phasor, 1, 0
	for j, sum := range f.short {
		f.sums[j] = complex128(sum) * phasor
		f.total += kernel.Norm(f.sums[j]) / f.weights[j]
		phasor *= step
	}
	if guess.Rate != 0 {
		f.turn(Chirp{Rate: guess.Rate})
		copy(f.sums, f.turned)
	}
}

// turn takes a chirp, relative to the centre, out of the segments.
func (f *twin) turn(c Chirp) {
	f.partial = 0
	if c == (Chirp{}) {
		for j, z := range f.sums {
			f.turned[j] = z
			f.partial += z
		}
		return
	}
	t, dt := f.times[0], float64(f.length)/float64(f.n)
	phasor := cis(-cycles(c, t))
	step, bend := cis(cycles(c, t)-cycles(c, t+dt)), cis(-c.Rate*dt*dt)
	for j, z := range f.sums {
		if j == f.n/f.length { // the last segment is short
			phasor = cis(-cycles(c, f.times[j]))
		}
		z *= phasor
		f.turned[j] = z
		f.partial += z
		phasor *= step
		step *= bend
	}
}

// energy returns the energy of the chirp last turned out.
func (f *twin) energy() float64 { return kernel.Norm(f.partial) / float64(f.n) }

// scan returns the best chirp on a grid, relative to the centre.
func (f *twin) scan(gates, rates int) Chirp {
	var best Chirp
	var highest float64
	for r := -rates; r <= rates; r++ {
		for j, z := range f.sums {
			f.turned[j] = z * f.tables.Rates[vector.MaxRates+r][j]
		}
		for g := range gates + 1 {
			// The frequencies either side of the centre share their products.
			var even, odd complex128
			for j, z := range f.turned {
				w := f.tables.Gates[g][j]
				even += complex(real(w)*real(z), real(w)*imag(z))
				odd += complex(-imag(w)*imag(z), imag(w)*real(z))
			}
			for _, side := range [...]float64{-1, 1} {
				if p := kernel.Norm(even + complex(side, 0)*odd); p > highest {
					best, highest = Chirp{Frequency: side * float64(g) * gateStep, Rate: float64(r) * rateStep}, p
				}
			}
		}
	}
	return best
}

// climb moves from c, which has been turned out, to the top of its peak by
// Fisher scoring, and stops when a step is small beside the noise.
func (f *twin) climb(c Chirp) Chirp {
	const maxSteps, maxMove, precision = 12, 0.3, 1e-6
	for range maxSteps {
		power := kernel.Norm(f.partial)
		if power == 0 {
			break
		}
		var linear, quadratic float64
		for j, z := range f.turned {
			angular := imag(z)*real(f.partial) - real(z)*imag(f.partial)
			linear += f.basis[1][j] * angular
			quadratic += f.basis[2][j] * angular
		}
		rate := clamp(quadratic/power*f.rateGain, 4*maxMove)
		frequency := clamp(linear/power*f.frequencyGain, maxMove)
		c.Frequency += frequency
		c.Rate += rate
		// The squared standard error of the frequency is about 0.15 noise/energy.
		noise := max(f.total-f.energy(), 0) / float64(len(f.sums))
		if moved := frequency*frequency + rate*rate/60; moved < precision*precision+1e-3*noise/f.energy() {
			break
		}
		f.turn(c)
	}
	return c
}

// describe measures the residual of the chirp last turned out.
func (f *twin) describe(c Chirp) Fit {
	fit := Fit{
		Chirp:  Chirp{Frequency: f.centre.Frequency + c.Frequency, Rate: f.centre.Rate + c.Rate},
		Energy: float32(f.energy()),
	}
	if f.partial == 0 {
		return fit
	}
	size := math.Sqrt(kernel.Norm(f.partial))
	unit := complex(real(f.partial)/size, -imag(f.partial)/size)
	var radial, angular, modulus [vector.MaxSegments]float64
	var sum float64
	for j, z := range f.turned {
		z *= unit
		radial[j], angular[j], modulus[j] = real(z), imag(z), math.Sqrt(kernel.Norm(z))
		sum += modulus[j]
	}
	// Where each segment stands well above its noise, the modulus is the
	// radial part, and is blind to any wander of the phase.
	if sum*sum/float64(f.n) > 0.98*f.total {
		radial = modulus
	}
	var radialEnergy, angularEnergy float64
	for order, polynomial := range f.residuals {
		var r, a float64
		for j, b := range polynomial {
			r += b * radial[j]
			a += b * angular[j]
		}
		radialEnergy += r * r
		angularEnergy += a * a
		if order == 0 {
			fit.Cubic = float32(2 * a * a)
		}
	}
	scale := 2 / float64(len(f.residuals))
	fit.Radial, fit.Angular = float32(scale*radialEnergy), float32(scale*angularEnergy)
	return fit
}

func clamp(x, limit float64) float64 { return max(-limit, min(x, limit)) }
