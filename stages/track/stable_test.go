package track

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/tonewalk/tonewalk/stages/baseband"
)

func TestASwingAcrossANarrowBandIsStableAndHoppingIsNot(t *testing.T) {
	const blocks, turn = 80, 1.45 // radians of the swing in a block
	f := &follower{blocks: &baseband.Blocks{N: 8, Bins: 6}, excluded: make([]bool, 11)}
	random, swing, hops := rand.New(rand.NewPCG(1, 2)), newTone(blocks), newTone(blocks)
	for k := range blocks {
		before, after := 2*math.Sin(turn*float64(k)), 2*math.Sin(turn*float64(k+1))
		swing.fits[k].Frequency, swing.fits[k].Rate, swing.states[k] = 2.5+(before+after)/2, after-before, valid
		hops.fits[k].Frequency, hops.states[k] = 5*random.Float64(), valid
	}
	swing.snr, hops.snr = 1000, 1000
	if ofSwing, ofHops := f.stableP(swing, true), f.stableP(hops, true); ofSwing > certain || ofHops < 0.05 {
		t.Errorf("got p = %g for the swing and %g for the hops", ofSwing, ofHops)
	}
}
