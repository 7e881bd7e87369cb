package study

import (
	"fmt"
	"math/bits"
	"slices"

	"github.com/tonewalk/tonewalk/internal/synth"
)

// The least that the paper's test, and an analysis, can work with.
const (
	fewestBlocks  = 11
	shortestBlock = 4
)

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
	// the method's default: for the paper's, all of 2..K/2 up to K = 16, and
	// else the powers of two.
	Lags []int
}

// tests returns J, the number of distinct lags.
func (s Setting) tests() int {
	switch {
	case len(s.Lags) > 0:
		return len(slices.Compact(slices.Sorted(slices.Values(s.Lags))))
	case s.Blocks <= 16:
		return s.Blocks/2 - 1
	}
	return bits.Len(uint(s.Blocks/2)) - 1
}

func (s Setting) signal(seed uint64) synth.Signal {
	signal := synth.Signal{Kind: synth.Walk, Block: s.Block, Blocks: s.Blocks, SNR: s.SNR, Seed: seed}
	if s.UniformJumps {
		signal.Kind = synth.Uniform
	}
	return signal
}

func (s Setting) validate() error {
	switch {
	case s.Block < shortestBlock:
		return fmt.Errorf("--block %d is too short; give at least %d samples", s.Block, shortestBlock)
	case s.Blocks < fewestBlocks:
		return fmt.Errorf("--blocks %d is too few for the test; give at least %d", s.Blocks, fewestBlocks)
	}
	return s.signal(0).Validate()
}
