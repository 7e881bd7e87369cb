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
	bins, rounding := float64(blocks.Bins), blocks.BinWidth/math.Sqrt(12)
	return newTrack(blocks, func(t *Track, k int) {
		if bin := peaks.Bin[k]; bin >= 0 {
			others := (bins*peaks.Mean[k] - peaks.Power[k]) / (bins - 1)
			t.set(k, bin, blocks.Frequency(float64(bin)), rounding, peaks.Power[k]/max(others, 0))
		}
	})
}
