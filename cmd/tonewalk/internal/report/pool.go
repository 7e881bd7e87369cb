package report

import (
	"context"
	"errors"
	"math"

	"github.com/tonewalk/tonewalk/cmd/tonewalk/internal/batch"
	"github.com/tonewalk/tonewalk/h5io"
)

const (
	// The most cells in a spectrogram, and points in a curve: about one to a pixel.
	mostColumns, mostRows = 800, 240
	// mostAveraged is the longest run of blocks whose power is averaged.
	mostAveraged = 16
	// valuesPerRead bounds the memory that the spectra take.
	valuesPerRead = 1 << 20
)

// view is a stretch of bins. It may pass the edge of a circular band.
type view struct{ first, bins int }

// pool reduces spectra to the cells of a picture, a block at a time. Power is
// averaged over short runs of blocks, which lifts a weak line out of the noise,
// and a cell keeps the greatest of those means, so that a line is not diluted
// by the many bins and blocks round it.
type pool struct {
	view
	binsPerRow, blocksPerColumn, averaged int
	rows                                  int
	cells                                 []float64 // column after column; NaN with no valid block

	sum, total        []float64 // by bin of the band: of this run, and of all before
	inSum, inTotal    int       // valid blocks in each
	blocks, allBlocks int       // seen so far, and in the record
}

func newPool(blocks, bins int, v view) *pool {
	p := &pool{view: v, binsPerRow: ceilDiv(v.bins, mostRows), allBlocks: blocks, sum: make([]float64, bins), total: make([]float64, bins)}
	// Runs of unequal length would differ in their noise, and show as stripes.
	least := ceilDiv(blocks, mostColumns)
	runs := ceilDiv(least, mostAveraged)
	p.averaged = ceilDiv(least, runs)
	p.blocksPerColumn, p.rows = runs*p.averaged, ceilDiv(v.bins, p.binsPerRow)
	p.cells = make([]float64, p.rows*ceilDiv(blocks, p.blocksPerColumn))
	for i := range p.cells {
		p.cells[i] = math.NaN()
	}
	return p
}

// read streams the stored power through the pool.
func (p *pool) read(ctx context.Context, file *h5io.File, dataset string) error {
	for p.blocks < p.allBlocks {
		if err := ctx.Err(); err != nil {
			return err
		}
		batch.Report(ctx, batch.Progress{Stage: "spectrogram", Done: int64(p.blocks), Total: int64(p.allBlocks)})
		count := min(max(1, valuesPerRead/len(p.sum)), p.allBlocks-p.blocks)
		data, err := file.ReadRows(dataset, p.blocks, count)
		if err != nil {
			return err
		}
		single, _ := data.([]float32)
		double, _ := data.([]float64)
		if len(single)+len(double) != count*len(p.sum) {
			return &h5io.Error{File: file.Path(), Object: dataset, Err: errors.New("does not hold a power for each bin; analyse the file again")}
		}
		addBlocks(p, single)
		addBlocks(p, double)
	}
	return nil
}

func addBlocks[T float32 | float64](p *pool, power []T) {
	for bins := len(p.sum); len(power) > 0; power = power[bins:] {
		if !math.IsNaN(float64(power[0])) { // a gap spoils a whole block
			for bin, value := range power[:bins] {
				p.sum[bin] += float64(value)
			}
			p.inSum++
		}
		if p.blocks++; p.blocks%p.averaged == 0 || p.blocks == p.allBlocks {
			p.closeRun()
		}
	}
}

func (p *pool) closeRun() {
	if p.inSum == 0 {
		return
	}
	bins, column := len(p.sum), p.cells[(p.blocks-1)/p.blocksPerColumn*p.rows:]
	bin, weight := (p.first%bins+bins)%bins, 1/float64(p.inSum)
	for row := range p.rows {
		for range min(p.binsPerRow, p.bins-row*p.binsPerRow) {
			if mean := p.sum[bin] * weight; !(column[row] >= mean) {
				column[row] = mean
			}
			if bin++; bin == bins {
				bin = 0
			}
		}
	}
	for bin, sum := range p.sum {
		p.total[bin] += sum
	}
	clear(p.sum)
	p.inTotal, p.inSum = p.inTotal+p.inSum, 0
}

// meanSpectrum returns the mean power over the record, in dB, and its bins.
// Of bins that share a pixel it gives the strongest.
func (p *pool) meanSpectrum() (bins, level []float64) {
	perPoint := ceilDiv(len(p.total), mostColumns)
	for first := 0; first < len(p.total); first += perPoint {
		best := first
		for bin := first; bin < min(first+perPoint, len(p.total)); bin++ {
			if p.total[bin] > p.total[best] {
				best = bin
			}
		}
		bins, level = append(bins, float64(best)), append(level, decibels(p.total[best]/float64(p.inTotal)))
	}
	return bins, level
}

func decibels(power float64) float64 { return 10 * math.Log10(power) }
