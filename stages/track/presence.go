package track

import (
	"context"
	"math"
	"slices"
	"sync/atomic"

	"github.com/tonewalk/tonewalk/internal/pages"
	"github.com/tonewalk/tonewalk/stages/lines"
)

// markAbsence finds the long runs of blocks in which the fits have found only
// noise, and sets them aside as gaps are. It returns which blocks those are.
func (f *follower) markAbsence(ctx context.Context, t *tone) ([]bool, error) {
	const (
		// The peaks of noise that a fit finds have an SNR of 4 to 8. Only a tone
		// that is often well above them can be seen to go.
		often, wellAbove, highestBoundary = 0.8, 16, 12
		// A block counts for at most surest nats, and a change costs three blocks' worth.
		surest, cost = 3, 10
	)
	away := pages.Make[bool](len(t.states))
	if t.bare {
		return away, nil
	}
	snr := func(k int) float64 { return float64(t.fits[k].Energy / t.noise[k]) }
	var sample []float64
	for k := 0; k < len(t.states); k += 1 + len(t.states)/1024 {
		if t.states[k] != gap {
			sample = append(sample, snr(k))
		}
	}
	slices.Sort(sample)
	if len(sample) == 0 {
		return away, nil
	}
	loud := sample[int(often*float64(len(sample)))]
	boundary := min(loud/2+1, highestBoundary)
	if loud < wellAbove {
		if scattered, err := f.isOftenScattered(ctx, t); !scattered || err != nil {
			return away, err
		}
		boundary = highestBoundary
	}
	evidence := pages.Make[float64](len(t.states))
	t.each(func(k int) {
		if t.states[k] == valid || t.states[k] == absent {
			evidence[k] = max(-surest, min(surest, (snr(k)-boundary)/2))
		}
	})
	runs := lines.Runs(evidence, cost)
	if len(runs) == 0 || runs[0] == [2]int{0, len(away)} {
		return away, nil
	}
	err := f.eachBlock(ctx, func(r *reader, k int) {
		if evidence[k] < 0 && t.states[k] == valid {
			evidence[k] = max(evidence[k], min(surest, r.overFlanks(t, k)-scatterContrast))
		}
	})
	if err != nil {
		return nil, err
	}
	from, runs := 0, lines.Runs(evidence, cost)
	for _, run := range append(runs, [2]int{len(away), len(away)}) {
		for k := from; k < run[0]; k++ {
			away[k], t.states[k] = true, gap
		}
		from = run[1]
	}
	t.summarise()
	return away, nil
}

// A line that is scattered over a few bins is its own noise, and no fit stands out of it.
// It is there if it is scatterContrast times above its flanks; a peak of the noise makes about 2.
const scatterContrast = 4

// isOftenScattered reports whether a tone that fits poorly is plainly such a line in a fifth of its blocks.
func (f *follower) isOftenScattered(ctx context.Context, t *tone) (bool, error) {
	const sampled = 128
	var plain atomic.Int64
	runs := evenRuns(f.count, min(f.count, sampled), 1)
	err := f.each(ctx, runs, func(r *reader, _ int, s span) {
		if t.states[s.first] == valid && r.overFlanks(t, s.first) > 2*scatterContrast {
			plain.Add(1)
		}
	})
	return 5*int(plain.Load()) > len(runs), err
}

// overFlanks returns the mean power within a few bins of a tone's carrier in block k, over
// that on the louder side further out. It is 0 in a band too narrow to tell.
func (r *reader) overFlanks(t *tone, k int) float64 {
	const near, from, to = 2 * cellsPerBin, 8 * cellsPerBin, 16 * cellsPerBin
	middle, block := int(r.position(t.fits[k].Frequency)*cellsPerBin), r.block(k, t)
	if block == nil || len(r.excluded) <= 2*to || !r.blocks.Circular() && (middle < to || middle+to >= len(r.excluded)) {
		return 0
	}
	r.fine.ForwardPadded(r.transform, block)
	r.powers(r.fine.Len(), 1)
	mean := func(low, high int) (sum float64) {
		for cell := middle + low; cell <= middle+high; cell++ {
			sum += float64(r.power[(cell+len(r.power))%len(r.power)])
		}
		return sum / float64(high-low+1)
	}
	return mean(-near, near) / max(mean(-to, -from), mean(from, to), math.SmallestNonzeroFloat32)
}
