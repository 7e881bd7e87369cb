// Package disk wraps a file that is written in bulk and then synced.
package disk

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
)

const (
	// writeBackBytes is how much may be written before the disk is set to work.
	writeBackBytes = 8 << 20
	// cachedBytes is how far behind the writer an Uncached file leaves the cache.
	cachedBytes = 32 << 20
)

// File starts writing data out while more is still being computed, so that
// little is left for Sync to wait for. Its errors leave the file's name to the
// caller, who knows it as the user gave it.
type File struct {
	// Uncached says that what is written in bulk will not be read soon. Its
	// pages are then recycled, which is faster and evicts nobody's input.
	Uncached bool

	file      *os.File
	pending   int
	bulkStart int64
}

// Wrap returns a File that writes to file.
func Wrap(file *os.File) *File { return &File{file: file} }

// ReadAt fills p, with zeros past the end of the file.
func (f *File) ReadAt(p []byte, offset int64) (int, error) {
	n, err := f.file.ReadAt(p, offset)
	if errors.Is(err, io.EOF) {
		clear(p[n:])
		return len(p), nil
	}
	return n, Failed("read", err)
}

// WriteAt implements [io.WriterAt].
func (f *File) WriteAt(p []byte, offset int64) (int, error) {
	n, err := f.file.WriteAt(p, offset)
	if f.pending += n; f.pending >= writeBackBytes {
		f.pending = 0
		startWriteBack(f.file)
		f.bulkStart = cmp.Or(f.bulkStart, offset)
		if behind := offset - cachedBytes - f.bulkStart; f.Uncached && behind > 0 {
			uncache(f.file, f.bulkStart, behind)
		}
	}
	return n, Failed("write", err)
}

// Truncate sets the size of the file.
func (f *File) Truncate(size int64) error { return Failed("resize", f.file.Truncate(size)) }

// Sync returns once the file's bytes and size would survive a power cut.
func (f *File) Sync() error { return Failed("sync", syncData(f.file)) }

// Failed words an error of the os package, or nil, without the file's name.
func Failed(action string, err error) error {
	if err == nil {
		return nil
	}
	if failure, ok := errors.AsType[*fs.PathError](err); ok {
		err = failure.Err
	} else if failure, ok := errors.AsType[*os.LinkError](err); ok {
		err = failure.Err
	}
	return fmt.Errorf("cannot %s: %w", action, err)
}

// IsUnchanged reports whether a file still has its size and its modification time.
func IsUnchanged(before, now fs.FileInfo) bool {
	return os.SameFile(before, now) && before.Size() == now.Size() && before.ModTime().Equal(now.ModTime())
}
