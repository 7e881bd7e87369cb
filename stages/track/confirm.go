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
func (f *follower) confirm(ctx context.Context, rows [][]float32, band *view, d *detection) (float64, error) {
	if d.toneP() > hopeless || band.bins() < fewBins {
		return d.toneP(), nil
	}
	sums, count := band.sums(rows)
	if hump := band.humpEvidence(sums, count) * float64(d.looked()) / count; hump > 0 && hump > d.total.Tone() {
		return 1, nil
	}
	strict, evened := band.evened(sums, count)
	strict.skipped = d.bursts(len(band.gains))
	gain, leaps := strict.tryLocalFloor(rows)
	// Where the noise is flat, a local floor foretells it worse than none, by about
	// 0.004 nats a cell. A weak tone hardly changes that; noise that changes does.
	// A fast tone is as broad in a block as a burst is, but it leads on to the next.
	strict.local = slices.Contains(strict.skipped, true) || d.loudForAWhile() || gain > 0 || leaps && d.stableP() > certain
	if !evened && !strict.local {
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

// sums returns the summed whitened power of each cell, and the number of rows in that.
func (v *view) sums(rows [][]float32) ([]float32, float64) {
	sums, buffer, count := make([]float32, len(v.gains)), make([]float32, len(v.gains)), 0.0
	w := whitener{view: v}
	for _, row := range rows {
		if whitened, _ := w.whiten(buffer, row); whitened != nil {
			for cell, p := range whitened {
				sums[cell] += p
			}
			count++
		}
	}
	return sums, count
}

// looked returns the number of blocks that gave the evidence.
func (d *detection) looked() (count int) {
	for _, cell := range d.cells {
		count += oneIf(cell >= 0)
	}
	return count
}

// humpEvidence returns the log likelihood ratio, against flat noise, of a weak tone's rival: Gaussian noise
// with a hump where the mean spectrum is highest. It has the same mean power, but no path from block to block.
func (v *view) humpEvidence(sums []float32, count float64) float64 {
	const reach, fitted = 12 * cellsPerBin, 5 // cells, and nats for its place, width and height
	n := len(sums)
	at := func(cell int) float64 {
		if !v.circular && (cell < 0 || cell >= n) {
			return 0
		}
		return float64(sums[(cell%n+n)%n])
	}
	top := 0
	for cell := range sums {
		if at(cell-1)+at(cell)+at(cell+1) > at(top-1)+at(top)+at(top+1) {
			top = cell
		}
	}
	var best float64
	for centre := top - cellsPerBin; centre <= top+cellsPerBin; centre++ {
		for width := 1.5; width < 10; width *= math.Sqrt2 { // bins
			for height := 0.1; height < 4; height *= 1.25 {
				var evidence float64
				for cell := top - min(reach, n/2-1); cell <= top+min(reach, n/2-1); cell++ {
					x := 2 * float64(cell-centre) / cellsPerBin / width
					if level := 1 + height/(1+x*x); at(cell) > 0 {
						evidence += (at(cell)*(1-1/level) - count*math.Log(level)) / cellsPerBin
					}
				}
				best = max(best, evidence)
			}
		}
	}
	return best - fitted
}

// evened returns a copy of the view that also divides cells by their own mean
// power, and whether there are any such. It does so to all, if most differ by more
// than chance, which one tone cannot make them do. Otherwise it does so only on
// top of a hump, which the smooth floor rounds off.
func (v *view) evened(sums []float32, count float64) (_ *view, changed bool) {
	even := *v
	var logs []float64
	for _, sum := range sums {
		if sum > 0 {
			logs = append(logs, math.Log(float64(sum)))
		}
	}
	middle := median(logs)
	for i := range logs {
		logs[i] = math.Abs(logs[i] - middle)
	}
	rippled := median(logs)/normalQuartile*math.Sqrt(count) > 1.2+2/math.Sqrt(float64(v.bins()))
	even.gains = slices.Clone(v.gains)
	for cell, sum := range sums {
		gain := float32(count) / sum
		switch {
		case sum == 0:
		case rippled:
			even.gains[cell], even.regions, changed = v.gains[cell]*gain, nil, true
		case gain < 1 && v.onHump(cell):
			even.gains[cell], changed = v.gains[cell]*max(gain, 1.0/humpHeight), true
		}
	}
	return &even, changed
}

// humpHeight is how far a hump stands above the floor on both its sides, and the
// most by which the floor can have rounded it off. More than that is a line.
const humpHeight = 2

func (v *view) onHump(cell int) bool {
	const side = 6 * cellsPerBin // the floor follows wider humps to their tops
	n := len(v.gains)
	if !v.circular && (cell < side || cell+side >= n) {
		return false
	}
	return humpHeight*v.gains[cell] < min(v.gains[(cell+n-side)%n], v.gains[(cell+side)%n])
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
