package h5io

import (
	"context"
	"errors"
	"fmt"
	"syscall"

	"github.com/tonewalk/tonewalk/h5io/internal/draft"
	"github.com/tonewalk/tonewalk/h5io/internal/hdf5"
)

// Tx is a set of changes to one file, which take effect together at Commit or
// not at all. After any method fails, Commit fails too.
type Tx struct {
	path    string
	staging hdf5.Staging
	writer  *hdf5.Writer
	ended   func(committed bool)
	damage  func() error // that the file's readers have met; nil for a new file
	done    bool
}

// Create starts a new file, which appears whole at Commit or not at all. It
// never replaces a file: Create and Commit both fail with [fs.ErrExist].
func Create(ctx context.Context, path string) (*Tx, error) {
	file, err := draft.New(path)
	if err != nil {
		return nil, &Error{File: path, Err: err}
	}
	return startTx(ctx, path, file, hdf5.Create, func(bool) {})
}

func startTx(ctx context.Context, path string, s hdf5.Staging, open func(context.Context, hdf5.Staging) (*hdf5.Writer, error), ended func(bool)) (_ *Tx, err error) {
	t := &Tx{path: path, staging: s, ended: ended}
	if t.writer, err = open(ctx, s); err != nil {
		_ = t.Rollback() // nothing has reached the file
		return nil, t.explain(err)
	}
	return t, nil
}

// Put stores g as a member of the group at parent, or as that group itself if
// g.Name is empty. Missing groups are created. A group that exists is added
// to: only attributes and datasets of the same name are replaced.
func (t *Tx) Put(parent string, g *Group) error { return t.explain(t.writer.Put(parent, g)) }

// Delete removes the link at objectPath, if there is one.
func (t *Tx) Delete(objectPath string) error { return t.explain(t.writer.Delete(objectPath)) }

// Link gives the object at target a second name, linkPath.
func (t *Tx) Link(linkPath, target string) error { return t.explain(t.writer.Link(linkPath, target)) }

// Rows creates d in the group at groupPath, chunked and extendable along its
// first axis; or, if it exists, resizes it to d.Shape and keeps its rows.
// d.Data only gives the type. The scales in d.Dims must exist. The caller
// writes every new row: there is no fill value.
func (t *Tx) Rows(groupPath string, d *Dataset) (*RowWriter, error) {
	rows, err := t.writer.Rows(groupPath, d)
	if err != nil {
		return nil, t.explain(err)
	}
	return &RowWriter{t, rows}, nil
}

// RowWriter streams the rows of one large dataset into a transaction.
type RowWriter struct {
	tx   *Tx
	rows *hdf5.RowWriter
}

// RowsPerChunk returns the number of rows that are stored together. Writes of
// whole chunks are the fastest.
func (w *RowWriter) RowsPerChunk() int { return w.rows.RowsPerChunk }

// Write stores whole rows, from row first on. Calls may be concurrent and in
// any order.
func (w *RowWriter) Write(first int, data any) error { return w.tx.explain(w.rows.Write(first, data)) }

// Commit makes the changes durable. If it fails, it has rolled them back.
func (t *Tx) Commit() error {
	if t.done {
		return t.explain(hdf5.ErrEnded)
	}
	err := t.writer.Finish()
	if err == nil && t.damage != nil {
		err = t.damage()
	}
	if err == nil {
		err = t.staging.Commit()
	}
	if err != nil {
		if undo := t.undo(); undo != nil {
			err = fmt.Errorf("%w; %w", err, undo)
		}
	}
	t.end(err == nil)
	return t.explain(err)
}

// Rollback leaves the file as it was, byte for byte and with its modification
// time. After Commit it does nothing.
func (t *Tx) Rollback() error {
	if t.done {
		return nil
	}
	_ = t.writer.Shut(hdf5.ErrEnded) // only says why nothing more was written
	defer t.end(false)
	return t.explain(t.undo())
}

func (t *Tx) undo() error {
	if err := t.staging.Rollback(); err != nil {
		return fmt.Errorf("the rollback is unfinished (%w): the next tonewalk command on the file completes it", err)
	}
	return nil
}

func (t *Tx) end(committed bool) {
	t.done = true
	t.ended(committed)
}

// explain names the file, and the way out of a full disk.
func (t *Tx) explain(err error) error {
	if err == nil {
		return nil
	}
	if errors.Is(err, syscall.ENOSPC) || errors.Is(err, syscall.EDQUOT) || errors.Is(err, syscall.EFBIG) {
		err = fmt.Errorf("%w; nothing was stored: free some space, or write elsewhere with --output", err)
	}
	return located(t.path, err)
}
