package storage

import (
	"context"
	"io"
	"sync"

	"github.com/zeebo/xxh3"
)

const (
	leafBytes   = 4 << 10
	windowBytes = 256 << 10 // stays in a core's cache
	// Beyond this stride, one read for each sample is cheaper than reading through.
	sparseStride = 8 << 10
)

// Load fills dst with the packed samples of a line, from first on.
type Load func(dst []byte, first int64) error

// Flat is a line whose samples can be had at any position for the same price.
type Flat struct {
	Seat
	load        Load
	rows        Rows
	leafSamples int64
	ledger      *ledger
	scratch     sync.Pool
}

// Rows says how a flat line lies among others.
type Rows struct {
	// Array is any comparable value that stands for the array.
	Array any
	// Start is the place of the line's first sample, and Stride the distance to the next, in bytes.
	Start, Stride int64
	// Widened loads span bytes from each of the line's samples on.
	Widened func(span int) Load
}

// NewFlat returns a line of count samples of width bytes.
func NewFlat(load Load, count int64, width int) *Flat {
	f := &Flat{load: load, ledger: newLedger(maxPageLeaves)}
	f.Seat = Seat{layout: f, count: count, width: int64(width)}
	f.leafSamples = max(1, leafBytes/f.width)
	f.scratch.New = func() any { return new([]byte) }
	return f
}

// NewStrided returns a line whose samples lie stride bytes apart in src, from start on.
func NewStrided(src io.ReaderAt, start, stride, count int64, width int) *Flat {
	widened := func(span int) Load { return strided(src, start, stride, span) }
	return NewFlat(widened(width), count, width).Among(Rows{src, start, stride, widened})
}

// Among lets the line be bundled with its neighbours, and returns it.
func (f *Flat) Among(rows Rows) *Flat {
	if rows.Stride > f.width {
		f.rows, f.offset, f.company = rows, rows.Start, [...]any{rows.Array, rows.Stride, f.width, f.count}
	}
	return f
}

func strided(src io.ReaderAt, start, stride int64, width int) Load {
	if stride == int64(width) {
		return func(dst []byte, first int64) error {
			_, err := src.ReadAt(dst, start+first*stride)
			return err
		}
	}
	perWindow := 1
	if stride <= sparseStride {
		perWindow = int(windowBytes / stride)
	}
	windows := sync.Pool{New: func() any { return new([]byte) }}
	return func(dst []byte, first int64) error {
		window := windows.Get().(*[]byte)
		defer windows.Put(window)
		for len(dst) > 0 {
			n := min(perWindow, len(dst)/width)
			*window = sized(*window, (n-1)*int(stride)+width)
			if _, err := src.ReadAt(*window, start+first*stride); err != nil {
				return err
			}
			gather(dst[:n*width], *window, width, int(stride))
			dst, first = dst[n*width:], first+int64(n)
		}
		return nil
	}
}

// Read fills dst with packed samples from first on, and returns how many. They
// are always written ones.
func (f *Flat) Read(dst []byte, first int64) (n int, written bool, err error) {
	if err := f.fetch(dst, first); err != nil {
		return 0, false, err
	}
	// A read answers for the leaves that start in it, so that reads which
	// cover the record hash all of it, however they are aligned.
	end := first + int64(len(dst))/f.width
	endLeaf := min(ceilDiv(end, f.leafSamples), f.count/f.leafSamples)
	err = f.ledger.enter(ceilDiv(first, f.leafSamples), endLeaf, func(leaf int64) (Hash, error) {
		low, high := leaf*f.leafSamples, (leaf+1)*f.leafSamples
		if high > end {
			return f.hashSamples(low, high)
		}
		return xxh3.Hash128(dst[(low-first)*f.width : (high-first)*f.width]), nil
	})
	return int(end - first), true, err
}

func (f *Flat) fetch(dst []byte, first int64) error {
	if _, ok := f.read(dst, first); ok {
		return nil
	}
	return f.load(dst, first)
}

// Digest hashes the first samples.
func (f *Flat) Digest(ctx context.Context, samples int64) (Hash, error) {
	f.prepareDigest(samples)
	leaves := samples / f.leafSamples
	total, err := f.ledger.total(ctx, leaves, f.sumLeaves)
	if err != nil {
		return Hash{}, err
	}
	tail, err := f.hashSamples(leaves*f.leafSamples, samples)
	return Combine(total, tail), err
}

func (f *Flat) hashSamples(first, end int64) (Hash, error) {
	if first == end {
		return Hash{}, nil
	}
	data := f.scratch.Get().(*[]byte)
	defer f.scratch.Put(data)
	*data = sized(*data, int((end-first)*f.width))
	err := f.fetch(*data, first)
	return xxh3.Hash128(*data), err
}

func (f *Flat) sumLeaves(first, end int64) (sum Hash, err error) {
	data := f.scratch.Get().(*[]byte)
	defer f.scratch.Put(data)
	size := f.leafSamples * f.width
	*data = sized(*data, int((end-first)*size))
	if err := f.fetch(*data, first*f.leafSamples); err != nil {
		return Hash{}, err
	}
	for i := range end - first {
		sum = add(sum, placed(first+i, xxh3.Hash128((*data)[i*size:(i+1)*size])))
	}
	return sum, nil
}
