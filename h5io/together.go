package h5io

import (
	"context"

	"github.com/tonewalk/tonewalk/h5io/internal/storage"
	"github.com/tonewalk/tonewalk/h5io/internal/stream"
)

// ReadTogether makes the readers of one array's channels share their work, so
// that each stored byte is read and decoded once for all of them. Call it before
// any is read, then use them in order and close each when it is done.
//
// The first read of a channel reads its neighbours whole. Their samples wait in
// up to 256 MiB of memory, or else in a nameless file in $TMPDIR or /var/tmp,
// which takes at most half of the free space. Progress, if not nil, hears of that
// pass, in samples, from many goroutines at once; ctx ends it.
func ReadTogether(ctx context.Context, readers []*Reader, progress func(done, total int64)) {
	if len(readers) < 2 {
		return
	}
	if progress == nil {
		progress = func(int64, int64) {}
	}
	var seats []*storage.Seat
	for _, r := range readers {
		seats = append(seats, stream.Seats(r.stream)...)
	}
	storage.Bundle(ctx, seats, progress)
}
