package joint

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A lattice is the evidence on a tone in some cells of each block: the log of its likelihood ratio to noise.
type lattice struct {
	// first is the cell at which each block's row begins.
	first []int
	rows  [][]float64
}

func newLattice(first []int, width int) lattice {
	return lattice{first, slices.Collect(slices.Chunk(make([]float64, len(first)*width), width))}
}

// loud is the power, over the noise, beyond which a cell counts only by its logarithm. The noise
// in a strong line's power would otherwise pay for any jump, and a glitch would outweigh a record.
const loud = 10

// add adds some times the evidence of a channel in which the tone has an SNR, and an amplitude that
// is Gaussian from block to block (Swerling's second model).
func (l lattice) add(s spectra, snr, times float64) {
	for k, row := range l.rows {
		if s.values[k] == nil {
			continue
		}
		own := snr * s.cover[k]
		slope, cost := times*own/(1+own), times*math.Log1p(own)
		for i, x := range s.values[k][l.first[k]:][:len(row)] {
			p := power(x)
			if p > loud {
				p = loud * (1 + math.Log(p/loud))
			}
			row[i] += slope*p - cost
		}
	}
}

// ratios returns the likelihood ratios, each block's over its largest, and the log of all that was divided out.
// Cells that are barred, if any, have none.
func (l lattice) ratios(barred []bool) (scaled lattice, logScale float64) {
	scaled = newLattice(l.first, len(l.rows[0]))
	for k, logs := range l.rows {
		row := scaled.rows[k]
		copy(row, logs)
		for i := 0; barred != nil && i < len(row); i++ {
			if barred[l.first[k]+i] {
				row[i] = math.Inf(-1)
			}
		}
		top := floats.Max(row)
		for i, x := range row {
			row[i] = math.Exp(x - top)
		}
		logScale += top
	}
	return scaled, logScale
}

// A motion is the chance of a step of 0, of 1 and of 2 cells to one side.
type motion [3]float64

// The tone keeps its cell but for a slow drift, or takes steps of half a bin. Blocks of another length serve other steps.
var motions = []motion{{0.96, 0.02, 0}, {0.4, 0.245, 0.055}}

// move spreads a belief that sums to 1 into the next row, which begins shift cells further on.
// Once in the record or so, the tone may jump to anywhere.
func (m motion) move(dst, belief []float64, shift, blocks int) {
	jump := 1 / float64(blocks)
	stay, near, far, anywhere := m[0]*(1-jump), m[1]*(1-jump), m[2]*(1-jump), jump/float64(len(dst))
	at := func(j int) float64 {
		if j < 0 || j >= len(belief) {
			return 0
		}
		return belief[j]
	}
	for i := range dst {
		if j := i + shift; j >= 2 && j+2 < len(belief) {
			dst[i] = anywhere + stay*belief[j] + near*(belief[j-1]+belief[j+1]) + far*(belief[j-2]+belief[j+2])
		} else {
			dst[i] = anywhere + stay*at(j) + near*(at(j-1)+at(j+1)) + far*(at(j-2)+at(j+2))
		}
	}
}

// forward returns the log of the mean of some ratios over all paths. It calls visit, unless that is nil, with the belief in each block.
func (l lattice) forward(m motion, visit func(k int, belief []float64)) (logRatio float64) {
	width := len(l.rows[0])
	belief, ahead := make([]float64, width), slices.Repeat([]float64{1 / float64(width)}, width)
	for k, row := range l.rows {
		if k > 0 {
			m.move(ahead, belief, l.first[k]-l.first[k-1], len(l.rows))
		}
		total := floats.Sum(floats.MulTo(belief, ahead, row))
		floats.Scale(1/total, belief)
		if logRatio += math.Log(total); visit != nil {
			visit(k, belief)
		}
	}
	return logRatio
}

// path returns the likeliest cell of each block, given the ratios of all.
func (l lattice) path(m motion) []int {
	width, last := len(l.rows[0]), len(l.rows)-1
	beliefs, path := newLattice(l.first, width).rows, make([]int, len(l.rows))
	l.forward(m, func(k int, belief []float64) { copy(beliefs[k], belief) })
	later, room := slices.Repeat([]float64{1}, width), make([]float64, width)
	for k := last; k >= 0; k-- {
		path[k] = l.first[k] + floats.MaxIdx(floats.MulTo(room, beliefs[k], later))
		if k > 0 {
			floats.Scale(1/floats.Sum(floats.MulTo(room, later, l.rows[k])), room)
			m.move(later, room, l.first[k-1]-l.first[k], len(l.rows))
		}
	}
	return path
}
