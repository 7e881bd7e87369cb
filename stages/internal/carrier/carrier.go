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
	"github.com/tonewalk/tonewalk/stages/internal/vector"
)

type (
	// Chirp is f and r.
	Chirp = vector.Chirp
	// Fit is a fitted chirp, and what it leaves unexplained.
	Fit = vector.Fit
)

// The steps of the grid of a search, and its limits, in bins.
const (
	gateStep = 0.5
	rateStep = 1.5
	MaxGate  = vector.MaxGates * gateStep
	MaxRate  = vector.MaxRates * rateStep
)

// Fitter fits blocks of one length. It is not safe for concurrent use.
type Fitter struct {
	*design
	level kernel.Level
	twin  *twin       // at the portable level
	mixer []complex64 // at the others
	wave  []complex64 // a whole block
}

// NewFitter returns a fitter for blocks of n samples.
func NewFitter(n int) *Fitter { return newFitter(newDesign(n), kernel.Best()) }

// Clone returns a fitter for another goroutine, which shares f's tables.
func (f *Fitter) Clone() *Fitter { return newFitter(f.design, f.level) }

func newFitter(d *design, level kernel.Level) *Fitter {
	if level == kernel.Portable {
		return &Fitter{design: d, level: level, twin: newTwin(d)}
	}
	return &Fitter{design: d, level: level, mixer: make([]complex64, d.length+vector.MixerSlack)}
}

// Search returns the best chirp within gate bins of the guess's frequency and
// within rate bins of its rate.
func (f *Fitter) Search(block []complex64, guess Chirp, gate, rate float64) Fit {
	gates, rates := f.steps(gate, rate)
	return f.fitOne(block, guess, gates, rates)
}

// SearchEach is Search for blocks that start hop samples apart, and several
// times as fast. The guesses are in fits, and must have rates of zero.
func (f *Fitter) SearchEach(fits []Fit, blocks []complex64, hop int, gate, rate float64) {
	gates, rates := f.steps(gate, rate)
	f.fit(fits, blocks, hop, gates, rates)
}

// Refine returns the best chirp in the immediate neighbourhood of the guess.
func (f *Fitter) Refine(block []complex64, guess Chirp) Fit { return f.fitOne(block, guess, -1, 0) }

// steps returns the reach of a search in steps of the grid.
func (f *Fitter) steps(gate, rate float64) (gates, rates int) {
	return int(min(gate, MaxGate, float64(f.n)/2) / gateStep), int(math.Ceil(min(rate, f.maxRate) / rateStep))
}

func (f *Fitter) fitOne(block []complex64, guess Chirp, gates, rates int) Fit {
	var removed float64
	if math.Abs(guess.Rate) > MaxRate/2 {
		// So fast a chirp would cancel itself within a segment.
		wave := f.synthesize(Chirp{Rate: -guess.Rate})
		f.level.Multiply(wave, block)
		block, removed, guess.Rate = wave, guess.Rate, 0
	}
	fits := [1]Fit{{Chirp: guess}}
	f.fit(fits[:], block, 0, gates, rates)
	fits[0].Rate += removed
	return fits[0]
}

func (f *Fitter) fit(fits []Fit, blocks []complex64, hop, gates, rates int) {
	if f.twin == nil {
		vector.FitChirps(f.level, fits, &f.tables, blocks, hop, f.mixer, gates, rates)
		return
	}
	for k := range fits {
		fits[k] = f.twin.fit(blocks[k*hop:], fits[k].Chirp, gates, rates)
	}
}

// Extract takes the chirp out of the block at the amplitude that fits best, and
// returns that amplitude.
func (f *Fitter) Extract(block []complex64, c Chirp) complex64 {
	wave := f.synthesize(Chirp{Frequency: -c.Frequency, Rate: -c.Rate})
	var sum [1]complex64
	vector.Dots(f.level, sum[:], block, wave)
	amplitude := sum[0] * complex(1/float32(f.n), 0)
	f.level.AddScaled(block[:f.n], wave, -amplitude, true)
	return amplitude
}

// Add adds a chirp of the given amplitude to the block.
func (f *Fitter) Add(block []complex64, c Chirp, amplitude complex64) {
	f.level.AddScaled(block[:f.n], f.synthesize(c), amplitude, false)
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
		phasor, step := cis(cycles(c, t)), cis((c.Frequency+c.Rate*(t+dt/2))*dt)
		f.level.Chirp(f.wave[first:min(first+run, f.n)], phasor, step, bend)
	}
	return f.wave
}

// cycles returns a chirp's phase at time t.
func cycles(c Chirp, t float64) float64 { return t * (c.Frequency + c.Rate*t/2) }

func cis(cycles float64) complex128 {
	sin, cos := math.Sincos(2 * math.Pi * cycles)
	return complex(cos, sin)
}
