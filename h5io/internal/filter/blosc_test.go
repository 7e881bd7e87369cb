package filter

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tonewalk/tonewalk/internal/testing/pytest"
)

func TestChunksFromTheRealCompressors(t *testing.T) {
	program, err := os.ReadFile("testdata/chunks.py")
	if err != nil {
		t.Fatal(err)
	}
	lines := json.NewDecoder(strings.NewReader(pytest.Run(t, string(program), filepath.Join(t.TempDir(), "chunks.h5"))))
	var contents map[string][]byte
	if err := lines.Decode(&contents); err != nil || !lines.More() {
		t.Fatal("no chunks: ", err)
	}
	var d Decoder
	for lines.More() {
		var c struct {
			Settings, Content string
			ID                int
			Skipped           uint32
			Stored            []byte
		}
		if err := lines.Decode(&c); err != nil {
			t.Fatal(err)
		}
		want, p := contents[c.Content], Pipeline{{ID: c.ID}}
		got := make([]byte, len(want))
		if err := d.Decode(got, c.Stored, p, c.Skipped); err != nil || !bytes.Equal(got, want) {
			t.Errorf("%s with %s is misread: %v", c.Content, c.Settings, err)
		}
		if c.Skipped != 0 {
			continue
		}
		if got, err := new(Decoder).Undo(p[0], c.Stored, 1<<20); err != nil || !bytes.Equal(got, want) {
			t.Errorf("%s with %s is misread when its size is unknown: %v", c.Content, c.Settings, err)
		}
		if d.Decode(got, c.Stored[:len(c.Stored)-1], p, 0) == nil || d.Decode(got[1:], c.Stored, p, 0) == nil {
			t.Errorf("%s with %s is accepted when cut short, or too large", c.Content, c.Settings)
		}
	}
}
