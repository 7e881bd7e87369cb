package source

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
)

// maxSpoolBytes bounds what one recording may unpack to.
const maxSpoolBytes = 256 << 30

// Spool keeps what had to be unpacked or parsed in a nameless temporary file,
// where it can be read in any order and takes no memory.
func (s *Source) Spool(fill func(io.Writer) error) (*io.SectionReader, error) {
	if s.scratch == nil {
		file, err := os.CreateTemp("", "tonewalk-import-")
		if err == nil {
			s.scratch, err = &scratch{ctx: s.Ctx, file: file}, os.Remove(file.Name())
		}
		if err != nil {
			return nil, scratchError{err}
		}
	}
	start, buffered := s.scratch.size, bufio.NewWriterSize(s.scratch, 1<<16)
	if err := fill(buffered); err != nil {
		return nil, err
	}
	err := buffered.Flush()
	return io.NewSectionReader(s.scratch.file, start, s.scratch.size-start), err
}

// Unpack spools a compressed stream.
func (s *Source) Unpack(packed io.Reader) (*io.SectionReader, error) {
	data, err := s.Spool(func(w io.Writer) error {
		_, err := io.Copy(w, packed)
		return err
	})
	if err != nil && !errors.As(err, new(scratchError)) && s.Ctx.Err() == nil {
		return nil, ErrPacking(err)
	}
	return data, err
}

// ErrPacking explains a failure to unpack.
func ErrPacking(cause error) error {
	return fmt.Errorf("its compressed data are damaged or cut short (%w); copy it again", cause)
}

type scratch struct {
	ctx  context.Context
	file *os.File
	size int64
}

func (s *scratch) Write(data []byte) (int, error) {
	if err := s.ctx.Err(); err != nil {
		return 0, err
	}
	if s.size > maxSpoolBytes {
		return 0, scratchError{fmt.Errorf("it takes more than %d GiB", maxSpoolBytes>>30)}
	}
	n, err := s.file.Write(data)
	if s.size += int64(n); err != nil {
		return n, scratchError{err}
	}
	return n, nil
}

type scratchError struct{ cause error }

func (e scratchError) Error() string {
	return fmt.Sprintf("cannot be unpacked into a temporary file (%v); set TMPDIR to a directory with room, or split the recording", e.cause)
}
