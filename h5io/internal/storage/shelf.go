package storage

import (
	"cmp"
	"errors"
	"io"
	"os"
	"sync/atomic"

	"golang.org/x/sys/unix"

	"github.com/tonewalk/tonewalk/internal/pages"
)

// shelfMemory is half of what a run may use; the stages and their results have the rest.
const shelfMemory = 256 << 20

// space is room for bytes, which many goroutines read and write at once.
type space interface {
	io.ReaderAt
	io.WriterAt
	io.Closer
}

// room hands out space: memory while that lasts, and then scratch files.
type room struct {
	memory    int64
	lent      atomic.Int64
	directory string
}

func newRoom() *room {
	// /tmp is often memory.
	return &room{memory: shelfMemory, directory: cmp.Or(os.Getenv("TMPDIR"), "/var/tmp")}
}

// largest returns the most to ask for at once. Two panels are in use where one ends
// and the next begins, and together they leave half of the free disk to the results and to others.
func (r *room) largest() int64 {
	var disk unix.Statfs_t
	if unix.Access(r.directory, unix.W_OK) != nil || unix.Statfs(r.directory, &disk) != nil {
		return r.memory
	}
	return max(r.memory, int64(float64(disk.Bavail)*float64(disk.Bsize)/4))
}

func (r *room) take(size int64) (space, error) {
	if r.lent.Add(size) <= r.memory {
		if bytes, err := pages.Map(int(size)); err == nil {
			return &mapped{bytes, r}, nil
		}
	}
	r.lent.Add(-size)
	file, err := os.CreateTemp(r.directory, "tonewalk-")
	if err != nil {
		return nil, err
	}
	if err := os.Remove(file.Name()); err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return file, nil
}

type mapped struct {
	bytes []byte
	room  *room
}

func (m *mapped) ReadAt(dst []byte, at int64) (int, error)  { return copy(dst, m.bytes[at:]), nil }
func (m *mapped) WriteAt(src []byte, at int64) (int, error) { return copy(m.bytes[at:], src), nil }

func (m *mapped) Close() error {
	m.room.lent.Add(-int64(len(m.bytes)))
	return pages.Unmap(m.bytes)
}

// shelf holds the packed samples of some lines from first on, one line after another.
type shelf struct {
	space
	first, count, width int64
	// unwritten has the pieces that the array never had.
	unwritten map[int64]bool
}

func (s *shelf) place(line int, sample int64) int64 {
	return (int64(line)*s.count + sample - s.first) * s.width
}
