package stream

import (
	"context"
	"errors"
	"io"
	"slices"
	"sort"
	"sync"

	"github.com/tonewalk/tonewalk/h5io/internal/sample"
	"github.com/tonewalk/tonewalk/h5io/internal/storage"
)

// maxIdle is how many members stay open while nobody reads them.
const maxIdle = 8

// Member is a series in a file of its own, which is opened only when needed.
type Member struct {
	Len  int64
	Open func() (Stream, io.Closer, error)
	// Stream takes the place of Open for a lone member that is open already.
	Stream Stream
}

// Run places Count samples of a member, from Offset on, at Start in the whole.
type Run struct {
	Member               int
	Start, Offset, Count int64
}

// Joined is one series over many files. What no run covers is missing.
type Joined struct {
	runs   []Run
	values int    // in a sample
	only   Stream // the one member, if that is always open

	mu      sync.Mutex
	members []member
	open    []*member // least recently used first
}

type member struct {
	Member
	stream Stream
	closer io.Closer
	users  int
	read   int64         // samples read since it was opened
	digest *storage.Hash // of all its samples, kept while it is closed
}

// Join returns the series made of runs, which ascend and do not overlap.
func Join(members []Member, runs []Run, values int) *Joined {
	j := &Joined{runs: runs, values: values, members: make([]member, len(members))}
	for i, m := range members {
		if j.members[i].Member = m; m.Stream != nil {
			j.only, j.members[i].stream, j.members[i].closer = m.Stream, m.Stream, io.NopCloser(nil)
		}
	}
	return j
}

// Clip returns the parts of runs from first up to end, moved to start at 0.
func Clip(runs []Run, first, end int64) []Run {
	var clipped []Run
	for _, r := range runs {
		if low, high := max(r.Start, first), min(r.Start+r.Count, end); low < high {
			clipped = append(clipped, Run{r.Member, low - first, r.Offset + low - r.Start, high - low})
		}
	}
	return clipped
}

// Read implements [Stream].
func (j *Joined) Read(dst sample.Buffer, first int64) error {
	end, done := first+int64(dst.Len()/j.values), 0
	i := sort.Search(len(j.runs), func(i int) bool { return j.runs[i].Start+j.runs[i].Count > first })
	for ; i < len(j.runs) && j.runs[i].Start < end; i++ {
		r := j.runs[i]
		low, high := max(r.Start, first), min(r.Start+r.Count, end)
		from, to := int(low-first)*j.values, int(high-first)*j.values
		dst.Slice(done, from).SetMissing()
		m, err := j.acquire(r.Member)
		if err != nil {
			return err
		}
		err = m.stream.Read(dst.Slice(from, to), r.Offset+low-r.Start)
		if err = errors.Join(err, j.release(m, high-low)); err != nil {
			return err
		}
		done = to
	}
	dst.Slice(done, dst.Len()).SetMissing()
	return nil
}

// Digest implements [Stream].
func (j *Joined) Digest(ctx context.Context, samples int64) (storage.Hash, error) {
	total := storage.Hash{Lo: uint64(samples)}
	runs := Clip(j.runs, 0, samples)
	for i, r := range runs {
		total = storage.Combine(total, storage.Hash{Hi: uint64(r.Start), Lo: uint64(r.Offset)})
		if i+1 < len(runs) && runs[i+1].Member == r.Member {
			continue // the member's last run covers this one
		}
		h, err := j.digestMember(ctx, r.Member, r.Offset+r.Count)
		if err != nil {
			return storage.Hash{}, err
		}
		total = storage.Combine(total, h)
	}
	return total, nil
}

func (j *Joined) digestMember(ctx context.Context, index int, samples int64) (storage.Hash, error) {
	j.mu.Lock()
	kept := j.members[index].digest
	j.mu.Unlock()
	if kept != nil && samples == j.members[index].Len {
		return *kept, nil
	}
	m, err := j.acquire(index)
	if err != nil {
		return storage.Hash{}, err
	}
	h, err := m.stream.Digest(ctx, samples)
	return h, errors.Join(err, j.release(m, 0))
}

func (j *Joined) acquire(index int) (_ *member, err error) {
	j.mu.Lock()
	defer j.mu.Unlock()
	m := &j.members[index]
	if m.closer == nil {
		if m.stream, m.closer, err = m.Open(); err != nil {
			return nil, err
		}
	}
	m.users++
	j.open = append(slices.DeleteFunc(j.open, func(other *member) bool { return other == m }), m)
	return m, nil
}

// release ends one use of a member, and closes the longest idle one if too many are open.
func (j *Joined) release(m *member, read int64) error {
	j.mu.Lock()
	defer j.mu.Unlock()
	m.users--
	m.read += read
	i := slices.IndexFunc(j.open, func(m *member) bool { return m.users == 0 })
	if len(j.open) <= maxIdle || i < 0 {
		return nil
	}
	idle := j.open[i]
	j.open = slices.Delete(j.open, i, i+1)
	if idle.digest == nil && idle.read >= idle.Len {
		// The reads have done nearly all the hashing, which closing would lose.
		if h, err := idle.stream.Digest(context.Background(), idle.Len); err == nil {
			idle.digest = &h
		}
	}
	return idle.close()
}

func (m *member) close() error {
	closer := m.closer
	m.stream, m.closer, m.read = nil, nil, 0
	return closer.Close()
}

// Close closes the members that are open.
func (j *Joined) Close() (err error) {
	j.mu.Lock()
	defer j.mu.Unlock()
	for _, m := range j.open {
		err = errors.Join(err, m.close())
	}
	j.open = nil
	return errors.Join(err, leave(j))
}
