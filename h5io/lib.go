package h5io

// #cgo pkg-config: hdf5
// #include "lib.h"
import "C"

import (
	"errors"
	"fmt"
	"runtime"
	"sync"
)

// library serialises calls into libhdf5, whose state is global to the process.
var library sync.Mutex

// locked runs fn with libhdf5 to itself. The library keeps its error stack
// and its error printer per thread, so fn stays on one thread, with the
// printer off. Calls to locked do not nest.
func locked(fn func() error) error {
	library.Lock()
	defer library.Unlock()
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	C.tw_silence()
	return fn()
}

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
