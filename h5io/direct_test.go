package h5io

import (
	"bytes"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/tonewalk/tonewalk/h5io/internal/format"
	"github.com/tonewalk/tonewalk/internal/testing/pytest"
)

// describeRun prints all that libhdf5 knows of a run, but for its addresses.
const describeRun = `
import sys, h5py, numpy as np
f = h5py.File(sys.argv[1])
def plain(v):
    if isinstance(v, h5py.Reference): return f[v].name if v else None
    if isinstance(v, np.ndarray): return [plain(x) for x in v] if v.shape else v.item()
    return [plain(x) for x in v] if isinstance(v, np.void) else v
def show(o):
    p = o.id.get_create_plist()
    print(o.name, h5py.h5o.get_info(o.id).rc, p.get_attr_creation_order(), p.get_attr_phase_change())
    for name, value in o.attrs.items():
        a = o.attrs.get_id(name)
        print(' ', name, a.get_type().encode(), a.get_space().encode(), plain(value))
    if isinstance(o, h5py.Dataset):
        print(' ', o.id.get_type().encode(), o.maxshape, p.get_layout(), p.get_alloc_time(), p.get_fill_time(), plain(o[()]))
    else:
        print(' ', p.get_link_creation_order(), [o.id.links.get_info(name.encode()).cset for name in o])
        for member in o.values(): show(member)
show(f['tonewalk/run µ'])`

func sampleRun() *Group {
	run := everyKind()
	run.Datasets = append(run.Datasets,
		&Dataset{Name: "mask", Shape: []int{2}, Dims: []string{"time"}, Data: []bool{true, false}},
		&Dataset{Name: "größe", Shape: []int{2, 1}, Dims: []string{"time", ""}, Data: []float64{1, 2}},
		&Dataset{Name: "texts", Shape: []int{100}, Dims: []string{"lag"}, Data: strings.Split(strings.Repeat("word,,", 50), ",")[:100]})
	return run
}

// storeIn stores the sample run in a file that h5py made with some options. A
// user block, or a deletion, leaves the work to libhdf5.
func storeIn(t *testing.T, options string, afterDeleting bool) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "file.h5")
	pytest.Run(t, "import sys, h5py\nwith h5py.File(sys.argv[1], 'w', "+options+") as f: f['x'], f['spare'] = range(999), 1", path)
	transact(t, path, func(tx *Tx) error {
		if afterDeleting {
			succeed(t, tx.Delete("/spare"))
		}
		return tx.Put("/tonewalk", sampleRun())
	})
	return path
}

func readSampleRun(t *testing.T, path string) *Group {
	t.Helper()
	f, err := Open(t.Context(), path, OpenOptions{})
	succeed(t, err)
	defer f.Close()
	root, err := f.ReadGroup("/tonewalk", everyDataset)
	succeed(t, err)
	return root.Groups[0]
}

func decodeSampleRun(t *testing.T, path string) *Group {
	t.Helper()
	address, err := strconv.ParseUint(strings.TrimSpace(pytest.Run(t,
		"import sys, h5py\nprint(h5py.h5o.get_info(h5py.File(sys.argv[1])['tonewalk/run µ'].id).addr)", path)), 10, 64)
	succeed(t, err)
	content, err := os.ReadFile(path)
	succeed(t, err)
	return format.Decode(bytes.NewReader(content), int64(len(content)), address, "/tonewalk/run µ", everyDataset)
}

func TestTheShortCutWritesAndReadsAsLibhdf5Does(t *testing.T) {
	reference := storeIn(t, "userblock_size=512", false)
	wantText, want := pytest.Run(t, describeRun, reference), readSampleRun(t, reference)
	for name, path := range map[string]string{
		"earliest": storeIn(t, "", false), "latest": storeIn(t, "libver='latest'", false), "by libhdf5": storeIn(t, "", true),
	} {
		if got := pytest.Run(t, describeRun, path); got != wantText {
			t.Errorf("%s: h5py sees %q", name, slices.DeleteFunc(strings.Split(got, "\n"), func(line string) bool { return strings.Contains(wantText, line) }))
		}
		if got := decodeSampleRun(t, path); !reflect.DeepEqual(got, want) {
			t.Errorf("%s: decoded %+v, want %+v", name, got, want)
		}
	}
}

// The plot of the spectra links to them, and their scales stay behind.
func TestTheShortCutReadsALinkToADatasetWithScales(t *testing.T) {
	var paths [2]string
	for i, options := range []string{"", "userblock_size=512"} {
		paths[i] = storeIn(t, options, false)
		transact(t, paths[i], func(tx *Tx) error { return tx.Link("/tonewalk/run µ/plot/mask", "/tonewalk/run µ/mask") })
	}
	if got, want := decodeSampleRun(t, paths[0]), readSampleRun(t, paths[1]); !reflect.DeepEqual(got, want) {
		t.Errorf("decoded %+v, want %+v", got, want)
	}
}

func TestLibhdf5CanChangeWhatTookTheShortCut(t *testing.T) {
	if format.Encode([]*Group{sampleRun()}) == nil {
		t.Fatal("the run was declined")
	}
	const change = `
import sys, h5py
with h5py.File(sys.argv[1], 'r+') as f:
    run = f['tonewalk/run µ']
    run.attrs.modify('text', 'other'); run['texts'][3] = 'new'
    del run.attrs['empty'], run['nothing'], run['b']
    for i in range(int(sys.argv[2])): run.attrs[f'more{i}'] = run[f'member{i}'] = 'x' * i
    f['y'] = range(5000)
with h5py.File(sys.argv[1]) as f: assert list(f['x']) == list(range(999)) and list(f['y']) == list(range(5000))`
	for _, more := range []string{"20", "200"} { // the second is too many for a header
		ours, theirs := storeIn(t, "", false), storeIn(t, "userblock_size=512", false)
		pytest.Run(t, change, ours, more)
		pytest.Run(t, change, theirs, more)
		if got, want := readSampleRun(t, ours), readSampleRun(t, theirs); !reflect.DeepEqual(got, want) {
			t.Errorf("with %s more: got %+v, want %+v", more, got, want)
		}
	}
}
