package track_test

import (
	"context"
	"fmt"
	"math"
	"math/cmplx"

	"github.com/tonewalk/tonewalk/stages/baseband"
	"github.com/tonewalk/tonewalk/stages/spectra"
	"github.com/tonewalk/tonewalk/stages/track"
)

// rising returns blocks of one second of a tone that rises from 20 Hz by 0.1 Hz
// a second, with a missing sample in the third.
func rising(ctx context.Context) *baseband.Blocks {
	const rate = 100
	x := make([]complex128, 20*rate+1)
	for i := range x {
		t := float64(i) / rate
		x[i] = cmplx.Rect(1, 2*math.Pi*(20*t+0.05*t*t))
	}
	x[250] = cmplx.NaN()
	signal := must(baseband.New(ctx, baseband.Complex128(x), baseband.Options{Rate: rate}))
	return must(signal.Blocks(rate + 1))
}

func ExampleFollow() {
	ctx := context.Background()
	tracks := must(track.Follow(ctx, rising(ctx), track.Options{}))
	fmt.Printf("%.1f s: %.3f Hz\n", tracks[0].Time[:4], tracks[0].Frequency[:4])
	fmt.Println("a tone:", tracks[0].ToneP <= 0.05)
	// Output:
	// [0.5 1.5 2.5 3.5] s: [20.050 20.150 NaN 20.350] Hz
	// a tone: true
}

func ExampleFromPeaks() {
	ctx := context.Background()
	blocks := rising(ctx)
	t := track.FromPeaks(blocks, must(spectra.Compute(ctx, blocks, spectra.Options{})))
	fmt.Printf("bins %d: %.3f Hz\n", t.PeakBin[:4], t.Frequency[:4])
	// Output:
	// bins [70 70 -1 71]: [19.802 19.802 NaN 20.792] Hz
}
