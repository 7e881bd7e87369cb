package h5io

import (
	"encoding/binary"
	"encoding/json"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"testing"

	"github.com/tonewalk/tonewalk/internal/testing/pytest"
)

// writeFiles runs Python in a new directory, which it returns. The program has
// h5py, np, and new(name), which creates an HDF5 file.
func writeFiles(t testing.TB, program string) string {
	t.Helper()
	dir := t.TempDir()
	pytest.Run(t, `
import os, sys, h5py, numpy as np
os.chdir(sys.argv[1])
def new(name, **options): return h5py.File(name + ".h5", "w", **options)
rng = np.random.default_rng(1)
`+program, dir)
	return dir
}

func openRecording(t testing.TB, paths ...string) *Recording {
	t.Helper()
	r, err := OpenRecording(t.Context(), paths, OpenOptions{})
	succeed(t, err)
	t.Cleanup(func() { succeed(t, r.Close()) })
	return r
}

func selectOne(t testing.TB, q Query, paths ...string) *Reader {
	t.Helper()
	readers, err := openRecording(t, paths...).Select(t.Context(), q)
	succeed(t, err)
	if len(readers) != 1 {
		t.Fatalf("selected %d series, want 1", len(readers))
	}
	return readers[0]
}

func readAll(t testing.TB, r *Reader) []float64 {
	t.Helper()
	values := make([]float64, int(r.Len())*valuesPerSample(r.IsComplex()))
	succeed(t, r.ReadFloat64(values, 0))
	return values
}

func readDoubles(t testing.TB, path string) []float64 {
	t.Helper()
	data, err := os.ReadFile(path)
	succeed(t, err)
	values := make([]float64, len(data)/8)
	_, err = binary.Decode(data, binary.NativeEndian, values)
	succeed(t, err)
	return values
}

func sameValue(a, b float64) bool { return a == b || math.IsNaN(a) && math.IsNaN(b) }

// checkSamples reads a series whole in double precision, then in random pieces
// on several goroutines in single precision.
func checkSamples(t *testing.T, r *Reader, want []float64) {
	t.Helper()
	got := readAll(t, r)
	if len(got) != len(want) {
		t.Fatalf("read %d values, want %d", len(got), len(want))
	}
	for i := range got {
		if !sameValue(got[i], want[i]) {
			t.Fatalf("value %d is %g, want %g", i, got[i], want[i])
		}
	}
	width := valuesPerSample(r.IsComplex())
	var readers sync.WaitGroup
	for seed := range uint64(3) {
		readers.Go(func() {
			random := rand.New(rand.NewPCG(seed, 0))
			for range 8 {
				first := random.IntN(len(want) / width)
				piece := make([]float32, width*random.IntN(len(want)/width-first+1))
				err := r.ReadFloat32(piece, int64(first))
				if err != nil || !slices.EqualFunc(piece, want[first*width:][:len(piece)], func(got float32, want float64) bool {
					return sameValue(float64(got), float64(float32(want)))
				}) {
					t.Errorf("%d values from sample %d differ (error: %v)", len(piece), first, err)
				}
			}
		})
	}
	readers.Wait()
}

func digestOf(t testing.TB, r *Reader, samples int64) string {
	t.Helper()
	digest, err := r.Digest(t.Context(), samples)
	succeed(t, err)
	return digest
}

func TestEveryFormGivesTheSameSamples(t *testing.T) {
	program, err := os.ReadFile("testdata/forms.py")
	succeed(t, err)
	dir := t.TempDir()
	pytest.Run(t, string(program), dir)
	manifest, err := os.ReadFile(filepath.Join(dir, "forms.json"))
	succeed(t, err)
	var forms []struct {
		Name  string
		Files []string
		Query Query
	}
	succeed(t, json.Unmarshal(manifest, &forms))
	if len(forms) < 40 {
		t.Fatalf("only %d forms were written", len(forms))
	}
	want := readDoubles(t, filepath.Join(dir, "reference.c128"))
	for _, form := range forms {
		t.Run(form.Name, func(t *testing.T) {
			for i, name := range form.Files {
				form.Files[i] = filepath.Join(dir, name)
			}
			r := selectOne(t, form.Query, form.Files...)
			if rate := r.Info().Rate; rate.Value != 1000 {
				t.Errorf("the rate is %v, want 1000", rate)
			}
			checkSamples(t, r, want)

			again := selectOne(t, r.Info().Query, form.Files...)
			if again.Info().Part != r.Info().Part {
				t.Errorf("its own query picks %q, want %q", again.Info().Part, r.Info().Part)
			}
			for _, samples := range []int64{r.Len() / 3, r.Len(), r.Len() / 3} {
				if digestOf(t, again, samples) != digestOf(t, r, samples) {
					t.Errorf("the digest of %d samples depends on what was read before", samples)
				}
			}
		})
	}
}
