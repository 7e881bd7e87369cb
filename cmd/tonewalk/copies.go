package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"

	"github.com/tonewalk/tonewalk/cmd/tonewalk/internal/ingest"
	"github.com/tonewalk/tonewalk/h5io"
	"github.com/tonewalk/tonewalk/internal/companion"
)

// withTemporaryCopy imports a source into a file that lasts while use runs.
func withTemporaryCopy(ctx context.Context, source string, use func(*ingest.Copy) error) error {
	directory, err := os.MkdirTemp("", "tonewalk-")
	if err != nil {
		return fmt.Errorf("%s: cannot be imported into a temporary file (%w); set TMPDIR", source, err)
	}
	defer sweepAfter(directory)()
	c, err := ingest.MakeCopy(ctx, source, filepath.Join(directory, "samples.h5"), importing(ctx))
	if err != nil {
		return err
	}
	return blame(use(c), c.Path, source)
}

// sweepAfter deletes a directory when done is called, or when this process is
// killed: libhdf5 needs a file with a name, so a shell waits for its input to close.
func sweepAfter(directory string) (done func()) {
	sweeper := exec.Command("/bin/sh", "-c", `read -r _; rm -rf -- "$0"`, directory) //nolint:noctx // it must outlive us
	sweeper.SysProcAttr = &syscall.SysProcAttr{Setsid: true}
	_, err := sweeper.StdinPipe()
	if err == nil {
		err = sweeper.Start()
	}
	return func() {
		_ = os.RemoveAll(directory) // it is only scratch
		if err == nil {
			_ = sweeper.Process.Kill()
			_ = sweeper.Wait() // which reports the kill
		}
	}
}

// renew brings the companion of a source that has changed up to date. If the source
// no longer gives all the old samples, a backup keeps them. The note says what was done.
func renew(ctx context.Context, in input, old *ingest.Copy) (c *ingest.Copy, note string, err error) {
	var backup string
	var compared *ingest.Copy
	err = withTemporaryCopy(ctx, in.Path, func(fresh *ingest.Copy) error {
		file, err := h5io.Open(ctx, old.Path, in.OpenOptions)
		if err != nil {
			return err
		}
		defer file.Close()
		loss, err := companion.Compare(ctx, file, fresh.Path)
		switch {
		case err != nil:
		case loss.Added != "":
			err = fmt.Errorf("%s: has changed, and %s holds more than its old samples and results (%s); rename that file, or give --output", in.Path, old.Path, loss.Added)
		case loss.Changed != "":
			if backup, err = backUp(old.Path); err != nil {
				err = fmt.Errorf("%s: has changed, and the old samples in %s cannot be kept (%w); delete that file, or give --output", in.Path, old.Path, err)
			}
		default:
			compared = fresh
		}
		return err
	})
	if err != nil {
		return nil, "", err
	}
	note = fmt.Sprintf("The file has changed, so the copy of its samples in %s was made anew.", old.Path)
	if backup != "" {
		note += fmt.Sprintf(" The old samples, which it no longer gives, are kept in %s; delete that if you do not need them.", backup)
	}
	if c, err = old.Renew(ctx, in.Path, compared, in.OpenOptions, importing(ctx)); err != nil && backup != "" {
		_ = os.Remove(backup) // the companion is as it was
	}
	return c, note, err
}

// backUp copies a companion, durably, to the first free name for a backup.
func backUp(path string) (string, error) {
	from, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer from.Close()
	info, err := from.Stat()
	if err != nil {
		return "", err
	}
	for n := 1; ; n++ {
		name := companion.Backup(path, n)
		to, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, info.Mode().Perm())
		if errors.Is(err, fs.ErrExist) {
			continue
		} else if err != nil {
			return "", err
		}
		_, err = io.Copy(to, from)
		if err = errors.Join(err, to.Sync(), to.Close()); err != nil {
			return "", errors.Join(err, os.Remove(name))
		}
		if directory, err := os.Open(filepath.Dir(name)); err == nil {
			defer directory.Close()
			_ = directory.Sync() // not every file system can
		}
		return name, nil
	}
}
