package pipeline_test

import (
	"fmt"
	"path/filepath"
	"testing"

	"github.com/tonewalk/tonewalk/h5io"
	"github.com/tonewalk/tonewalk/internal/testing/pytest"
	"github.com/tonewalk/tonewalk/pipeline"
)

const writeSeries = `
import sys, h5py, numpy as np
with h5py.File(sys.argv[1], "w") as f:
    f.attrs["sample_rate"] = 1000.0
    for i in range(int(sys.argv[2])):
        f[f"s{i}"] = np.cos(np.arange(512)) + np.random.default_rng(i).normal(0, 0.1, 512)
`

// Allocations count the work exactly, as a clock does not.
func TestARunCostsTheSameAmongMany(t *testing.T) {
	const many = 300 // which take two batches to read
	path := filepath.Join(t.TempDir(), "many.h5")
	pytest.Run(t, writeSeries, path, fmt.Sprint(many))
	redo := func(datasets string) {
		options := pipeline.Options{Force: true}
		options.Query.Datasets = []string{datasets}
		if _, err := pipeline.Analyze(t.Context(), path, options); err != nil {
			t.Fatal(err)
		}
	}
	alone := testing.AllocsPerRun(1, func() { redo("/s1") })
	redo("*")
	if among := testing.AllocsPerRun(1, func() { redo("/s1") }); among > 1.5*alone {
		t.Errorf("redoing a run takes %g allocations among %d, and %g alone", among, many, alone)
	}
	if runs, err := pipeline.Read(t.Context(), path, h5io.OpenOptions{}); err != nil || len(runs) != many {
		t.Errorf("read %d of %d runs: %v", len(runs), many, err)
	}
}
