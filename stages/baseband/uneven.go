package baseband

import (
	"context"
	"fmt"
	"math"

	"github.com/tonewalk/tonewalk/internal/parallel"
	"github.com/tonewalk/tonewalk/stages/internal/predict"
)

// mostRegridded bounds the samples of a record on uneven times, and the steps that they
// span, since both are held in memory.
const mostRegridded = 1 << 23

// onGrid returns a source as it is if its times are even. Otherwise it fits a band-limited
// curve to the samples at their true times, and returns that at the given rate.
func onGrid(ctx context.Context, source Source, rate float64) (Source, error) {
	uneven, ok := source.(interface{ Times() []float64 })
	if !ok || uneven.Times() == nil {
		return source, nil
	}
	steps := make([]float64, len(uneven.Times()))
	for i, seconds := range uneven.Times() {
		steps[i] = seconds * rate
	}
	span := math.Round(steps[len(steps)-1]) + 1
	if !(max(span, float64(len(steps))) <= mostRegridded) {
		return nil, fmt.Errorf("the %d samples are on uneven times that span %.0f of their usual steps, over the limit of 2^23; "+
			"take a part with --start and --end", len(steps), span)
	}
	r := newRecord(source)
	read := samples[float64]{values: make([]float64, len(steps)*r.width), width: r.width}
	if err := r.read64(read.values, 0); err != nil {
		return nil, err
	}
	x, grid := read.complexes(), samples[float64]{values: make([]float64, int(span)*r.width), width: r.width}
	err := parallel.Each(ctx, (grid.len()+bridgeChunk-1)/bridgeChunk, func() func(int) error {
		return func(chunk int) error {
			values := make([]complex128, min(bridgeChunk, grid.len()-chunk*bridgeChunk))
			predict.Regrid(values, chunk*bridgeChunk, steps, x, longestBridge)
			for i, v := range values {
				grid.set(chunk*bridgeChunk+i, v)
			}
			return nil
		}
	})
	return memory[float64]{grid.values, int64(r.width)}, err
}
