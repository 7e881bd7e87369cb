package main

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/tonewalk/tonewalk/internal/testing/pytest"
)

// inTerminal returns what the command prints to a pseudo-terminal.
func inTerminal(t *testing.T, args ...string) string {
	t.Helper()
	const program = `
import os, pty, subprocess, sys
ours, theirs = pty.openpty()
command = subprocess.Popen(["tonewalk", *sys.argv[1:]], stdout=theirs, env={**os.environ, "NO_COLOR": "1"})
os.close(theirs)
try:
    while text := os.read(ours, 4096):
        sys.stdout.buffer.write(text.replace(b"\r", b""))
except OSError:  # how Linux says that the command has closed its end
    pass
sys.exit(command.wait())`
	return pytest.Run(t, program, args...)
}

func TestManyResultsInATerminalAreOneTable(t *testing.T) {
	directory := t.TempDir()
	one := filepath.Join(directory, "a.h5")
	succeeds(t, "simulate", one, "--blocks", "64")
	pytest.Run(t, `import h5py, sys; del h5py.File(sys.argv[1], "a")["iq"].attrs["sample_rate"]`, one)
	samples, err := os.ReadFile(one)
	if err == nil {
		err = os.WriteFile(filepath.Join(directory, "b.h5"), samples, 0o600)
	}
	if err != nil {
		t.Fatal(err)
	}
	table := regexp.MustCompile(`\AFILE +RUN +VERDICT.*\n(\S+\.h5 +\w+ +H\d .*\n)+\n`)

	printed := inTerminal(t, "analyze", directory, "--block", "256")
	if words := strings.Join(strings.Fields(printed), " "); !table.MatchString(printed) || strings.Count(words, "a.h5 and 1 more: No sample rate") != 1 {
		t.Errorf("two files gave no table, or not their one note:\n%s", printed)
	}
	if printed := inTerminal(t, "analyze", one, "--block", "256"); !strings.Contains(printed, "all reused") {
		t.Errorf("one result is not in full:\n%s", printed)
	}
	if printed := succeeds(t, "analyze", directory, "--block", "256"); strings.Count(printed, "all reused") != 2 {
		t.Errorf("a pipe does not get each result in full:\n%s", printed)
	}
	for _, name := range []string{"second", "third", "fourth"} {
		succeeds(t, "analyze", one, "--block", "256", "--name", name)
	}
	if printed := inTerminal(t, "show", one); !table.MatchString(printed) || !strings.Contains(printed, "4 runs") {
		t.Errorf("four runs gave no table:\n%s", printed)
	}

	// The table sends its reader to 'show FILE --name RUN', wherever the results are.
	printed = inTerminal(t, "analyze", directory, "--block", "256", "--output", t.TempDir())
	row := strings.Fields(strings.Split(printed, "\n")[1])
	if shown := succeeds(t, "show", row[0], "--name", row[1], "--csv"); strings.HasPrefix(row[0], directory) {
		t.Errorf("the table names %s, which holds another run than the one just stored:\n%s", row[0], shown)
	}
}
