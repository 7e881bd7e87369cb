// Package lock takes the advisory locks that libhdf5 takes, so that tonewalk
// and other HDF5 programs keep out of each other's way.
package lock

import (
	"errors"
	"fmt"
	"os"
	"syscall"
)

var (
	// ErrHeld reports a lock that another program has.
	ErrHeld = errors.New("in use by another program")
	// ErrNoLocks reports a file system on which a writer cannot be sure to be alone.
	ErrNoLocks = errors.New("its file system has no locks; if no other program has the file open, " +
		"set HDF5_USE_FILE_LOCKING=FALSE, or else write to another file system with --output")
)

// Policy is what the user allows where locks get in the way.
type Policy struct {
	// ReadHeld lets a reader ignore another program's lock. No writer ever does.
	ReadHeld bool
	// WriteUnlocked lets a writer use a file system without locks.
	WriteUnlocked bool
	// Flock is [syscall.Flock].
	Flock func(descriptor, how int) error
}

// FromEnvironment follows HDF5_USE_FILE_LOCKING.
func FromEnvironment() Policy {
	setting := os.Getenv("HDF5_USE_FILE_LOCKING")
	off := setting == "FALSE" || setting == "0"
	return Policy{ReadHeld: off, WriteUnlocked: off || setting == "BEST_EFFORT", Flock: syscall.Flock}
}

// Share tries once for a reader's lock, which lasts until Unshare or until the
// file is closed. Reading harms nothing, so it goes ahead where there are no locks.
func (p Policy) Share(file *os.File) error {
	err := p.flock(file, syscall.LOCK_SH)
	if errors.Is(err, ErrNoLocks) || errors.Is(err, ErrHeld) && p.ReadHeld {
		return nil
	}
	return err
}

// Unshare gives up a reader's lock.
func (p Policy) Unshare(file *os.File) {
	_ = p.flock(file, syscall.LOCK_UN) // fails only where there was none
}

// Own tries once for a writer's lock on a file that is open for writing, as
// NFS demands, and returns the function that releases it.
func (p Policy) Own(file *os.File) (release func(), err error) {
	err = p.flock(file, syscall.LOCK_EX)
	if errors.Is(err, ErrNoLocks) && p.WriteUnlocked {
		return claim(file.Name())
	}
	if err != nil {
		return nil, err
	}
	return func() { p.Unshare(file) }, nil
}

func (p Policy) flock(file *os.File, how int) error {
	const enotsupp = syscall.Errno(524) // leaks from the kernel on some parallel file systems
	for {
		err := p.Flock(int(file.Fd()), how|syscall.LOCK_NB)
		switch {
		case err == nil:
			return nil
		case errors.Is(err, syscall.EINTR):
		case errors.Is(err, syscall.EWOULDBLOCK):
			return ErrHeld
		case errors.Is(err, errors.ErrUnsupported), errors.Is(err, syscall.ENOLCK), errors.Is(err, enotsupp):
			return ErrNoLocks
		default:
			return fmt.Errorf("cannot lock: %w", err)
		}
	}
}
