package readings

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/tonewalk/tonewalk/internal/pages"
	"github.com/tonewalk/tonewalk/stages/track"
)

// mostBlocks keeps the track of a long log small. The phase keeps every reading.
const mostBlocks = 1 << 16

// Blocks returns the readings in a block, which are chosen if length is 0, and the number of blocks.
func (l *Log) Blocks(length int) (_, count int, err error) {
	if length == 0 {
		length = (len(l.offsets) + mostBlocks - 1) / mostBlocks
	}
	if count = len(l.offsets) / length; count < fewestBlocks {
		err = fmt.Errorf("has %d blocks of %d readings, and the tests need %d; give a shorter --block, or none", count, length, fewestBlocks)
	}
	return length, count, err
}

// Track returns the mean frequency in each block that has at least half of its readings.
func (l *Log) Track(length int) *track.Track {
	nan, count, hop := math.NaN(), len(l.offsets)/length, float64(length)*l.hop()
	t := &track.Track{
		Time: make([]float64, count), Frequency: make([]float64, count), FrequencyErrors: make([]float64, count),
		PeakBin: make([]int32, count), SNR: make([]float32, count), Valid: make([]bool, count),
		BlockLength: length, Hop: hop, BinWidth: 1 / hop, Bins: 1, Timed: true, Glitches: l.glitches, Kind: track.Tone,
		MeanSNR: nan, Explained: nan, Width: nan, Q: nan, Fundamental: nan, SmoothedStep: nan, SmoothedStepLow: nan, SmoothedStepHigh: nan,
	}
	for k := range count {
		var sum, known float64
		for _, f := range l.offsets[k*length : (k+1)*length] {
			if isKnown(f) {
				sum, known = sum+f, known+1
			}
		}
		t.Time[k], t.Frequency[k], t.FrequencyErrors[k], t.PeakBin[k], t.SNR[k] = l.Phase.Time[0]+(float64(k)+0.5)*hop, nan, nan, -1, float32(nan)
		if l.middles != nil {
			t.Time[k] = stat.Mean(l.middles[k*length:][:length], nil)
		}
		if t.Valid[k] = 2*known >= float64(length); t.Valid[k] {
			t.Frequency[k], t.FrequencyErrors[k], t.PeakBin[k] = l.Phase.Reference+sum/known, l.scatter/math.Sqrt(known), 0
		}
	}
	return t
}

// Release frees the frequencies, after which only the phase is left.
func (l *Log) Release() {
	pages.Release(l.offsets)
	l.offsets = nil
}

// scatterOf returns the Allan deviation of single readings. A log states no
// errors, and this is the most that they can be.
func scatterOf(hz []float64) float64 {
	var sum, pairs float64
	for k := range len(hz) - 1 {
		if change := hz[k+1] - hz[k]; isKnown(change) {
			sum, pairs = sum+change*change, pairs+1
		}
	}
	return math.Sqrt(sum / (2 * max(1, pairs)))
}
