package journal

import (
	"bytes"
	"errors"
	"io"
	"slices"

	"github.com/zeebo/xxh3"
)

// ErrDiverged reports a half-committed file that something else has written
// to since. Its journal no longer describes it, and is not applied.
var ErrDiverged = errors.New("a commit was interrupted and the file has been changed since, so its journal was not applied")

// Remains is what an interrupted [Edit] left in a file.
type Remains struct {
	// Torn says that the file is part old and part new, and must not be read
	// before Repair. Otherwise it is whole, with surplus bytes at its end.
	Torn bool

	trailer trailer
	size    int64 // after the repair
}

// Inspect returns the remains of an edit in a file of the given size, or nil
// if there is nothing that it would be safe to repair.
func Inspect(file io.ReaderAt, size int64) (*Remains, error) {
	t, err := readTrailer(file, size)
	if t == nil {
		return nil, err
	}
	header, err := t.sumHeader(file)
	if err != nil {
		return nil, err
	}
	sealed, err := t.logIsWhole(file)
	if err != nil {
		return nil, err
	}
	var found census
	if sealed {
		if err := t.eachRecord(file, func(r record) error { return found.count(file, r) }); err != nil {
			return nil, err
		}
	}
	torn := found.old && found.new
	foreign := found.foreign || header != t.HeaderSum && (!sealed || header != t.NewHeaderSum)
	switch {
	case foreign && torn:
		return nil, ErrDiverged
	case foreign:
		return nil, nil // the other writer's data may lie past the old end
	case found.new && !torn:
		return &Remains{trailer: *t, size: t.NewSize}, nil
	}
	return &Remains{Torn: torn, trailer: *t, size: t.OldSize}, nil
}

// census says which versions of the logged sectors a file holds.
type census struct {
	old, new, foreign bool
	current           []byte
}

func (c *census) count(file io.ReaderAt, r record) error {
	c.current = slices.Grow(c.current[:0], len(r.old))[:len(r.old)]
	if _, err := file.ReadAt(c.current, r.offset); err != nil {
		return err
	}
	for i, newSum := range r.newSums {
		from, to := i*sectorBytes, min((i+1)*sectorBytes, len(r.old))
		isOld, isNew := bytes.Equal(c.current[from:to], r.old[from:to]), xxh3.Hash(c.current[from:to]) == newSum
		c.old = c.old || isOld && !isNew
		c.new = c.new || isNew && !isOld
		c.foreign = c.foreign || !isOld && !isNew
	}
	return nil
}

// Repair undoes a torn commit and cuts off the journal. A commit that got as
// far as its last write stands. Repair may itself be interrupted.
func (r *Remains) Repair(file File) error {
	var err error
	if r.Torn {
		err = r.trailer.undo(file)
	} else if r.trailer.LogStart > 0 {
		err = file.Sync() // what Inspect saw may not have reached the disk
	}
	if err != nil {
		return err
	}
	return file.Truncate(r.size)
}
