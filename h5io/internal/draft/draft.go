// Package draft writes a new file that gets its name only once it is whole.
package draft

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/tonewalk/tonewalk/h5io/internal/disk"
)

var errExists = fmt.Errorf("%w; remove it or choose another name", fs.ErrExist)

// File is a file in the making. Where the system allows, it has no name at
// all, so that a kill leaves nothing behind; elsewhere it has a hidden one.
type File struct {
	*disk.File
	file   *os.File
	path   string
	hidden string
	size   int64
}

// New starts the file that Commit will put at path.
func New(path string) (*File, error) {
	if _, err := os.Lstat(path); err == nil {
		return nil, errExists
	}
	if file, err := openNameless(directoryOf(path)); err == nil {
		return &File{File: disk.Wrap(file), file: file, path: path}, nil
	}
	return newHidden(path)
}

func newHidden(path string) (*File, error) {
	hidden := directoryOf(path) + ".tonewalk-" + rand.Text() + ".tmp"
	file, err := os.OpenFile(hidden, os.O_RDWR|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return nil, fmt.Errorf("%w; its directory must exist and be writable", disk.Failed("create", err))
	}
	return &File{File: disk.Wrap(file), file: file, path: path, hidden: hidden}, nil
}

// directoryOf ends in a separator. Unlike filepath.Dir it keeps "..", whose
// meaning depends on symbolic links.
func directoryOf(path string) string {
	if directory, _ := filepath.Split(path); directory != "" {
		return directory
	}
	return "./"
}

// WriteAt implements [io.WriterAt].
func (f *File) WriteAt(p []byte, offset int64) (int, error) {
	f.size = max(f.size, offset+int64(len(p)))
	return f.File.WriteAt(p, offset)
}

// Size returns the size that the file will have.
func (f *File) Size() int64 { return f.size }

// Resize sets the size that the file will have.
func (f *File) Resize(size int64) { f.size = size }

// Commit syncs the file and names it, unless the name has been taken.
func (f *File) Commit() error {
	if err := f.Truncate(f.size); err != nil {
		return err
	}
	if err := f.Sync(); err != nil {
		return err
	}
	if err := f.name(); errors.Is(err, fs.ErrExist) {
		return errExists
	} else if err != nil {
		return disk.Failed("create", err)
	}
	// The file is whole and in place, whatever happens now. Some file systems
	// cannot sync a directory.
	if directory, err := os.Open(directoryOf(f.path)); err == nil {
		_ = directory.Sync()
		_ = directory.Close()
	}
	_ = f.Rollback()
	return nil
}

func (f *File) name() error {
	if f.hidden == "" {
		return linkNameless(f.file, f.path)
	}
	if err := os.Link(f.hidden, f.path); err == nil || errors.Is(err, fs.ErrExist) {
		return err
	}
	// The file system has no hard links. Claim the name, then replace the claim.
	claim, err := os.OpenFile(f.path, os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	return errors.Join(claim.Close(), os.Rename(f.hidden, f.path))
}

// Rollback discards the draft.
func (f *File) Rollback() error {
	_ = f.file.Close() // its contents no longer matter
	if f.hidden == "" {
		return nil
	}
	return disk.Failed("remove "+f.hidden, os.Remove(f.hidden))
}
