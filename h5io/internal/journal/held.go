package journal

import (
	"os"
	"slices"
	"sort"

	"github.com/tonewalk/tonewalk/h5io/internal/disk"
)

// memoryBytes is how much is held in memory; the rest spills to a file.
const memoryBytes = 4 << 20

// extent is a run of held bytes.
type extent struct {
	span
	stored int64 // where held keeps them
}

// held keeps the writes that may not reach the file yet.
type held struct {
	extents    []extent // ascending and disjoint
	memory     []byte   // the first bytes stored
	spill      *os.File // the others; it has no name
	spillBytes int64
	directory  string
}

// each splits the range of p at offset into runs that are held, with their
// place in the store, and runs that are not, with -1.
func (h *held) each(p []byte, offset int64, visit func(part []byte, offset, stored int64) error) error {
	for len(p) > 0 {
		length, stored := int64(len(p)), int64(-1)
		if i := h.after(offset); i < len(h.extents) {
			if next := h.extents[i]; next.start <= offset {
				length, stored = min(length, next.end-offset), next.stored+offset-next.start
			} else {
				length = min(length, next.start-offset)
			}
		}
		if err := visit(p[:length], offset, stored); err != nil {
			return err
		}
		p, offset = p[length:], offset+length
	}
	return nil
}

// after returns the index of the first extent that ends after offset.
func (h *held) after(offset int64) int {
	return sort.Search(len(h.extents), func(i int) bool { return h.extents[i].end > offset })
}

// add holds p, no byte of which is held yet.
func (h *held) add(p []byte, offset int64) error {
	stored := int64(len(h.memory))
	if len(h.memory)+len(p) <= memoryBytes {
		h.memory = append(h.memory, p...)
	} else {
		stored = memoryBytes + h.spillBytes
		if err := h.overwrite(p, stored); err != nil {
			return err
		}
		h.spillBytes += int64(len(p))
	}
	h.extents = slices.Insert(h.extents, h.after(offset), extent{span{offset, offset + int64(len(p))}, stored})
	return nil
}

func (h *held) overwrite(p []byte, stored int64) error {
	if stored < memoryBytes {
		copy(h.memory[stored:], p)
		return nil
	}
	if h.spill == nil {
		if err := h.openSpill(); err != nil {
			return disk.Failed("create a temporary file", err)
		}
	}
	_, err := h.spill.WriteAt(p, stored-memoryBytes)
	return disk.Failed("write a temporary file", err)
}

// openSpill prefers the edited file's own disk, since /tmp may be memory.
func (h *held) openSpill() error {
	const pattern = ".tonewalk-*.tmp"
	spill, err := os.CreateTemp(h.directory, pattern)
	if err != nil {
		if spill, err = os.CreateTemp("", pattern); err != nil {
			return err
		}
	}
	h.spill = spill
	return os.Remove(spill.Name())
}

// overlay copies what is held of a range over p.
func (h *held) overlay(p []byte, offset int64) error {
	return h.each(p, offset, func(part []byte, _, stored int64) (err error) {
		if stored >= memoryBytes {
			_, err = h.spill.ReadAt(part, stored-memoryBytes)
		} else if stored >= 0 {
			copy(part, h.memory[stored:])
		}
		return disk.Failed("read a temporary file", err)
	})
}

func (h *held) release() {
	if h.spill != nil {
		_ = h.spill.Close() // nothing in it is needed any more
	}
	*h = held{}
}
