package track

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/mathext"

	"github.com/tonewalk/tonewalk/internal/pages"
	"github.com/tonewalk/tonewalk/internal/rank"
	"github.com/tonewalk/tonewalk/stages/track/internal/carrier"
)

// A survey holds the spectra of a fixed sample of the blocks, or of all of a
// small record: enough to learn the noise floor and to see a strong tone.
type survey struct {
	runs []span
	// rows holds the spectrum of each block in the runs, or nil for a gap, and
	// offsets the index in it of each run's first block.
	rows    [][]float32
	offsets []int
	// peaks holds the highest cell of each row, and totals the sum of its cells.
	peaks  []int32
	totals []float32
}

const (
	surveyCells                   = 1 << 22
	fewestSurveyed, mostSurveyed  = 11, 512
	surveyRuns, shortestSurveyRun = 8, 16
	fewestUsable                  = 3
)

var errNoBlocks = errors.New("nearly every block is empty or holds a gap (NaN, Inf or a run of zeros); " +
	"give a --block shorter than the stretches between gaps")

// survey takes the spectra of what the known tones leave.
func (f *follower) survey(ctx context.Context) (*survey, error) {
	size := max(fewestSurveyed, min(mostSurveyed, surveyCells/f.cells()))
	s, err := f.readRuns(ctx, spread(f.count, size))
	if err == nil && f.count > size && len(s.usable()) < size/4 {
		var runs []span
		if runs, err = f.runsBetweenGaps(ctx, size); err == nil {
			s, err = f.readRuns(ctx, runs)
		}
	}
	if err == nil && len(f.tones) == 0 {
		if len(s.usable()) < fewestUsable {
			return nil, errNoBlocks
		}
		var stale bool
		if stale, err = f.offsetWithoutGlitches(ctx, s); stale && err == nil {
			s, err = f.readRuns(ctx, s.runs)
		}
	}
	if err != nil {
		return nil, err
	}
	if len(s.rows) == f.count {
		f.rows = s.rows
	}
	return s, nil
}

// spread returns runs of size blocks in all, evenly spread over count.
func spread(count, size int) []span {
	if count <= size {
		return []span{{0, count}}
	}
	runs := max(1, min(surveyRuns, size/shortestSurveyRun))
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

// runsBetweenGaps returns the first size blocks that hold no gap.
func (f *follower) runsBetweenGaps(ctx context.Context, size int) ([]span, error) {
	var runs []span
	err := f.each(ctx, []span{{0, f.count}}, func(r *reader, _ int, _ span) {
		for k := 0; k < f.count && size > 0; k++ {
			if r.spectrum(k) == nil {
				continue
			}
			if size--; len(runs) > 0 && runs[len(runs)-1].end == k {
				runs[len(runs)-1].end++
			} else {
				runs = append(runs, span{k, k + 1})
			}
		}
	})
	return runs, err
}

func (f *follower) readRuns(ctx context.Context, runs []span) (*survey, error) {
	s, total := &survey{}, 0
	for _, run := range runs {
		s.offsets = append(s.offsets, total)
		total += run.end - run.first
	}
	s.runs, s.rows, f.rows = runs, make([][]float32, total), nil
	s.peaks, s.totals = make([]int32, total), make([]float32, total)
	store := pages.Make[float32](total * f.cells())
	return s, f.eachSurveyed(ctx, s, func(r *reader, i, k int) {
		if row := r.spectrum(k); row != nil {
			s.rows[i] = store[i*len(row):][:len(row)]
			copy(s.rows[i], row)
			s.peaks[i], s.totals[i] = r.peak[0].Bin, r.peak[0].Sum
			if len(r.tones) > 0 { // the peak may since have been concealed
				s.peaks[i] = int32(argMax(row))
			}
		}
	})
}

// eachSurveyed visits the blocks of a survey: row i is that of block k.
func (f *follower) eachSurveyed(ctx context.Context, s *survey, visit func(r *reader, i, k int)) error {
	var pieces []span
	var shifts []int
	for i, run := range s.runs {
		for _, piece := range f.pieces(run) {
			pieces, shifts = append(pieces, piece), append(shifts, s.offsets[i]-run.first)
		}
	}
	return f.each(ctx, pieces, func(r *reader, task int, piece span) {
		for k := piece.first; k < piece.end; k++ {
			visit(r, k+shifts[task], k)
		}
	})
}

// usable returns the rows that are not gaps.
func (s *survey) usable() [][]float32 {
	return slices.DeleteFunc(slices.Clone(s.rows), func(row []float32) bool { return row == nil })
}

// testStrong returns the p-value of noise against a tone that is the highest
// peak of nearly every block. It needs no noise floor, which such a tone would
// distort: it asks whether the peak stands clear of the bins beside it with an
// energy more constant than Gaussian noise of any spectrum can give.
func (f *follower) testStrong(ctx context.Context, s *survey) (float64, error) {
	if !f.peaksStandOut(s) {
		return 1, nil
	}
	logs := make([]float64, len(s.rows))
	err := f.eachSurveyed(ctx, s, func(r *reader, i, k int) {
		logs[i] = math.NaN()
		if block := r.block(k, nil); block != nil && s.rows[i] != nil {
			guess := carrier.Chirp{Frequency: f.frequency(s.peaks[i])}
			if fit := r.search(block, guess, fastStep); contrast(fit) > clearContrast {
				logs[i] = math.Log(float64(fit.Energy))
			}
		}
	})
	return constancyP(slices.DeleteFunc(logs, math.IsNaN), len(s.usable())), err
}

// peaksStandOut reports whether half of the rows have a peak far enough above
// their mean for the fits to be worth making.
func (f *follower) peaksStandOut(s *survey) bool {
	threshold := min(float32(f.blocks.N)/6, float32(math.Log(float64(f.cells())))+4) / float32(f.cells())
	return s.median(func(i int) float32 { return s.rows[i][s.peaks[i]] / s.totals[i] }) > threshold
}

// hasRival reports whether most rows have a second peak that could be taken for
// the first. The two sides of a jump share only one row.
func (f *follower) hasRival(s *survey) bool {
	const apart, alike = 3 * cellsPerBin, 0.25
	return s.median(func(i int) float32 {
		row, peak := s.rows[i], int(s.peaks[i])
		var second float32
		for cell, power := range row {
			if distance := max(cell-peak, peak-cell); min(distance, len(row)-distance) > apart {
				second = max(second, power)
			}
		}
		return second / row[peak]
	}) > alike
}

// median returns the median of a quantity over the rows that are not gaps.
func (s *survey) median(value func(i int) float32) float32 {
	values := make([]float32, 0, len(s.rows))
	for i, row := range s.rows {
		if row != nil {
			values = append(values, value(i))
		}
	}
	return median(values)
}

// onlyRounding reports whether all that the known tones leave is as faint as the
// rounding of single precision, which is not noise and need not look like it.
func (f *follower) onlyRounding(s *survey) bool {
	const dynamicRange = 1e11
	peak := s.median(func(i int) float32 { return s.rows[i][s.peaks[i]] })
	return slices.ContainsFunc(f.tones, func(t *tone) bool { return peak < t.energy/dynamicRange })
}

// constancyP returns the chance that so many of the log energies of a number of
// noise blocks lie so close together.
//
// Noise puts most of a neighbourhood's energy into one chirp only if it has
// about two degrees of freedom there, or fewer. The log of such a gamma variable
// has a density of at most 0.54.
func constancyP(logs []float64, blocks int) float64 {
	const density, centring = 0.54, 2
	if len(logs) == 0 {
		return 1
	}
	halfWidths := []float64{0.03, 0.12, 0.3, 0.6}
	centre, p := median(logs), 1.0
	for _, half := range halfWidths {
		near := -1 // the median itself is no evidence
		for _, x := range logs {
			if math.Abs(x-centre) <= half {
				near++
			}
		}
		p = min(p, binomialTail(near, blocks-1, 2*half*density))
	}
	return min(1, p*centring*float64(len(halfWidths)))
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
