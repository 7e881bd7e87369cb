package ingest

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tonewalk/tonewalk/cmd/tonewalk/internal/ingest/matlab"
	"github.com/tonewalk/tonewalk/cmd/tonewalk/internal/ingest/netcdf"
	"github.com/tonewalk/tonewalk/cmd/tonewalk/internal/ingest/npy"
	"github.com/tonewalk/tonewalk/cmd/tonewalk/internal/ingest/source"
	"github.com/tonewalk/tonewalk/h5io"
	"github.com/tonewalk/tonewalk/internal/testing/pytest"
)

// arrayFiles saves arrays with NumPy, SciPy and netCDF-C, and notes what each
// file's copy must hold.
const arrayFiles = `
import os, pickle, sys
import netCDF4, numpy as np, scipy.io, scipy.sparse
os.chdir(sys.argv[1])
rng, n, want = np.random.default_rng(1), 1500, {}
x, m, t = rng.normal(size=n), rng.normal(size=(n, 3)), np.arange(n) / 250
z = x + 1j * x[::-1]
def npy(name, array, expected=None):
    np.save(name, array); want[name + ".npy"] = expected or {"iq" if np.iscomplexobj(array) else "samples": array}
for kind in "f2 f4 >f8 i1 >i2 i4 >i8 u1 u2 >u4 u8".split(): npy(kind.strip(">"), (abs(x) * 25 if "u" in kind else x * 25).astype(kind))
npy("c8", z.astype(">c8")); npy("c16", z); npy("matrix", m); npy("fortran", np.asfortranarray(m)); npy("cube", np.asfortranarray(m.reshape(100, 5, 9)))
npy("rows", m.T.copy(), {"samples": m}); npy("row", x[None], {"samples": x}); npy("timed", np.c_[t, x], {"time": t, "samples": x})
npy("long", rng.normal(size=(800_000, 3)).view("f8"))
record = np.zeros(n, np.dtype([("at", "M8[ms]"), ("tag", "U3"), ("\u03c6", "f4")], align=True))
record["at"], record["\u03c6"] = 4 * np.arange(n), x
npy("record", record, {"time": 4 * np.arange(n), "\u03c6": x.astype("f4")})
for save in np.savez, np.savez_compressed:
    save(save.__name__, volts=x, fs=0.25, fs_unit="kHz", label=["some", "text"]); want[save.__name__ + ".npz"] = {"volts": x, "fs": 0.25}
when = np.datetime64("2024-03-01T12:00:00")
np.savez("dates", begun=when, time=t, x=x, ok=x > 0, none=np.zeros((2, 0, 3))); want["dates.npz"] = {"begun": when.astype("i8"), "time": t, "x": x, "ok": x > 0}
npy("latin", np.rec.fromarrays([t * 1e6, x], names="t_\u00b5s,x"), {"t_\u00b5s": t * 1e6, "x": x})
for packed in False, True:
    scipy.io.savemat(f"{packed}.mat", {"x": x, "z": z.astype("c8"), "m": m, "counts": (x * 99).astype("i2"), "flag": x > 0, "none": [], "hits": np.zeros((1, 0)),
        "sparse": scipy.sparse.eye(3), "rec": {"fs": 250.0, "units": "V", "cell": np.array([x, m, []], object)}, "both": np.c_[t, x]}, do_compression=packed)
    want[f"{packed}.mat"] = {"x": x, "z": z.astype("c8"), "m": m, "counts": (x * 99).astype("i2"), "flag": x > 0, "rec/fs": 250,
        "rec/cell/1": x, "rec/cell/2": m, "both/time": t, "both/samples": x}
# MATLAB stores whole doubles as integers.
scipy.io.savemat("narrow.mat", {"x": np.arange(200, dtype="u1")}); narrow = bytearray(open("narrow.mat", "rb").read()); narrow[144] = 6
open("narrow.mat", "wb").write(narrow); want["narrow.mat"] = {"x": scipy.io.loadmat("narrow.mat", mat_dtype=True)["x"][0]}
for form in "CLASSIC", "64BIT_OFFSET", "64BIT_DATA":
    for length in n, None:
        with netCDF4.Dataset(f"{form}_{length}.nc", "w", format="NETCDF3_" + form) as f:
            f.createDimension("obs", length); f.createDimension("channel", 3); f.title = "test"
            f.createVariable("m", "f4", ("obs", "channel"))[:] = m; f.createVariable("counts", "i2", "obs")[:] = (x * 99).astype("i2")
            f.createVariable("obs", "f8", "obs")[:] = t; f["obs"].units = "seconds since 2020-01-01"
        want[f"{form}_{length}.nc"] = {"m": m.astype("f4"), "counts": (x * 99).astype("i2"), "obs": t}
with scipy.io.netcdf_file("lone.nc", "w") as f:
    f.createDimension("time", None); f.createVariable("x", "h", ("time",))[:] = np.arange(n); f.sample_rate = 250
whole = open("lone.nc", "rb").read()
open("unfinished.nc", "wb").write(whole[:4] + bytes(4) + whole[8:]); open("cut.nc", "wb").write(whole[:-21])
want |= {"lone.nc": {"x": np.arange(n)}, "unfinished.nc": {"x": np.arange(n)}, "cut.nc": {"x": np.arange(n - 11)}}
pickle.dump(want, open("want", "wb")); print(*want)

np.save("objects", np.array([{}])); np.save("bools", x > 0); scipy.io.savemat("four.mat", {"x": x}, format="4"); scipy.io.savemat("single.mat", {"A": np.ones(99, "f4") * 13}, format="4")
with open("twice.npy", "wb") as f: np.save(f, x); np.save(f, x)
for name in "f8.npy", "True.mat", "savez.npz", "CLASSIC_1500.nc": open("short_" + name, "wb").write(open(name, "rb").read()[:5000])
`

const compareArrays = `
import os, pickle, sys
import h5py, numpy as np
os.chdir(sys.argv[1])
for name, arrays in pickle.load(open("want", "rb")).items():
    with h5py.File(name + ".h5") as f:
        found = []
        f.visititems(lambda path, item: found.append(path) if isinstance(item, h5py.Dataset) else None)
        assert sorted(found) == sorted(arrays), (name, found)
        for path, values in arrays.items():
            assert np.array_equal(f[path][()], values), (name, path)
`

func importTo(t *testing.T, path string, options Options) (*Source, error) {
	source, err := Open(t.Context(), path, options)
	if err != nil {
		return nil, err
	}
	defer source.Close()
	return source, source.Write(t.Context(), path+".h5", func(int64, int64) {})
}

func TestArraysKeepEveryValue(t *testing.T) {
	dir := t.TempDir()
	notes := map[string]string{}
	for name := range strings.FieldsSeq(pytest.Run(t, arrayFiles, dir)) {
		source, err := importTo(t, filepath.Join(dir, name), Options{})
		if err != nil {
			t.Fatal(err)
		}
		notes[name] = fmt.Sprint(source.Notes)
	}
	pytest.Run(t, compareArrays, dir)
	for name, want := range map[string]string{
		"True.mat": "/sparse is left out", "savez.npz": `"label.npy" is left out`,
		"record.npy": `"tag" holds no numbers`, "cut.nc": "holds 1489 of the 1500 records", "unfinished.nc": "never finished", "lone.nc": "[]",
	} {
		if !strings.Contains(notes[name], want) {
			t.Errorf("%s has the notes %s; want %q", name, notes[name], want)
		}
	}
	for name, dataset := range map[string]string{
		"timed.npy": "samples", "latin.npy": "x", "dates.npz": "x", "record.npy": "φ", "savez.npz": "volts", "True.mat": "rec/cell/1", "lone.nc": "x", "CLASSIC_None.nc": "counts", "64BIT_DATA_1500.nc": "m",
	} {
		recording, err := h5io.OpenRecording(t.Context(), []string{filepath.Join(dir, name+".h5")}, h5io.OpenOptions{})
		if err != nil {
			t.Fatal(err)
		}
		defer recording.Close()
		query := h5io.Query{Datasets: []string{dataset}, Channel: "0"}
		if readers, err := recording.Select(t.Context(), query); err != nil || readers[0].Info().Rate.Value != 250 {
			t.Errorf("%s:%s is not read at 250 Hz: %v", name, dataset, err)
		}
	}
	for name, want := range map[string]string{
		"objects.npy": "never unpickled", "bools.npy": "type b1", "four.mat": "version 4", "single.mat": "version 4", "twice.npy": "bytes after its array",
		"short_f8.npy": "cut short", "short_True.mat": "cut short", "short_savez.npz": "cut short", "short_CLASSIC_1500.nc": "cut short",
	} {
		if _, err := importTo(t, filepath.Join(dir, name), Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v; want %q", name, err, want)
		}
	}
	if _, err := Open(t.Context(), filepath.Join(dir, "f4.npy"), Options{Format: "rf32"}); err == nil {
		t.Error("--format read a NumPy header as samples")
	}
}

// fuzzArrays seeds a target with small files, and reads every array of whatever is accepted.
func fuzzArrays(f *testing.F, seeds string, read func(*source.Source) error) {
	dir := f.TempDir()
	pytest.Run(f, "import os, sys, numpy as np, scipy.io\nos.chdir(sys.argv[1])\nx = np.arange(6.).reshape(3, 2)\n"+seeds, dir)
	names, _ := filepath.Glob(filepath.Join(dir, "*"))
	for _, name := range names {
		content, err := os.ReadFile(name)
		if err != nil {
			f.Fatal(err)
		}
		f.Add(content)
	}
	f.Fuzz(func(t *testing.T, content []byte) { checkArrays(t, content, read) })
}

func checkArrays(t *testing.T, content []byte, read func(*source.Source) error) {
	s := inMemory(t, content)
	if read(s.Source) != nil || len(s.Arrays) == 0 || s.overrideArrays() != nil {
		return
	}
	for _, a := range s.Arrays {
		if _, err := a.Read(0, a.Rows()); err != nil {
			t.Errorf("%s was accepted, and does not lie within the file: %v", a.Path, err)
		}
	}
}

func FuzzNumPy(f *testing.F) {
	fuzzArrays(f, `np.save("a", x); np.save("b", np.asfortranarray(x * 1j)); np.save("c", np.zeros(2, "M8[s],u2,S1")); np.savez("d", re=x[0], im=x[1], unit="V")`,
		func(s *source.Source) error {
			if string(s.BytesAt(0, 2)) == "PK" {
				return readZip(s)
			}
			return npy.Read(s)
		})
}

func FuzzMATLAB(f *testing.F) {
	fuzzArrays(f, `for z in 0, 1: scipy.io.savemat(f"{z}.mat", {"s": {"x": x * 1j, "u": "V"}, "c": np.array([1, "a"], object)}, do_compression=z)`, matlab.Read)
}

func FuzzNetCDF(f *testing.F) {
	fuzzArrays(f, `for version in 1, 2:
    with scipy.io.netcdf_file(f"{version}.nc", "w", version=version) as f:
        f.createDimension("t", None); f.createDimension("c", 2); f.title = "a"; f.createVariable("c", "b", ("c",)).scale_factor = 2.
        f.createVariable("x", "h", ("t", "c"))[:] = x; f.createVariable("t", "d", ("t",))[:] = x[:, 0]`, netcdf.Read)
}
