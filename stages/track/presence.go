package track

import (
	"slices"

	"github.com/tonewalk/tonewalk/internal/pages"
	"github.com/tonewalk/tonewalk/stages/lines"
)

// markAbsence finds the long runs of blocks in which the fits have found only
// noise, and sets them aside as gaps are. It returns which blocks those are.
func (t *tone) markAbsence() []bool {
	const (
		// The peaks of noise that a fit finds have an SNR of 4 to 8. Only a tone
		// that is often well above them can be seen to go.
		often, wellAbove, highestBoundary = 0.8, 16, 12
		// A block counts for at most surest nats, and a change costs three blocks' worth.
		surest, cost = 3, 10
	)
	away := pages.Make[bool](len(t.states))
	if t.bare {
		return away
	}
	snr := func(k int) float64 { return float64(t.fits[k].Energy / t.noise[k]) }
	var sample []float64
	for k := 0; k < len(t.states); k += 1 + len(t.states)/1024 {
		if t.states[k] != gap {
			sample = append(sample, snr(k))
		}
	}
	slices.Sort(sample)
	if len(sample) == 0 || sample[int(often*float64(len(sample)))] < wellAbove {
		return away
	}
	boundary := min(sample[int(often*float64(len(sample)))]/2+1, highestBoundary)
	evidence := pages.Make[float64](len(t.states))
	t.each(func(k int) {
		if t.states[k] == valid || t.states[k] == absent {
			evidence[k] = max(-surest, min(surest, (snr(k)-boundary)/2))
		}
	})
	runs := lines.Runs(evidence, cost)
	if len(runs) == 0 || runs[0] == [2]int{0, len(away)} {
		return away
	}
	from := 0
	for _, run := range append(runs, [2]int{len(away), len(away)}) {
		for k := from; k < run[0]; k++ {
			away[k], t.states[k] = true, gap
		}
		from = run[1]
	}
	t.summarise()
	return away
}
