package track

import (
	"context"
	"math"
	"slices"
)

// The Markov model takes the noise to be flat once it is divided by a smooth floor.
// Real noise ripples, changes its colour and rings, and any of that can pass for a
// weak tone. So what the model finds must show again with those taken out.

// confirm returns the p-value of noise alone for a detection.
func (f *follower) confirm(ctx context.Context, s *survey, band *view, d *detection) (float64, error) {
	if d.toneP() > hopeless || band.bins() < fewBins {
		return d.toneP(), nil
	}
	strict, rippled := band.withoutRipple(s.usable())
	strict.skipped = d.bursts(len(band.gains))
	// Where the noise is flat, a local floor foretells it worse than none, by about
	// 0.004 nats a cell. A weak tone hardly changes that; noise that changes does.
	strict.local = slices.Contains(strict.skipped, true) || d.loudForAWhile() || strict.localGain(s.usable()) > 0
	if !rippled && !strict.local {
		return d.toneP(), nil
	}
	again, err := f.detect(ctx, strict, d.runs)
	again.slack = 1 // which was measured in flat noise
	if strict.local {
		// The local floor lags, and so leaves a little of the changes as evidence. In
		// simulations, a third of the evidence is then safe to count.
		return max(d.toneP(), math.Cbrt(again.toneP())), err
	}
	return max(d.toneP(), again.toneP()), err
}

// localGain returns how much better a local floor foretells the rows than a flat
// one does, in nats a cell, to second order.
func (v *view) localGain(rows [][]float32) float64 {
	const clip, clippedMean = 2.5, 0.918 // so that a tone's own peak counts for little
	const mostCells = 1 << 17
	var local localFloor
	var gain, cells float64
	w, buffer := whitener{view: v}, make([]float32, len(v.gains))
	stride := max(1, min(len(rows)*len(buffer)/mostCells, len(rows)/32))
	for k := 0; k < len(rows); k += stride {
		row, _ := w.whiten(buffer, rows[k])
		if row == nil {
			continue
		}
		for i, level := range local.recent {
			if excess := float64(min(level, clip) - 1); v.gains[i] > 0 {
				gain, cells = gain+excess*(float64(min(row[i], clip))/clippedMean-1)-excess*excess/2, cells+1
			}
		}
		local.level(row, v.circular)
	}
	return gain / max(cells, 1)
}

// withoutRipple returns a copy of the view that also evens out the mean power of
// its cells, if most of them differ by more than chance. One tone cannot do that.
func (v *view) withoutRipple(rows [][]float32) (_ *view, rippled bool) {
	even := *v
	means, buffer, count := make([]float32, len(v.gains)), make([]float32, len(v.gains)), 0.0
	w := whitener{view: v}
	for _, row := range rows {
		if whitened, _ := w.whiten(buffer, row); whitened != nil {
			for cell, p := range whitened {
				means[cell] += p
			}
			count++
		}
	}
	var logs []float64
	for _, sum := range means {
		if sum > 0 {
			logs = append(logs, math.Log(float64(sum)))
		}
	}
	middle := median(logs)
	for i := range logs {
		logs[i] = math.Abs(logs[i] - middle)
	}
	if spread := median(logs) / normalQuartile * math.Sqrt(count); spread > 1.2+2/math.Sqrt(float64(v.bins())) {
		even.gains, even.regions, rippled = slices.Clone(v.gains), nil, true
		for cell, sum := range means {
			if sum > 0 {
				even.gains[cell] *= float32(count) / sum
			}
		}
	}
	return &even, rippled
}

// bursts marks the short runs of blocks whose peaks are far too high for noise, and
// a block on either side. It marks none if such runs are most of the record, or
// if most begin near where the last ended, as the best blocks of a tone do.
func (d *detection) bursts(cells int) []bool {
	const longest, mostShare = 12, 0.6
	if d.usualPeak() > math.Log(float64(cells))+3 {
		return nil // most blocks hold something, as those of a tone that hops do
	}
	// Nor does a tone near the threshold reach this, in 99% of records.
	limit := float32(math.Log(float64(cells*len(d.peaks))) + 9)
	marks := make([]bool, len(d.peaks))
	loud, runs, linked, last := 0, 0, 0, -1
	for k := 0; k < len(marks); k++ {
		first := k
		for k < len(marks) && d.peaks[k] > limit {
			k++
		}
		if k == first || k-first > longest {
			continue
		}
		if last >= 0 {
			reach := min(2*fastStep*cellsPerBin*math.Sqrt(float64(first-last)), float64(cells)/8)
			linked += oneIf(math.Abs(float64(d.cells[first]-d.cells[last])) <= reach)
		}
		loud, runs, last = loud+k-first, runs+1, k-1
		for j := max(0, first-1); j < min(len(marks), k+1); j++ {
			marks[j] = true
		}
	}
	if float64(loud) > mostShare*float64(len(marks)) || linked > 0 && 3*linked >= 2*(runs-1) {
		return nil
	}
	return marks
}

// loudForAWhile reports whether the loudest blocks crowd into one quarter of the
// record, as those of a passing hump do. The best blocks of a lasting tone fall anywhere.
func (d *detection) loudForAWhile() bool {
	// By chance a quarter holds a quarter of the loudest quarter, with a standard
	// deviation of 3/16 of the root of the number of blocks.
	const deviations = 4
	n := len(d.peaks)
	quarter := n / 4
	if quarter == 0 {
		return false
	}
	limit := slices.Sorted(slices.Values(d.peaks))[n-quarter-1]
	inside, most := 0, 0
	for k, peak := range d.peaks {
		inside += oneIf(peak > limit)
		if k >= quarter {
			inside -= oneIf(d.peaks[k-quarter] > limit)
		}
		most = max(most, inside)
	}
	return float64(most) > float64(quarter)/4+deviations*3.0/16*math.Sqrt(float64(n))
}

// A localFloor follows the noise beside each cell as it changes with time.
type localFloor struct {
	recent, sums []float32
	rows         int
}

// level divides each cell of a whitened row by the noise that has lately been
// beside it, or by that in this row if it has leapt. The row keeps its mean.
func (l *localFloor) level(row []float32, circular bool) {
	const (
		near, far = 3, 9 // cells: beyond a tone's own peak, and within a narrow hump
		memory    = 16   // rows
		trusted   = 6    // rows for which the smooth floor counts at the start
		leap      = 2    // which noise beside a cell seldom makes by chance
	)
	n := len(row)
	if l.recent == nil {
		l.recent, l.sums = slices.Repeat([]float32{1}, n), make([]float32, n+2*far+1)
	}
	for i := range n + 2*far {
		p := float32(1)
		if cell := i - far; cell >= 0 && cell < n {
			p = row[cell]
		} else if circular {
			p = row[(cell+n)%n]
		}
		l.sums[i+1] = l.sums[i] + min(p, 100)
	}
	l.rows++
	share := 1 / float32(min(l.rows+trusted, memory))
	var before, after float32
	for i, p := range row {
		beside := (l.sums[i+far-near+1] - l.sums[i] + l.sums[i+2*far+1] - l.sums[i+far+near]) / (2 * (far - near + 1))
		l.recent[i] += share * (beside - l.recent[i])
		if beside > leap*l.recent[i] {
			row[i] /= beside
		} else {
			row[i] /= l.recent[i]
		}
		before, after = before+p, after+row[i]
	}
	if after > before {
		for i := range row {
			row[i] *= before / after
		}
	}
}
