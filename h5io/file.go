package h5io

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"syscall"
	"time"

	"github.com/tonewalk/tonewalk/h5io/internal/convention"
	"github.com/tonewalk/tonewalk/h5io/internal/disk"
	"github.com/tonewalk/tonewalk/h5io/internal/foreign"
	"github.com/tonewalk/tonewalk/h5io/internal/hdf5"
	"github.com/tonewalk/tonewalk/h5io/internal/journal"
	"github.com/tonewalk/tonewalk/h5io/internal/lock"
	"github.com/tonewalk/tonewalk/h5io/internal/superblock"
)

var errMarked = fmt.Errorf("%w, or left marked so by one that crashed (`h5clear -s` clears the mark)", ErrBusy)

// OpenOptions says how to open a file. The zero value does not wait.
type OpenOptions struct {
	// Wait bounds the wait for a file that another program holds.
	Wait time.Duration
	// Live reads the file as if a SWMR writer had it, even between two of that
	// writer's sessions: with no lock, no repair and no transaction.
	Live bool
}

// File is an HDF5 file, open for reading.
type File struct {
	path    string
	library *hdf5.File

	wait   time.Duration
	live   bool // whatever the superblock says
	locks  lock.Policy
	medium func(*os.File) journal.File // lets tests inject faults

	shared *os.File    // carries the reader's lock
	seen   fs.FileInfo // the file as it was opened
	header superblock.Superblock
	host   *convention.Host // nil until it is asked for
	writer *writeAccess
	tx     *Tx
	edit   *journal.Edit // of tx
}

// Open opens the file at path for reading, and keeps writers out until Close.
// It first cleans up after any transaction that was interrupted.
//
// A file in SWMR mode is read beside its writer instead, as it was when opened.
// To see what has been appended since, close it and open it again.
func Open(ctx context.Context, path string, options OpenOptions) (*File, error) {
	f := newFile(path, options)
	if err := f.open(ctx); err != nil {
		return nil, err
	}
	return f, nil
}

func newFile(path string, options OpenOptions) *File {
	return &File{
		path: path, wait: options.Wait, live: options.Live, locks: lock.FromEnvironment(),
		medium: func(file *os.File) journal.File {
			wrapped := disk.Wrap(file)
			wrapped.Uncached = true
			return wrapped
		},
	}
}

// Path returns the path that the file was opened by.
func (f *File) Path() string { return f.path }

// Changed reports whether another program has written to the file since it was
// opened or, after [File.Begin], whether the transaction has met such a write.
// What a SWMR writer appends does not count, since it leaves what was read as it is.
func (f *File) Changed() bool {
	if f.tx != nil {
		return f.edit.Disturbed()
	}
	now, err := f.shared.Stat()
	return !f.header.SWMR && err == nil && !disk.IsUnchanged(f.seen, now)
}

// Growing reports whether a SWMR writer had the file when it was opened, or
// crashed and left it marked so.
func (f *File) Growing() bool { return f.header.SWMR }

// HasSignature reports whether the file at path is marked as HDF5, without
// locking it or involving libhdf5.
func HasSignature(path string) bool {
	file, info, err := openRegular(path, os.O_RDONLY)
	if err != nil {
		return false
	}
	defer file.Close()
	_, err = superblock.Find(file, info.Size())
	return err == nil
}

func (f *File) open(ctx context.Context) error {
	err := whileBusy(ctx, f.wait, func() error {
		err := f.tryOpen()
		if err != nil && f.shared != nil {
			_ = f.shared.Close() // only read
			f.shared = nil
		}
		return err
	})
	if err != nil {
		return &Error{File: f.path, Err: err}
	}
	return nil
}

func (f *File) tryOpen() (err error) {
	if f.shared, f.seen, err = openRegular(f.path, os.O_RDONLY); err != nil {
		return err
	}
	// A reader's lock would make a SWMR writer fail when it next opens its file.
	live := f.live || f.readHeader().SWMR
	if live {
		err = f.checkWhole()
	} else {
		err = f.share()
	}
	if err != nil {
		return err
	}
	if err := f.checkSuperblock(); err != nil {
		return err
	}
	if !f.live && live != f.header.SWMR {
		return ErrBusy // the writer has just come or gone, so look again
	}
	f.library, err = hdf5.Open(f.path, f.seen, live)
	if err != nil && (f.header.Marked || live && f.Changed()) {
		return errMarked // its writer has not yet flushed a whole file
	}
	if err != nil && !errors.Is(err, ErrBusy) {
		return cmp.Or(foreign.Part(f.path, f.shared),
			fmt.Errorf("libhdf5 %s cannot open it (%w); it is damaged, or needs a newer library", LibraryVersion(), err))
	}
	return err
}

// openRegular does not block on a named pipe.
func openRegular(path string, access int) (*os.File, fs.FileInfo, error) {
	file, err := os.OpenFile(path, access|syscall.O_NONBLOCK, 0)
	if err != nil {
		return nil, nil, disk.Failed("open", err)
	}
	info, err := file.Stat()
	if err == nil && info.IsDir() {
		err = errors.New("is a directory; name an HDF5 file")
	} else if err == nil && !info.Mode().IsRegular() {
		err = errors.New("is a pipe or a device; name an HDF5 file")
	}
	if err != nil {
		return nil, nil, errors.Join(err, file.Close())
	}
	return file, info, nil
}

// readHeader returns the superblock as it is now, or nothing.
func (f *File) readHeader() superblock.Superblock {
	header, _ := superblock.Find(disk.Wrap(f.shared), f.seen.Size())
	return header
}

// checkWhole stands in for share where the file may be neither locked nor repaired.
func (f *File) checkWhole() error {
	if remains, _ := journal.Inspect(disk.Wrap(f.shared), f.seen.Size()); remains != nil && remains.Torn {
		return ErrBusy
	}
	return nil
}

// share takes the reader's lock on a file that is whole.
func (f *File) share() error {
	remains, err := f.shareAndInspect()
	if remains == nil {
		return err
	}
	f.locks.Unshare(f.shared)
	failure := f.repair()
	if remains, err = f.shareAndInspect(); remains == nil || !remains.Torn {
		return err // surplus bytes at the end are no obstacle to reading
	}
	if failure == nil || errors.Is(failure, ErrBusy) {
		return ErrBusy
	}
	return fmt.Errorf("an interrupted commit must be undone first (%w); run `tonewalk ls` on the file, or on a copy, with permission to write to it", failure)
}

func (f *File) shareAndInspect() (_ *journal.Remains, err error) {
	if err := f.locks.Share(f.shared); err != nil {
		return nil, err
	}
	if f.seen, err = f.shared.Stat(); err != nil {
		return nil, err
	}
	remains, err := journal.Inspect(disk.Wrap(f.shared), f.seen.Size())
	if errors.Is(err, journal.ErrDiverged) {
		err = fmt.Errorf("%w; the file may be damaged: see docs/safety.md for how to get the data out", err)
	}
	return remains, err
}

func (f *File) checkSuperblock() error {
	size := f.seen.Size()
	f.header = superblock.Superblock{}
	header, err := superblock.Find(disk.Wrap(f.shared), size)
	switch {
	case size == 0:
		return cmp.Or(foreign.Part(f.path, f.shared), errors.New("is empty, so not an HDF5 file"))
	case errors.Is(err, superblock.ErrAbsent):
		return foreign.Explain(err, f.path, f.shared)
	case err != nil:
		return err
	case header.SWMR: // its stated end means nothing until it is closed
	case header.Marked && (header.Guarded || header.End > size):
		return errMarked
	case header.End > size && f.live && f.Changed():
		return ErrBusy
	case header.End > size:
		return cmp.Or(foreign.Part(f.path, f.shared), fmt.Errorf("truncated: it has %d of its %d bytes; copy or download it again", size, header.End))
	}
	f.header = header
	return nil
}

// whileBusy repeats try for as long as it fails with ErrBusy, up to wait.
func whileBusy(ctx context.Context, wait time.Duration, try func() error) error {
	deadline := time.Now().Add(wait)
	for pause := time.Millisecond; ctx.Err() == nil; pause = min(2*pause, 100*time.Millisecond) {
		err := try()
		if !errors.Is(err, ErrBusy) {
			return err
		}
		left := time.Until(deadline)
		if left <= 0 {
			return fmt.Errorf("%w; close it there, or allow more time with --wait", err)
		}
		select {
		case <-ctx.Done():
		case <-time.After(min(left, pause+rand.N(pause))): // uneven, so that two waiters fall out of step
		}
	}
	return ctx.Err()
}

// Close rolls back any transaction that has not ended, and releases the file.
func (f *File) Close() error {
	if f.shared == nil {
		return nil
	}
	var undo error
	if f.tx != nil {
		undo = f.tx.Rollback()
	}
	err := f.library.Close()
	f.dropWriter()
	err = errors.Join(err, f.shared.Close())
	f.shared = nil
	if err != nil {
		err = &Error{File: f.path, Err: err}
	}
	return errors.Join(undo, err)
}
