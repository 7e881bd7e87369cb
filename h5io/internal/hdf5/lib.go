package hdf5

// #cgo pkg-config: hdf5
// #include "lib.h"
import "C"

import (
	"errors"
	"fmt"
	"runtime"
	"sync"
	"sync/atomic"
)

// library serialises calls into libhdf5, whose state is global to the process.
var library sync.Mutex

// steps counts entries to and exits from libhdf5 in ones, and signs of life
// in between in twos, so it is odd while a call is under way.
var steps atomic.Uint64

func noteProgress() { steps.Add(2) }

// crossOver notes an entry to libhdf5, or a call out of it to wait for a disk,
// and returns the function that notes the way back.
func crossOver() func() {
	steps.Add(1)
	return func() { steps.Add(1) }
}

// locked runs fn with libhdf5 to itself. The library keeps its error stack
// and its error printer per thread, so fn stays on one thread, with the
// printer off. Calls to locked do not nest.
func locked(fn func() error) error {
	library.Lock()
	defer library.Unlock()
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	defer crossOver()()
	ownLocking()
	C.tw_silence()
	setUpFilters()
	return fn()
}

// ownLocking runs before libhdf5 reads its environment.
var ownLocking = sync.OnceFunc(func() { C.tw_own_locking() })

// lastError returns libhdf5's own cause for the call that just failed. Use it
// inside locked, before any other call clears the stack.
func lastError() error {
	var cause [512]C.char
	C.tw_last_error(&cause[0], C.size_t(len(cause)))
	return errors.New(C.GoString(&cause[0]))
}

// LibraryVersion returns the version of the libhdf5 in use, such as "1.10.8".
func LibraryVersion() string {
	var major, minor, release C.uint
	_ = locked(func() error {
		C.H5get_libversion(&major, &minor, &release)
		return nil
	})
	return fmt.Sprintf("%d.%d.%d", major, minor, release)
}

// Activity returns a count that is odd inside libhdf5, and that rises with its progress.
func Activity() uint64 { return steps.Load() }
