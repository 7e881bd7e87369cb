package phase

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tonewalk/tonewalk/internal/rank"
	"github.com/tonewalk/tonewalk/stages/baseband"
	"github.com/tonewalk/tonewalk/stages/internal/model"
	"github.com/tonewalk/tonewalk/stages/track"
)

// A tone that is keyed or pulsed leaves runs of a few carriers, which show nothing of
// a slow wander, and the blocks that it half fills err by far more than they claim.
// So its carriers are pooled, in groups that span a cycle of pause and spell, or a few.

// keyedGroup returns the number of blocks to pool, or 0 unless the tone
// pauses often.
func keyedGroup(t *track.Track) int {
	const (
		loud, dimmed, down = 0.8, 5, 10 // a quantile of the SNR, and the dB under it of a block half filled, and of a pause
		// A half-filled block fits so badly that its SNR is about plain, however strong the tone.
		plain, leastDimmed = 13, 0.1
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
	if len(levels) == 0 {
		return 0
	}
	on := rank.Nth(levels, int(loud*float64(len(levels))))
	if rank.Nth(levels, int(leastDimmed*float64(len(levels)))) > on-dimmed {
		return 0
	}
	var there, paused, pauses, run int
	for k, valid := range t.Valid {
		if run++; valid && t.SNR[k] > min(on-down, plain) {
			if there++; run > 1 && run <= longestPause {
				paused, pauses = paused+run-1, pauses+1
			}
			run = 0
		}
	}
	if pauses < fewestPauses || float64(paused) < leastShare*float64(paused+there) || paused+there > longestCycle*pauses {
		return 0
	}
	// The median of several cycles is the safer, where the record can spare them.
	const mostCycles, fewestGroups = 3, 32
	return (paused + there + pauses - 1) / pauses * max(1, min(mostCycles, pauses/fewestGroups))
}

// pausesAreGaps reports whether most of the blocks that are not valid lack samples. Gaps are no pauses: they leave no block half filled.
func pausesAreGaps(b *baseband.Blocks, t *track.Track) bool {
	const looks = 64
	block, gaps, others := make([]complex64, b.N), 0, 0
	for i := range min(looks, b.Count) {
		k := i * b.Count / min(looks, b.Count)
		spell, _ := slices.BinarySearch(t.PresentEnd, t.Time[k]+t.Hop)
		switch {
		case t.Valid[k]:
		case spell == len(t.PresentEnd) || t.PresentStart[spell] > t.Time[k]-t.Hop: // the tone is away, which reads as a gap too
			others++
		case b.Read(block, k, 1) == nil && slices.ContainsFunc(block, func(z complex64) bool { return !rank.Finite(float64(real(z))) }):
			gaps++
		default:
			others++
		}
	}
	return gaps > max(others, looks/8)
}

// pooled returns the frequency at the middle of each group of so many blocks, or NaN, and
// its usual error. It lies on the line between the median carriers of the nearest groups.
func pooled(t *track.Track, size int) (hz []float64, standardError float64) {
	const longestJoin, poorError = 4, 1.5 // groups, and times the usual
	var blocks []int
	var carriers, errors []float64
	for first := 0; first < len(t.Valid); first += size {
		if k, spread := medianBlock(t, first, min(first+size, len(t.Valid))); k >= 0 {
			blocks, carriers, errors = append(blocks, k), append(carriers, t.Frequency[k]), append(errors, spread)
		}
	}
	// A group with only half-filled blocks errs by more than it claims.
	replaceOutliers(carriers, make([]float64, len(carriers)))
	joined, last, poor := slices.Repeat([]float64{math.NaN()}, len(t.Valid)), -1, model.UsualSize(slices.Clone(errors))*poorError
	for i, k := range blocks {
		if errors[i] > poor {
			continue
		}
		if last >= 0 && k-blocks[last] <= longestJoin*size {
			floats.Span(joined[blocks[last]:k+1], carriers[last], carriers[i])
		}
		last = i
	}
	for first := 0; first+size <= len(joined); first += size {
		hz = append(hz, (joined[first+(size-1)/2]+joined[first+size/2])/2)
	}
	return hz, usualError(len(errors), func(i int) float64 { return errors[i] })
}

// medianBlock returns the block, from first up to end, whose carrier is their weighted
// median, or −1, and the error of that median.
func medianBlock(t *track.Track, first, end int) (block int, standardError float64) {
	const medianLoss = 1.25 // √(π/2)
	weight := func(k int) float64 { return t.BinWidth / t.FrequencyErrors[k] * t.BinWidth / t.FrequencyErrors[k] }
	var group []int
	var total, below float64
	for k := first; k < end; k++ {
		if t.Valid[k] && rank.Finite(t.Frequency[k]+weight(k)) {
			group, total = append(group, k), total+weight(k)
		}
	}
	slices.SortFunc(group, func(a, b int) int { return cmp.Compare(t.Frequency[a], t.Frequency[b]) })
	for _, k := range group {
		if below += weight(k); below >= total/2 {
			return k, medianLoss * t.BinWidth / math.Sqrt(total)
		}
	}
	return -1, 0
}
