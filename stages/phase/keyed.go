package phase

import (
	"cmp"
	"math"
	"slices"

	"github.com/tonewalk/tonewalk/stages/track"
)

// A tone that is keyed or pulsed leaves runs of a few carriers, which show nothing of
// a slow wander, and the blocks that it half fills err by far more than they claim.
// So its carriers are pooled, in groups that span a pause and a spell.

// keyingBlocks returns the mean number of blocks from one pause of a tone to the
// next, or 0 unless it pauses often.
func keyingBlocks(t *track.Track) int {
	const (
		loud, down = 0.8, 10 // a quantile of the SNR, and the dB under it that make a pause
		// Deep fading leaves a seventh of the blocks so far down, and longer spells can be judged.
		leastShare, fewestPauses, longestPause, longestCycle = 0.25, 24, 16, 24
	)
	if t.Kind != track.Tone || t.MeanSNR < weakestBlock || len(t.SNR) != len(t.Valid) {
		return 0
	}
	var levels []float32
	for k := 0; k < len(t.Valid); k += 1 + len(t.Valid)/1024 {
		if t.Valid[k] {
			levels = append(levels, t.SNR[k])
		}
	}
	if slices.Sort(levels); len(levels) == 0 {
		return 0
	}
	limit := levels[int(loud*float64(len(levels)))] - down
	var there, paused, pauses, run int
	for k, valid := range t.Valid {
		if run++; valid && t.SNR[k] > limit {
			if there++; run > 1 && run <= longestPause {
				paused, pauses = paused+run-1, pauses+1
			}
			run = 0
		}
	}
	if pauses < fewestPauses || float64(paused) < leastShare*float64(paused+there) || paused+there > longestCycle*pauses {
		return 0
	}
	return (paused + there + pauses - 1) / pauses
}

// pooled returns the weighted median of each group of so many carriers, or NaN, and the
// errors of those that have one.
func pooled(t *track.Track, size int) (hz, errors []float64) {
	const medianLoss = 1.25 // √(π/2)
	var group []int
	weight := func(k int) float64 { return math.Pow(t.BinWidth/t.FrequencyErrors[k], 2) }
	for first := 0; first+size <= len(t.Valid); first += size {
		var total, below float64
		group = group[:0]
		for k := first; k < first+size; k++ {
			if t.Valid[k] && finite(t.Frequency[k]+weight(k)) {
				group, total = append(group, k), total+weight(k)
			}
		}
		slices.SortFunc(group, func(a, b int) int { return cmp.Compare(t.Frequency[a], t.Frequency[b]) })
		hz = append(hz, math.NaN())
		for _, k := range group {
			if below += weight(k); below >= total/2 {
				hz[len(hz)-1], errors = t.Frequency[k], append(errors, medianLoss*t.BinWidth/math.Sqrt(total))
				break
			}
		}
	}
	return hz, errors
}
