// Package study says how well the tests will do before any data are taken. It
// has the closed forms of Abramson et al. (Sensors 22, 6103, 2022), [ROC] to
// set them beside simulation, and [Design] to plan a recording.
//
// Simulated records go through [tonewalk.Analyze], as real ones do. Results
// depend on the seed, and not on the number of cores.
package study

// Setting is a point in the paper's parameter space: a tone in white noise
// whose frequency jumps by about one bin from block to block. The sample rate
// only sets the unit of frequency, so it has no part in it.
type Setting struct {
	// Block is N, the samples in a block, and Blocks is K.
	Block, Blocks int
	// SNR is the tone's power over that of the noise in one sample, in dB.
	SNR float64
	// UniformJumps draws each jump from −1, 0 and +1 bin, in place of a rounded
	// standard normal.
	UniformJumps bool
	// Lags are those of the Chow–Denning test; their number is J. Nil means
	// the method's default.
	Lags []int
}

func (s Setting) lags() []int { return s.Lags }
