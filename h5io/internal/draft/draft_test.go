package draft

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"testing"
)

func TestADraftLeavesOneWholeFileOrNone(t *testing.T) {
	for kind, start := range map[string]func(string) (*File, error){"nameless": New, "hidden": newHidden} {
		path := filepath.Join(t.TempDir(), "file")
		winner, err1 := start(path)
		loser, err2 := start(path)
		if err := errors.Join(err1, err2); err != nil {
			t.Fatal(err)
		}
		_, err1 = winner.WriteAt([]byte("first, cut short"), 0)
		_, err2 = loser.WriteAt([]byte("second"), 0)
		winner.Resize(5)
		if err := errors.Join(err1, err2, winner.Commit()); err != nil {
			t.Fatal(err)
		}
		if err := loser.Commit(); !errors.Is(err, fs.ErrExist) || loser.Rollback() != nil {
			t.Errorf("%s: the second commit gave %v", kind, err)
		}
		entries, _ := os.ReadDir(filepath.Dir(path))
		if data, _ := os.ReadFile(path); string(data) != "first" || len(entries) != 1 {
			t.Errorf("%s: the file holds %q, the directory %v", kind, data, entries)
		}
	}
}
