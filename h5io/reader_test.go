package h5io

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"runtime/debug"
	"strings"
	"testing"
)

// gapsIn lists the runs of missing samples, as "first:end".
func gapsIn(t testing.TB, r *Reader) string {
	values, width := readAll(t, r), valuesPerSample(r.IsComplex())
	var edges strings.Builder
	inGap := false
	for i := 0; i <= len(values); i += width {
		if missing := i < len(values) && math.IsNaN(values[i]); missing != inGap {
			fmt.Fprint(&edges, i/width, map[bool]string{true: ":", false: " "}[missing])
			inGap = missing
		}
	}
	return strings.TrimSpace(edges.String())
}

func TestGapsReadAsNaNAndHonestValuesDoNot(t *testing.T) {
	create := func(options string) string { return `del g["x"]; x = g.create_dataset("x", (500,), ` + options + "); " }
	const pair = `[("r", "i2"), ("i", "i2")]`
	checkCases(t, func(r *Reader) string { return gapsIn(t, r) }, []fileCase{
		{python: create(`"i2", chunks=(100,)`) + `x[:100] = x[300:400] = 0`, want: "<100:300 400:500>"},
		{python: create(`"u1", chunks=(100,), compression=307`) + `x[100:] = 7`, want: "<0:100>"},
		{python: create(`"i2", fillvalue=-9`) + `x[5:] = np.arange(495)`, want: "<0:5>"},
		{python: create(`"i2", fillvalue=0`) + `x[:] = np.arange(500) % 3; x.attrs["_FillValue"] = 0`, want: "<>"},
		{python: create(`"u1", fillvalue=128`) + `x[:] = np.arange(500) % 200`, want: "<>"},
		{python: create(`"u2"`) + `x[:] = np.arange(500); x.attrs["missing_value"] = [3, 77]`, want: "<3:4 77:78>"},
		{python: create(`"f4"`) + `x[:] = 1; x[8] = x.attrs["_FillValue"] = -999.9`, want: "<8:9>"},
		{python: create(`"c8", fillvalue=-9-9j`) + `x[2:] = 1; x[7] = 1-9j`, want: "<0:2 7:8>"},
		{python: create(pair+`, fillvalue=np.array((-32768, -32768), `+pair+`)`) + `x[1:] = np.array((-32768, 5), x.dtype)`, want: "<0:1>"},
		{python: `del g["x"]; v = h5py.VirtualLayout((500,), "f4"); s = f.create_dataset("s", (400,), "f4", fillvalue=-7); s[50:] = 1
v[:400] = h5py.VirtualSource(s); g.create_virtual_dataset("x", v, fillvalue=-1)`, query: Query{Datasets: []string{"g/x"}}, want: "<0:50 400:500>"},
		{python: `g["y"] = np.r_[np.ones(9), np.nan, np.ones(490)]`, query: Query{Imag: "y"}, want: "<9:10>"},
	})
}

// Random shapes, chunks, filters and slices must read as numpy slices them.
func TestRandomLayoutsReadAsInNumpy(t *testing.T) {
	dir := writeFiles(t, `
import json
slices = []
with new("old") as old, new("new", libver="latest") as latest:
  for i in range(150):
    shape = rng.integers(3, 9, rng.integers(1, 4)); axis = rng.integers(len(shape)); shape[axis] = rng.integers(50, 3000)
    data = rng.integers(-99, 99, shape).astype(rng.choice(["i1", ">i2", "f2", "f4", ">f8", "i4"]))
    options = {} if i % 5 == 0 else dict(chunks=tuple(rng.integers(1, shape + 1)), shuffle=bool(i & 1),
      compression=[None, "gzip", "lzf", 307][rng.integers(4)], maxshape=[None if rng.integers(2) else n for n in shape])
    [old, latest][i % 3 % 2].create_dataset(str(i), data=data, **options)
    index = [str(rng.integers(-n, n)) for n in shape]
    index[axis] = f"{rng.integers(9)}:{-rng.integers(1, 9)}:{rng.choice([1, 1, 2, 17])}"
    slices.append(",".join(index))
    eval(f"data[{slices[-1]}]").astype("f8").tofile(str(i))
json.dump(slices, open("slices", "w"))`)
	text, err := os.ReadFile(filepath.Join(dir, "slices"))
	succeed(t, err)
	var slices []string
	succeed(t, json.Unmarshal(text, &slices))
	for i, slice := range slices {
		name := fmt.Sprint(i)
		t.Run(name, func(t *testing.T) {
			q, file := Query{Datasets: []string{name}, Slice: slice}, filepath.Join(dir, []string{"old.h5", "new.h5"}[i%3%2])
			r := selectOne(t, q, file)
			checkSamples(t, r, readDoubles(t, filepath.Join(dir, name)))
			if digestOf(t, r, r.Len()) != digestOf(t, selectOne(t, q, file), r.Len()) {
				t.Error("the digest depends on what was read before")
			}
		})
	}
}

func TestDigestSurvivesGrowthAndNoticesAnyChange(t *testing.T) {
	dir := writeFiles(t, `
data = rng.integers(1, 99, 90000).astype("i2")
for layout, options in dict(flat={}, chunked=dict(chunks=(7000,), compression="gzip"), tiny=dict(chunks=(64,))).items():
  with new(layout) as f:
    for name, length in dict(short=50001, grown=90000, filled=50001, retyped=50001).items():
      f.create_dataset(name, data=data[:length].view("u2" if name == "retyped" else "i2"), **options)
    f["filled"].attrs["_FillValue"] = 5
    for at in 0, 2047, 2048, 49999, 50000:
      f.create_dataset(f"changed{at}", data=data[:50001], **options)[at] = 100
    f.create_dataset("swapped", data=np.r_[data[14336:28672], data[:14336], data[28672:50001]], **options)`)
	const length = 50001
	for _, layout := range []string{"flat", "chunked", "tiny"} {
		readers, err := openRecording(t, filepath.Join(dir, layout+".h5")).Select(t.Context(), Query{Datasets: []string{"short", "*"}})
		succeed(t, err)
		want := digestOf(t, readers[0], length)
		for _, r := range readers[1:] {
			readAll(t, r)
			if same := digestOf(t, r, length) == want; same != (r.Info().Dataset == "/grown") {
				t.Errorf("%s %s: the digests are equal: %t", layout, r.Info().Dataset, same)
			}
		}
	}
}

func TestReadsDoNotAllocate(t *testing.T) {
	if build, _ := debug.ReadBuildInfo(); strings.Contains(build.String(), "-race=true") {
		t.Skip("the race detector empties pools at random")
	}
	dir := writeFiles(t, `
with new("a") as f:
  f["flat"], f["strided"] = np.ones(100000, "c8"), np.ones((100000, 3), "i2")
  f.create_dataset("gzip", data=f["flat"], chunks=(3000,), shuffle=True, compression="gzip")`)
	for _, name := range []string{"flat", "strided", "gzip"} {
		r := selectOne(t, Query{Datasets: []string{name}, Channel: "0"}, filepath.Join(dir, "a.h5"))
		readAll(t, r)
		dst, first := make([]float32, 8000), int64(0)
		allocations := testing.AllocsPerRun(100, func() {
			first = (first + 3999) % 90000
			if err := r.ReadFloat32(dst, first); err != nil {
				t.Fatal(err)
			}
		})
		if allocations > 0 {
			t.Errorf("%s: %g allocations in each read", name, allocations)
		}
	}
}

func TestReadsOutsideTheSeriesFail(t *testing.T) {
	r := selectOne(t, Query{}, filepath.Join(writeFiles(t, `with new("a") as f: f["x"] = np.ones(9, "c8")`), "a.h5"))
	wantError(t, r.ReadFloat32(make([]float32, 4), 8), "outside the series")
	wantError(t, r.ReadFloat32(make([]float32, 4), -1), "outside the series")
	wantError(t, r.ReadFloat32(make([]float32, 3), 0), "even number")
	succeed(t, r.Close())
	wantError(t, r.ReadFloat32(make([]float32, 4), 0), "closed")
}

func TestConcatenationFollowsStartTimes(t *testing.T) {
	dir := writeFiles(t, `
for name, attrs in dict(a=dict(t0=0), b=dict(t0=2), c=dict(t0=7), overlap=dict(t0=1), same=dict(t0=0), far=dict(t0=1e9),
    fast=dict(fs=200), tuned=dict(center_frequency=5)).items():
  with new(name) as f:
    f["x"] = np.full(200, attrs.get("t0", 0) + 1.0)
    f["x"].attrs.update({"fs": 100} | attrs)`)
	for names, want := range map[string]string{
		"a b": "400 [1 3] ", "c a b": "900 [1 8] 400:700", "a same": "400 [1 1] ",
		"a overlap": "overlap.h5:/x: starts 1 s before", "a a": "named twice", "a far": "only 400 of its",
		"a fast": "its rate is 200 Hz", "a tuned": "its centre frequency is 5 Hz",
	} {
		var paths []string
		for name := range strings.FieldsSeq(names) {
			paths = append(paths, filepath.Join(dir, name+".h5"))
		}
		readers, err := openRecording(t, paths...).Select(t.Context(), Query{})
		if err != nil {
			wantError(t, err, want)
			continue
		}
		values := readAll(t, readers[0])
		if got := fmt.Sprint(len(values), []float64{values[0], values[len(values)-1]}, " ", gapsIn(t, readers[0])); got != want {
			t.Errorf("%s: got %q, want %q", names, got, want)
		}
	}
}

func TestDigitalRFPlacesRunsByItsIndex(t *testing.T) {
	dir := writeFiles(t, `
os.makedirs("hour"); os.makedirs("metadata/hour"); new("drf_properties").close()
for second, index in {9: [[900, 0], [950, 20]], 11: [[1100, 0]]}.items():
  with new(f"hour/rf@{second}.000") as f:
    f["rf_data"], f["rf_data_index"] = np.ones((70, 2), "f4"), np.array(index, "u8") + np.array([2**60, 0], "u8")
    f["rf_data"].attrs.update(sample_rate_numerator=100, sample_rate_denominator=1, num_subchannels=2)
with new("metadata/hour/metadata@9") as f: f["900/center_frequencies"] = [1e6, 2e6]`)
	r := selectOne(t, Query{Channel: "1", Start: 0.1}, dir)
	if got, want := fmt.Sprint(r.Len(), r.Info().Center.Value, " ", gapsIn(t, r)), "260 2e+06 10:40 90:190"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
	_, err := openRecording(t, filepath.Join(dir, "hour", "rf@9.000.h5")).Select(t.Context(), Query{Channel: "1"})
	wantError(t, err, "give the channel's directory")
}

func FuzzDigitalRFIndex(f *testing.F) {
	f.Add(int64(900), int64(0), int64(950), int64(20), int64(70), int64(1100))
	f.Fuzz(func(t *testing.T, first, firstRow, second, secondRow, rows, next int64) {
		var x channelIndex
		if x.addRuns([]int64{first, firstRow, second, secondRow}, rows) != nil || x.addRuns([]int64{next, 0}, rows) != nil {
			return
		}
		end := int64(0)
		for _, run := range x.runs {
			if run.Start < end || run.Count < 1 || run.Offset < 0 || run.Offset+run.Count > rows {
				t.Fatalf("accepted the runs %v in files of %d rows", x.runs, rows)
			}
			end = run.Start + run.Count
		}
	})
}
