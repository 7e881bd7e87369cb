package format

import "io"

// maxStructureBytes bounds a piece of a header, or a heap.
const maxStructureBytes = 1 << 20

// source is a file that may be damaged. After anything unusual it is declined,
// and what is read from then on means nothing.
type source struct {
	file     io.ReaderAt
	size     int64
	declined bool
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
	if !s.require(size <= maxStructureBytes) {
		return cursor{source: s}
	}
	c := cursor{s, make([]byte, size)}
	s.readInto(c.rest, address)
	return c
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
	var word [8]byte
	copy(word[:], c.take(bytes))
	return le.Uint64(word[:])
}

func (c *cursor) expect(text string) { c.require(string(c.take(uint64(len(text)))) == text) }
