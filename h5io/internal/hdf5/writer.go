package hdf5

// #include "driver.h"
// #include "objects.h"
import "C"
import (
	"cmp"
	"context"
	"errors"
	"runtime/cgo"
)

// ErrEnded reports a write after the end.
var ErrEnded = errors.New("the transaction has ended")

// Writer is libhdf5's view of a file whose writes are staged. After any method
// fails, all do. It must be shut, even if it could not be opened.
type Writer struct {
	// Form is the one that the results take in this file.
	Form Form

	ctx    context.Context // ends the writing when it is cancelled
	id     C.hid_t
	driver *driver
	handle cgo.Handle
	grafts bool // new groups may take the short cut of direct.go
}

// Create starts a new file.
func Create(ctx context.Context, draft Staging) (*Writer, error) {
	return start(ctx, draft, func(c *calls, access C.hid_t) C.hid_t {
		c.check(C.H5Pset_libver_bounds(access, C.H5F_LIBVER_V18, C.H5F_LIBVER_V18))
		return C.tw_driver_create(c.groupCreation(C.TW_FILE_CREATE), access)
	})
}

// Edit opens the file that is staged.
func Edit(ctx context.Context, edit Staging) (*Writer, error) {
	return start(ctx, edit, func(c *calls, access C.hid_t) C.hid_t {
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

func start(ctx context.Context, s Staging, open func(c *calls, access C.hid_t) C.hid_t) (*Writer, error) {
	t := &Writer{ctx: ctx, id: -1, driver: &driver{staging: s}}
	t.handle = cgo.NewHandle(t.driver)
	return t, t.do("", func(c *calls) {
		access := c.own(C.tw_driver_access(C.uintptr_t(t.handle)))
		// Without a chunk cache, rows go from the caller's memory to the file.
		c.check(C.H5Pset_cache(access, 0, 0, 0, 1))
		if t.id = open(c, access); t.id < 0 {
			c.check(-1)
		}
		t.grafts = c.isOrdinary(t.id)
	})
}

// do runs one step of the transaction, on the object at the given path.
func (t *Writer) do(object string, step func(*calls)) error {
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
		return failure
	case err != nil:
		return &ObjectError{object, err}
	}
	return nil
}

// Finish gives the results their form, and flushes everything to the staging.
func (t *Writer) Finish() error {
	if t.Form != (Form{}) {
		_ = t.do(ResultsPath, func(c *calls) { c.conform(t.id, t.Form, true) }) // Shut returns the failure
	}
	return t.Shut(t.ctx.Err())
}

// Shut closes libhdf5's view of the file, which flushes its caches unless
// there is a reason to abort, and returns the transaction's first failure.
func (t *Writer) Shut(abort error) error {
	return locked(func() error {
		t.driver.fail(abort)
		if t.id < 0 || C.H5Fclose(t.id) >= 0 {
			t.handle.Delete()
		} else {
			t.driver.fail(lastError()) // and the library may still call the driver
		}
		defer t.driver.fail(ErrEnded)
		return t.driver.failure
	})
}
