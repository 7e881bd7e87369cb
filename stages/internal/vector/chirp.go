package vector

import "github.com/tonewalk/tonewalk/internal/kernel"

// The sizes of a [Design].
const (
	MaxSegments = 32
	MaxOrders   = 10
	MaxGates    = 16
	MaxRates    = 8
	// MixerSlack is the room that a mixer needs beyond the length of a segment.
	MixerSlack = 8
)

// Design holds the tables of the chirp fit for one block length. Package carrier
// fills it in, and says what each is.
type Design struct {
	// N is the samples in a block, and Length those in each segment but the last.
	N, Length, Segments, Orders                 int64
	FrequencyGain, RateGain, GateStep, RateStep float64
	// Shares is 1 over the samples in each segment.
	Times, Shares, Linear, Quadratic [MaxSegments]float64
	Residuals                        [MaxOrders][MaxSegments]float64
	// Gates takes out the frequencies of the grid from 0 up, and Rates its rates
	// from the lowest.
	Gates [MaxGates + 1][MaxSegments]complex128
	Rates [2*MaxRates + 1][MaxSegments]complex128
}

// Chirp is a tone in one block.
type Chirp struct {
	// Frequency is the mean frequency and Rate its change over the block, in bins.
	Frequency, Rate float64
}

// Fit is a fitted chirp, and what it leaves unexplained. Energies are scaled
// so that white noise has its power per sample in each bin.
type Fit struct {
	Chirp
	// Energy is N times the squared amplitude.
	Energy float32
	// Radial and Angular are the energy per bin of the residual within about
	// four bins of the tone, in phase with it and in quadrature. Noise adds
	// to both alike; wander within the block adds to Angular alone.
	Radial, Angular float32
	// Cubic is the energy of the cubic term of the phase, scaled likewise.
	Cubic float32
}

// FitChirps replaces each guess in fits with the fit to one block. The blocks
// start hop samples apart. A doubtful fit starts again from the best point of a
// grid, of so many steps to either side; with gates below zero, none does.
//
// Its twin is in package carrier, so the level must not be the portable one.
func FitChirps(level kernel.Level, fits []Fit, d *Design, blocks []complex64, hop int, mixer []complex64, gates, rates int) {
	if hop < 0 || len(blocks) < (len(fits)-1)*hop+int(d.N) || len(mixer) < int(d.Length)+MixerSlack || gates > MaxGates || rates > MaxRates {
		panic("vector: slice or table too short for the fit")
	}
	fitChirps(level, fits, d, blocks, hop, mixer, gates, rates)
}
