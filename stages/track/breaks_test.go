package track_test

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"github.com/tonewalk/tonewalk/stages/baseband"
	"github.com/tonewalk/tonewalk/stages/track"
)

func TestALongTrackFollowsAJumpAndIgnoresABriefRival(t *testing.T) {
	const n, count, jumpAt, rivalAt, rivalFor = 64, 20_000, 5000, 14_000, 5
	frequency := func(block int) float64 { return 0.1 + 0.2*float64(min(1, block/jumpAt)) }
	random, x := rand.New(rand.NewPCG(1, 1)), make([]complex64, count*(n-1)+1)
	var cycles float64
	for i := range x {
		block := i / (n - 1)
		cycles += frequency(block)
		sample := cmplx.Rect(3, 2*math.Pi*cycles) + complex(random.NormFloat64(), random.NormFloat64())
		if block >= rivalAt && block < rivalAt+rivalFor {
			sample += cmplx.Rect(4, -2*math.Pi*0.25*float64(i))
		}
		x[i] = complex64(sample)
	}
	blocks := must(must(baseband.New(t.Context(), baseband.Complex64(x), baseband.Options{})).Blocks(n))
	got := must(track.Follow(t.Context(), blocks, track.Options{}))[0]
	for k, f := range got.Frequency {
		if !got.Valid[k] && (k < rivalAt || k >= rivalAt+rivalFor) || got.Valid[k] && math.Abs(f-frequency(k))*n > 0.5 {
			t.Fatalf("block %d is at %v (valid: %t), want %v", k, f, got.Valid[k], frequency(k))
		}
	}
}
