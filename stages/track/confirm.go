package track

import (
	"context"
	"math"
	"slices"
)

// The Markov model takes the noise to be flat once it is divided by a smooth floor.
// Real noise ripples, changes its colour and rings, and any of that can pass for a
// weak tone. So what the model finds must show again with those taken out.

// confirm returns the p-value of noise alone for a detection over all the blocks.
func (f *follower) confirm(ctx context.Context, s *survey, band *view, d *detection) (float64, error) {
	const beyondDoubt = 1e-9
	if d.toneP() > hopeless || band.bins() < fewBins {
		return d.toneP(), nil
	}
	strict := band.withoutRipple(s.usable())
	strict.local, strict.skipped = true, d.bursts(len(band.gains))
	tries := [][]span{s.runs, f.segments()}
	if len(s.rows) == f.count {
		tries = tries[1:]
	}
	p := 1.0
	for _, runs := range tries { // the surveyed blocks may be enough
		again, err := f.detect(ctx, strict, runs)
		if err != nil {
			return 0, err
		}
		if p = again.toneP(); p < beyondDoubt {
			return d.toneP(), nil
		}
	}
	// The strict view has cost a true tone about this factor.
	const toll = 3
	return max(d.toneP(), p/toll), nil
}

// withoutRipple returns a copy of the view that also evens out the mean power of
// its cells, if most of them differ by more than chance. One tone cannot do that.
func (v *view) withoutRipple(rows [][]float32) *view {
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
		even.gains, even.regions = slices.Clone(v.gains), nil
		for cell, sum := range means {
			if sum > 0 {
				even.gains[cell] *= float32(count) / sum
			}
		}
	}
	return &even
}

// bursts marks the short runs of blocks whose peaks are far too high for noise, and
// a block on either side. It marks none if such runs are a good part of the record.
func (d *detection) bursts(cells int) []bool {
	const longest, mostShare = 12, 0.2
	limit := float32(math.Log(float64(cells*len(d.peaks))) + 3)
	marks, loud := make([]bool, len(d.peaks)), 0
	for k := 0; k < len(marks); k++ {
		first := k
		for k < len(marks) && d.peaks[k] > limit {
			k++
		}
		if k > first && k-first <= longest {
			loud += k - first
			for j := max(0, first-1); j < min(len(marks), k+1); j++ {
				marks[j] = true
			}
		}
	}
	if float64(loud) > mostShare*float64(len(marks)) {
		return nil
	}
	return marks
}

// A localFloor follows the noise beside each cell as it changes with time.
type localFloor struct {
	recent, sums []float32
	rows         int
}

// level divides each cell of a whitened row by the noise beside it, where that is
// plainly above one, either in this row or over the last few.
func (l *localFloor) level(row []float32, circular bool) {
	const (
		near, far = 3, 9 // cells: beyond a tone's own peak, and within a narrow hump
		memory    = 16   // rows
		// Noise seldom passes these in one row, and in the mean of the last few.
		chanceNow, chanceLately = 2, 1.15
	)
	n := len(row)
	if l.recent == nil {
		l.recent, l.sums = make([]float32, n), make([]float32, n+2*far+1)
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
	share := 1 / float32(min(l.rows, memory))
	for i := range row {
		beside := (l.sums[i+far-near+1] - l.sums[i] + l.sums[i+2*far+1] - l.sums[i+far+near]) / (2 * (far - near + 1))
		l.recent[i] += share * (beside - l.recent[i])
		if level := max(beside/chanceNow, l.recent[i]/chanceLately); level > 1 {
			row[i] /= level * float32(math.Sqrt(float64(min(level, chanceNow))))
		}
	}
}
