// Package journal changes a file in place, so that a kill, a power cut or a
// failed write leaves either all of the change or none of it.
//
// It suits a format whose header says where the file ends, so that readers
// ignore what lies beyond. An [Edit] lets writes past the old end through and
// holds back the others. To commit, it appends an undo log of the sectors it
// will overwrite, syncs, overwrites them, syncs, and cuts the log off:
//
//	old file | appended bytes | undo log | gap | trailer
//
// From the first write on, the file ends in a trailer that tells [Inspect] how
// to clean up. Being part of the file, the journal follows it through hard
// links, renames and copies, and needs no writable directory.
package journal

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
)

// File is the file being changed. Reads past its end give zeros.
type File interface {
	io.ReaderAt
	io.WriterAt
	Truncate(size int64) error
	Sync() error
}

// span is the bytes from start up to end.
type span struct{ start, end int64 }

// Edit is a change in progress. It is not safe for concurrent use, and the
// caller keeps other writers out of the file.
type Edit struct {
	// Limit is the largest size that the file's format can describe.
	Limit int64
	// Intact reports whether nobody has written to the file since Begin. It is
	// asked only until the edit's own first write.
	Intact func() bool

	file      File
	trailer   trailer
	trailerAt int64 // 0 until the file is touched
	marked    bool  // the trailer was written there
	size      int64
	held      held
	applying  bool // the old bytes may have been overwritten
	disturbed bool // another program has written to the file
	scratch   []byte
}

// Begin starts a change to a file of the given size. The sector at header must
// change whenever another writer moves the end of the file. Held writes that
// do not fit in memory wait in spillDirectory.
func Begin(file File, size, header int64, spillDirectory string) (*Edit, error) {
	e := &Edit{Limit: math.MaxInt64, Intact: func() bool { return true }, file: file, size: size, held: held{directory: spillDirectory}}
	e.trailer = trailer{OldSize: size, Header: header}
	var err error
	e.trailer.HeaderSum, err = e.trailer.sumHeader(file)
	return e, err
}

// Size returns the size that the file will have.
func (e *Edit) Size() int64 { return e.size }

// Resize sets the size that the file will have.
func (e *Edit) Resize(size int64) { e.size = size }

// Touched reports whether the edit has written to the file.
func (e *Edit) Touched() bool { return e.trailerAt > 0 }

// ReadAt reads the file as it will be.
func (e *Edit) ReadAt(p []byte, offset int64) (int, error) {
	if _, err := e.file.ReadAt(p, offset); err != nil {
		return 0, err
	}
	return len(p), e.held.overlay(p, offset)
}

// WriteAt changes the file as it will be.
func (e *Edit) WriteAt(p []byte, offset int64) (int, error) {
	if e.size = max(e.size, offset+int64(len(p))); e.size > e.Limit {
		return 0, e.tooLarge()
	}
	inside := min(max(e.trailer.OldSize-offset, 0), int64(len(p)))
	if err := e.held.each(p[:inside], offset, e.hold); err != nil {
		return 0, err
	}
	return len(p), e.appendAt(p[inside:], offset+inside)
}

// hold keeps a write inside the old file, less the pieces that change nothing.
func (e *Edit) hold(p []byte, offset, stored int64) error {
	if stored >= 0 {
		return e.held.overwrite(p, stored)
	}
	for piece := range slices.Chunk(p, recordBytes) {
		e.scratch = slices.Grow(e.scratch[:0], len(piece))[:len(piece)]
		if _, err := e.file.ReadAt(e.scratch, offset); err != nil {
			return err
		}
		if !bytes.Equal(piece, e.scratch) {
			if err := e.held.add(piece, offset); err != nil {
				return err
			}
		}
		offset += int64(len(piece))
	}
	return nil
}

func (e *Edit) appendAt(p []byte, offset int64) error {
	if len(p) == 0 {
		return nil
	}
	if err := e.checkAlone(); err != nil {
		return err
	}
	if err := e.reserve(offset + int64(len(p))); err != nil {
		return err
	}
	_, err := e.file.WriteAt(p, offset)
	return err
}

// reserve keeps the trailer beyond end. One write both extends the file and
// marks its new end, so there is no moment without a trailer.
func (e *Edit) reserve(end int64) error {
	if end <= e.trailerAt {
		return nil
	}
	const minLead, maxLead = 64 << 10, 64 << 20
	previous := e.trailerAt
	e.trailerAt = roundUp(end+min(max((end-e.trailer.OldSize)/8, minLead), maxLead), sectorBytes)
	err := e.trailer.write(e.file, e.trailerAt)
	if e.marked = err == nil; err != nil || previous == 0 {
		return err
	}
	_, err = e.file.WriteAt(make([]byte, trailerBytes), previous)
	return err
}

// Commit makes the change durable. After a failure, call Rollback.
func (e *Edit) Commit() error {
	if e.size > e.Limit {
		return e.tooLarge()
	}
	spans, err := e.changedSpans()
	if err = cmp.Or(err, e.checkAlone()); err != nil {
		return err
	}
	if len(spans) > 0 || e.size != e.trailer.OldSize || e.Touched() {
		if err := e.writeLog(spans); err != nil {
			return err
		}
		if err := e.checkAlone(); err != nil { // the sync took its time
			return err
		}
		if err := e.apply(spans); err != nil {
			return err
		}
		// The change is durable. If the log stays, the next Repair cuts it off.
		_ = e.file.Truncate(e.size)
	}
	e.held.release()
	return nil
}

// apply overwrites the old bytes. Large spans are bulk data, and go first: the
// file's structure is then inconsistent only for the last few small writes.
func (e *Edit) apply(spans []span) error {
	e.applying = true
	for _, bulk := range []bool{true, false} {
		for _, s := range spans {
			if (s.end-s.start >= bulkBytes) != bulk {
				continue
			}
			e.scratch = slices.Grow(e.scratch[:0], int(s.end-s.start))[:s.end-s.start]
			if _, err := e.ReadAt(e.scratch, s.start); err != nil {
				return err
			}
			if _, err := e.file.WriteAt(e.scratch, s.start); err != nil {
				return err
			}
		}
	}
	return e.file.Sync()
}

// Rollback gives the file back its old bytes. If that fails, the journal stays
// for [Inspect] to find.
func (e *Edit) Rollback() error {
	e.held.release()
	if e.applying {
		if err := e.trailer.undo(e.file); err != nil {
			return err
		}
	}
	if !e.Touched() {
		return nil
	}
	if errors.Is(e.checkAlone(), ErrChanged) {
		return nil // the other writer's data may lie past the old end
	}
	return e.file.Truncate(e.trailer.OldSize)
}

func (e *Edit) tooLarge() error {
	return fmt.Errorf("its addresses are too narrow for a file of over %d bytes; nothing was stored: write elsewhere with --output", e.Limit)
}

func roundUp(n, unit int64) int64 { return (n + unit - 1) / unit * unit }
