package storage

import (
	"context"
	"encoding/binary"
	"math/bits"
	"runtime"
	"sync"
	"sync/atomic"

	"github.com/zeebo/xxh3"
	"golang.org/x/sync/errgroup"
)

// Hash is a 128-bit XXH3 hash. It detects change, not forgery.
type Hash = xxh3.Uint128

// Combine returns a hash of two hashes, in order.
func Combine(a, b Hash) Hash {
	var both [32]byte
	for i, word := range [...]uint64{a.Hi, a.Lo, b.Hi, b.Lo} {
		binary.LittleEndian.PutUint64(both[8*i:], word)
	}
	return xxh3.Hash128(both[:])
}

// The hash of a record is the sum of the hashes of its leaves, each bound to
// its position. A sum can be gathered in any order, so reads contribute
// whichever leaves they pass.
func placed(leaf int64, h Hash) Hash { return Combine(Hash{Lo: uint64(leaf)}, h) }

func add(a, b Hash) Hash { return Hash{Hi: a.Hi + b.Hi, Lo: a.Lo + b.Lo} }

const maxPageLeaves = 64

// ledger remembers the sums of the leaves seen so far, a page of leaves at a time.
type ledger struct {
	pageLeaves int64

	mu    sync.Mutex
	pages map[int64]page
}

type page struct {
	seen uint64 // a bit for each leaf
	sum  Hash
}

func newLedger(pageLeaves int64) *ledger {
	return &ledger{pageLeaves: min(max(pageLeaves, 1), maxPageLeaves), pages: map[int64]page{}}
}

func (l *ledger) page(number int64) page {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.pages[number]
}

// enter records the leaves from first up to end, calling hash for those not yet seen.
func (l *ledger) enter(first, end int64, hash func(leaf int64) (Hash, error)) error {
	var hashes [maxPageLeaves]Hash
	for first < end {
		number := first / l.pageLeaves
		base := number * l.pageLeaves
		stop := min(end, base+l.pageLeaves)
		fresh := (1<<(stop-base) - 1) &^ (1<<(first-base) - 1) &^ l.page(number).seen
		for rest := fresh; rest != 0; rest &= rest - 1 {
			i := int64(bits.TrailingZeros64(rest))
			h, err := hash(base + i)
			if err != nil {
				return err
			}
			hashes[i] = placed(base+i, h)
		}
		if fresh != 0 {
			l.merge(number, fresh, &hashes)
		}
		first = stop
	}
	return nil
}

// enterOne records a leaf, unless it has been seen.
func (l *ledger) enterOne(leaf int64, h Hash) {
	number, bit, h := leaf/l.pageLeaves, uint64(1)<<(leaf%l.pageLeaves), placed(leaf, h)
	l.mu.Lock()
	defer l.mu.Unlock()
	if p := l.pages[number]; p.seen&bit == 0 {
		l.pages[number] = page{p.seen | bit, add(p.sum, h)}
	}
}

// merge adds the fresh leaves, but for any that another goroutine has added meanwhile.
func (l *ledger) merge(number int64, fresh uint64, hashes *[maxPageLeaves]Hash) {
	l.mu.Lock()
	defer l.mu.Unlock()
	p := l.pages[number]
	for rest := fresh &^ p.seen; rest != 0; rest &= rest - 1 {
		p.sum = add(p.sum, hashes[bits.TrailingZeros64(rest)])
	}
	p.seen |= fresh
	l.pages[number] = p
}

// total returns the sum of the first leaves. For each page that is not wholly
// known it calls sum, on every core.
func (l *ledger) total(ctx context.Context, leaves int64, sum func(first, end int64) (Hash, error)) (Hash, error) {
	pages := ceilDiv(leaves, l.pageLeaves)
	sums := make([]Hash, min(int64(runtime.GOMAXPROCS(0)), pages))
	var next atomic.Int64
	group, ctx := errgroup.WithContext(ctx)
	for worker := range sums {
		group.Go(func() error {
			for number := next.Add(1) - 1; number < pages; number = next.Add(1) - 1 {
				if err := ctx.Err(); err != nil {
					return err
				}
				h, err := l.pageSum(number, leaves, sum)
				if err != nil {
					return err
				}
				sums[worker] = add(sums[worker], h)
			}
			return nil
		})
	}
	err := group.Wait()
	var total Hash
	for _, h := range sums {
		total = add(total, h)
	}
	return total, err
}

func (l *ledger) pageSum(number, leaves int64, sum func(first, end int64) (Hash, error)) (Hash, error) {
	first := number * l.pageLeaves
	end := min(leaves, first+l.pageLeaves)
	whole := page{seen: 1<<(end-first) - 1}
	if p := l.page(number); p.seen == whole.seen {
		return p.sum, nil
	}
	var err error
	if whole.sum, err = sum(first, end); err == nil && end-first == l.pageLeaves {
		l.mu.Lock()
		defer l.mu.Unlock()
		l.pages[number] = whole
	}
	return whole.sum, err
}
