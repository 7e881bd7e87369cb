package joint

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tonewalk/tonewalk/internal/lattice"
)

// A surface is the evidence on a tone in some cells of each block: the log of its likelihood ratio to noise.
type surface struct {
	// first is the cell at which each block's row begins.
	first []int
	rows  [][]float64
}

func newSurface(first []int, width int) surface {
	return surface{first, slices.Collect(slices.Chunk(make([]float64, len(first)*width), width))}
}

// loud is the power, over the noise, beyond which a cell counts only by its logarithm. The noise
// in a strong line's power would otherwise pay for any jump, and a glitch would outweigh a record.
const loud = 10

// add adds some times the evidence of a channel in which the tone has an SNR, and an amplitude that
// is Gaussian from block to block (Swerling's second model).
func (l surface) add(s spectra, snr, times float64) {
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
func (l surface) ratios(barred []bool) (_ lattice.Lattice, logScale float64) {
	scaled := newSurface(l.first, len(l.rows[0]))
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
	return lattice.Lattice{First: l.first, Likelihoods: scaled.rows, Points: len(l.rows[0])}, logScale
}

// motionsIn returns those of a tone in so many blocks. It keeps its cell but for a slow drift, or takes steps of half
// a bin; blocks of another length serve other steps. Once in the record or so, it may jump to anywhere.
func motionsIn(blocks int) []lattice.Motion {
	leap := 1 / float64(blocks)
	return []lattice.Motion{{Steps: []float64{0.96, 0.02}, Leap: leap}, {Steps: []float64{0.4, 0.245, 0.055}, Leap: leap}}
}

// likeliestPath returns the likeliest cell of each block, given the ratios of all.
func likeliestPath(ratios lattice.Lattice, m lattice.Motion) []int {
	path := slices.Clone(ratios.First)
	for k, chances := range ratios.Posterior(m) {
		path[k] += floats.MaxIdx(chances)
	}
	return path
}
