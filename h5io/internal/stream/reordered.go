package stream

import (
	"context"
	"io"
	"slices"
	"sync"

	"github.com/tonewalk/tonewalk/h5io/internal/sample"
	"github.com/tonewalk/tonewalk/h5io/internal/storage"
)

// reordered gives some samples of a stream in another order. It holds them all in memory.
type reordered struct {
	stored Stream
	order  []int
	values int // in a sample
	all    func() ([]float64, error)
}

// Reorder returns the samples at some indices of a stream that has count of them.
func Reorder(stored Stream, count int64, order []int, values int) Stream {
	return &reordered{stored, order, values, sync.OnceValues(func() ([]float64, error) {
		all := make([]float64, count*int64(values))
		return all, stored.Read(sample.Buffer{Double: all}, 0)
	})}
}

func (r *reordered) Read(dst sample.Buffer, first int64) error {
	all, err := r.all()
	if err != nil {
		return err
	}
	for i := range dst.Len() {
		if x := all[r.order[int(first)+i/r.values]*r.values+i%r.values]; dst.Double != nil {
			dst.Double[i] = x
		} else {
			dst.Single[i] = float32(x)
		}
	}
	return nil
}

func (r *reordered) Digest(ctx context.Context, samples int64) (storage.Hash, error) {
	if samples == 0 {
		return r.stored.Digest(ctx, 0)
	}
	hash, err := r.stored.Digest(ctx, int64(slices.Max(r.order[:samples]))+1)
	for _, i := range r.order[:samples] {
		hash = storage.Combine(hash, storage.Hash{Lo: uint64(i)})
	}
	return hash, err
}

func (r *reordered) Close() error {
	if closer, ok := r.stored.(io.Closer); ok {
		return closer.Close()
	}
	return nil
}
