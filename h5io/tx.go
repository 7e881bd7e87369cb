package h5io

// #include "driver.h"
// #include "objects.h"
import "C"

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime/cgo"
	"syscall"

	"github.com/tonewalk/tonewalk/h5io/internal/draft"
)

var errTxEnded = errors.New("the transaction has ended")

// Tx is a set of changes to one file, which take effect together at Commit or
// not at all. After any method fails, Commit fails too.
type Tx struct {
	ctx    context.Context // ends the transaction when it is cancelled
	path   string
	id     C.hid_t
	driver *driver
	handle cgo.Handle
	ended  func(committed bool)
	done   bool
	form   form // that the results take in this file
}

// Create starts a new file, which appears whole at Commit or not at all. It
// never replaces a file: Create and Commit both fail with [fs.ErrExist].
func Create(ctx context.Context, path string) (*Tx, error) {
	file, err := draft.New(path)
	if err != nil {
		return nil, &Error{File: path, Err: err}
	}
	return startTx(ctx, path, file, func(bool) {}, func(c *calls, access C.hid_t) C.hid_t {
		c.check(C.H5Pset_libver_bounds(access, C.H5F_LIBVER_V18, C.H5F_LIBVER_V18))
		return C.tw_driver_create(c.groupCreation(C.TW_FILE_CREATE), access)
	})
}

func editTx(ctx context.Context, path string, edit staging, ended func(bool)) (*Tx, error) {
	return startTx(ctx, path, edit, ended, func(c *calls, access C.hid_t) C.hid_t {
		// New objects take the 1.8 format, unless the file's own is newer.
		c.check(C.H5Pset_libver_bounds(access, C.H5F_LIBVER_V18, C.H5F_LIBVER_LATEST))
		id := C.tw_driver_open(access)
		if id >= 0 {
			c.skipSurplus(id, edit.Size())
		}
		return id
	})
}

// skipSurplus makes libhdf5 allocate after any bytes past the end that the
// superblock records, which may be all that is left of a crashed recorder's data.
func (c *calls) skipSurplus(file C.hid_t, size int64) {
	var end C.haddr_t
	var page, userBlock C.hsize_t
	creation := c.own(C.H5Fget_create_plist(file))
	c.check(C.H5Pget_file_space_page_size(creation, &page))
	c.check(C.H5Pget_userblock(creation, &userBlock))
	if c.check(C.H5Fget_eoa(file, &end)) && int64(end) < size {
		// Persistent free-space managers reset the end when they are first loaded.
		c.check(C.herr_t(min(0, C.H5Fget_free_sections(file, C.H5FD_MEM_DEFAULT, 0, nil))))
		// A paged file must end on a page.
		c.check(C.H5Fincrement_filesize(file, page-(C.hsize_t(size)-userBlock)%page))
	}
}

func startTx(ctx context.Context, path string, s staging, ended func(bool), open func(c *calls, access C.hid_t) C.hid_t) (*Tx, error) {
	t := &Tx{ctx: ctx, path: path, id: -1, driver: &driver{staging: s}, ended: ended}
	t.handle = cgo.NewHandle(t.driver)
	err := t.do("", func(c *calls) {
		access := c.own(C.tw_driver_access(C.uintptr_t(t.handle)))
		// Without a chunk cache, rows go from the caller's memory to the file.
		c.check(C.H5Pset_cache(access, 0, 0, 0, 1))
		if t.id = open(c, access); t.id < 0 {
			c.check(-1)
		}
	})
	if err != nil {
		_ = t.Rollback() // nothing has reached the file
		return nil, err
	}
	return t, nil
}

// do runs one step of the transaction, on the object at the given path.
func (t *Tx) do(object string, step func(*calls)) error {
	var failure error
	err := runCalls(func(c *calls) {
		if failure = cmp.Or(t.driver.failure, t.ctx.Err()); failure == nil {
			release := c.scope()
			step(c)
			release()
			failure = t.driver.failure
		}
		t.driver.fail(cmp.Or(failure, c.err))
	})
	switch {
	case failure != nil:
		return t.explain(failure)
	case err != nil:
		return &Error{File: t.path, Object: object, Err: err}
	}
	return nil
}

// Commit makes the changes durable. If it fails, it has rolled them back.
func (t *Tx) Commit() error {
	if t.done {
		return t.explain(errTxEnded)
	}
	if t.form != (form{}) {
		_ = t.do(resultsPath, func(c *calls) { c.conform(t.id, t.form, true) }) // shut returns the failure
	}
	err := t.shut(t.ctx.Err())
	if err == nil {
		err = t.driver.staging.Commit()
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
	_ = t.shut(errTxEnded) // only says why nothing more was written
	defer t.end(false)
	return t.explain(t.undo())
}

func (t *Tx) undo() error {
	if err := t.driver.staging.Rollback(); err != nil {
		return fmt.Errorf("the rollback is unfinished (%w): the next tonewalk command on the file completes it", err)
	}
	return nil
}

// shut closes libhdf5's view of the file, which flushes its caches unless
// there is a reason to abort, and returns the transaction's first failure.
func (t *Tx) shut(abort error) error {
	return locked(func() error {
		t.driver.fail(abort)
		if t.id < 0 || C.H5Fclose(t.id) >= 0 {
			t.handle.Delete()
		} else {
			t.driver.fail(lastError()) // and the library may still call the driver
		}
		defer t.driver.fail(errTxEnded)
		return t.driver.failure
	})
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
	return &Error{File: t.path, Err: err}
}
