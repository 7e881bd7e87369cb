package storage

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"slices"
	"sync/atomic"
	"testing"
)

type line interface {
	Read(dst []byte, first int64) (n int, written bool, err error)
	Digest(ctx context.Context, samples int64) (Hash, error)
	Place() *Seat
}

// table is an array of rows by channels, which counts the bytes read from it.
type table struct {
	rows, channels, width int64
	bytes                 []byte
	grid                  *Grid // nil if it is flat
	read                  atomic.Int64
	absent, damaged       int64 // rows whose chunks are so
}

func newTable(rows, channels, width int64, chunk []int64) *table {
	a := &table{rows: rows, channels: channels, width: width, bytes: make([]byte, rows*channels*width), absent: -1, damaged: -1}
	_, _ = rand.NewChaCha8([32]byte{}).Read(a.bytes)
	if chunk != nil {
		a.grid = &Grid{Shape: chunk, ElementSize: int(width), Fetch: a.fetch}
	}
	return a
}

func (a *table) ReadAt(dst []byte, at int64) (int, error) {
	a.read.Add(int64(len(dst)))
	if n := copy(dst, a.bytes[at:]); n < len(dst) {
		return n, io.ErrUnexpectedEOF
	}
	return len(dst), nil
}

func (a *table) fetch(c *Chunk) error {
	rows, channels := a.grid.Shape[0], a.grid.Shape[1]
	if c.Stored = c.Stored[:0]; c.Origin[0] == a.damaged {
		return errors.New("bad sector")
	} else if c.Origin[0] == a.absent {
		return nil
	}
	c.Stored = append(c.Stored, make([]byte, rows*channels*a.width)...)
	for row := range min(rows, a.rows-c.Origin[0]) {
		from := a.bytes[((c.Origin[0]+row)*a.channels+c.Origin[1])*a.width:]
		a.read.Add(int64(copy(c.Stored[row*channels*a.width:], from[:min(channels, a.channels-c.Origin[1])*a.width])))
	}
	return nil
}

// lines returns every channel that is a multiple of each, from a row on.
func (a *table) lines(each, row, step int64) (lines []line) {
	count := ceilDiv(a.rows-row, step)
	for channel := int64(0); channel < a.channels; channel += each {
		if a.grid != nil {
			lines = append(lines, NewChunked(a.grid, Line{Origin: []int64{row, channel}, Step: step, Count: count, Span: 1}))
		} else {
			lines = append(lines, NewStrided(a, (row*a.channels+channel)*a.width, step*a.channels*a.width, count, int(a.width)))
		}
	}
	return lines
}

func bundled(t *testing.T, lines []line, memory int64, directory string) []line {
	var seats []*Seat
	for _, l := range lines {
		seats = append(seats, l.Place())
	}
	room := &room{memory: memory, directory: directory}
	bundle(t.Context(), seats, func(int64, int64) {}, room)
	t.Cleanup(func() {
		for _, s := range seats {
			if err := s.Leave(); err != nil {
				t.Error(err)
			}
		}
		if room.lent.Load() != 0 {
			t.Errorf("%d bytes of memory were not given back", room.lent.Load())
		}
	})
	return lines
}

// contents reads a line whole, with zeros for what was never written.
func contents(l line) ([]byte, error) {
	s := l.Place()
	all := make([]byte, s.count*s.width)
	for done := int64(0); done < s.count; {
		n, written, err := l.Read(all[done*s.width:min(s.count, done+777)*s.width], done)
		if err != nil {
			return nil, err
		}
		if !written {
			clear(all[done*s.width:][:int64(n)*s.width])
		}
		done += int64(n)
	}
	return all, nil
}

func TestBundledLinesReadAndHashAsTheyDoAlone(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for trial := range 150 {
		rows, channels, width := 200+random.Int64N(6000), 2+random.Int64N(40), []int64{1, 2, 4, 8, 12}[trial%5]
		var chunk []int64
		if random.IntN(2) == 0 {
			chunk = []int64{1 + random.Int64N(900), 1 + random.Int64N(channels)}
		}
		a := newTable(rows, channels, width, chunk)
		if chunk != nil {
			a.absent = chunk[0] * random.Int64N(4)
		}
		each, row, step := 1+random.Int64N(2), random.Int64N(100), 1+random.Int64N(2)
		// In memory; in a file; and in several passes, with no place for a file.
		memory, directory := []int64{1 << 30, 0, 3 * rows * width}[trial%3], []string{"", t.TempDir(), "/nowhere"}[trial%3]
		t.Run(fmt.Sprint(trial), func(t *testing.T) {
			alone, together := a.lines(each, row, step), bundled(t, a.lines(each, row, step), memory, directory)
			count := alone[0].Place().count
			lengths := [][]int64{{count, count / 2}, {count / 2, count}, nil}[random.IntN(3)]
			for i, l := range together {
				sameDigests := func(lengths ...int64) {
					for _, n := range lengths {
						want, _ := alone[i].Digest(t.Context(), n)
						if got, err := l.Digest(t.Context(), n); err != nil || got != want {
							t.Fatalf("line %d: the digest of %d samples is %x (%v), want %x", i, n, got, err, want)
						}
					}
				}
				sameDigests(lengths...)
				want, _ := contents(alone[i])
				if got, err := contents(l); err != nil || !bytes.Equal(got, want) {
					t.Fatalf("line %d differs (%v)", i, err)
				}
				sameDigests(count)
				if err := l.Place().Leave(); err != nil {
					t.Fatal(err)
				}
			}
		})
	}
}

func TestBundledLinesReadEachByteOnce(t *testing.T) {
	for name, a := range map[string]*table{
		"flat": newTable(5000, 50, 4, nil), "wide": newTable(1100, 4096, 4, nil), "chunked": newTable(5000, 50, 2, []int64{300, 20}),
	} {
		for _, reads := range []int{0, 2} { // a rerun only hashes
			a.read.Store(0)
			for _, l := range bundled(t, a.lines(1, 0, 1), 1<<20, t.TempDir()) {
				for range reads {
					_, _ = contents(l)
				}
				if _, err := l.Digest(t.Context(), a.rows); err != nil {
					t.Fatal(err)
				}
			}
			if got := a.read.Load(); got != int64(len(a.bytes)) {
				t.Errorf("%s, with %d reads of each line: %d bytes were read of %d", name, reads, got, len(a.bytes))
			}
		}
	}
}

func TestBundledLinesEachReportDamage(t *testing.T) {
	a := newTable(1000, 4, 4, []int64{100, 4})
	a.damaged = 500
	failed := slices.DeleteFunc(bundled(t, a.lines(1, 0, 1), 1<<20, ""), func(l line) bool {
		_, err := contents(l)
		return err == nil
	})
	if len(failed) != 4 {
		t.Errorf("%d of 4 lines met the damaged chunk", len(failed))
	}
}
