package h5io

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
	"time"

	"github.com/tonewalk/tonewalk/h5io/internal/disk"
	"github.com/tonewalk/tonewalk/h5io/internal/hdf5"
	"github.com/tonewalk/tonewalk/h5io/internal/journal"
	"github.com/tonewalk/tonewalk/h5io/internal/superblock"
)

var (
	errReadOnly = errors.New("is read-only; write the results to another file with --output")
	errLive     = errors.New("is being followed while another program writes to it")
)

// writeAccess is a file that is open for writing, and its writer's lock.
type writeAccess struct {
	file   *os.File
	unlock func()
}

// Begin starts a transaction, once no other program has the file open. It
// fails with [ErrChanged] if one wrote to it first. The file's readers keep
// working and see the old state; after Commit only Close is valid.
//
// Cancelling ctx makes the transaction fail.
func (f *File) Begin(ctx context.Context) (*Tx, error) {
	if f.writer != nil || f.shared == nil {
		return nil, &Error{File: f.path, Err: errors.New("is closed, or has had a transaction since it was opened")}
	}
	if f.library.Live {
		return nil, &Error{File: f.path, Err: f.outlastWriter(ctx)}
	}
	host, err := f.identify()
	if err != nil {
		return nil, err
	}
	if damage := f.library.Damage(); damage != nil {
		return nil, &Error{File: f.path, Err: damage}
	}
	// Two readers that each kept their lock would wait for each other.
	f.locks.Unshare(f.shared)
	edit, err := f.beginEdit(ctx)
	if err != nil {
		f.resumeReading()
		return nil, &Error{File: f.path, Err: err}
	}
	ended := func(committed bool) {
		if committed {
			return // the lock stays until Close, as what libhdf5 has cached is stale
		}
		if edit.Touched() && !edit.Disturbed() {
			_ = os.Chtimes(f.path, time.Time{}, f.seen.ModTime()) // only the owner may
		}
		f.resumeReading()
	}
	f.edit = edit
	if f.tx, err = startTx(ctx, f.path, edit, hdf5.Edit, ended); err == nil {
		f.tx.writer.Form, f.tx.damage = host.Form, f.library.Damage
	}
	return f.tx, err
}

// outlastWriter waits, with no lock, for a SWMR writer to close the file. It
// always fails, since what was read beside that writer is then out of date.
func (f *File) outlastWriter(ctx context.Context) error {
	if f.live {
		return errLive
	}
	return whileBusy(ctx, f.wait, func() error {
		if f.readHeader().Marked {
			return errMarked
		}
		return ErrChanged
	})
}

func (f *File) beginEdit(ctx context.Context) (*journal.Edit, error) {
	if err := whileBusy(ctx, f.wait, f.tryOwn); err != nil {
		return nil, err
	}
	now, err := f.writer.file.Stat()
	if err != nil {
		return nil, err
	}
	if !disk.IsUnchanged(f.seen, now) {
		return nil, ErrChanged
	}
	// A writer without a lock may have come within one tick of the file's clock.
	if header, err := superblock.Find(disk.Wrap(f.writer.file), now.Size()); err != nil || header != f.header {
		return nil, cmp.Or(err, ErrChanged)
	} else if header.Marked {
		return nil, errMarked
	}
	// Open leaves remains in place while other programs are reading.
	if err := f.repairOwned(); err != nil {
		return nil, err
	}
	if f.seen, err = f.writer.file.Stat(); err != nil {
		return nil, err
	}
	edit, err := journal.Begin(f.medium(f.writer.file), f.seen.Size(), f.header.Offset, filepath.Dir(f.path))
	edit.Limit, edit.Intact = f.header.Limit, func() bool {
		now, err := f.writer.file.Stat()
		return err == nil && disk.IsUnchanged(f.seen, now)
	}
	return edit, err
}

// tryOwn opens the file for writing and tries once for the writer's lock.
func (f *File) tryOwn() error {
	if f.seen.Mode().Perm()&0o222 == 0 {
		return errReadOnly // which would not stop root
	}
	file, _, err := openRegular(f.path, os.O_RDWR)
	if errors.Is(err, fs.ErrPermission) || errors.Is(err, syscall.EROFS) {
		return errReadOnly
	} else if err != nil {
		return err
	}
	unlock, err := f.locks.Own(file)
	if err != nil {
		return errors.Join(err, file.Close())
	}
	f.writer = &writeAccess{file, unlock}
	return nil
}

func (f *File) dropWriter() {
	if f.writer != nil {
		f.writer.unlock()
		_ = f.writer.file.Close() // all that matters has been synced
		f.writer = nil
	}
}

func (f *File) resumeReading() {
	f.dropWriter()
	_ = f.locks.Share(f.shared) // if a writer got in, the next Begin notices
}

// repair cleans up after an interrupted transaction.
func (f *File) repair() error {
	if err := f.tryOwn(); errors.Is(err, errReadOnly) {
		return errors.New("the file is read-only")
	} else if err != nil {
		return err
	}
	defer f.dropWriter()
	return f.repairOwned()
}

func (f *File) repairOwned() error {
	info, err := f.writer.file.Stat()
	if err != nil {
		return err
	}
	medium := f.medium(f.writer.file)
	remains, err := journal.Inspect(medium, info.Size())
	if remains != nil {
		err = remains.Repair(medium)
	}
	if err != nil {
		return fmt.Errorf("cleaning up after an interrupted run: %w", err)
	}
	return nil
}
