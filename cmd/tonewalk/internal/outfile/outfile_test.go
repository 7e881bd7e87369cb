package outfile

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

func check(t *testing.T, errs ...error) {
	t.Helper()
	if err := errors.Join(errs...); err != nil {
		t.Fatal(err)
	}
}

// holdsOnly checks that a directory has one file, with the given content.
func holdsOnly(t *testing.T, path, want string) {
	t.Helper()
	got, readErr := os.ReadFile(path)
	entries, listErr := os.ReadDir(filepath.Dir(path))
	check(t, readErr, listErr)
	if string(got) != want || len(entries) != 1 {
		t.Errorf("%d files, and %.20q where %.20q should be", len(entries), got, want)
	}
}

func TestOnlyDocumentsAreReplaced(t *testing.T) {
	const signature = "\x89HDF\r\n\x1a\n"
	for old, refusal := range map[string]string{
		"":                              "",
		"<!DOCTYPE html>":               "",
		"a" + strings.Repeat("é", 3000): "",
		"\x89PNG\r\n\x1a\n\x00":         "",
		"%PDF-1.4\n\x00":                "",
		signature:                       "HDF5",
		"<html>" + strings.Repeat(" ", 8192-6) + signature: "HDF5", // behind a user block
		"RIFF\x24\x00\x00\x00WAVE":                         "recording",
		strings.Repeat("\x7f\x80", 100):                    "recording",
	} {
		path := filepath.Join(t.TempDir(), "out.html")
		link := filepath.Join(t.TempDir(), "link.html")
		check(t, os.WriteFile(path, []byte(old), 0o600), os.Symlink(path, link))
		err := Write(link, []byte("new"))
		if refusal != "" {
			if err == nil || !strings.Contains(err.Error(), refusal) {
				t.Errorf("over %.20q: %v, want a refusal with %q", old, err, refusal)
			}
			holdsOnly(t, path, old)
			continue
		}
		info, statErr := os.Stat(path)
		check(t, err, statErr)
		holdsOnly(t, path, "new")
		if info.Mode().Perm() != 0o600 {
			t.Errorf("the permissions became %v", info.Mode())
		}
	}
}

func TestCheckNamesTheObstacle(t *testing.T) {
	t.Chdir(t.TempDir())
	check(t, os.Mkdir("dir", 0o700), syscall.Mkfifo("pipe", 0o600), os.WriteFile("locked", nil, 0o400), os.Symlink("gone", "link"))
	for path, want := range map[string]string{
		"dir": "regular", "pipe": "regular", "locked": "read-only", "link": "link to nothing", "no/out": "directory does not exist", "locked/out": "not a directory",
	} {
		if err := Check(path); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v, want %q", path, err, want)
		}
	}
}

func TestFailedWriteLeavesTheOldFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "out.html")
	var limit syscall.Rlimit
	check(t, Write(path, []byte("old")), syscall.Getrlimit(syscall.RLIMIT_FSIZE, &limit))
	check(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: 1 << 20, Max: limit.Max}))
	err := Write(path, make([]byte, 2<<20))
	check(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &limit))
	if !errors.Is(err, syscall.EFBIG) {
		t.Errorf("got %v, want a file that is too large", err)
	}
	holdsOnly(t, path, "old")
}
