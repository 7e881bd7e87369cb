package h5io

import (
	"errors"
	"fmt"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/tonewalk/tonewalk/internal/glob"
)

func nameAndLength(r *Reader) string {
	return strings.Join(strings.Fields(fmt.Sprint(r.Info().Dataset, " ", r.Info().Part, " ", r.Info().Type, " ", r.Len())), " ")
}

func TestDatasetsAreChosenAsAPersonWould(t *testing.T) {
	const two = `g["y"] = x[:]; f["h/i/x"] = x[:]; g["time"] = np.arange(500.0)`
	named := func(patterns ...string) Query { return Query{Datasets: patterns} }
	checkCases(t, nameAndLength, []fileCase{
		{python: `f["tonewalk/run/track"] = x[:]; f["link"] = h5py.SoftLink("/tonewalk/run/track")`, want: "</g/x float64 500>"},
		{python: `f["DQmask"] = f["gps_time"] = x[:]; f["gains"] = x[:40]; f["ok"] = x[:] > 0`, want: "</g/x float64 500>"},
		{python: `g["w"] = np.linspace(3, 4, 500)`, want: "</g/x float64 500>"},
		{python: `f["truth"] = x[:]`, want: "holds 2 series"},
		{python: `f["slow"] = x[:200]`, want: "holds 2 series: /g/x, /slow; pick with --dataset"},
		{python: `g["y"] = x[:]`, want: "--dataset /g/x --imag /g/y"},
		{python: `g["y"] = x[:]`, query: Query{Imag: "y"}, want: "</g/x imag=/g/y complex float64 500>"},
		{python: `g["y"] = x[:9]`, query: Query{Imag: "y"}, want: ":/g/y: its shape (9) is not that of the real part, (500)"},
		{python: `del g["x"]; g["time"] = np.arange(500.0)`, want: "holds no series of samples, only /g/time"},
		{python: `del g["x"]; g["x"] = h5py.ExternalLink("gone.h5", "/x")`, want: ":/g/x: its link to gone.h5:/x leads nowhere"},
		{python: two, query: named("/g/*"), want: "</g/x float64 500></g/y float64 500>"},
		{python: two, query: named("**/x", "g/[x]"), want: "</g/x float64 500></h/i/x float64 500>"},
		{python: two, query: named("g/time"), want: "</g/time float64 500>"},
		{python: two, query: named("/h/i/z"), want: ":/h/i/z: no such dataset; did you mean /h/i/x?"},
		{python: two, query: named("/h"), want: ":/h: is a group"},
		{python: `f["s"] = ["a", "b"]`, query: named("s"), want: ":/s: is not numeric"},
		{python: `f["s"] = 1`, query: named("s"), want: "is a single value"},
		{python: `f["s"] = np.zeros((0, 3))`, query: named("s"), want: "has no samples"},
		{python: `f["s"] = h5py.Empty("f4")`, query: named("s"), want: "has no samples"},
	})
}

func TestAxesAreToldApartOrAskedFor(t *testing.T) {
	shaped := func(shape string) string {
		return `del g["x"]; x = g.create_dataset("x", data=rng.normal(size=` + shape + ")); "
	}
	table := func(names string) string {
		return `del g["x"]; g["x"] = np.rec.fromarrays(rng.normal(size=(3, 500)), names="` + names + `")`
	}
	first := Query{Channel: "0"}
	checkCases(t, nameAndLength, []fileCase{
		{python: shaped("(500, 3)"), want: "has 3 channels; pick one with --channel 0 to 2"},
		{python: shaped("(2, 500)"), query: Query{Channel: "all"}, want: "</g/x ch0 float64 500></g/x ch1 float64 500>"},
		{python: shaped("(500, 3)"), query: Query{Channel: "3"}, want: "there is no channel 3"},
		{python: shaped("500"), query: Query{Channel: "all"}, want: "</g/x float64 500>"},
		{python: shaped("(500, 2)"), want: "</g/x complex float64 500>"},
		{python: shaped("(500, 2)"), query: Query{Channel: "1"}, want: "</g/x ch1 float64 500>"},
		{python: shaped("(500, 2)") + `x.dims[1].label = "channel"`, want: "has 2 channels"},
		{python: shaped("(500, 2)") + `x[:, 0] = np.arange(500) / 7`, want: "</g/x column1 float64 500>"},
		{python: shaped("(500, 2)") + `x[:] = np.arange(1000).reshape(500, 2)`, want: "its first column rises evenly like a time axis"},
		{python: `del g["x"]; g["x"] = (8000 * np.exp(2j * np.pi * np.arange(5000) / 12).view("f8").reshape(-1, 2) + rng.normal(0, 800, (5000, 2))).astype("i2")[6:]`,
			want: "</g/x complex int16 4994>"},
		{python: shaped("(3, 500, 4)"), want: "holds 12 series; pick one with --slice '0,:,0'"},
		{python: shaped("(3, 500, 4)"), query: Query{Slice: "0, 5:-5", Channel: "2"}, want: "</g/x [0,5:-5] ch2 float64 490>"},
		{python: shaped("(3, 500)"), query: Query{Slice: "3"}, want: "index 3 is outside axis 0"},
		{python: shaped("(200, 500)"), query: first, want: "nothing says which axis of (200, 500) is time"},
		{python: shaped("(200, 500)") + `x.dims[0].label = "time"`, query: first, want: " 200>"},
		{python: shaped("(200, 500)") + `x.attrs["dims"] = ["distance", "n"]`, query: first, want: " 500>"},
		{python: shaped("(200, 500)") + `g["t"] = np.arange(200.0)`, query: first, want: " 200>"},
		{python: shaped("(20, 500)") + `x.attrs.update(fs=10, duration=2)`, query: first, want: " 20>"},
		{python: shaped("(20, 500)") + `g.attrs["NumberOfChannels"] = 500`, query: first, want: " 20>"},
		{python: table("x,y,z"), want: "has the fields x, y, z; pick one with --field"},
		{python: table("x,y,w") + `; g["x"]["x"] = np.arange(500.0)`, want: "pick the second with --field y"},
		{python: `del g["x"]; a = np.zeros(500, [("point", [("x", "f8"), ("y", "f8")])]); a["point"]["x"] = np.arange(500); g["x"] = a`,
			want: "pick the second with --field point.y"},
		{python: table("x,y,w"), query: Query{Field: "y"}, want: "</g/x y float64 500>"},
		{python: table("a,b,c"), query: Query{Field: "B"}, want: "</g/x B float64 500>"},
		{python: table("a,b,c"), query: Query{Channel: "0+2"}, want: "</g/x ch0+2 complex float64 500>"},
		{python: table("Q,gain,I"), want: "</g/x complex float64 500>"},
		{python: table("Q,gain,I"), query: Query{Interleaved: true}, want: "complex already"},
	})
}

func TestBrokenStorageIsAnErrorNeverZeros(t *testing.T) {
	const virtual = `del g["x"]; v = h5py.VirtualLayout((500,), "f8"); `
	const create = `; g.create_virtual_dataset("x", v)`
	outcome := func(r *Reader) string { return fmt.Sprint(r.ReadFloat64(make([]float64, r.Len()), 0)) }
	spoil := func(options string) string {
		return `del g["x"]; x = g.create_dataset("x", data=np.arange(500.0), chunks=(100,), ` + options + ")\n" +
			"mask, raw = x.id.read_direct_chunk((200,)); x.id.write_direct_chunk((200,), raw[:20] + bytes([raw[20] ^ 1]) + raw[21:])"
	}
	checkCases(t, outcome, []fileCase{
		{python: spoil("fletcher32=True"), want: ":/g/x: the chunk at [200] is damaged (fletcher32: the checksum does not match)"},
		{python: spoil("compression='gzip'"), want: "the chunk at [200] is damaged (gzip:"},
		{python: spoil("compression=307, fletcher32=True"), want: "the chunk at [200] is damaged"},
		{python: `del g["x"]; g.create_dataset("x", (500,), "f8", compression=32026, allow_unknown_filter=True)`,
			want: "compressed with blosc2 (filter 32026), which is not installed; install"},
		{python: `del g["x"]; g.create_dataset("x", (500,), "f8")`, want: "its samples were never written"},
		{python: `del g["x"]; g.create_dataset("x", (500,), "f8", external=[("gone.raw", 0, 4000)])`, want: "gone.raw, which is missing"},
		{python: `del g["x"]; g.create_dataset("x", data=x[:9], external=[("short.raw", 0, 4000)]); os.truncate("short.raw", 70)`,
			want: "short.raw, which ends before they do"},
		{python: virtual + `v[:] = h5py.VirtualSource("gone.h5", "x", (500,))` + create, want: "its virtual source gone.h5 is missing"},
		{python: virtual + `v[:] = h5py.VirtualSource(".", "none", (500,))` + create, want: "its virtual source .:none"},
		{python: virtual + `f["s"] = [1.0] * 9; v[:] = h5py.VirtualSource(".", "s", (500,))` + create, want: "it is shorter"},
		{python: virtual + `f["s"] = [1.0] * 9; v[:] = h5py.VirtualSource(".", "s", (900,))[400:]` + create, want: "it is shorter"},
		{python: virtual + `v[:] = h5py.VirtualSource(".", "g/x", (500,))` + create, want: "in a circle"},
	})
}

func TestHostileDeclarationsAreRefusedAtOnce(t *testing.T) {
	const declare = `del g["x"]; x = g.create_dataset("x", `
	checkCases(t, nameAndLength, []fileCase{
		{python: declare + `(2**60,), "c8", chunks=(1024,)); x[:9] = 1`, want: "declares 1.15e+18 samples"},
		{python: declare + `(2**40,), "f4", chunks=(1024,)); x[:9] = 1`, want: "the file can hold only a small part"},
		{python: declare + `(2**40,), "f4", chunks=(1024,)); x[:9] = 1`, query: Query{End: 5000}, want: " 5000>"},
		{python: declare + `(2**50, 2**50, 9), "f4", chunks=(1, 1, 9))`, query: Query{Channel: "all"}, want: "more than any file holds"},
		{python: declare + `(2**30, 2**20), "f4", chunks=(1, 9))`, query: Query{Channel: "all"}, want: "narrow them with --slice"},
		{python: declare + `(500,), "f4", maxshape=(None,), chunks=(2**29,), compression="gzip")`, want: "chunks of 2048 MiB are too large"},
		{python: declare + `(2**24,), "f4", chunks=(1,)); x[:9] = 1`, want: "the file can hold only a small part"},
		{python: "d = f.id\nfor _ in range(10000): d = h5py.h5g.create(d, b'd')", want: "</g/x float64 500>"},
		{python: "del f['g']; d = f.id\nfor _ in range(200): d = h5py.h5g.create(d, b'd')", want: "nested more than 100 deep"},
	})
}

func TestNativeComplexTypeAsksForANewerLibrary(t *testing.T) {
	if !strings.HasPrefix(LibraryVersion(), "1.") {
		t.Skip("this libhdf5 reads the type")
	}
	// The first byte of a datatype message holds its version and class: 5 and 11 for complex.
	dir := writeFiles(t, `
with new("a") as f: f["x"] = np.ones(500)
data = open("a.h5", "rb").read()
open("a.h5", "wb").write(data.replace(bytes.fromhex("11203f0008000000"), bytes.fromhex("5b01000010000000")))
with new("empty"): pass`)
	_, err := openRecording(t, filepath.Join(dir, "a.h5")).Select(t.Context(), Query{})
	if wantError(t, err, "complex type of HDF5 2.0"); !errors.Is(err, errors.ErrUnsupported) {
		t.Errorf("%v does not match ErrUnsupported", err)
	}
	if _, err = openRecording(t, filepath.Join(dir, "empty.h5")).Select(t.Context(), Query{}); !errors.Is(err, ErrNoSeries) {
		t.Errorf("an empty file gives %v, want ErrNoSeries", err)
	}
}

func FuzzQuery(f *testing.F) {
	f.Add(":,0,6", "all", "/ch*")
	f.Add("[..., -9:9:2]", "0+1,2", "/**/[!a-z]?")
	f.Fuzz(func(t *testing.T, slice, channel, pattern string) {
		if glob := glob.Compile(pattern); !glob.MatchString(pattern) && regexp.MustCompile(`^[ -~]{0,500}$`).MatchString(pattern) {
			t.Errorf("the pattern %q does not match itself", pattern)
		}
		r, err := Query{Slice: slice, Channel: channel}.parse()
		if err != nil {
			return
		}
		shape := []int64{7, 1 << 50, 1}
		ranges, err := r.slice.Apply(shape)
		again, _ := Query{Slice: r.slice.String()}.parse()
		if same, _ := again.slice.Apply(shape); fmt.Sprint(same) != fmt.Sprint(ranges) {
			t.Errorf("%q picks %v (%v), but its spelling %q picks %v", slice, ranges, err, r.slice, same)
		}
		for axis, picked := range ranges {
			if picked.Count > 0 && (picked.Start < 0 || picked.Step < 1 || picked.Start+(picked.Count-1)*picked.Step >= shape[axis]) {
				t.Errorf("%q picks %v from a length of %d", slice, picked, shape[axis])
			}
		}
		channels, _ := r.channels.Among(5, func(name string) (int64, error) { return int64(len(name) % 5), nil })
		for _, c := range channels {
			if min(c.Real, c.Imag) < 0 || max(c.Real, c.Imag) >= 5 {
				t.Errorf("%q picks channel %v of 5", channel, c)
			}
		}
	})
}
