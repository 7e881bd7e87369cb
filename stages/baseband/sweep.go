package baseband

import (
	"cmp"
	"context"

	"github.com/tonewalk/tonewalk/internal/parallel"
)

const (
	// batchSamples keeps a batch in a core's cache between reading and use.
	batchSamples = 1 << 15
	// groupBatches keeps two cores out of the same compressed chunk, mostly.
	groupBatches = 16
	// fewestGroups leaves a short record something for each core.
	fewestGroups = 16
)

// Batch is a few consecutive blocks.
type Batch struct {
	First, Count int
	// Samples is as [Blocks.Read] gives it: block First+i starts at i·(N-1). The
	// visitor may change it, and must not keep it.
	Samples []complex64
}

// Range says which blocks to sweep. The zero value is all of them.
type Range struct {
	// First is the first block, and End the one after the last, or 0 for Count.
	First, End int
	// Group, if above 0, makes the blocks from one multiple of it to the next go
	// to one worker, in order. No batch straddles such a multiple.
	Group int
}

// BatchBlocks returns the most blocks that a batch holds.
func (b *Blocks) BatchBlocks() int { return min(b.Count, max(1, batchSamples/b.N)) }

// Sweep reads a range of blocks in batches, on every core. Each goroutine calls
// newWorker once, for a visitor that may own buffers. Groups are started in
// ascending order, and the batches do not depend on the number of cores. The
// first error ends the sweep.
func (b *Blocks) Sweep(ctx context.Context, r Range, newWorker func() func(Batch) error) error {
	end, size := cmp.Or(r.End, b.Count), b.BatchBlocks()
	if r.First >= end {
		return nil
	}
	group := r.Group
	if group < 1 {
		group = size * max(1, min(groupBatches, (end-r.First)/size/fewestGroups))
	}
	skipped, once := r.First/group, *b
	once.stream = b.stream.forOnePass()
	return parallel.Each(ctx, (end-1)/group+1-skipped, func() func(int) error {
		visit, buffer := newWorker(), make([]complex64, size*(b.N-1)+1)
		return func(task int) error {
			stop := min(end, (skipped+task+1)*group)
			for first := max(r.First, (skipped+task)*group); first < stop; first += size {
				count := min(size, stop-first)
				if err := once.read(ctx, buffer, first, count); err != nil {
					return err
				}
				if err := visit(Batch{first, count, buffer[:count*(b.N-1)+1]}); err != nil {
					return err
				}
			}
			return nil
		}
	})
}
