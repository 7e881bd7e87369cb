package stream

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/zeebo/xxh3"

	"github.com/tonewalk/tonewalk/h5io/internal/sample"
	"github.com/tonewalk/tonewalk/h5io/internal/storage"
)

// Mask says which samples are no readings, in the values that their stream gives.
type Mask struct {
	// Least and Most bound the valid values.
	Least, Most float64
	// Missing holds the values that mark no reading. A complex sample must have one in both parts.
	Missing []float64
	// Flags, unless it is nil, has a value for each sample. Those are kept whose flag
	// is Mark if Equal is set, and otherwise any other number.
	Flags Stream
	Mark  float64
	Equal bool
}

type masked struct {
	Mask
	samples Stream
	values  int // in a sample
}

// Masked returns a stream with NaN in place of the samples that a mask leaves out.
func Masked(samples Stream, values int, mask Mask) Stream { return &masked{mask, samples, values} }

func (m *masked) Close() error {
	if m.Flags == nil {
		return leave(m)
	}
	return errors.Join(leave(m), leave(m.Flags))
}

func (m *masked) Read(dst sample.Buffer, first int64) error {
	if err := m.samples.Read(dst, first); err != nil {
		return err
	}
	var flags []float64
	if m.Flags != nil {
		flags = make([]float64, dst.Len()/m.values)
		if err := m.Flags.Read(sample.Buffer{Double: flags}, first); err != nil {
			return err
		}
	}
	applyMask(m, dst.Single, flags)
	applyMask(m, dst.Double, flags)
	return nil
}

func applyMask[T float32 | float64](m *masked, values []T, flags []float64) {
	least, most := T(m.Least), T(m.Most)
	for i := range len(values) / m.values {
		re, im := &values[i*m.values], &values[(i+1)*m.values-1]
		if min(*re, *im) < least || max(*re, *im) > most ||
			*re == *im && slices.ContainsFunc(m.Missing, func(x float64) bool { return T(x) == *re }) ||
			flags != nil && (math.IsNaN(flags[i]) || (flags[i] == m.Mark) != m.Equal) {
			*re, *im = T(math.NaN()), T(math.NaN())
		}
	}
}

func (m *masked) Digest(ctx context.Context, samples int64) (storage.Hash, error) {
	hash, err := m.samples.Digest(ctx, samples)
	if m.Flags != nil && err == nil {
		var flags storage.Hash
		flags, err = m.Flags.Digest(ctx, samples)
		hash = storage.Combine(hash, flags)
	}
	return storage.Combine(hash, xxh3.HashString128(fmt.Sprint(m.Least, m.Most, m.Missing, m.Mark, m.Equal))), err
}
