package storage

import (
	"bytes"
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"testing"
)

const recordBytes = 1 << 20

func randomRecord() []byte {
	record := make([]byte, recordBytes)
	_, _ = rand.NewChaCha8([32]byte{}).Read(record)
	return record
}

// sweep reads a record of one-byte samples as the analysis does: on two
// goroutines, in batches that are not aligned and overlap by a sample.
func sweep(t *testing.T, record []byte, read func(dst []byte, first int64) (int, bool, error)) {
	const batch = 10_007
	for first := 0; first < recordBytes; first += 2 * batch {
		var workers sync.WaitGroup
		for _, low := range []int{first, min(first+batch, recordBytes)} {
			workers.Go(func() {
				got := make([]byte, min(batch+1, recordBytes-low))
				for done := 0; done < len(got); {
					n, _, err := read(got[done:], int64(low+done))
					if done += n; err != nil {
						t.Error(err)
						return
					}
				}
				if !bytes.Equal(got, record[low:][:len(got)]) {
					t.Errorf("the batch at %d differs", low)
				}
			})
		}
		workers.Wait()
	}
}

func TestOnePassFetchesEachChunkOnceAndPaysForTheDigest(t *testing.T) {
	const chunkBytes = 1 << 15
	record := randomRecord()
	var fetches atomic.Int64
	line := NewChunked(&Grid{Shape: []int64{chunkBytes}, ElementSize: 1, Fetch: func(c *Chunk) error {
		fetches.Add(1)
		c.Stored = append(c.Stored[:0], record[c.Origin[0]:][:chunkBytes]...)
		return nil
	}}, Line{Origin: []int64{0}, Step: 1, Count: recordBytes, Span: 1})
	sweep(t, record, line.Read)
	if _, err := line.Digest(t.Context(), recordBytes); err != nil || fetches.Load() != recordBytes/chunkBytes {
		t.Errorf("%d fetches of %d chunks (error: %v)", fetches.Load(), recordBytes/chunkBytes, err)
	}
}

func TestOnePassOverAFlatLinePaysForTheDigest(t *testing.T) {
	record := randomRecord()
	var loads atomic.Int64
	load := func(dst []byte, first int64) error {
		loads.Add(1)
		copy(dst, record[first:])
		return nil
	}
	want, _ := NewFlat(load, recordBytes, 1).Digest(t.Context(), recordBytes)
	line := NewFlat(load, recordBytes, 1)
	sweep(t, record, line.Read)
	loads.Store(0)
	if got, err := line.Digest(t.Context(), recordBytes); err != nil || got != want || loads.Load() != 0 {
		t.Errorf("got %x after %d more loads (error: %v), want %x after none", got, loads.Load(), err, want)
	}
}
