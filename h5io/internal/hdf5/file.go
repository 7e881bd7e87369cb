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
type File struct{ id C.hid_t }

// cached mirrors, inside locked, libhdf5's table of open files, each as it was
// when it was opened. The library gives all opens of a file one cache, which
// goes stale if the file changes while one of them waits to write.
var cached = map[*File]fs.FileInfo{}

// Open opens the file that was seen at path. It fails with [lock.ErrHeld] while
// the library holds an older state of it.
func Open(path string, seen fs.FileInfo) (*File, error) {
	f := new(File)
	return f, runCalls(func(c *calls) {
		for _, other := range cached {
			if os.SameFile(other, seen) && !disk.IsUnchanged(other, seen) {
				c.err = lock.ErrHeld
				return
			}
		}
		if f.id = C.tw_open_unlocked(terminated(path), c.own(C.tw_new_properties(C.TW_FILE_ACCESS))); f.id < 0 {
			c.check(-1)
		} else {
			cached[f] = seen
		}
	})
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
