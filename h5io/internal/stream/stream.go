// Package stream builds series of floating-point samples from stored lines:
// one line, a real and an imaginary one, or many in a row.
package stream

import (
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/zeebo/xxh3"

	"github.com/tonewalk/tonewalk/h5io/internal/sample"
	"github.com/tonewalk/tonewalk/h5io/internal/storage"
)

// pieceBytes is how much is converted at a time; it stays in a core's cache.
const pieceBytes = 256 << 10

// Stream is a series that many goroutines can read at once.
type Stream interface {
	// Read fills dst from sample first on, with NaN for missing samples.
	Read(dst sample.Buffer, first int64) error
	// Digest hashes all that decides the values of the first samples.
	Digest(ctx context.Context, samples int64) (storage.Hash, error)
}

// Packed is a line of samples as they are stored.
type Packed interface {
	// Read fills the start of dst from sample first on. It returns the number
	// of samples, at least one, and false if they were never written.
	Read(dst []byte, first int64) (n int, written bool, err error)
	Digest(ctx context.Context, samples int64) (storage.Hash, error)
	Place() *storage.Seat
}

// Seats returns those of the stored lines behind a stream. One over many files has none.
func Seats(s Stream) []*storage.Seat {
	switch s := s.(type) {
	case *column:
		return []*storage.Seat{s.packed.Place()}
	case *pair:
		return append(Seats(s.re), Seats(s.im)...)
	case *masked:
		return Seats(s.samples)
	case *Joined:
		return Seats(s.only)
	}
	return nil
}

func leave(s Stream) (err error) {
	for _, seat := range Seats(s) {
		err = errors.Join(err, seat.Leave())
	}
	return err
}

// scratch holds stored samples on their way to being converted. All columns
// share it, since a file can have thousands.
var scratch = sync.Pool{New: func() any { return new([]byte) }}

type column struct {
	packed Packed
	format sample.Format
	layout string
}

// Column converts a stored line. The layout is any text that changes with the
// meaning of the stored bytes.
func Column(packed Packed, format sample.Format, layout string) Stream {
	return &column{packed: packed, format: format, layout: layout}
}

func (c *column) Close() error { return leave(c) }

func (c *column) Read(dst sample.Buffer, first int64) error {
	direct, values, size := c.format.Matches(dst), len(c.format.Parts), c.format.Size
	room := scratch.Get().(*[]byte)
	defer scratch.Put(room)
	for dst.Len() > 0 {
		want := min(dst.Len()/values, max(1, pieceBytes/size)) * size
		stored := dst.Bytes()
		if !direct {
			if len(*room) < want {
				*room = make([]byte, want)
			}
			stored = *room
		}
		n, written, err := c.packed.Read(stored[:want], first)
		if err != nil {
			return err
		}
		piece := dst.Slice(0, n*values)
		if !written {
			piece.SetMissing()
		} else if !direct {
			c.format.Decode(piece, stored)
		}
		c.format.MarkFills(piece)
		dst, first = dst.Slice(n*values, dst.Len()), first+int64(n)
	}
	return nil
}

func (c *column) Digest(ctx context.Context, samples int64) (storage.Hash, error) {
	stored, err := c.packed.Digest(ctx, samples)
	return storage.Combine(stored, xxh3.HashString128(fmt.Sprintf("%#v %s %d", c.format, c.layout, samples))), err
}

type pair struct {
	re, im  Stream
	scratch sync.Pool
}

// Pair makes a complex series of two real ones.
func Pair(re, im Stream) Stream {
	p := &pair{re: re, im: im}
	p.scratch.New = func() any { return new([2][pieceBytes / 16]float64) }
	return p
}

func (p *pair) Close() error { return leave(p) }

func (p *pair) Read(dst sample.Buffer, first int64) error {
	room := p.scratch.Get().(*[2][pieceBytes / 16]float64)
	defer p.scratch.Put(room)
	for dst.Len() > 0 {
		re, im := dst.Like(room[0][:]), dst.Like(room[1][:])
		n := min(dst.Len()/2, re.Len())
		re, im = re.Slice(0, n), im.Slice(0, n)
		if err := p.re.Read(re, first); err != nil {
			return err
		}
		if err := p.im.Read(im, first); err != nil {
			return err
		}
		dst.Interleave(re, im)
		dst, first = dst.Slice(2*n, dst.Len()), first+int64(n)
	}
	return nil
}

func (p *pair) Digest(ctx context.Context, samples int64) (storage.Hash, error) {
	re, err := p.re.Digest(ctx, samples)
	if err != nil {
		return storage.Hash{}, err
	}
	im, err := p.im.Digest(ctx, samples)
	return storage.Combine(re, im), err
}
