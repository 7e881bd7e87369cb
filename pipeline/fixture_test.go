package pipeline_test

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/tonewalk/tonewalk/h5io"
	"github.com/tonewalk/tonewalk/internal/synth"
	"github.com/tonewalk/tonewalk/internal/testing/pytest"
	"github.com/tonewalk/tonewalk/pipeline"
)

const block = 128

// walk returns a clear random walk in so many blocks.
func walk(t *testing.T, blocks int, seed uint64) []complex64 {
	t.Helper()
	record, err := synth.Generate(synth.Signal{Kind: synth.Gauss, Block: block, Blocks: blocks, Seed: seed})
	if err != nil {
		t.Fatal(err)
	}
	return record.Samples
}

// record writes a new file with the given series in /iq, /iq1 and so on.
func record(t *testing.T, series ...[]complex64) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "run.h5")
	tx, err := h5io.Create(t.Context(), path)
	if err != nil {
		t.Fatal(err)
	}
	top := new(h5io.Group)
	for i, samples := range series {
		top.Datasets = append(top.Datasets, &h5io.Dataset{
			Name: strings.TrimSuffix(fmt.Sprint("iq", i), "0"), Shape: []int{len(samples)}, Data: samples,
			Attrs: h5io.Attrs{{Name: "sample_rate", Value: 1000.0}},
		})
	}
	if err := errors.Join(tx.Put("/", top), tx.Commit()); err != nil {
		t.Fatal(err)
	}
	return path
}

// edit runs Python statements on the file, which h5py has open as f.
func edit(t *testing.T, path, statements string) {
	t.Helper()
	pytest.Run(t, "import sys, h5py, numpy as np\nwith h5py.File(sys.argv[1], 'r+') as f: "+statements, path)
}

// settings returns the usual options, with changes.
func settings(changes ...func(*pipeline.Options)) pipeline.Options {
	var options pipeline.Options
	options.Block = block
	for _, change := range changes {
		change(&options)
	}
	return options
}

// analyze returns the first run, and checks that the file is left valid.
func analyze(t *testing.T, path string, changes ...func(*pipeline.Options)) *pipeline.Run {
	t.Helper()
	runs, err := pipeline.Analyze(t.Context(), path, settings(changes...))
	if err != nil {
		t.Fatal(err)
	}
	if _, faults, err := pipeline.Validate(t.Context(), runs[0].File, h5io.OpenOptions{}); err != nil || faults != nil {
		t.Fatalf("after the analysis: %v, %v", faults, err)
	}
	return runs[0]
}

func expectComputed(t *testing.T, run *pipeline.Run, want string) {
	t.Helper()
	var got []string
	for _, step := range run.Steps {
		if !step.Reused {
			got = append(got, step.Stage)
		}
	}
	if !slices.Equal(got, strings.Fields(want)) {
		t.Errorf("computed %q, want %q; steps %+v", got, want, run.Steps)
	}
}

// unchanged returns a check that the file has the bytes and the time it has now.
func unchanged(t *testing.T, path string) func() {
	t.Helper()
	before, time := contents(t, path)
	return func() {
		t.Helper()
		if after, newTime := contents(t, path); !bytes.Equal(before, after) || newTime != time {
			t.Errorf("the file changed: %d bytes to %d, modified %d ns later", len(before), len(after), newTime-time)
		}
	}
}

func contents(t *testing.T, path string) ([]byte, int64) {
	t.Helper()
	data, readErr := os.ReadFile(path)
	info, statErr := os.Stat(path)
	if err := errors.Join(readErr, statErr); err != nil {
		t.Fatal(err)
	}
	return data, info.ModTime().UnixNano()
}

// expectSameResults has h5py compare everything in two files' runs but the
// attributes that say when and where from.
func expectSameResults(t *testing.T, a, b string) {
	t.Helper()
	pytest.Run(t, `
import sys, h5py, numpy as np
SKIP = {"date", "source_stamp", "source_file", "DIMENSION_LIST", "REFERENCE_LIST"}
def same(a, b):
    assert set(a.attrs) - SKIP == set(b.attrs) - SKIP, a.name
    for name in set(a.attrs) - SKIP:
        np.testing.assert_array_equal(a.attrs[name], b.attrs[name], err_msg=f"{a.name}@{name}")
    if isinstance(a, h5py.Dataset):
        assert a.dtype == b.dtype, a.name
        assert [[s.name for s in d.values()] for d in a.dims] == [[s.name for s in d.values()] for d in b.dims], a.name
        np.testing.assert_array_equal(a[()], b[()], err_msg=a.name)
    else:
        assert set(a) == set(b), (a.name, list(a), list(b))
        for name in a:
            same(a[name], b[name])
same(h5py.File(sys.argv[1])["tonewalk"], h5py.File(sys.argv[2])["tonewalk"])
`, a, b)
}
