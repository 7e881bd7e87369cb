package format

import "io"

const (
	// maxStructureBytes bounds a piece of a header, or a heap.
	maxStructureBytes = 1 << 20
	// windowBytes is read at once, since a run's structures mostly lie together.
	windowBytes = 1 << 13
)

// source is a file that may be damaged. After anything unusual it is declined,
// and what is read from then on means nothing.
type source struct {
	file     io.ReaderAt
	size     int64
	declined bool
	windows  []window
}

// window is a part of the file that has been read.
type window struct {
	at    uint64
	bytes []byte
}

func (s *source) require(usual bool) bool {
	s.declined = s.declined || !usual
	return !s.declined
}

// holds reports whether the file has some bytes from an address on.
func (s *source) holds(address, size uint64) bool {
	return s.require(address <= uint64(s.size) && size <= uint64(s.size)-address)
}

func (s *source) readInto(dst []byte, address uint64) {
	if s.holds(address, uint64(len(dst))) {
		_, err := s.file.ReadAt(dst, int64(address))
		s.require(err == nil)
	}
}

func (s *source) read(address, size uint64) cursor {
	if !s.require(size <= maxStructureBytes) || !s.holds(address, size) {
		return cursor{source: s}
	}
	for _, w := range s.windows {
		if w.at <= address && address+size <= w.at+uint64(len(w.bytes)) {
			return cursor{s, w.bytes[address-w.at:][:size]}
		}
	}
	w := window{at: address &^ (windowBytes - 1)}
	w.bytes = make([]byte, min(max(w.at+windowBytes, address+size), uint64(s.size))-w.at)
	s.readInto(w.bytes, w.at)
	s.windows = append(s.windows, w)
	return cursor{s, w.bytes[address-w.at:][:size]}
}

// cursor reads a structure from its start.
type cursor struct {
	*source
	rest []byte
}

// take returns the next n bytes, or nil if there are not so many.
func (c *cursor) take(n uint64) []byte {
	if !c.require(n <= uint64(len(c.rest))) {
		c.rest = nil
		return nil
	}
	taken := c.rest[:n]
	c.rest = c.rest[n:]
	return taken
}

func (c *cursor) part(n uint64) cursor { return cursor{c.source, c.take(n)} }

// number reads one of some bytes.
func (c *cursor) number(bytes uint64) uint64 {
	var n uint64
	for i, b := range c.take(bytes) {
		n |= uint64(b) << (8 * i)
	}
	return n
}

func (c *cursor) expect(text string) { c.require(string(c.take(uint64(len(text)))) == text) }
