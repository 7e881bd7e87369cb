package storage

import (
	"context"
	"fmt"
	"runtime"
	"slices"
	"sync"

	"github.com/zeebo/xxh3"
	"golang.org/x/sys/unix"

	"github.com/tonewalk/tonewalk/h5io/internal/filter"
)

const (
	// cacheBytes bounds the chunks that one line holds or decodes at a time.
	cacheBytes = 128 << 20
	// smallChunkBytes is the largest chunk that any goroutine may decode outside that bound.
	smallChunkBytes = 1 << 20
)

// Chunk is one chunk as it is stored.
type Chunk struct {
	Origin  []int64 // the index of its first element
	Size    uint64  // of Stored, in bytes
	Stored  []byte  // empty if it was never written
	Skipped uint32  // a bit for each filter that was not applied
}

// Grid describes a chunked array.
type Grid struct {
	Shape       []int64 // of a chunk
	ElementSize int
	Filters     filter.Pipeline
	// Fetch fills in the chunk at c.Origin, reusing c.Stored.
	Fetch func(c *Chunk) error
	// Decode, if set, fills dst with the chunk at origin in place of Filters.
	Decode func(dst []byte, origin []int64) error
}

// Chunked is a line through a chunked array. It numbers the chunks along the
// line from 0; with a step longer than a chunk, some hold none of its samples.
type Chunked struct {
	Seat
	grid *Grid
	line Line

	chunkBytes int
	extent     int64 // of a chunk along the line
	lead       int64 // the first sample's position in its chunk
	pitch      int64 // bytes between positions

	cache   *cache
	ledger  *ledger
	workers sync.Pool
}

// chunkRow is equal for lines that take the same positions in the same chunks.
type chunkRow struct {
	grid  *Grid
	place string
}

// worker is the memory needed to decode one chunk.
type worker struct {
	chunk   Chunk
	decoded []byte
	decoder filter.Decoder
}

// NewChunked returns the line, none of whose samples may straddle two chunks.
func NewChunked(grid *Grid, line Line) *Chunked {
	c := &Chunked{grid: grid, line: line, chunkBytes: grid.ElementSize}
	within := Line{Origin: make([]int64, len(grid.Shape)), Axis: line.Axis, Step: 1}
	for axis, extent := range grid.Shape {
		c.chunkBytes *= int(extent)
		within.Origin[axis] = line.Origin[axis] % extent
	}
	c.extent, c.lead = grid.Shape[line.Axis], within.Origin[line.Axis]
	within.Origin[line.Axis] = 0
	corner, pitch := within.Locate(grid.Shape)
	c.pitch = pitch * int64(grid.ElementSize)
	c.Seat = Seat{layout: c, offset: corner * int64(grid.ElementSize), width: int64(grid.ElementSize) * line.Span, count: line.Count}
	c.company = chunkRow{grid, fmt.Sprint(c.originOf(0, make([]int64, len(grid.Shape))), c.lead, line.Axis, line.Step, line.Count, line.Span)}
	c.ledger = newLedger(int64(smallChunkBytes / c.chunkBytes))
	slots := min(4*runtime.GOMAXPROCS(0)+4, max(1, cacheBytes/c.chunkBytes))
	c.cache = newCache(slots, c.pack, c.next)
	c.workers.New = func() any { return &worker{chunk: Chunk{Origin: slices.Clone(line.Origin)}} }
	return c
}

// HasRoomFor reports whether a limit on address space, if there is one, leaves
// room to decode a chunk: as stored, between two filters, and decoded.
func HasRoomFor(chunkBytes int) bool {
	probe, err := unix.Mmap(-1, 0, 3*chunkBytes, unix.PROT_NONE, unix.MAP_PRIVATE|unix.MAP_ANON)
	return err == nil && unix.Munmap(probe) == nil
}

// holding returns the chunk that holds a sample.
func (c *Chunked) holding(sample int64) int64 { return (c.lead + sample*c.line.Step) / c.extent }

// firstIn returns the first sample in or after a chunk.
func (c *Chunked) firstIn(chunk int64) int64 {
	return ceilDiv(max(0, chunk*c.extent-c.lead), c.line.Step)
}

// samplesIn returns the range of the samples that a chunk holds.
func (c *Chunked) samplesIn(chunk int64) (first, end int64) {
	return c.firstIn(chunk), min(c.firstIn(chunk+1), c.line.Count)
}

// next returns the next chunk that holds a sample, if there is one.
func (c *Chunked) next(chunk int64) (int64, bool) {
	sample := c.firstIn(chunk + 1)
	return c.holding(sample), sample < c.line.Count
}

// Read fills the start of dst with packed samples from first to the end of
// their chunk. It returns how many, and whether the chunk was ever written.
func (c *Chunked) Read(dst []byte, first int64) (n int, written bool, err error) {
	chunk := c.holding(first)
	low, high := c.samplesIn(chunk)
	n = min(len(dst)/int(c.width), int(high-first))
	dst = dst[:n*int(c.width)]
	if shelf, ok := c.read(dst, first); ok {
		return n, !shelf.unwritten[chunk], nil
	}
	if int64(n) == high-low && c.chunkBytes <= smallChunkBytes && !c.cache.holds(chunk) {
		written, err = c.decode(dst, chunk) // no other read needs any of it
	} else {
		written, err = c.cache.read(dst, chunk, int((first-low)*c.width))
	}
	return n, written, err
}

// pack returns all the samples of a chunk, reusing buffer.
func (c *Chunked) pack(buffer []byte, chunk int64) (packed []byte, written bool, err error) {
	first, end := c.samplesIn(chunk)
	packed = sized(buffer, int((end-first)*c.width))
	written, err = c.decode(packed, chunk)
	return packed, written, err
}

// decode fills dst with all the samples of a chunk.
func (c *Chunked) decode(dst []byte, chunk int64) (written bool, err error) {
	w := c.workers.Get().(*worker)
	defer c.workers.Put(w)
	if c.isPlain() && len(dst) == c.chunkBytes { // it can be fetched in place
		own := w.chunk.Stored
		defer func() { w.chunk.Stored = own }()
		w.chunk.Stored = dst[:0:len(dst)]
	}
	if err := c.fetchAndHash(w, chunk); err != nil || len(w.chunk.Stored) == 0 {
		return false, err
	}
	if len(dst) == c.chunkBytes && !c.isStoredPlain(w) {
		return true, c.expand(dst, w)
	}
	decoded, err := c.decoded(w)
	if err == nil && &dst[0] != &decoded[0] {
		gather(dst, decoded[c.startIn(chunk):], int(c.width), c.stride())
	}
	return err == nil, err
}

func (c *Chunked) fetchAndHash(w *worker, chunk int64) error {
	if err := c.fetch(w, chunk); err != nil || chunk >= c.wholeChunks(c.line.Count) {
		return err
	}
	return c.ledger.enter(chunk, chunk+1, func(int64) (Hash, error) { return w.chunk.hash(), nil })
}

// decoded returns the whole of the chunk that was fetched.
func (c *Chunked) decoded(w *worker) ([]byte, error) {
	if c.isStoredPlain(w) {
		return w.chunk.Stored, nil
	}
	w.decoded = sized(w.decoded, c.chunkBytes)
	return w.decoded, c.expand(w.decoded, w)
}

// startIn returns where the line's first sample in a chunk lies, in bytes.
func (c *Chunked) startIn(chunk int64) int64 {
	return c.offset + (c.lead+c.firstIn(chunk)*c.line.Step-chunk*c.extent)*c.pitch
}

// stride returns the bytes from one sample to the next in a chunk.
func (c *Chunked) stride() int { return int(c.line.Step * c.pitch) }

func (c *Chunked) isStoredPlain(w *worker) bool {
	return c.isPlain() && len(w.chunk.Stored) == c.chunkBytes
}

// isPlain reports whether chunks are stored just as they are to be read.
func (c *Chunked) isPlain() bool { return len(c.grid.Filters) == 0 && c.grid.Decode == nil }

// originOf fills origin with the index of a chunk's first element.
func (c *Chunked) originOf(chunk int64, origin []int64) []int64 {
	for axis, at := range c.line.Origin {
		origin[axis] = at - at%c.grid.Shape[axis]
	}
	origin[c.line.Axis] += chunk * c.extent
	return origin
}

func (c *Chunked) fetch(w *worker, chunk int64) error {
	c.originOf(chunk, w.chunk.Origin)
	if err := c.grid.Fetch(&w.chunk); err != nil {
		return damaged(w.chunk.Origin, err)
	}
	return nil
}

func (c *Chunked) expand(dst []byte, w *worker) (err error) {
	if c.grid.Decode != nil {
		err = c.grid.Decode(dst, w.chunk.Origin)
	} else {
		err = w.decoder.Decode(dst, w.chunk.Stored, c.grid.Filters, w.chunk.Skipped)
	}
	if err != nil {
		return damaged(w.chunk.Origin, err)
	}
	return nil
}

func damaged(origin []int64, cause error) error {
	return fmt.Errorf("the chunk at %v is damaged (%w); restore the file, or avoid the chunk with --start and --end", origin, cause)
}

func (c *Chunk) hash() Hash {
	return Combine(xxh3.Hash128(c.Stored), Hash{Lo: uint64(c.Skipped)})
}

// wholeChunks returns how many chunks the first samples reach the end of.
// Appending to the array leaves those as they are.
func (c *Chunked) wholeChunks(samples int64) int64 {
	if samples == 0 {
		return 0
	}
	reach := c.lead + (samples-1)*c.line.Step + 1
	if c.line.Axis == len(c.grid.Shape)-1 {
		reach += c.line.Span - 1
	}
	return reach / c.extent
}

// Digest hashes the first samples: whole chunks as they are stored, and the
// rest decoded, since appending rewrites the chunk that holds them.
func (c *Chunked) Digest(ctx context.Context, samples int64) (Hash, error) {
	c.prepareDigest(samples)
	whole := c.wholeChunks(samples)
	total, err := c.ledger.total(ctx, whole, c.sumChunks)
	first := c.firstIn(whole)
	if err != nil || first >= samples {
		return total, err
	}
	tail := make([]byte, (samples-first)*c.width)
	_, written, err := c.Read(tail, first)
	if !written {
		tail = nil
	}
	return Combine(total, xxh3.Hash128(tail)), err
}

func (c *Chunked) sumChunks(first, end int64) (sum Hash, err error) {
	w := c.workers.Get().(*worker)
	defer c.workers.Put(w)
	for chunk := first; chunk < end; chunk++ {
		if low, high := c.samplesIn(chunk); low >= high {
			continue
		}
		if err := c.fetch(w, chunk); err != nil {
			return Hash{}, err
		}
		sum = add(sum, placed(chunk, w.chunk.hash()))
	}
	return sum, nil
}
