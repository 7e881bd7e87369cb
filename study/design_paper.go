package study

import (
	"context"
	"math"

	"github.com/tonewalk/tonewalk/internal/synth"
	"github.com/tonewalk/tonewalk/stages/verdict"
)

const (
	// A tone is "stable" only if its steps are far smaller than the spectrum.
	binsPerStep = 8
	// Beyond this step, in bins, the peak loses to smearing all that it gains
	// from a longer block.
	widestPaperStep = 4
	// With this share of blocks lost to noise, even mostBlocks show nothing.
	hopelessMisses = 0.92
	mostLags       = 31
)

// paperPlan follows section 4 of the paper: N between undersampling and
// oversampling, then the least K from 11 on, with as many lags as K allows. Of
// that range it takes the top, where the tone moves by a bin as the model has it.
// A tone too weak for the range to exist is also tried in longer blocks.
func (g Goal) paperPlan(ctx context.Context) (*Plan, error) {
	snr := math.Pow(10, g.SNR/10)
	over := g.blockForStep(1)
	switch {
	case g.ReversionTime != 0:
		return nil, outOfReach("the paper's test does not tell a reverting tone from a walk; use --method calibrated")
	case over < binsPerStep:
		return nil, outOfReach("the tone crosses too much of the spectrum in even the shortest block; raise the sample rate")
	}
	under := firstBlock(func(n int) bool { return n >= binsPerStep && resolves(n, snr) })

	var best *Plan
	for step, last := 1, 0; step <= widestPaperStep; step++ {
		block, most := g.blockForStep(float64(step)), mostBlocks
		if best != nil {
			most = min(most, (best.Blocks*(best.Block-1)-1)/(block-1))
		}
		if block == last || block < binsPerStep*step {
			break
		}
		if last = block; missChance(block, snr) > hopelessMisses {
			continue
		}
		walk := g.standIn(synth.Walk, block)
		plan, err := g.fewestBlocks(ctx, truth{signal: walk, hypothesis: verdict.H1, test: widening{g, walk.Block, block}.test}, fewestBlocks, most)
		if err != nil {
			return nil, err
		}
		if plan != nil {
			best, plan.Block = plan, block
		}
		if best != nil && under <= over {
			break
		}
	}
	if best == nil {
		return nil, g.paperFailure(over, under)
	}
	if best.Oversampling = over; under <= longestBlock {
		best.Undersampling = under
	}
	best.Lags, best.AnalyticBlocks = paperLags(best.Blocks), g.analyticBlocks(best.Block)
	return best, nil
}

func (g Goal) paperFailure(over, under int) error {
	if under <= over {
		return outOfReach("up to %d blocks, the test does not reach that power, since the tone wraps round the edge of the spectrum or the block is too short; "+
			"raise the sample rate, centre the tone, or use --method calibrated", mostBlocks)
	}
	return outOfReach("the tone has %.1f dB in a block of %d samples, in which it wanders by %.2g bins; noise outshines it too often for up to %d blocks to show it; "+
		"raise the SNR or lower the power", g.blockSNR(over), over, g.step(over), mostBlocks)
}

// paperLags returns every lag from 2 up to K/2, as the paper advises, or as
// many as a command line can sensibly hold.
func paperLags(blocks int) []int {
	lags := make([]int, min(blocks/2-1, mostLags))
	for i := range lags {
		lags[i] = i + 2
	}
	return lags
}

func (g Goal) analyticBlocks(block int) int {
	for k := fewestBlocks; k <= mostBlocks; k++ {
		if (Setting{Block: block, Blocks: k, SNR: g.SNR, Lags: paperLags(k)}).Detection(g.Alpha) >= g.Power {
			return k
		}
	}
	return 0
}
