package storage

import (
	"runtime"
	"sync"
)

// cache keeps the chunks that neighbouring reads share, so that each is
// decoded once. Reads that are smaller than a chunk all want the same one, so
// a goroutine that would wait for another's chunk decodes a later one instead.
type cache struct {
	load  func(buffer []byte, chunk int64) (packed []byte, written bool, err error)
	next  func(chunk int64) (int64, bool)
	ahead int

	mu      sync.Mutex
	changed sync.Cond
	clock   int64
	slots   []slot
}

type slot struct {
	chunk   int64
	used    int64 // the clock at the last use; 0 if empty
	loading bool
	readers int

	packed  []byte
	written bool
	err     error
}

func newCache(slots int, load func([]byte, int64) ([]byte, bool, error), next func(int64) (int64, bool)) *cache {
	c := &cache{load: load, next: next, slots: make([]slot, slots)}
	c.ahead = min(runtime.GOMAXPROCS(0), slots/2)
	c.changed.L = &c.mu
	return c
}

func (c *cache) holds(chunk int64) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.find(chunk) != nil
}

// read fills dst from a chunk's packed samples, starting offset bytes in.
func (c *cache) read(dst []byte, chunk int64, offset int) (written bool, err error) {
	s := c.acquire(chunk)
	written, err = s.written, s.err
	if written && err == nil {
		copy(dst, s.packed[offset:])
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if s.readers--; s.readers == 0 {
		c.changed.Broadcast()
	}
	return written, err
}

// acquire returns the chunk's slot, loaded and with one more reader.
func (c *cache) acquire(chunk int64) *slot {
	c.mu.Lock()
	defer c.mu.Unlock()
	s := c.find(chunk)
	for ; s == nil; s = c.find(chunk) {
		if !c.fill(chunk) {
			c.changed.Wait()
		}
	}
	c.clock++
	s.used = c.clock
	s.readers++
	for s.loading {
		if !c.fillAhead(chunk) {
			c.changed.Wait()
		}
	}
	return s
}

func (c *cache) find(chunk int64) *slot {
	for i := range c.slots {
		if s := &c.slots[i]; s.used != 0 && s.chunk == chunk {
			return s
		}
	}
	return nil
}

func (c *cache) fillAhead(chunk int64) bool {
	for range c.ahead {
		var more bool
		if chunk, more = c.next(chunk); !more {
			break
		}
		if c.find(chunk) == nil {
			return c.fill(chunk)
		}
	}
	return false
}

// fill loads a chunk into the idle slot that was used longest ago, if any is
// idle. It releases the lock while it decodes.
func (c *cache) fill(chunk int64) bool {
	var oldest *slot
	for i := range c.slots {
		if s := &c.slots[i]; !s.loading && s.readers == 0 && (oldest == nil || s.used < oldest.used) {
			oldest = s
		}
	}
	if oldest == nil {
		return false
	}
	c.clock++
	oldest.chunk, oldest.used, oldest.loading = chunk, c.clock, true
	c.mu.Unlock()
	oldest.packed, oldest.written, oldest.err = c.load(oldest.packed, chunk)
	c.mu.Lock()
	oldest.loading = false
	c.changed.Broadcast()
	return true
}
