package storage

import (
	"sync"

	"github.com/zeebo/xxh3"

	"github.com/tonewalk/tonewalk/h5io/internal/vector"
	"github.com/tonewalk/tonewalk/internal/kernel"
)

// columns are the places of a panel's lines in a row, in bytes from the first's.
type columns struct {
	offsets []int
	width   int
}

func columnsOf(seats []*Seat) columns {
	c := columns{width: int(seats[0].width)}
	for _, s := range seats {
		c.offsets = append(c.offsets, int(s.offset-seats[0].offset))
	}
	return c
}

// scatter packs each column of some rows, stride bytes apart in src, into a line of dst.
func (c columns) scatter(dst []byte, pitch int, src []byte, stride, rows int) {
	for first := 0; first < len(c.offsets); {
		end := first + 1
		for end < len(c.offsets) && c.offsets[end] == c.offsets[end-1]+c.width {
			end++
		}
		doneRows, doneLines := vector.Transpose(kernel.Best(), dst[first*pitch:], pitch, src[c.offsets[first]:], stride, rows, end-first, c.width)
		for line := first; line < end; line++ {
			row := 0
			if line-first < doneLines {
				row = doneRows
			}
			if row < rows {
				gather(dst[line*pitch:][row*c.width:rows*c.width], src[c.offsets[line]+row*stride:], c.width, stride)
			}
		}
		first = end
	}
}

func (f *Flat) pieces() (all, whole int64) {
	return ceilDiv(f.count, f.leafSamples), f.count / f.leafSamples
}

func (f *Flat) firstIn(leaf int64) int64 { return leaf * f.leafSamples }

// admits keeps a panel within one row. A row too long to be read through is read in
// parts, so that fewer samples wait at a time.
func (f *Flat) admits(first *Seat) bool {
	span := f.rows.Stride
	if span > sparseStride {
		span = sparseStride / 2
	}
	return f.offset+f.width-first.offset <= span
}

func (f *Flat) share(seats []*Seat) sorter {
	s := &flatSorter{columns: columnsOf(seats)}
	for _, seat := range seats {
		s.lines = append(s.lines, seat.layout.(*Flat))
	}
	s.span = s.offsets[len(seats)-1] + s.width
	s.load = f.rows.Widened(s.span)
	s.windows.New = func() any { return new([]byte) }
	return s
}

// flatSorter reads the part of each row that holds its lines.
type flatSorter struct {
	columns
	lines   []*Flat
	span    int
	load    Load
	windows sync.Pool
}

func (s *flatSorter) workBytes() int64 { return 2 * windowBytes }

func (s *flatSorter) sort(dst []byte, pitch int, leaf int64, _ bool) (bool, error) {
	window := s.windows.Get().(*[]byte)
	defer s.windows.Put(window)
	f := s.lines[0]
	first := f.firstIn(leaf)
	rows := int(min(f.leafSamples, f.count-first))
	perWindow := (windowBytes / s.span) &^ (vector.TransposeRows - 1)
	for row := 0; row < rows; row += perWindow {
		n := min(perWindow, rows-row)
		*window = sized(*window, n*s.span)
		if err := s.load(*window, first+int64(row)); err != nil {
			return false, err
		}
		s.scatter(dst[row*s.width:], pitch, *window, s.span, n)
	}
	if int64(rows) == f.leafSamples {
		for i, line := range s.lines {
			line.ledger.enterOne(leaf, xxh3.Hash128(dst[i*pitch:][:rows*s.width]))
		}
	}
	return true, nil
}

func (c *Chunked) pieces() (all, whole int64) {
	return c.holding(c.line.Count-1) + 1, c.wholeChunks(c.line.Count)
}

func (c *Chunked) admits(*Seat) bool { return true }

// share gives the lines one ledger, since a chunk is hashed as it is stored.
func (c *Chunked) share(seats []*Seat) sorter {
	for _, seat := range seats {
		seat.layout.(*Chunked).ledger = c.ledger
	}
	return &chunkSorter{columnsOf(seats), c}
}

// chunkSorter decodes the chunks of its first line for all.
type chunkSorter struct {
	columns
	first *Chunked
}

func (s *chunkSorter) workBytes() int64 { return 3 * int64(s.first.chunkBytes) }

func (s *chunkSorter) sort(dst []byte, pitch int, chunk int64, wanted bool) (bool, error) {
	c := s.first
	low, high := c.samplesIn(chunk)
	if low >= high {
		return true, nil
	}
	w := c.workers.Get().(*worker)
	defer c.workers.Put(w)
	if err := c.fetchAndHash(w, chunk); err != nil || !wanted || len(w.chunk.Stored) == 0 {
		return len(w.chunk.Stored) > 0, err
	}
	decoded, err := c.decoded(w)
	if err == nil {
		s.scatter(dst, pitch, decoded[c.startIn(chunk):], c.stride(), int(high-low))
	}
	return true, err
}
