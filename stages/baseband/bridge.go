package baseband

import (
	"math"
	"math/cmplx"
	"slices"
	"sync"

	"github.com/tonewalk/tonewalk/internal/kernel"
	"github.com/tonewalk/tonewalk/internal/rank"
	"github.com/tonewalk/tonewalk/stages/internal/predict"
)

const (
	// longestBridge is the longest gap that [Options.Bridge] fills, in samples: the memory of the model.
	longestBridge = 32
	// bridgeChunk is the stretch of the record whose gaps share a model. The chunks lie on
	// a fixed grid, so a gap gets the same values whatever range it is read in.
	bridgeChunk = 1 << 12
	// Beyond the first ownChunks, rows of sharedChunks try the model of their first before their own.
	ownChunks, sharedChunks = 64, 1024
	// keptBridges holds the values that are remembered to 48 MiB.
	keptBridges = 1 << 21
)

// bridges fills the short gaps of a record by linear prediction.
type bridges struct {
	longest int

	mu sync.Mutex
	// chunks holds what was filled in each chunk so far, and kept counts that.
	chunks map[int64][]filled
	kept   int
	// models holds a func() (*predict.Interpolator, error) for each row of chunks that shares one.
	models sync.Map
	spare  sync.Pool // of *bridgeRoom
}

// filled is the value given to a missing sample.
type filled struct {
	at    int64
	value complex128
}

func newBridges(longest int) *bridges {
	return &bridges{longest: longest, chunks: map[int64][]filled{}}
}

// bridgeGaps fills the short gaps in x, the samples of a record from index first on.
func bridgeGaps[T float](r record, x samples[T], first int64) error {
	if r.bridges == nil || !x.holdsNaN() {
		return nil
	}
	var found [][]filled // x is left as it was read until all are known
	for chunk := first / bridgeChunk; chunk*bridgeChunk < first+int64(x.len()); chunk++ {
		r.bridges.mu.Lock()
		values, known := r.bridges.chunks[chunk]
		r.bridges.mu.Unlock()
		if !known && x.part(int(chunk*bridgeChunk-first), int((chunk+1)*bridgeChunk-first)).holdsNaN() {
			var err error
			if values, err = fillChunk(r, chunk, x, first); err != nil {
				return err
			}
			r.bridges.keep(chunk, values)
		}
		found = append(found, values)
	}
	for _, values := range found {
		for _, v := range values {
			if at := int(v.at - first); at >= 0 && at < x.len() {
				x.set(at, v.value)
			}
		}
	}
	return nil
}

func (b *bridges) keep(chunk int64, values []filled) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.kept += len(values) + 1; b.kept <= keptBridges {
		b.chunks[chunk] = values
	}
}

// fillChunk returns what fills the short gaps of a chunk. Some samples from index first on are at hand.
func fillChunk[T float](r record, chunk int64, x samples[T], first int64) (values []filled, err error) {
	isShared := chunk >= ownChunks && r.blank == 0
	if isShared && r.IsDouble() {
		doubles, _ := any(x).(samples[float64])
		values, err = interpolate(r, r.ReadFloat64, chunk, doubles, first)
	} else if isShared {
		singles, _ := any(x).(samples[float32])
		values, err = interpolate(r, r.ReadFloat32, chunk, singles, first)
	}
	if values != nil || err != nil {
		return values, err
	}
	before, from, err := r.around(chunk)
	if err != nil {
		return nil, err
	}
	after := slices.Clone(before)
	predict.Fill(after, r.bridges.longest)
	for i := int(chunk*bridgeChunk - from); i < min(len(after), int((chunk+1)*bridgeChunk-from)); i++ {
		if cmplx.IsNaN(before[i]) && !cmplx.IsNaN(after[i]) {
			values = append(values, filled{from + int64(i), after[i]})
		}
	}
	return values, nil
}

// around returns the samples of a chunk and its flanks, with their gaps, and the index of the first.
func (r record) around(chunk int64) (_ []complex128, from int64, err error) {
	from, to := max(0, chunk*bridgeChunk-predict.Flank), min(r.Len(), (chunk+1)*bridgeChunk+predict.Flank)
	x := samples[float64]{values: make([]float64, int(to-from)*r.width), width: r.width}
	r.bridges = nil
	err = r.read64(x.values, from)
	return x.complexes(), from, err
}

// part returns the samples from one index up to another, as far as they exist.
func (x samples[T]) part(from, to int) samples[T] {
	return samples[T]{values: x.values[max(0, from)*x.width : min(to, x.len())*x.width], width: x.width}
}

// holdsNaN reports whether a value is NaN or infinite.
func (x samples[T]) holdsNaN() bool {
	if values, ok := any(x.values).([]float32); ok {
		return !kernel.Best().AllFinite(values)
	}
	sum, _ := kernel.Best().Moments(any(x.values).([]float64), 0, 1)
	return !rank.Finite(real(sum) + imag(sum))
}

// complexes returns the samples, with NaN for each that is not finite.
func (x samples[T]) complexes() []complex128 {
	z := make([]complex128, x.len())
	for i := range z {
		re, im := x.at(i)
		if z[i] = complex(float64(re), float64(im)*float64(x.width-1)); !rank.Finite(math.Abs(real(z[i])) + math.Abs(imag(z[i]))) {
			z[i] = cmplx.NaN()
		}
	}
	return z
}

func (x samples[T]) set(i int, v complex128) {
	x.values[(i+1)*x.width-1] = T(imag(v))
	x.values[i*x.width] = T(real(v))
}
