package ingest

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tonewalk/tonewalk/h5io"
)

// A log may be rotated between its comparison with the companion and the renewal.
func TestRenewalNeedsWhatWasCompared(t *testing.T) {
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	quietly := func(int64, int64) {}
	for rows, renews := range map[int]bool{10: false, 300: true} {
		directory := t.TempDir()
		source := filepath.Join(directory, "log.txt")
		write := func(rows int) { must(os.WriteFile(source, []byte(strings.Repeat("50.1\n", rows)), 0o600)) }
		write(100)
		old, err := MakeCopy(t.Context(), source, filepath.Join(directory, "old.h5"), quietly)
		must(err)
		before, err := os.ReadFile(old.Path)
		must(err)
		write(200)
		compared, err := MakeCopy(t.Context(), source, filepath.Join(directory, "fresh.h5"), quietly)
		must(err)
		write(rows)
		_, failure := old.Renew(t.Context(), source, compared, h5io.OpenOptions{}, quietly)
		after, err := os.ReadFile(old.Path)
		must(err)
		if (failure == nil) != renews || bytes.Equal(before, after) == renews {
			t.Errorf("from 200 rows to %d: %v; the companion is unchanged: %t", rows, failure, bytes.Equal(before, after))
		}
	}
}
