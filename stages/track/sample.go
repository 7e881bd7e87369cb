package track

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/mathext"

	"github.com/tonewalk/tonewalk/internal/pages"
	"github.com/tonewalk/tonewalk/internal/rank"
)

const (
	// A sample of the blocks holds up to sampleCells, in between fewestSampled and mostSampled blocks. They lie in sampleRuns runs.
	sampleCells, fewestSampled, mostSampled, sampleRuns = 1 << 22, 16, 512, 8
	// longRecord is the number of blocks from which a sample of them stands for the rest.
	longRecord = 1 << 13
	// fewestUsable is the number of blocks without which there is no track.
	fewestUsable = 3
)

var errNoBlocks = errors.New("nearly every block is empty or holds a gap (NaN, Inf or a run of zeros); " +
	"give a --block shorter than the stretches between gaps")

// sample returns the spectra of some blocks that hold no gap, or of all of a small record: enough to learn the noise floor.
func (f *follower) sample(ctx context.Context) ([][]float32, error) {
	size := max(fewestSampled, min(mostSampled, sampleCells/f.cells()))
	rows, err := f.spectra(ctx, spread(f.count, size), size)
	if len(rows) == f.count {
		f.rows = slices.Clone(rows)
	}
	isGap := func(row []float32) bool { return row == nil }
	if rows = slices.DeleteFunc(rows, isGap); err == nil && f.count > size && len(rows) < size/4 {
		rows, err = f.spectra(ctx, []span{{0, f.count}}, size)
		rows = slices.DeleteFunc(rows, isGap)
	}
	if err == nil && len(rows) < fewestUsable {
		err = errNoBlocks
	}
	return rows, err
}

// spectra returns those of the blocks in some runs, with nil for a gap. It takes no more than so many from a run.
func (f *follower) spectra(ctx context.Context, runs []span, most int) ([][]float32, error) {
	rows := make([][][]float32, len(runs))
	err := f.each(ctx, runs, func(r *reader, i int, run span) {
		store := pages.Make[float32](min(most, run.end-run.first) * f.cells())
		for k := run.first; k < run.end && len(store) > 0; k++ {
			row := r.spectrum(k)
			if row != nil {
				row, store = store[:copy(store, row)], store[len(row):]
			}
			rows[i] = append(rows[i], row)
		}
	})
	return slices.Concat(rows...), err
}

// spread returns runs of size blocks in all, evenly spread over count.
func spread(count, size int) []span {
	if count <= size {
		return []span{{0, count}}
	}
	runs := max(1, min(sampleRuns, size/fewestSampled))
	return evenRuns(count, runs, size/runs)
}

// evenRuns cuts some blocks into count equal parts, and returns a run of that length from the middle of each.
func evenRuns(blocks, count, length int) []span {
	runs := make([]span, count)
	for i := range runs {
		first := (2*i+1)*blocks/(2*count) - length/2
		runs[i] = span{first, first + length}
	}
	return runs
}

// binomialTail returns the chance of at least k successes in n trials.
func binomialTail(k, n int, chance float64) float64 {
	if k <= 0 || chance >= 1 || float64(k) <= chance*float64(n) {
		return 1
	}
	return mathext.RegIncBeta(float64(k), float64(n-k+1), chance)
}

// normalQuartile is the median size of a standard normal variable.
const normalQuartile = 0.6745

// median returns the middle of x, or of an even sample of a long x, which it
// leaves as it was. It is zero for no values.
func median[T float32 | float64](x []T) T {
	const most = 4096
	if len(x) == 0 {
		return 0
	}
	sample := make([]T, min(len(x), most))
	for i := range sample {
		sample[i] = x[i*len(x)/len(sample)]
	}
	// A NaN counts as the lowest value.
	middle, numbers := len(sample)/2, slices.DeleteFunc(sample, func(v T) bool { return math.IsNaN(float64(v)) })
	if middle -= len(sample) - len(numbers); middle < 0 {
		return T(math.NaN())
	}
	return rank.Nth(numbers, middle)
}
