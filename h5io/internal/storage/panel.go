package storage

import (
	"context"
	"errors"
	"runtime"
	"sync"
	"sync/atomic"

	"golang.org/x/sync/errgroup"
)

const (
	// A batch is sorted and then shelved. For memory it stays in a core's cache;
	// for a file it makes each line's write long enough to repay the call.
	memoryBatchBytes, fileBatchBytes = 256 << 10, 16 << 20
	// linePadding keeps the lines of a batch from falling in one set of the cache.
	linePadding = 64
)

// panel is the lines that one pass serves.
type panel struct {
	ctx      context.Context
	first    Seat
	lines    int
	sorter   sorter
	room     *room
	progress func(done, total int64)

	// all has every sample. tails has those that a digest does not take as whole
	// pieces, and is all that an unchanged rerun needs. Either is nil until its
	// pass has succeeded.
	all, tails       atomic.Pointer[shelf]
	reading, hashing sync.Once
	users            atomic.Int64
}

func newPanel(ctx context.Context, seats []*Seat, room *room, progress func(done, total int64)) {
	p := &panel{ctx: ctx, first: *seats[0], lines: len(seats), sorter: seats[0].layout.share(seats), room: room, progress: progress}
	p.users.Store(int64(len(seats)))
	for i, s := range seats {
		s.panel, s.index = p, i
	}
}

// shelfWith returns a shelf that has the samples from first on, or nil.
func (p *panel) shelfWith(first int64) *shelf {
	if tails := p.tails.Load(); tails != nil && first >= tails.first {
		return tails
	}
	p.reading.Do(func() { p.all.Store(p.pass(0)) })
	return p.all.Load()
}

// hash enters every piece in the lines' ledgers, unless reading has.
func (p *panel) hash() {
	if p.all.Load() == nil {
		_, whole := p.first.layout.pieces()
		p.hashing.Do(func() { p.tails.Store(p.pass(whole)) })
	}
}

func (p *panel) leave() (err error) {
	if p.users.Add(-1) > 0 {
		return nil
	}
	for _, s := range []*shelf{p.all.Swap(nil), p.tails.Swap(nil)} {
		if s != nil {
			err = errors.Join(err, s.Close())
		}
	}
	return err
}

// start returns the first sample of a piece, or the count if it has none.
func (p *panel) start(piece int64) int64 { return min(p.first.layout.firstIn(piece), p.first.count) }

// pass hashes every piece, and shelves those from kept on. It returns nil if it fails.
func (p *panel) pass(kept int64) *shelf {
	s := &shelf{first: p.start(kept), count: p.first.count - p.start(kept), width: p.first.width, unwritten: map[int64]bool{}}
	var err error
	if s.space, err = p.room.take(max(1, int64(p.lines)*s.count*s.width)); err != nil {
		return nil
	}
	if p.fill(s, kept) != nil {
		_ = s.Close() // nothing in it is wanted
		return nil
	}
	return s
}

func (p *panel) fill(s *shelf, kept int64) error {
	pieces, _ := p.first.layout.pieces()
	batchBytes := int64(fileBatchBytes)
	if _, inMemory := s.space.(*mapped); inMemory {
		batchBytes = memoryBatchBytes
	}
	pieceBytes := ceilDiv(p.first.count, pieces) * s.width * int64(p.lines)
	perBatch := max(1, batchBytes/pieceBytes)
	workers := min(int64(runtime.GOMAXPROCS(0)), max(1, cacheBytes/(perBatch*pieceBytes+p.sorter.workBytes())))

	var next atomic.Int64
	var noting sync.Mutex
	group, ctx := errgroup.WithContext(p.ctx)
	for range workers {
		group.Go(func() error {
			var batch []byte
			for ctx.Err() == nil {
				first := next.Add(perBatch) - perBatch
				if first >= pieces {
					return nil
				}
				end := min(pieces, first+perBatch)
				low, high := p.start(first), p.start(end)
				pitch := int((high-low)*s.width) + linePadding
				batch = sized(batch, pitch*p.lines)
				for piece := first; piece < end; piece++ {
					written, err := p.sorter.sort(batch[(p.start(piece)-low)*s.width:], pitch, piece, piece >= kept)
					if err != nil {
						return err
					}
					if !written {
						noting.Lock()
						s.unwritten[piece] = true
						noting.Unlock()
					}
				}
				if err := p.shelve(s, batch, pitch, low, high); err != nil {
					return err
				}
				p.progress(high, p.first.count)
			}
			return ctx.Err()
		})
	}
	return group.Wait()
}

// shelve stores what the shelf wants of a batch, which has the samples from low up to high.
func (p *panel) shelve(s *shelf, batch []byte, pitch int, low, high int64) error {
	from := max(low, s.first)
	for line := 0; line < p.lines && from < high; line++ {
		samples := batch[line*pitch:][(from-low)*s.width : (high-low)*s.width]
		if _, err := s.WriteAt(samples, s.place(line, from)); err != nil {
			return err
		}
	}
	return nil
}
