package main

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/tonewalk/tonewalk/cmd/tonewalk/internal/batch"
	"github.com/tonewalk/tonewalk/internal/testing/pytest"
)

func TestMain(m *testing.M) {
	if batch.Serve(os.Args, work()) { // for tests that call run
		return
	}
	testscript.Main(m, map[string]func(){"tonewalk": main})
}

// TestScripts runs testdata/script. Scripts find the checkout at $REPO.
func TestScripts(t *testing.T) {
	repo, err := filepath.Abs("../..")
	if err != nil {
		t.Fatal(err)
	}
	testscript.Run(t, testscript.Params{
		Dir: "testdata/script",
		Setup: func(env *testscript.Env) error {
			env.Setenv("REPO", repo)
			env.Setenv("MPLCONFIGDIR", filepath.Join(os.TempDir(), "tonewalk-test-matplotlib"))
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"conforms":  conforms,
			"unchanged": unchanged,
			"python":    python,
			"status":    status,
		},
	})
}

// python runs the interpreter that has h5py: python FILE ARGS...
func python(ts *testscript.TestScript, neg bool, args []string) {
	if err := ts.Exec(pytest.Interpreter(), args...); (err != nil) != neg {
		ts.Fatalf("python: unexpected outcome: %v", err)
	}
}

// status runs a program and checks its exit status: status N PROGRAM ARGS...
func status(ts *testscript.TestScript, neg bool, args []string) {
	if neg || len(args) < 2 {
		ts.Fatalf("usage: status N PROGRAM ARGS...")
	}
	want, err := strconv.Atoi(args[0])
	ts.Check(err)
	got := 0
	err = ts.Exec(args[1], args[2:]...)
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		got, err = exit.ExitCode(), nil
	}
	ts.Check(err)
	if got != want {
		ts.Fatalf("exit status %d, want %d", got, want)
	}
}

// unchanged compares a file with a copy made earlier: unchanged FILE COPY
func unchanged(ts *testscript.TestScript, neg bool, args []string) {
	if len(args) != 2 {
		ts.Fatalf("usage: unchanged FILE COPY")
	}
	if same := ts.ReadFile(args[0]) == ts.ReadFile(args[1]); same == neg {
		ts.Fatalf("unexpected outcome: %s and %s are the same: %t", args[0], args[1], same)
	}
}
