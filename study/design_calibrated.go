package study

import (
	"context"
	"math"

	"github.com/tonewalk/tonewalk"
	"github.com/tonewalk/tonewalk/internal/synth"
	"github.com/tonewalk/tonewalk/internal/trial"
	"github.com/tonewalk/tonewalk/stages/statistics"
	"github.com/tonewalk/tonewalk/stages/verdict"
)

const (
	shortestTracked = 16 // samples in a block

	// A block should hold ampleSNR dB, and must hold leastSNR, which leaves room
	// for the scatter of the estimate that the verdict checks.
	ampleSNR = 13
	leastSNR = statistics.LowestSNR + 1
	// The tracker follows steps of up to widestStep bins, and has room to spare
	// at easyStep.
	widestStep = 3
	easyStep   = 1.5
	// With steps of this many carrier errors, the wander outweighs the noise on
	// every scale from a block up; shorter blocks would save little time.
	stepOverError = 2

	// No fewer blocks establish a walk in even half of the records.
	fewestToEstablish = 24

	// Reversion shows soonest with about reversionHops blocks in its time. Where
	// the wander forces more than slowestSimulated, the record is simulated at
	// that many and stretched, since the power depends on its length over the
	// reversion time. The stretch has a margin for the further scales tested.
	reversionHops    = 2
	slowestSimulated = 8
	stretchMargin    = 1.15
	mostStretched    = 1 << 25 // blocks that an analysis takes
)

func (g Goal) calibratedPlan(ctx context.Context) (*Plan, error) {
	block, err := g.calibratedBlock()
	if err != nil {
		return nil, err
	}
	// A frequency that steps at every sample is harder to tell from a steady one
	// than the paper's, whose ramps smooth the track.
	walk := truth{signal: g.standIn(synth.Brownian, block), hypothesis: verdict.H1, established: true}
	walk.test = func(ctx context.Context, _ int, r *synth.Record) (*verdict.Verdict, error) {
		result, err := trial.Analyze(ctx, r, tonewalk.Options{Block: walk.signal.Block, Alpha: g.Alpha})
		if err != nil {
			return nil, err
		}
		return result.Verdict, nil
	}
	plan, err := g.fewestBlocks(ctx, walk, fewestToEstablish, mostBlocks)
	if err == nil && plan != nil && g.ReversionTime != 0 {
		plan, err = g.outlastReversion(ctx, plan, walk, g.ReversionTime*g.Rate/float64(block-1))
	}
	switch {
	case err != nil:
		return nil, err
	case plan == nil && block == longestBlock:
		return nil, outOfReach("the wander does not show in %d blocks of 2^24 samples; plan for a narrower band, with a lower --rate and an --snr higher in proportion", mostBlocks)
	case plan == nil:
		return nil, outOfReach("up to %d blocks of %d samples, with %.1f dB in each, do not reach that power; raise the SNR, or lower --power or --alpha",
			mostBlocks, block, g.blockSNR(block))
	}
	plan.Block = block
	return plan, nil
}

// calibratedBlock returns the shortest block in which the tone is clear and its
// step stands out of the carrier's error, unless the tone would outrun the
// tracker in it.
func (g Goal) calibratedBlock() (int, error) {
	longest := g.blockForStep(widestStep)
	count, allowed := g.trials()
	switch tolerated := float64(allowed) / float64(count); {
	case g.Alpha > 0.8*tolerated:
		return 0, outOfReach("however long the record, a true walk is rejected in a share alpha of them; for this power give --alpha %.1g or less", tolerated/2)
	case longest < shortestTracked:
		return 0, outOfReach("the tone moves by more than %d bins in even %d samples; raise the sample rate", widestStep, shortestTracked)
	case g.blockSNR(longest) < leastSNR:
		return 0, outOfReach("the tone has %.1f dB in the longest usable block, of %d samples, and a verdict needs %g; the SNR must be at least %.1f dB",
			g.blockSNR(longest), longest, leastSNR, math.Ceil(10*(g.SNR+leastSNR-g.blockSNR(longest)))/10)
	}
	block := firstBlock(func(n int) bool {
		carrierError := float64(n) * math.Sqrt(Setting{Block: n, SNR: g.SNR}.EstimationVariance())
		return n >= shortestTracked && g.blockSNR(n) >= ampleSNR && g.step(n) >= stepOverError*carrierError
	})
	forReversion := min(g.ReversionTime*g.Rate/reversionHops, float64(g.blockForStep(easyStep)))
	return min(quickLength(max(block, int(forReversion))), longest), nil
}

// outlastReversion lengthens a plan for a walk until a tone with the same
// diffusion, which reverts in so many hops, is rejected often enough.
func (g Goal) outlastReversion(ctx context.Context, forWalk *Plan, walk truth, hops float64) (*Plan, error) {
	simulated := min(hops, slowestSimulated)
	reverting := walk.signal
	hop := float64(reverting.Block - 1)
	samples := max(simulated*hop, 1)
	reverting.Kind, reverting.Spacing, reverting.Rho = synth.Reverting, 1, math.Exp(-1/samples)
	reverting.Step /= math.Sqrt(hop)
	plan, err := g.fewestBlocks(ctx, truth{signal: reverting, hypothesis: verdict.H2, test: walk.test}, forWalk.Blocks, mostBlocks)
	if plan == nil {
		return nil, err
	}
	plan.Power = min(plan.Power, forWalk.Power)
	if hops > simulated {
		stretched := math.Ceil(float64(plan.Blocks) * hops / simulated * stretchMargin)
		if stretched > mostStretched {
			return nil, outOfReach("so slow a reversion needs %.2g blocks, and an analysis takes at most 2^25", stretched)
		}
		plan.Blocks = int(stretched)
	}
	return plan, nil
}
