package pipeline_test

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/tonewalk/tonewalk"
	"github.com/tonewalk/tonewalk/h5io"
	"github.com/tonewalk/tonewalk/pipeline"
	"github.com/tonewalk/tonewalk/schemas"
)

// The files in testdata are as their releases wrote them, and are never remade.
func TestEverySchemaVersionOpens(t *testing.T) {
	for version := 1; version <= schemas.Version; version++ {
		data, _ := contents(t, fmt.Sprintf("../testdata/schema%d.h5", version))
		path := filepath.Join(t.TempDir(), "old.h5")
		if err := os.WriteFile(path, data, 0o600); err != nil {
			t.Fatal(err)
		}
		runs, err := pipeline.Read(t.Context(), path, h5io.OpenOptions{})
		if err != nil || len(runs) != 2 {
			t.Fatalf("version %d: %d runs, %v; want 2", version, len(runs), err)
		}
		for _, run := range runs {
			if _, err := run.Analysis(); err != nil || run.Verdict.Hypothesis != "H1" || run.Provenance.SampleRate != 1000 {
				t.Errorf("version %d, %s: %+v, %+v, %v", version, run.Group, run.Verdict, run.Provenance, err)
			}
		}
		// Analysing it again validates the old runs beside the new.
		analyze(t, path, alpha(0.01), func(o *pipeline.Options) { o.Method, o.Block = tonewalk.Paper, 64 })
	}
}
