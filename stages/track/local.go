package track

import (
	"cmp"
	"slices"
)

// A localFloor follows the noise beside each cell as it changes with time.
//
// It averages about the same patch of time and frequency at any block length: a
// few bins of many short blocks, or many bins of a few long ones.
type localFloor struct {
	recent, sums []float32
	rows         int
	// leaps is set once the noise beside some cell has been far above its recent level.
	leaps bool
}

// The cells beside a cell start beyond a tone's own peak. The nearest of them end
// within a narrow hump.
const besideFrom, besideTo = 3, 9

// level divides each cell of a whitened row by the noise that has lately been
// beside it, or by that in this row if it has leapt. The row keeps its mean.
func (l *localFloor) level(row []float32, circular bool) {
	const (
		reachShare = 64  // of the band, on each side
		patch      = 112 // bins in all, which give the floor to a tenth
		trusted    = 3.0 / 8
		// The 7 nearest bins of flat noise are this high with a chance of 0.014, and of 1e-10.
		leap, farLeap = 2, 5.5
		loudest       = 100
	)
	n := len(row)
	reach := max(besideTo, n/reachShare)
	if l.recent == nil {
		l.recent, l.sums = slices.Repeat([]float32{1}, n), make([]float32, n+2*reach+1)
	}
	for i := range n + 2*reach {
		p := float32(1)
		if cell := i - reach; cell >= 0 && cell < n {
			p = row[cell]
		} else if circular {
			p = row[(cell+n)%n]
		}
		l.sums[i+1] = l.sums[i] + min(cmp.Or(p, 1), loudest) // an excluded cell holds 0
	}
	beside := func(cell, to int) float32 {
		sums := l.sums[cell+reach-to:]
		return (sums[to-besideFrom+1] - sums[0] + sums[2*to+1] - sums[to+besideFrom]) / float32(2*(to-besideFrom+1))
	}
	// At the start, the smooth floor counts for the trusted share of a patch.
	l.rows++
	memory := max(1, patch/float32(reach-besideFrom+1))
	share := 1 / min(float32(l.rows)+trusted*memory, memory)
	var before, after float32
	for i, p := range row {
		l.recent[i] += share * (beside(i, reach) - l.recent[i])
		nearest := beside(i, besideTo)
		if l.leaps = l.leaps || nearest > farLeap; nearest > leap*l.recent[i] {
			row[i] /= nearest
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

// tryLocalFloor returns how much better a local floor foretells the rows than a flat
// one does, in nats a cell, to second order, and whether it leaps anywhere.
func (v *view) tryLocalFloor(rows [][]float32) (gain float64, leaps bool) {
	const clip, clippedMean = 2.5, 0.918 // so that a tone's own peak counts for little
	const mostCells = 1 << 17
	var local localFloor
	var cells float64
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
	return gain / max(cells, 1), local.leaps
}
