package synth

import (
	"errors"
	"math"
	"math/cmplx"
	"math/rand/v2"
)

// Effects are what real sources and real noise do beside changing frequency. The
// first four act on the main tone, and the zero value of each is none.
type Effects struct {
	// Duty is the share of the record for which the tone is on, in its middle.
	Duty float64
	// RingDown is the share of the record in which its amplitude falls to 1/e.
	RingDown float64
	// Width makes it a resonance driven by white noise, so many bins wide at half power.
	Width float64
	// Harmonics is the highest order of harmonics, each as strong as the tone.
	Harmonics int

	// Echo adds the noise to itself, 24 samples late and times this gain: the ripple of a cable.
	Echo float64
	// Bursts is the expected number of short glitches that ring, 14 dB above the noise.
	Bursts float64
	// Hump adds a hump 8 bins wide and 10 dB high to the noise, for this share of
	// the record, at its start.
	Hump float64
}

func (e Effects) validate() error {
	const mostHarmonics = 64
	switch {
	case !within(e.Duty, 0, 1) || !within(e.Hump, 0, 1) || !within(e.Echo, 0, 1):
		return errors.New("the duty, the share with a hump and the gain of the echo must lie between 0 and 1")
	case !within(e.RingDown, 0, maxBins) || !within(e.Width, 0, maxBins) || !within(e.Bursts, 0, maxBins):
		return errors.New("the ring-down time, the width and the number of bursts must lie between 0 and 1e6")
	case e.Harmonics < 0 || e.Harmonics > mostHarmonics:
		return errors.New("the highest harmonic must lie between 1 and 64")
	}
	return nil
}

// An effector applies the effects to a stream, sample by sample.
type effector struct {
	Effects
	rng           *rand.Rand
	length, block float64

	tone         []complex128
	mode, hump   complex128
	past         [24]complex128
	ring, ringer complex128 // a burst, and what multiplies it at each sample
}

func newEffector(s Signal, rng *rand.Rand) *effector {
	e := &effector{Effects: s.Effects, rng: rng, length: float64(s.Len()), block: float64(s.Block)}
	e.mode = e.normal()
	return e
}

func (e *effector) normal() complex128 {
	return complex(e.rng.NormFloat64()/math.Sqrt2, e.rng.NormFloat64()/math.Sqrt2)
}

// driven returns the next value of noise of unit power, so many bins wide.
func (e *effector) driven(last complex128, width float64) complex128 {
	pole := math.Exp(-math.Pi * width / e.block)
	return scale(pole, last) + scale(math.Sqrt(1-pole*pole), e.normal())
}

// roughen changes a piece of noise that starts at sample first.
func (e *effector) roughen(piece []complex128, first int64) {
	const burstHeight, burstSamples, humpBins, humpExcess = 5, 50, 8, 9
	for i, z := range piece {
		n := first + int64(i)
		late := &e.past[n%int64(len(e.past))]
		piece[i], *late = z+scale(e.Echo, *late), z
		if e.Bursts > 0 && e.rng.Float64() < e.Bursts/e.length {
			e.ring, e.ringer = burstHeight, cmplx.Rect(math.Exp(-1.0/burstSamples), 2*math.Pi*e.rng.Float64())
		}
		e.ring *= e.ringer
		piece[i] += e.ring
		if float64(n) < e.Hump*e.length {
			e.hump = 1i * e.driven(e.hump, humpBins) // at a quarter of the sample rate
			piece[i] += scale(math.Sqrt(humpExcess*math.Pi/2*humpBins/e.block), e.hump)
		}
	}
}

// addTone adds the main tone, which add makes, to a piece that starts at sample first.
func (e *effector) addTone(piece []complex128, first int64, add func([]complex128)) {
	e.tone = append(e.tone[:0], make([]complex128, len(piece))...)
	add(e.tone)
	for i, z := range e.tone {
		share := float64(first+int64(i)) / e.length
		for order, turn, harmonic := 2, scale(1/cmplx.Abs(z), z), z; order <= e.Harmonics; order++ {
			harmonic *= turn
			z += harmonic
		}
		if e.Width > 0 {
			e.mode = e.driven(e.mode, e.Width)
			z *= e.mode
		}
		if e.RingDown > 0 {
			z = scale(math.Exp(-share/e.RingDown), z)
		}
		if e.Duty == 0 || math.Abs(share-0.5) < e.Duty/2 {
			piece[i] += z
		}
	}
}
