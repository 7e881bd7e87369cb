package journal

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"slices"

	"github.com/zeebo/xxh3"
)

const (
	// sectorBytes is the unit that a disk writes whole or not at all.
	sectorBytes = 512
	// pageBytes is the unit that the kernel writes out.
	pageBytes = 4096
	// recordBytes bounds one record of the undo log.
	recordBytes = 1 << 20
	// bulkBytes is the length from which a span is taken for data, not structure.
	bulkBytes = 64 << 10
)

var errBadLog = errors.New("the journal is damaged")

// record is an entry of the undo log. It is stored as its offset and length,
// the old bytes, and a hash of each new sector.
type record struct {
	offset  int64
	old     []byte
	newSums []uint64
}

// changedSpans returns the sectors that differ from the old file. Those on the
// same or on adjacent pages are joined, so that one write replaces them.
func (e *Edit) changedSpans() ([]span, error) {
	var spans []span
	var old, changed []byte
	for _, x := range e.held.extents {
		if length := int(x.end - x.start); length < bulkBytes { // it may have been changed back
			old = slices.Grow(old[:0], length)[:length]
			changed = slices.Grow(changed[:0], length)[:length]
			_, err := e.file.ReadAt(old, x.start)
			if err = errors.Join(err, e.held.overlay(changed, x.start)); err != nil {
				return nil, err
			}
			if bytes.Equal(old, changed) {
				continue
			}
		}
		start, end := x.start/sectorBytes*sectorBytes, min(roundUp(x.end, sectorBytes), e.trailer.OldSize)
		if n := len(spans) - 1; n >= 0 && start/pageBytes <= (spans[n].end-1)/pageBytes+1 {
			start, spans = spans[n].start, spans[:n]
		}
		for ; start < end; start += recordBytes {
			spans = append(spans, span{start, min(start+recordBytes, end)})
		}
	}
	return spans, nil
}

// writeLog appends the undo log, seals it in the trailer, and syncs. That one
// sync also covers the appended bytes: nothing refers to them before it ends.
func (e *Edit) writeLog(spans []span) error {
	t := e.trailer
	t.NewSize, t.LogStart = e.size, max(e.size, t.OldSize)
	for _, s := range spans {
		t.LogBytes += 16 + s.end - s.start + 8*roundUp(s.end-s.start, sectorBytes)/sectorBytes
	}
	if err := e.reserve(t.LogStart + t.LogBytes); err != nil {
		return err
	}
	sum := xxh3.New()
	log := bufio.NewWriterSize(io.MultiWriter(io.NewOffsetWriter(e.file, t.LogStart), sum), int(min(t.LogBytes, bulkBytes)))
	var encoded []byte
	var err error
	for _, s := range spans {
		if encoded, err = e.appendRecord(encoded[:0], s); err != nil {
			return err
		}
		if _, err := log.Write(encoded); err != nil {
			return err
		}
	}
	if err := log.Flush(); err != nil {
		return err
	}
	t.LogSum = sum.Sum64()
	if t.NewHeaderSum, err = t.sumHeader(e); err != nil {
		return err
	}
	e.trailer = t
	if err := t.write(e.file, e.trailerAt); err != nil {
		e.marked = false
		return err
	}
	return e.file.Sync()
}

func (e *Edit) appendRecord(dst []byte, s span) ([]byte, error) {
	length := int(s.end - s.start)
	e.scratch = slices.Grow(e.scratch[:0], length)[:length]
	if _, err := e.file.ReadAt(e.scratch, s.start); err != nil {
		return nil, err
	}
	dst = binary.LittleEndian.AppendUint64(dst, uint64(s.start))
	dst = binary.LittleEndian.AppendUint64(dst, uint64(length))
	dst = append(dst, e.scratch...)
	err := e.held.overlay(e.scratch, s.start)
	for sector := range slices.Chunk(e.scratch, sectorBytes) {
		dst = binary.LittleEndian.AppendUint64(dst, xxh3.Hash(sector))
	}
	return dst, err
}

func (t trailer) log(file io.ReaderAt) io.Reader {
	return io.NewSectionReader(file, t.LogStart, t.LogBytes)
}

// logIsWhole is false if the log was not sealed, or not all of it was synced.
func (t trailer) logIsWhole(file io.ReaderAt) (bool, error) {
	if t.LogStart == 0 {
		return false, nil
	}
	sum := xxh3.New()
	_, err := io.Copy(sum, t.log(file))
	return sum.Sum64() == t.LogSum, err
}

// eachRecord visits the undo log. A record is valid during its visit only.
func (t trailer) eachRecord(file io.ReaderAt, visit func(record) error) error {
	log := bufio.NewReader(t.log(file))
	var r record
	for {
		var head struct{ Offset, Length int64 }
		if err := binary.Read(log, binary.LittleEndian, &head); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		if head.Length <= 0 || head.Length > recordBytes || head.Offset < 0 || head.Offset > t.OldSize-head.Length {
			return errBadLog
		}
		sectors := int(roundUp(head.Length, sectorBytes) / sectorBytes)
		r.offset = head.Offset
		r.old = slices.Grow(r.old[:0], int(head.Length))[:head.Length]
		r.newSums = slices.Grow(r.newSums[:0], sectors)[:sectors]
		if _, err := io.ReadFull(log, r.old); err != nil {
			return err
		}
		if err := binary.Read(log, binary.LittleEndian, r.newSums); err != nil {
			return err
		}
		if err := visit(r); err != nil {
			return err
		}
	}
}

// undo writes the old bytes back, durably. It can be repeated.
func (t trailer) undo(file File) error {
	whole, err := t.logIsWhole(file)
	if err == nil && !whole {
		err = errBadLog
	}
	if err != nil {
		return err
	}
	err = t.eachRecord(file, func(r record) error {
		_, err := file.WriteAt(r.old, r.offset)
		return err
	})
	if err != nil {
		return err
	}
	return file.Sync()
}
