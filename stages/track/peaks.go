package track

import (
	"math"

	"github.com/tonewalk/tonewalk/stages/baseband"
	"github.com/tonewalk/tonewalk/stages/spectra"
)

// FromPeaks returns the track of the paper's method: the carrier of a block is
// its strongest bin. Its error is that of rounding to a bin, and its SNR is
// taken against the mean of the other bins, leakage and all.
func FromPeaks(blocks *baseband.Blocks, peaks *spectra.Peaks) *Track {
	t := newTrack(blocks)
	bins := float64(blocks.Bins)
	for k, bin := range peaks.Bin {
		if bin < 0 {
			continue
		}
		others := (bins*peaks.Mean[k] - peaks.Power[k]) / (bins - 1)
		t.set(k, bin, blocks.Frequency(float64(bin)), blocks.BinWidth/math.Sqrt(12), peaks.Power[k]/max(others, 0))
	}
	return t
}
