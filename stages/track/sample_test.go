package track_test

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/tonewalk/tonewalk/stages/baseband"
	"github.com/tonewalk/tonewalk/stages/track"
)

// A sample of the blocks settles the first record, and must not settle the second.
func TestAWeakToneInALongRecordIsFollowedWhereverItIs(t *testing.T) {
	const n, count, blockSNR = 64, 20_000, 7.0
	frequency := func(block int) float64 { return 0.2 + 0.1*math.Sin(float64(block)/300) }
	for name, from := range map[string]int{"throughout": 0, "in the last third": 2 * count / 3} {
		random, x := rand.New(rand.NewPCG(1, 2)), make([]complex64, count*(n-1)+1)
		var cycles float64
		for i := range x {
			cycles += frequency(i / (n - 1))
			if x[i] = complex64(complex(random.NormFloat64(), random.NormFloat64())); i/(n-1) >= from {
				x[i] += complex64(cmplx.Rect(math.Sqrt(2*blockSNR/n), 2*math.Pi*cycles))
			}
		}
		blocks := must(must(baseband.New(t.Context(), baseband.Complex64(x), baseband.Options{})).Blocks(n))
		got, near := must(track.Follow(t.Context(), blocks, track.Options{}))[0], 0
		for k := from; k < count; k++ {
			if math.Abs(got.Frequency[k]-frequency(k))*n < 1 {
				near++
			}
		}
		if slices.ContainsFunc(got.Frequency, func(hz float64) bool { return math.Abs(hz) > 0.55 }) {
			t.Errorf("%s: the track has gone round the band", name)
		}
		if share := float64(near) / float64(count-from); got.ToneP > 1e-100 || got.StableP > 1e-100 || share < 0.9 {
			t.Errorf("%s: p-values of %g and %g, and %.2f of the carriers within a bin", name, got.ToneP, got.StableP, share)
		}
	}
}

// A few blocks settle a strong tone, but not which blocks lack it.
func TestAStrongToneIsMissedBetweenTheBlocksThatSettleIt(t *testing.T) {
	const n, count, hole = 64, 4096, 1010
	random, x := rand.New(rand.NewPCG(1, 2)), make([]complex64, count*(n-1)+1)
	for i := range x {
		if x[i] = complex64(complex(random.NormFloat64(), random.NormFloat64())); i/(n-1) < hole || i/(n-1) > hole+2 {
			x[i] += complex64(cmplx.Rect(10, 2*math.Pi*0.3*float64(i)))
		}
	}
	blocks := must(must(baseband.New(t.Context(), baseband.Complex64(x), baseband.Options{})).Blocks(n))
	for k, hz := range must(track.Follow(t.Context(), blocks, track.Options{}))[0].Frequency {
		if missing := k >= hole && k <= hole+2; missing != math.IsNaN(hz) || math.Abs(hz-0.3)*n > 0.1 {
			t.Errorf("block %d has the carrier %g", k, hz)
		}
	}
}
