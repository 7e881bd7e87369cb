package study

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/tonewalk/tonewalk/internal/synth"
	"github.com/tonewalk/tonewalk/stages/baseband"
	"github.com/tonewalk/tonewalk/stages/spectra"
	"github.com/tonewalk/tonewalk/stages/statistics"
	"github.com/tonewalk/tonewalk/stages/track"
	"github.com/tonewalk/tonewalk/stages/verdict"
)

// A widening puts the paper's test to a record in short blocks as if they were
// long. The short spectrum stands for the bins round the tone. The other bins
// hold only noise, so the largest of them can be drawn directly.
type widening struct {
	goal        Goal
	short, long int
}

func (w widening) test(ctx context.Context, index int, r *synth.Record) (*verdict.Verdict, error) {
	signal, err := baseband.New(ctx, baseband.Complex64(r.Samples), baseband.Options{})
	if err != nil {
		return nil, err
	}
	blocks, err := signal.Blocks(w.short)
	if err != nil {
		return nil, err
	}
	peaks, err := spectra.Compute(ctx, blocks, spectra.Options{})
	if err != nil {
		return nil, err
	}
	t := track.FromPeaks(blocks, peaks)
	t.Bins = w.long
	rng := rand.New(rand.NewPCG(w.goal.Seed, uint64(index)))
	for k, bin := range peaks.Bin {
		t.PeakBin[k] = int32(w.peak(int(bin)+blocks.FirstBin, peaks.Power[k], r.Carriers[k], rng))
	}
	stats, err := statistics.Paper(t, statistics.Options{Alpha: w.goal.Alpha, Lags: paperLags(blocks.Count)})
	if err != nil {
		return nil, err
	}
	return verdict.Paper(t, stats, w.goal.Alpha), nil
}

// peak returns the peak bin of a long block, counted from the lowest, given the
// signed DFT index and the power of the short block's peak.
func (w widening) peak(index int, power, carrier float64, rng *rand.Rand) int {
	short, others := float64(w.short), float64(w.long-w.short)
	if others > 0 && -math.Log(-math.Expm1(-rng.ExpFloat64()/others)) > power*short {
		index = int(math.Ceil(short*(carrier+0.5))) + rng.IntN(w.long-w.short)
	} else {
		index += w.short * int(math.Round(carrier-float64(index)/short))
	}
	start := 1.0 / 8
	if w.goal.Frequency != nil {
		start = *w.goal.Frequency / w.goal.Rate
	}
	bin := (index + int(math.Round(start*others)) + w.long/2) % w.long
	return (bin + w.long) % w.long
}
