package journal

import (
	"bytes"
	"io"
	"math/rand/v2"
	"slices"
	"testing"
)

// memoryFile counts the bytes written to it.
type memoryFile struct {
	data    []byte
	written int
}

func (f *memoryFile) ReadAt(p []byte, offset int64) (int, error) {
	clear(p[copy(p, f.data[min(int(offset), len(f.data)):]):])
	return len(p), nil
}

func (f *memoryFile) WriteAt(p []byte, offset int64) (int, error) {
	f.written += len(p)
	err := f.Truncate(max(int64(len(f.data)), offset+int64(len(p))))
	return copy(f.data[offset:], p), err
}

func (f *memoryFile) Truncate(size int64) error {
	f.data = append(f.data, make([]byte, max(0, int(size)-len(f.data)))...)[:size]
	return nil
}

func (f *memoryFile) Sync() error { return nil }

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func noise(source *rand.ChaCha8, n int) []byte {
	data := make([]byte, n)
	_, _ = source.Read(data)
	return data
}

func TestAnEditActsLikeAPlainFile(t *testing.T) {
	for seed := range byte(40) {
		source := rand.NewChaCha8([32]byte{seed})
		random := rand.New(source)
		size := 1 + random.IntN(100_000)
		if seed == 0 {
			size += 3 * memoryBytes // so that it spills
		}
		old := noise(source, size)
		file, want := &memoryFile{data: slices.Clone(old)}, &memoryFile{data: slices.Clone(old)}
		edit, err := Begin(file, int64(size), 0, t.TempDir())
		must(t, err)
		for range 40 {
			p, offset := noise(source, 1+random.IntN(1+size>>(1+random.IntN(12)))), random.Int64N(2*int64(size))
			for _, w := range []io.WriterAt{edit, want} {
				_, err := w.WriteAt(p, offset)
				must(t, err)
			}
			offset = random.Int64N(int64(len(want.data) - len(p) + 1))
			_, err := edit.ReadAt(p, offset)
			if must(t, err); !bytes.HasPrefix(want.data[offset:], p) || !bytes.HasPrefix(file.data, old) {
				t.Fatalf("seed %d: a read is wrong, or the old bytes changed before the commit", seed)
			}
		}
		if seed == 0 && edit.held.spill == nil {
			t.Errorf("seed %d did not spill", seed)
		}
		if must(t, edit.Commit()); !bytes.Equal(file.data, want.data) {
			t.Fatalf("seed %d: the committed file is wrong", seed)
		}
	}
}

func TestRewritingTheSameBytesWritesNothing(t *testing.T) {
	old := noise(rand.NewChaCha8([32]byte{}), 2*memoryBytes)
	file := &memoryFile{data: slices.Clone(old)}
	edit, err := Begin(file, int64(len(old)), 0, t.TempDir())
	must(t, err)
	_, err = edit.WriteAt(old, 0)
	must(t, err)
	if len(edit.held.extents) > 0 {
		t.Errorf("holds %v", edit.held.extents)
	}
	if must(t, edit.Commit()); file.written > 0 {
		t.Errorf("wrote %d bytes", file.written)
	}
}
