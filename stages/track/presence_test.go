package track_test

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"github.com/tonewalk/tonewalk/stages/baseband"
	"github.com/tonewalk/tonewalk/stages/track"
)

// A carrier from the sky is away at first, then scattered over a few bins, then nearly clean.
func TestAScatteredCarrierIsOneToneThatIsThere(t *testing.T) {
	const n, count, away, scattered = 64, 2000, 300, 1300
	random, x := rand.New(rand.NewPCG(1, 2)), make([]complex64, count*(n-1)+1)
	noise := func() complex128 { return complex(random.NormFloat64(), random.NormFloat64()) }
	frequency := func(block int) float64 { return 0.1 + 0.25*math.Sin(float64(block)/200) }
	var cycles float64
	var gain complex128
	for i := range x {
		block, amplitude := i/(n-1), complex128(0)
		cycles += frequency(block)
		if gain = 0.88*gain + 0.47*noise(); block >= scattered {
			amplitude = 3
		} else if block >= away {
			amplitude = 3 * gain
		}
		x[i] = complex64(noise() + amplitude*cmplx.Rect(1, 2*math.Pi*cycles))
	}
	blocks := must(must(baseband.New(t.Context(), baseband.Complex64(x), baseband.Options{})).Blocks(n))
	tracks := must(track.Follow(t.Context(), blocks, track.Options{Tones: 3}))
	if len(tracks) != 1 {
		t.Errorf("got %d tones", len(tracks))
	}
	var early, later float64
	for k, hz := range tracks[0].Frequency {
		if k < away && tracks[0].Valid[k] {
			early++
		} else if k >= away && k < scattered && math.Abs(hz-frequency(k))*n < 4 {
			later++
		}
	}
	if early > 0.05*away || later < 0.9*(scattered-away) {
		t.Errorf("%g carriers in %d empty blocks, and %g in %d scattered ones", early, away, later, scattered-away)
	}
}
