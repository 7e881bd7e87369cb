package storage

import (
	"errors"
	"fmt"
	"io"

	"golang.org/x/sys/unix"
)

// Descriptor reads from a file descriptor that someone else owns.
type Descriptor int

// ReadAt implements [io.ReaderAt].
func (d Descriptor) ReadAt(dst []byte, offset int64) (int, error) {
	done := 0
	for done < len(dst) {
		n, err := unix.Pread(int(d), dst[done:], offset+int64(done))
		switch {
		case errors.Is(err, unix.EINTR):
		case err != nil:
			return done, fmt.Errorf("cannot read the samples: %w", err)
		case n == 0:
			return done, fmt.Errorf("the file ends before its samples do; copy it again (%w)", io.ErrUnexpectedEOF)
		default:
			done += n
		}
	}
	return done, nil
}

// Sections is parts of files, read as if they were one.
type Sections []*io.SectionReader

// ReadAt implements [io.ReaderAt].
func (s Sections) ReadAt(dst []byte, offset int64) (int, error) {
	done := 0
	for _, section := range s {
		if offset >= section.Size() {
			offset -= section.Size()
			continue
		}
		want := int(min(int64(len(dst)-done), section.Size()-offset))
		n, err := section.ReadAt(dst[done:done+want], offset)
		if done += n; err != nil || done == len(dst) {
			return done, err
		}
		offset = 0
	}
	return done, io.ErrUnexpectedEOF
}
