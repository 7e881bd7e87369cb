// Package hdf5 is the binding: the only package that calls libhdf5. It describes
// objects, reads their bytes and writes trees. It takes no locks on files, and
// leaves it to its caller to say what the numbers mean.
package hdf5

// #include "driver.h"
// #include "objects.h"
import "C"
import (
	"io/fs"
	"os"

	"github.com/tonewalk/tonewalk/h5io/internal/disk"
	"github.com/tonewalk/tonewalk/h5io/internal/lock"
)

// ResultsPath is where tonewalk's own results are.
const ResultsPath = "/tonewalk"

// ObjectError is a failure at one path of a file.
type ObjectError struct {
	Object string
	Err    error
}

func (e *ObjectError) Error() string { return e.Object + ": " + e.Err.Error() }

// File is libhdf5's view of a file. It is always read-only, so that links and
// virtual sources are too.
type File struct {
	id C.hid_t
	// Live says that a writer may be appending to it.
	Live bool

	damage error // guarded by locked
}

// cached mirrors, inside locked, libhdf5's table of open files, each as it was
// when it was opened. The library gives all opens of a file one cache, which
// goes stale if the file changes while one of them waits to write.
var cached = map[*File]fs.FileInfo{}

// Open opens the file that was seen at path. It fails with [lock.ErrHeld] while
// the library holds an older state of it. A live file is read as SWMR lays
// down; any older state of that is sound, and is shared.
func Open(path string, seen fs.FileInfo, live bool) (*File, error) {
	f := &File{Live: live}
	return f, runCalls(func(c *calls) {
		for other, then := range cached {
			if os.SameFile(then, seen) && (other.Live != live || !live && !disk.IsUnchanged(then, seen)) {
				c.err = lock.ErrHeld
				return
			}
		}
		if access := c.own(C.tw_new_properties(C.TW_FILE_ACCESS)); live {
			f.id = C.tw_open_live(terminated(path), access)
		} else {
			f.id = C.tw_open_unlocked(terminated(path), access)
		}
		if f.id < 0 {
			c.check(-1)
		} else {
			cached[f] = seen
		}
	})
}

// readFlags returns the flags with which libhdf5 opens the files that this one refers to.
func (f *File) readFlags() C.uint {
	const readOnly, swmrRead = 0x00, 0x40 // cgo cannot evaluate their macros
	if f.Live {
		return swmrRead
	}
	return readOnly
}

// Close releases the file.
func (f *File) Close() error {
	return runCalls(func(c *calls) {
		delete(cached, f)
		c.check(C.H5Fclose(f.id))
		f.id = -1
	})
}

// Departs reports whether the stored results depart from a form.
func (f *File) Departs(from Form) (departs bool, err error) {
	err = runCalls(func(c *calls) { departs = c.conform(f.id, from, false) })
	return departs, err
}
