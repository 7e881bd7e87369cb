package study

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/tonewalk/tonewalk"
	"github.com/tonewalk/tonewalk/internal/synth"
)

// ErrOutOfReach is wrapped by the error of a [Design] that no recording could
// satisfy. The rest of the message says why, and what would help.
var ErrOutOfReach = errors.New("the goal cannot be met")

const (
	highestPower = 0.999   // the trials needed grow as 1/(1 − power)
	longestBlock = 1 << 24 // that an analysis takes without a band
	standInBlock = 64      // samples in a simulated block, at most
)

// Goal is what is known of a complex recording yet to be made, and what is
// wanted of it.
type Goal struct {
	// Method is the test to plan for; the default is calibrated.
	Method tonewalk.Method
	// Rate is the sample rate, in Hz.
	Rate float64
	// SNR is the tone's power over that of the noise in one sample, in dB.
	SNR float64
	// Wander is the rms change of the frequency in one second, in Hz: the square
	// root of the walk's diffusion.
	Wander float64
	// Frequency is the tone's distance from the centre of the spectrum, in Hz.
	// Nil means an eighth of the rate. The paper's test depends on it.
	Frequency *float64
	// ReversionTime, in seconds, also asks that a tone pulled back to its mean in
	// that time be told from a walk. Only the calibrated method can.
	ReversionTime float64
	// Alpha is the error rate of the tests, and Power the chance wanted of the
	// right verdict.
	Alpha, Power float64
	Seed         uint64
	// Progress, if set, is told of the records simulated for the length now
	// being tried, by one goroutine at a time.
	Progress func(done, total int)
}

// Plan is a recording, and a way to cut it, that meet a [Goal].
type Plan struct {
	// Block is N and Blocks is K. Lags is nil where the default will do.
	Block, Blocks int
	Lags          []int
	// Samples is the length of the recording, K(N−1)+1.
	Samples int64
	// Step is the rms change of the frequency in a block, in bins.
	Step float64
	// Power is the share of Trials simulated walks with the verdict H1 (which the
	// calibrated method must establish), or that of reverting tones with the verdict
	// H2 if it is lower. It exceeds the goal's with a confidence of 95%.
	Power  float64
	Trials int

	// The rest belongs to the paper's procedure. Undersampling is the shortest
	// block whose peak is within a bin of the carrier, or 0 if none is, and
	// Oversampling the block in which the tone wanders by one bin.
	Undersampling, Oversampling int
	// AnalyticBlocks is the K that [Setting.Detection] alone would have chosen,
	// or 0 if none satisfies it.
	AnalyticBlocks int
}

// Validate reports a goal that makes no sense, as opposed to one out of reach.
func (g Goal) Validate() error {
	usable := func(x float64) bool { return x >= 1e-30 && x <= 1e30 }
	switch {
	case !usable(g.Rate):
		return fmt.Errorf("--rate %g is not a sample rate; give a positive number of Hz", g.Rate)
	case !(math.Abs(g.SNR) <= 200):
		return fmt.Errorf("--snr %g is out of range; give it in dB, within ±200", g.SNR)
	case !usable(g.Wander):
		return fmt.Errorf("--wander %g is not a wander; give the positive rms change of frequency in one second, in Hz", g.Wander)
	case g.Frequency != nil && !(math.Abs(*g.Frequency) <= g.Rate/2):
		return fmt.Errorf("--frequency %g is outside the spectrum; give it from the centre, within ±%g Hz", *g.Frequency, g.Rate/2)
	case g.ReversionTime != 0 && !usable(g.ReversionTime):
		return fmt.Errorf("--reversion-time %g is not a time; give a positive number of seconds", g.ReversionTime)
	case !(g.Alpha > 0 && g.Power > g.Alpha && g.Power <= highestPower):
		return fmt.Errorf("--alpha %g and --power %g are out of range; give 0 < alpha < power ≤ %g", g.Alpha, g.Power, highestPower)
	}
	return tonewalk.Options{Method: g.Method, Alpha: g.Alpha}.Validate()
}

// Design chooses a block length by rule, and then the fewest blocks with which
// simulated records reach the goal's power.
//
// The simulation uses blocks of at most 64 samples, with the same step in bins
// and the same SNR in a bin, so its cost does not grow with the sample rate.
func Design(ctx context.Context, g Goal) (*Plan, error) {
	if err := g.Validate(); err != nil {
		return nil, err
	}
	design := g.calibratedPlan
	if g.Method == tonewalk.Paper {
		design = g.paperPlan
	}
	plan, err := design(ctx)
	if err != nil {
		return nil, err
	}
	plan.Samples = int64(plan.Blocks)*int64(plan.Block-1) + 1
	plan.Step = g.step(plan.Block)
	return plan, nil
}

func outOfReach(format string, args ...any) error {
	return fmt.Errorf("%w: %s", ErrOutOfReach, fmt.Sprintf(format, args...))
}

// step returns the rms change of frequency over a block of n samples, in bins.
func (g Goal) step(n int) float64 {
	return g.Wander * math.Sqrt(float64(n-1)/g.Rate) * float64(n) / g.Rate
}

// blockSNR returns the tone's power over the noise in one bin, in dB.
func (g Goal) blockSNR(n int) float64 { return g.SNR + 10*math.Log10(float64(n)) }

// blockForStep returns the longest block, quick to transform, in which the tone
// wanders by at most so many bins.
func (g Goal) blockForStep(bins float64) int {
	return quickLength(firstBlock(func(n int) bool { return g.step(n) > bins }) - 1)
}

// firstBlock returns the shortest block from which on a condition holds, or one
// more than the longest.
func firstBlock(holds func(n int) bool) int {
	low, high := shortestBlock-1, longestBlock+1
	for high-low > 1 {
		if middle := (low + high) / 2; holds(middle) {
			high = middle
		} else {
			low = middle
		}
	}
	return high
}

// quickLength returns the largest length up to n with no prime factor above 7.
func quickLength(n int) int {
	for ; ; n-- {
		rest := n
		for _, prime := range []int{2, 3, 5, 7} {
			for rest%prime == 0 {
				rest /= prime
			}
		}
		if rest == 1 {
			return n
		}
	}
}

// standIn returns a tone in short blocks that has the step, in bins, and the
// SNR that the goal's has in a block of the given length.
func (g Goal) standIn(kind synth.Kind, block int) synth.Signal {
	const clearest = 80 // dB; more changes nothing, and single precision has little more
	n := min(block, standInBlock)
	signal := synth.Signal{
		Kind: kind, Block: n, Step: g.step(block), Seed: g.Seed,
		SNR: min(g.blockSNR(block), clearest) - 10*math.Log10(float64(n)),
	}
	if g.Frequency != nil {
		signal.Start = new(*g.Frequency / g.Rate)
	}
	return signal
}
