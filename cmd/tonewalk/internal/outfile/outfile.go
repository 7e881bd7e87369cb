// Package outfile writes pages and pictures: whole or not at all, and never
// over data.
package outfile

import (
	"bytes"
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/tonewalk/tonewalk/h5io"
)

// Check returns why [Write] would refuse a path, so that a command can fail
// before its work. Only text, a PNG or a PDF is ever replaced.
func Check(path string) error {
	if problem := obstacle(path); problem != "" {
		return fmt.Errorf("%s: %s; give -o another name", path, problem)
	}
	return nil
}

// CheckOwn is for a name that the user did not choose. It refuses whatever is
// there, unless that is a plain file with the mark of our own in it.
func CheckOwn(path, mark string) error {
	info, _ := os.Lstat(path)
	if info == nil {
		return nil // nothing is there, or Write will say what is wrong
	}
	const largest = 64 << 20 // many times a page
	if info.Mode().IsRegular() && info.Size() <= largest {
		if old, _ := os.ReadFile(path); bytes.Contains(old, []byte(mark)) {
			return nil
		}
	}
	return fmt.Errorf("%s: was not written by tonewalk and is left as it is; move it, or give -o another name", path)
}

func obstacle(path string) string {
	info, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		if _, err := os.Lstat(path); err == nil {
			return "is a link to nothing"
		}
		directory, _ := filepath.Split(path)
		if _, err := os.Stat(directory + "."); err != nil {
			return "its directory does not exist"
		}
		return ""
	case err != nil:
		return cause(err).Error()
	case !info.Mode().IsRegular():
		return "is not a regular file"
	case h5io.HasSignature(path):
		return "is an HDF5 file, which is never written over"
	case info.Mode().Perm()&0o222 == 0:
		return "is read-only"
	}
	// A recording can be text too, and then only its name tells.
	if target, _ := filepath.EvalSymlinks(path); !strings.EqualFold(filepath.Ext(target), filepath.Ext(path)) {
		return "is a link to another kind of file, which may be a recording"
	}
	file, err := os.Open(path)
	if err != nil {
		return cause(err).Error()
	}
	defer file.Close()
	start, err := io.ReadAll(io.LimitReader(file, 4096))
	if err != nil {
		return cause(err).Error()
	}
	if !isDocument(start) {
		return "holds data that may be a recording, which is never written over"
	}
	return ""
}

func isDocument(start []byte) bool {
	if bytes.HasPrefix(start, []byte("\x89PNG")) || bytes.HasPrefix(start, []byte("%PDF")) {
		return true
	}
	// The last character may have been cut in two.
	text := strings.TrimSuffix(strings.ToValidUTF8(string(start), "\x00"), "\x00")
	return len(text) >= len(start)-3 && !strings.ContainsFunc(text, func(r rune) bool { return r < '\t' })
}

// Write puts content at path, through any symbolic link. A file that it
// replaces keeps its permissions.
func Write(path string, content []byte) error {
	if err := Check(path); err != nil {
		return err
	}
	target, _ := filepath.EvalSymlinks(path) // "" for a new file
	if err := replace(cmp.Or(target, path), content); err != nil {
		return fmt.Errorf("%s: cannot write: %w; give -o another place", path, cause(err))
	}
	return nil
}

func replace(path string, content []byte) error {
	directory, _ := filepath.Split(path)
	draft, err := os.OpenFile(directory+".tonewalk-"+rand.Text(), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	if old, err := os.Stat(path); err == nil {
		_ = draft.Chmod(old.Mode().Perm()) // some file systems have no permissions
	}
	_, err = draft.Write(content)
	if err = cmp.Or(err, draft.Sync(), draft.Close()); err == nil {
		err = os.Rename(draft.Name(), path)
	}
	if err != nil {
		_ = os.Remove(draft.Name()) // the first error is the one to report
	}
	return err
}

// cause strips the operation and the path from an error of package os.
func cause(err error) error { return cmp.Or(errors.Unwrap(err), err) }
