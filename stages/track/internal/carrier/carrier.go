// Package carrier fits a linear chirp to one block of samples, by maximum
// likelihood, and says how much noise is left beside it.
//
// Time t runs from −½ to ½ over the N samples of a block, and the model is
// a·exp(2πi(f·t + r·t²/2)): f is the mean frequency and r the chirp, the change
// of frequency over the block, both in bins.
//
// The block is first mixed down from a guess at f and summed in at most 32
// segments. The sums keep the phase and the noise of the samples, so the fit
// loses nothing, and its cost after that one pass does not grow with N.
package carrier

import (
	"math"

	"github.com/tonewalk/tonewalk/internal/kernel"
	"github.com/tonewalk/tonewalk/stages/track/internal/vector"
)

// Chirp is a tone in one block.
type Chirp struct {
	// Frequency and Rate are f and r, in bins.
	Frequency, Rate float64
}

// Fit is a fitted chirp, and what it leaves unexplained. Energies are scaled
// so that white noise has its power per sample in each bin.
type Fit struct {
	Chirp
	// Energy is N·|a|².
	Energy float32
	// Radial and Angular are the energy per bin of the residual within about
	// four bins of the tone, in phase with it and in quadrature. Noise adds
	// to both alike; wander within the block adds to Angular alone.
	Radial, Angular float32
	// Cubic is the energy of the cubic term of the phase, scaled likewise.
	Cubic float32
}

// Limits of a search, in bins.
const (
	MaxGate = 8
	MaxRate = 12
)

const (
	maxSegments = 32
	gateStep    = 0.5
	rateStep    = 1.5
)

// Fitter fits blocks of one length. It is not safe for concurrent use.
type Fitter struct {
	*design
	mixer   []complex64  // one segment of the local oscillator
	sums    []complex128 // the segments, mixed down
	turned  []complex128 // the same, less the chirp last tried
	short   []complex64  // segments in single precision, for the kernels
	grid    []complex64  // their sums at each frequency of the grid
	wave    []complex64  // a whole block
	centre  Chirp        // what the segments were mixed down by
	total   float64      // their energy
	partial complex128   // Σ turned
}

// NewFitter returns a fitter for blocks of n samples.
func NewFitter(n int) *Fitter { return newFitter(newDesign(n)) }

// Clone returns a fitter for another goroutine, which shares f's tables.
func (f *Fitter) Clone() *Fitter { return newFitter(f.design) }

func newFitter(d *design) *Fitter {
	m := len(d.times)
	return &Fitter{
		design: d, mixer: make([]complex64, d.length), grid: make([]complex64, 2*gateRows+1),
		sums: make([]complex128, m), turned: make([]complex128, m), short: make([]complex64, m),
	}
}

// Search returns the best chirp within gate bins of the guess's frequency and
// within rate bins of its rate.
func (f *Fitter) Search(block []complex64, guess Chirp, gate, rate float64) Fit {
	f.fold(block, guess)
	// A chirp that holds most of the energy has no rival to look for.
	if f.turn(Chirp{}); f.energy() > 0.4*f.total {
		if c := f.climb(Chirp{}); f.energy() > 0.6*f.total {
			return f.describe(c)
		}
	}
	c := f.scan(gate, rate)
	f.turn(c)
	return f.describe(f.climb(c))
}

// Refine returns the best chirp in the immediate neighbourhood of the guess.
func (f *Fitter) Refine(block []complex64, guess Chirp) Fit {
	f.fold(block, guess)
	f.turn(Chirp{})
	return f.describe(f.climb(Chirp{}))
}

// fold mixes the block down and sums it by segments.
func (f *Fitter) fold(block []complex64, guess Chirp) {
	f.centre = guess
	if math.Abs(guess.Rate) > MaxRate/2 {
		// So fast a chirp would cancel itself within a segment.
		wave := f.synthesize(Chirp{Rate: -guess.Rate})
		for i, x := range block {
			wave[i] *= x
		}
		block, guess.Rate = wave, 0
	}
	turn := -guess.Frequency / float64(f.n)
	step, phasor := cis(turn), complex(1, 0)
	for i := range f.mixer {
		f.mixer[i] = complex64(phasor)
		phasor *= step
	}
	whole := f.n / f.length
	vector.Dots(kernel.Best(), f.short[:whole], block, f.mixer)
	if rest := block[whole*f.length : f.n]; len(rest) > 0 {
		vector.Dots(kernel.Best(), f.short[whole:], rest, f.mixer[:len(rest)])
	}
	step, phasor, f.total = phasor, 1, 0
	for j, sum := range f.short {
		f.sums[j] = complex128(sum) * phasor
		f.total += squared(f.sums[j]) / f.weights[j]
		phasor *= step
	}
	if guess.Rate != 0 {
		f.turn(Chirp{Rate: guess.Rate})
		copy(f.sums, f.turned)
	}
}

// turn takes a chirp, relative to the centre, out of the segments.
func (f *Fitter) turn(c Chirp) {
	f.partial = 0
	if c == (Chirp{}) {
		for j, z := range f.sums {
			f.turned[j] = z
			f.partial += z
		}
		return
	}
	t, dt := f.times[0], float64(f.length)/float64(f.n)
	phasor := cis(-c.cycles(t))
	step, bend := cis(c.cycles(t)-c.cycles(t+dt)), cis(-c.Rate*dt*dt)
	for j, z := range f.sums {
		if j == f.n/f.length { // the last segment is short
			phasor = cis(-c.cycles(f.times[j]))
		}
		z *= phasor
		f.turned[j] = z
		f.partial += z
		phasor *= step
		step *= bend
	}
}

// energy returns the energy of the chirp last turned out.
func (f *Fitter) energy() float64 { return squared(f.partial) / float64(f.n) }

// scan returns the best chirp on a grid, relative to the centre.
func (f *Fitter) scan(gate, rate float64) Chirp {
	gates := int(min(gate, MaxGate, float64(f.n)/2) / gateStep)
	rates := int(math.Ceil(min(rate, f.maxRate) / rateStep))
	grid := f.grid[:2*gates+1]
	var best Chirp
	var highest float64
	for r := -rates; r <= rates; r++ {
		for j, w := range f.rateRow(r) {
			f.short[j] = complex64(f.sums[j] * w)
		}
		vector.Dots(kernel.Best(), grid, f.gates[(gateRows-gates)*len(f.short):], f.short)
		for g, z := range grid {
			if p := squared(complex128(z)); p > highest {
				best, highest = Chirp{float64(g-gates) * gateStep, float64(r) * rateStep}, p
			}
		}
	}
	return best
}

// climb moves from c, which has been turned out, to the top of its peak by
// Fisher scoring, and stops when a step is small beside the noise.
func (f *Fitter) climb(c Chirp) Chirp {
	const maxSteps, maxMove, precision = 12, 0.3, 1e-6
	for range maxSteps {
		power := squared(f.partial)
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
func (f *Fitter) describe(c Chirp) Fit {
	fit := Fit{
		Chirp:  Chirp{f.centre.Frequency + c.Frequency, f.centre.Rate + c.Rate},
		Energy: float32(f.energy()),
	}
	if f.partial == 0 {
		return fit
	}
	size := math.Sqrt(squared(f.partial))
	unit := complex(real(f.partial)/size, -imag(f.partial)/size)
	var radial, angular, modulus [maxSegments]float64
	var sum float64
	for j, z := range f.turned {
		z *= unit
		radial[j], angular[j], modulus[j] = real(z), imag(z), math.Sqrt(squared(z))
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

// Extract takes the chirp out of the block at the amplitude that fits best, and
// returns that amplitude.
func (f *Fitter) Extract(block []complex64, c Chirp) complex64 {
	wave := f.synthesize(Chirp{-c.Frequency, -c.Rate})
	vector.Dots(kernel.Best(), f.grid[:1], block, wave)
	amplitude := f.grid[0] * complex(1/float32(f.n), 0)
	for i, w := range wave {
		block[i] -= amplitude * complex(real(w), -imag(w))
	}
	return amplitude
}

// Add adds a chirp of the given amplitude to the block.
func (f *Fitter) Add(block []complex64, c Chirp, amplitude complex64) {
	for i, w := range f.synthesize(c) {
		block[i] += amplitude * w
	}
}

// synthesize returns a chirp of unit amplitude, valid until the next call.
func (f *Fitter) synthesize(c Chirp) []complex64 {
	if f.wave == nil {
		f.wave = make([]complex64, f.n)
	}
	const run = 4096 // samples over which the recurrence keeps its precision
	dt := 1 / float64(f.n)
	bend := cis(c.Rate * dt * dt)
	for first := 0; first < f.n; first += run {
		t := (float64(first)+0.5)*dt - 0.5
		phasor, step := cis(c.cycles(t)), cis((c.Frequency+c.Rate*(t+dt/2))*dt)
		wave := f.wave[first:min(first+run, f.n)]
		for i := range wave {
			wave[i] = complex64(phasor)
			phasor *= step
			step *= bend
		}
	}
	return f.wave
}

// cycles returns the chirp's phase at time t.
func (c Chirp) cycles(t float64) float64 { return t * (c.Frequency + c.Rate*t/2) }

func cis(cycles float64) complex128 {
	sin, cos := math.Sincos(2 * math.Pi * cycles)
	return complex(cos, sin)
}

func squared(z complex128) float64 { return real(z)*real(z) + imag(z)*imag(z) }

func clamp(x, limit float64) float64 { return max(-limit, min(x, limit)) }
