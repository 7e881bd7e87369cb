package track_test

import (
	"testing"

	"github.com/tonewalk/tonewalk/internal/synth"
	"github.com/tonewalk/tonewalk/stages/baseband"
	"github.com/tonewalk/tonewalk/stages/spectra"
	"github.com/tonewalk/tonewalk/stages/track"
)

func TestABlockAllocatesNothing(t *testing.T) {
	paper := func(b *baseband.Blocks) { track.FromPeaks(b, must(spectra.Compute(t.Context(), b, spectra.Options{}))) }
	calibrated := func(b *baseband.Blocks) { must(track.Follow(t.Context(), b, track.Options{})) }
	for name, c := range map[string]struct {
		synth.Signal
		follow func(*baseband.Blocks)
	}{
		"paper":           {synth.Signal{Kind: synth.Walk}, paper},
		"paper, filtered": {synth.Signal{Kind: synth.Constant, Real: true}, paper},
		"a strong tone":   {synth.Signal{Kind: synth.Walk}, calibrated},
		"a weak tone":     {synth.Signal{Kind: synth.Walk, SNR: -13}, calibrated},
		"noise":           {synth.Signal{Kind: synth.Noise}, calibrated},
	} {
		allocations := func(count int) float64 {
			record := trial{Signal: c.Signal}
			record.Blocks = count
			_, signal := record.signal(1)
			blocks := must(signal.Blocks(record.Block))
			return testing.AllocsPerRun(1, func() { c.follow(blocks) })
		}
		// A run of blocks may allocate, so the count grows a little.
		const few, many = 4096, 16384
		if each := (allocations(many) - allocations(few)) / (many - few); each > 0.1 {
			t.Errorf("%s: %.2f allocations for each block", name, each)
		}
	}
}
