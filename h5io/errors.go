package h5io

import (
	"errors"

	"github.com/tonewalk/tonewalk/h5io/internal/hdf5"
	"github.com/tonewalk/tonewalk/h5io/internal/journal"
	"github.com/tonewalk/tonewalk/h5io/internal/lock"
)

// ErrBusy reports a file that another program held for longer than the caller
// would wait. Trying again later may succeed.
var ErrBusy = lock.ErrHeld

// ErrChanged reports that another program wrote to a file between [Open] and
// [Tx.Commit]. What was read from it may be out of date: open it again.
var ErrChanged = journal.ErrChanged

// Error is a failure in one file. Input that is valid but beyond this package
// also matches [errors.ErrUnsupported].
type Error struct {
	File   string
	Object string // HDF5 path, or "" when the whole file is concerned
	Err    error  // the cause and the remedy
}

func (e *Error) Error() string {
	if e.Object == "" {
		return e.File + ": " + e.Err.Error()
	}
	return e.File + ":" + e.Object + ": " + e.Err.Error()
}

func (e *Error) Unwrap() error { return e.Err }

// located names the file in an error of the binding's.
func located(file string, err error) error {
	if at, ok := errors.AsType[*hdf5.ObjectError](err); ok {
		return &Error{File: file, Object: at.Object, Err: at.Err}
	} else if err != nil {
		return &Error{File: file, Err: err}
	}
	return nil
}
