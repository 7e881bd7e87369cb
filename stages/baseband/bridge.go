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
	for end := first + int64(x.len()); first < end; {
		chunk := first / bridgeChunk
		count := int(min(end, (chunk+1)*bridgeChunk) - first)
		part := samples[T]{values: x.values[:count*r.width], width: r.width}
		if part.holdsNaN() {
			values, err := r.bridges.of(r, chunk)
			if err != nil {
				return err
			}
			for _, v := range values {
				if at := int(v.at - first); at >= 0 && at < count {
					part.set(at, v.value)
				}
			}
		}
		x.values, first = x.values[count*r.width:], first+int64(count)
	}
	return nil
}

// of returns what fills the short gaps of a chunk.
func (b *bridges) of(r record, chunk int64) ([]filled, error) {
	b.mu.Lock()
	values, known := b.chunks[chunk]
	b.mu.Unlock()
	if known {
		return values, nil
	}
	first := chunk * bridgeChunk
	from, to := max(0, first-predict.Flank), min(r.Len(), first+bridgeChunk+predict.Flank)
	around := samples[float64]{values: make([]float64, int(to-from)*r.width), width: r.width}
	r.bridges = nil
	if err := r.read64(around.values, from); err != nil {
		return nil, err
	}
	before := around.complexes()
	after := slices.Clone(before)
	predict.Fill(after, b.longest)
	for i := int(first - from); i < min(len(after), int(first-from)+bridgeChunk); i++ {
		if cmplx.IsNaN(before[i]) && !cmplx.IsNaN(after[i]) {
			values = append(values, filled{from + int64(i), after[i]})
		}
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.kept += len(values) + 1; b.kept <= keptBridges {
		b.chunks[chunk] = values
	}
	return values, nil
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
