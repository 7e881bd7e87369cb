package storage

import (
	"cmp"
	"context"
	"slices"
)

// A line through an array of many channels takes a small part of each row or
// chunk that it reads. Lines that are bundled share that reading: those in the
// same rows or chunks form a panel, which sorts their samples onto a shelf in
// one pass. A line reads for itself whenever its panel cannot, and so meets and
// reports any damage just as it would alone.

// Seat is a line's place among its neighbours.
type Seat struct {
	// company is equal for lines that lie in the same rows or chunks.
	company any
	layout  layout
	offset  int64 // of the first sample, in bytes: in the array if it is flat, else in its chunk
	width   int64
	count   int64

	panel *panel // nil if the line reads for itself
	index int
}

// layout cuts a line into pieces, the same for all its company: leaves or chunks.
type layout interface {
	// pieces returns their number, and how many of them a digest takes whole.
	pieces() (all, whole int64)
	// firstIn returns the first sample in or after a piece.
	firstIn(piece int64) int64
	// admits reports whether the line may be in one panel with that of an earlier seat.
	admits(first *Seat) bool
	// share readies the lines of a panel, of which this is the first.
	share(seats []*Seat) sorter
}

// sorter reads pieces for all the lines of a panel.
type sorter interface {
	// workBytes is the memory that sort takes.
	workBytes() int64
	// sort hashes a piece and reports whether it was ever written. If that is
	// needed or wanted, it puts the samples of each line in dst, pitch bytes apart.
	sort(dst []byte, pitch int, piece int64, wanted bool) (written bool, err error)
}

// Bundle makes lines share their reading, from now until each [Seat.Leave].
// Reading any of a panel's lines reads all of them, so they should be used in
// the order in which they are stored. Progress hears of each such pass.
func Bundle(ctx context.Context, seats []*Seat, progress func(done, total int64)) {
	bundle(ctx, seats, progress, newRoom())
}

func bundle(ctx context.Context, seats []*Seat, progress func(done, total int64), room *room) {
	companies := map[any][]*Seat{}
	for _, s := range seats {
		if s.company != nil && s.panel == nil && s.count > 0 {
			companies[s.company] = append(companies[s.company], s)
		}
	}
	largest := room.largest()
	for _, company := range companies {
		slices.SortStableFunc(company, func(a, b *Seat) int { return cmp.Compare(a.offset, b.offset) })
		for len(company) > 0 {
			first, n := company[0], 1
			for n < len(company) && int64(n+1)*first.count*first.width <= largest && company[n].layout.admits(first) {
				n++
			}
			if n > 1 {
				newPanel(ctx, company[:n], room, progress)
			}
			company = company[n:]
		}
	}
}

// Place returns the seat, for the line that embeds it.
func (s *Seat) Place() *Seat { return s }

// Leave ends the line's use of its panel, whose shelves go with its last line.
func (s *Seat) Leave() error {
	p := s.panel
	if s.panel = nil; p == nil {
		return nil
	}
	return p.leave()
}

// read fills dst with samples from first on, and reports whether the panel could.
func (s *Seat) read(dst []byte, first int64) (from *shelf, ok bool) {
	if s.panel == nil {
		return nil, false
	}
	if from = s.panel.shelfWith(first); from == nil {
		return nil, false
	}
	_, err := from.ReadAt(dst, from.place(s.index, first))
	return from, err == nil
}

// prepareDigest has the panel do the reading that a digest of the first samples needs.
func (s *Seat) prepareDigest(samples int64) {
	switch {
	case s.panel == nil:
	case samples == s.count:
		s.panel.hash()
	default: // the series has grown, and is about to be read
		s.panel.shelfWith(0)
	}
}
