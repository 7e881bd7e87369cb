// Package pytest lets tests run real Python programs, such as h5py and scipy,
// and find the optional collection of real recordings.
package pytest

import (
	"bytes"
	"cmp"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"testing"
)

// Interpreter returns the Python that has h5py: $PYTHON, else Debian's.
func Interpreter() string {
	return cmp.Or(os.Getenv("PYTHON"), "/usr/bin/python3")
}

// Run runs a Python program, given as source text, and returns what it
// printed. The test fails if the program does.
func Run(t testing.TB, program string, args ...string) string {
	t.Helper()
	var stderr bytes.Buffer
	cmd := exec.CommandContext(t.Context(), Interpreter(), append([]string{"-c", program}, args...)...)
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("python: %v\n%s%s", err, out, stderr.String())
	}
	return string(out)
}

// RealData returns a writable copy of a file or directory from the collection
// of real recordings, which is $TONEWALK_DATA or shared/data beside the
// checkout. It skips the test where the collection is absent.
func RealData(t testing.TB, name string) string {
	t.Helper()
	_, here, _, _ := runtime.Caller(0)
	beside := filepath.Join(filepath.Dir(here), "..", "..", "..", "..", "shared", "data")
	source := filepath.Join(cmp.Or(os.Getenv("TONEWALK_DATA"), beside), name)
	info, err := os.Stat(source)
	if err != nil {
		t.Skipf("the real recording %s is not here; set TONEWALK_DATA to the collection", name)
	}
	target := filepath.Join(t.TempDir(), info.Name())
	if info.IsDir() {
		err = os.CopyFS(target, os.DirFS(source))
	} else {
		err = copyFile(target, source)
	}
	if err != nil {
		t.Fatal(err)
	}
	return target
}

func copyFile(target, source string) error {
	data, err := os.ReadFile(source)
	if err != nil {
		return err
	}
	return os.WriteFile(target, data, 0o600)
}
