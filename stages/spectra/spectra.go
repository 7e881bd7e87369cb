package spectra

import (
	"context"
	"fmt"

	"github.com/tonewalk/tonewalk/stages/baseband"
)

// Version changes whenever the same blocks would give other spectra.
const Version = 1

// Peaks holds one entry for each block. Powers are those of the DFT divided by
// N, in the recording's units squared, so a complex tone of amplitude A in the
// middle of a bin has the power A². They are NaN for a block with a gap.
type Peaks struct {
	// Bin is the strongest bin, counted from the lowest of the band, or -1 for a
	// block with a gap. Of equal bins, the one with the lowest DFT index wins.
	Bin []int32 `h5:"peak_bin"`
	// Power is the power of that bin.
	Power []float64 `h5:"peak_power"`
	// Mean is the mean power of the bins in the band.
	Mean []float64 `h5:"mean_power"`
}

// Rows is the spectra of Count blocks from block First on, each a row of the
// band's bins in ascending frequency. A block with a gap is a row of NaN.
// Amplitudes are in units of the blocks' Scale, times [Options.Gain].
type Rows struct {
	First, Count int
	Power        []float32
	Coefficients []complex64
}

// Options says which blocks to transform and what to do with their spectra.
type Options struct {
	// First is the first block to compute. The entries of [Peaks] before it are
	// left at zero, for the caller to fill from an earlier run.
	First int
	// Power and Coefficients choose the fields of [Rows] to fill.
	Power, Coefficients bool
	// Gain multiplies the amplitudes in Rows; 0 stands for 1.
	Gain float64
	// RowsPerBatch makes each Rows but the first start at a multiple of it, and
	// each but the last end at the next. With 0, the size is chosen for speed.
	RowsPerBatch int
	// Sink, if not nil, receives the spectra. It is called from many goroutines,
	// in no fixed order, and must not keep the slices.
	Sink func(Rows) error
}

// Compute transforms the blocks on every core, in memory that grows only by
// the entries of Peaks. A block's result depends on its own samples alone.
func Compute(ctx context.Context, blocks *baseband.Blocks, options Options) (*Peaks, error) {
	if options.First < 0 || options.First > blocks.Count {
		return nil, fmt.Errorf("the first block is %d, in a record of %d", options.First, blocks.Count)
	}
	peaks := &Peaks{
		Bin:   make([]int32, blocks.Count),
		Power: make([]float64, blocks.Count),
		Mean:  make([]float64, blocks.Count),
	}
	span := baseband.Range{First: options.First}
	if options.Sink == nil {
		options.Power, options.Coefficients = false, false
	} else {
		if options.RowsPerBatch < 1 {
			options.RowsPerBatch = 16 * blocks.BatchBlocks()
		}
		span.Group = options.RowsPerBatch
	}
	err := blocks.Sweep(ctx, span, func() func(baseband.Batch) error {
		return newWorker(blocks, options, peaks).visit
	})
	if err != nil {
		return nil, err
	}
	return peaks, nil
}
