package h5io

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"reflect"
	"testing"

	"github.com/tonewalk/tonewalk/internal/testing/pytest"
)

func succeed(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func everyDataset(string, *Dataset) bool { return true }

func ramp(n int, from float64) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = from + float64(i)
	}
	return values
}

func scaleOf(name string, n int) *Dataset {
	return &Dataset{Name: name, Attrs: Attrs{{Name: "units", Value: "s"}}, Shape: []int{n}, Dims: []string{name}, Data: ramp(n, 0)}
}

// everyKind returns a tree with each kind of value that can be stored.
func everyKind() *Group {
	along := func(name string, data any) *Dataset {
		return &Dataset{Name: name, Shape: []int{2}, Dims: []string{"time"}, Data: data}
	}
	return &Group{
		Name: "run µ",
		Attrs: Attrs{
			{Name: "text", Value: "50 µHz"}, {Name: "empty", Value: ""}, {Name: "count", Value: int64(-3)}, {Name: "alpha", Value: 0.05},
			{Name: "axes", Value: []string{"time", "lag"}}, {Name: "lags", Value: []int64{2}}, {Name: "band", Value: []float64{45, 55}}, {Name: "none", Value: []float64{}},
		},
		Datasets: []*Dataset{
			along("z", []complex128{1 + 2i, 3}), scaleOf("time", 2), scaleOf("lag", 100),
			along("c", []complex64{1i, 2}), along("f", []float32{1, 2}), along("i", []int32{-1, 2}),
			along("l", []int64{1 << 40, 2}), along("valid", []uint8{0, 1}), along("label", []string{"a", "é"}),
			{Name: "grid", Shape: []int{2, 100}, Dims: []string{"time", "lag"}, Data: ramp(200, 1)},
			{Name: "z0", Attrs: Attrs{{Name: "units", Value: "1"}}, Data: []float64{1.5}},
			{Name: "nothing", Shape: []int{0}, Data: []float64{}},
		},
		Groups: []*Group{{Name: "b"}, {Name: "a", Attrs: Attrs{{Name: "label", Value: "noise"}}}},
	}
}

func createWith(t testing.TB, g *Group) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "new.h5")
	tx, err := Create(t.Context(), path)
	succeed(t, err)
	succeed(t, tx.Put("/tonewalk", g))
	succeed(t, tx.Commit())
	return path
}

// transact opens a file, makes one change to it and closes it.
func transact(t testing.TB, path string, change func(*Tx) error) {
	t.Helper()
	f, err := Open(t.Context(), path, OpenOptions{})
	succeed(t, err)
	defer f.Close()
	tx, err := f.Begin(t.Context())
	succeed(t, err)
	succeed(t, change(tx))
	succeed(t, tx.Commit())
}

func storedTree(t testing.TB, path, group string) *Group {
	t.Helper()
	f, err := Open(t.Context(), path, OpenOptions{})
	succeed(t, err)
	defer f.Close()
	g, err := f.ReadGroup(group, everyDataset)
	succeed(t, err)
	return g
}

func TestTreeReadsBackAsWritten(t *testing.T) {
	want := everyKind()
	got := storedTree(t, createWith(t, want), "/tonewalk/"+want.Name)
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestEqualTreesAreEqualBytes(t *testing.T) {
	first, err := os.ReadFile(createWith(t, everyKind()))
	succeed(t, err)
	second, err := os.ReadFile(createWith(t, everyKind()))
	succeed(t, err)
	if string(first) != string(second) {
		t.Error("the files differ")
	}
}

// growSpectra extends or creates power[time, frequency] and writes its rows
// from first on, last row first.
func growSpectra(tx *Tx, first, rows, bins int, base float64) error {
	err := tx.Put("/tonewalk/run", &Group{Name: "spectra", Datasets: []*Dataset{scaleOf("time", rows), scaleOf("frequency", bins)}})
	if err != nil {
		return err
	}
	w, err := tx.Rows("/tonewalk/run/spectra", &Dataset{Name: "power", Shape: []int{rows, bins}, Dims: []string{"time", "frequency"}, Data: []float64{}})
	for end := rows; end > first && err == nil; end -= 7 {
		start := max(first, end-7)
		err = w.Write(start, ramp((end-start)*bins, base+float64(start*bins)))
	}
	return err
}

func TestOtherReadersAcceptResults(t *testing.T) {
	path := createWith(t, everyKind())
	transact(t, path, func(tx *Tx) error { return growSpectra(tx, 0, 20, 8, 0) })
	transact(t, path, func(tx *Tx) error {
		return errors.Join(growSpectra(tx, 20, 50, 8, 0), tx.Delete("/tonewalk/run µ/l"), tx.Link("/tonewalk/alias", "/tonewalk/run µ/a"))
	})
	pytest.Run(t, `
import sys, h5py, netCDF4, numpy as np, xarray
with h5py.File(sys.argv[1]) as f:
    g = f["tonewalk/run µ"]
    assert list(g)[:3] == ["z", "time", "lag"] and list(g.attrs)[:2] == ["text", "empty"]
    assert g.attrs["text"] == "50 µHz" and list(g.attrs["axes"]) == ["time", "lag"]
    assert g["z"][0] == 1 + 2j and g["c"].dtype == np.complex64
    assert h5py.h5ds.is_attached(g["grid"].id, g["lag"].id, 1)
    assert sorted(f[ref].name.split("/")[-1] for ref, _ in g["time"].attrs["REFERENCE_LIST"]) == "c f grid i label valid z".split()
    assert f["tonewalk/alias"] == g["a"]
    s = f["tonewalk/run/spectra"]
    assert h5py.h5ds.is_attached(s["power"].id, s["time"].id, 0)
for engine in "h5netcdf", "netcdf4":
    with xarray.open_dataset(sys.argv[1], group="tonewalk/run/spectra", engine=engine, decode_times=False) as d:
        assert d.power.dims == ("time", "frequency"), d
        assert (d.power.values.ravel() == np.arange(400)).all() and d.time.size == 50
with netCDF4.Dataset(sys.argv[1], "a") as d:
    d.note = "appended"
`, path)
}

func TestCreateNeverReplacesAFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "new.h5")
	tx, err := Create(t.Context(), path)
	succeed(t, err)
	succeed(t, tx.Put("/", everyKind()))
	if _, err := os.Stat(path); err == nil {
		t.Error("the file appeared before Commit")
	}
	succeed(t, os.WriteFile(path, []byte("theirs"), 0o600))
	if err := tx.Commit(); !errors.Is(err, fs.ErrExist) {
		t.Errorf("Commit: %v", err)
	}
	if _, err := Create(t.Context(), path); !errors.Is(err, fs.ErrExist) {
		t.Errorf("Create: %v", err)
	}
	entries, _ := os.ReadDir(filepath.Dir(path))
	if data, _ := os.ReadFile(path); string(data) != "theirs" || len(entries) != 1 {
		t.Errorf("the file holds %q, the directory %v", data, entries)
	}
}
