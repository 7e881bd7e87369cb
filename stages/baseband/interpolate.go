package baseband

import (
	"slices"
	"sync"

	"github.com/tonewalk/tonewalk/internal/kernel"
	"github.com/tonewalk/tonewalk/stages/internal/predict"
)

// sharedModel returns that of the row of chunks which one lies in, or nil.
func (r record) sharedModel(chunk int64) (*predict.Interpolator, error) {
	first := chunk - chunk%sharedChunks
	model, known := r.bridges.models.Load(first)
	if !known {
		model, _ = r.bridges.models.LoadOrStore(first, sync.OnceValues(func() (*predict.Interpolator, error) {
			x, _, err := r.around(first)
			x = x[:min(len(x), 6*predict.Flank)]
			predict.Fill(x, r.bridges.longest)
			return predict.NewInterpolator(x, r.width), err
		}))
	}
	return model.(func() (*predict.Interpolator, error))()
}

// interpolate is fillChunk by the shared model. It returns nil if that does not fit, if a gap is long or may be
// a run of zeros, and at the end of the record.
func interpolate[T float](r record, read func([]T, int64) error, chunk int64, x samples[T], first int64) ([]filled, error) {
	const flank = 4 * predict.Memory
	from, count := chunk*bridgeChunk-flank, bridgeChunk+2*flank
	model, err := r.sharedModel(chunk)
	if model == nil || err != nil || from+int64(count) > r.Len() {
		return nil, err
	}
	// The gaps in the flanks are filled too, against zeros beyond them.
	room, ok := r.bridges.spare.Get().(*bridgeRoom[T])
	if !ok {
		room = &bridgeRoom[T]{values: make([]T, (count+2*predict.Memory)*r.width)}
	}
	defer r.bridges.spare.Put(room)
	padded := samples[T]{values: room.values, width: r.width}
	own := padded.part(predict.Memory, predict.Memory+count)
	if at := int(from - first); at >= 0 && (at+count)*r.width <= len(x.values) {
		copy(own.values, x.values[at*r.width:])
	} else if err := read(own.values, from); err != nil {
		return nil, err
	}
	room.missing = kernel.Spoilt(kernel.Best(), room.missing[:0], padded.values)
	for u := range room.missing {
		room.missing[u] &^= int32(r.width - 1)
	}
	missing, longest := slices.Compact(room.missing), r.bridges.longest
	for u := longest; u < len(missing); u++ {
		if int(missing[u]-missing[u-longest]) == longest*r.width {
			return nil, nil
		}
	}
	if start, _ := own.nextRun(0); start < count || !predict.Interpolate(model, padded.values, missing, flank+predict.Memory) {
		return nil, nil
	}
	values := make([]filled, 0, len(missing))
	for _, value := range missing {
		if i := int(value) >> (r.width - 1); (from+int64(i-predict.Memory))/bridgeChunk == chunk {
			re, im := padded.at(i)
			values = append(values, filled{from + int64(i-predict.Memory), complex(float64(re), float64(im)*float64(r.width-1))})
		}
	}
	return values, nil
}

type bridgeRoom[T float] struct {
	values  []T
	missing []int32
}
