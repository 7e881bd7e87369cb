package h5io

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"syscall"
	"testing"
	"time"

	"github.com/tonewalk/tonewalk/h5io/internal/journal"
	"github.com/tonewalk/tonewalk/internal/testing/pytest"
)

// usersFiles has h5py write one recording in each format.
func usersFiles(t testing.TB) map[string]string {
	directory := t.TempDir()
	pytest.Run(t, `
import os, sys, h5py, numpy as np
os.chdir(sys.argv[1])
for name in "superblock0", "superblock3", "userblock", "paged":
    creation, access = h5py.h5p.create(h5py.h5p.FILE_CREATE), h5py.h5p.create(h5py.h5p.FILE_ACCESS)
    creation.set_userblock(1024 * (name == "userblock"))
    if name in ("superblock3", "paged"):
        access.set_libver_bounds(h5py.h5f.LIBVER_LATEST, h5py.h5f.LIBVER_LATEST)
    if name == "paged":
        creation.set_file_space_strategy(h5py.h5f.FSPACE_STRATEGY_PAGE, True, 1)
    with h5py.File(h5py.h5f.create(name.encode(), fcpl=creation, fapl=access)) as f:
        f.attrs["observer"] = "night shift"
        f.create_dataset("iq", data=np.arange(3000) * 1j, chunks=(500,), compression="gzip").attrs["sample_rate"] = 16
        for i in range(7):  # one more link splits the root's node, or makes it dense
            f[f"channel with a long name {i}"] = np.arange(700) + i
with open("userblock", "r+b") as f:
    f.write(b"the user's own header")
`, directory)
	files := map[string]string{}
	for _, name := range []string{"superblock0", "superblock3", "userblock", "paged"} {
		files[name] = filepath.Join(directory, name)
	}
	return files
}

// sameAsEither checks with h5py that each file after the first two has the
// user's data of the first, and all the results of the first or of the second.
const sameAsEither = `
import sys, h5py, numpy as np
def contents(path):
    found = {}
    def note(name, item):
        attrs = {k: np.asarray(v).tolist() for k, v in item.attrs.items() if not k.endswith("_LIST")}
        found[name] = attrs, isinstance(item, h5py.Dataset) and item[()].tobytes()
    with h5py.File(path) as f, open(path, "rb") as raw:
        note("", f)
        f.visititems(note)
        found["user block"] = raw.read(f.userblock_size)
    return found
old, new = map(contents, sys.argv[1:3])
assert old != new and all(new[name] == old[name] for name in old if not name.startswith("tonewalk"))
for path in sys.argv[3:]:
    assert contents(path) in (old, new), path
`

func bytesOf(t testing.TB, path string) []byte {
	t.Helper()
	data, err := os.ReadFile(path)
	succeed(t, err)
	return data
}

func fileOf(t testing.TB, directory string, data []byte) string {
	t.Helper()
	file, err := os.CreateTemp(directory, "*.h5")
	succeed(t, err)
	_, err = file.Write(data)
	succeed(t, errors.Join(err, file.Close()))
	return file.Name()
}

// tap calls before ahead of each write, truncation and sync, and lets it fail
// them. A write that fails is half done, in whole sectors.
type tap struct {
	journal.File
	before func(operation string) error
}

func (f tap) WriteAt(p []byte, offset int64) (int, error) {
	if err := f.before("write"); err != nil {
		n, _ := f.File.WriteAt(p[:len(p)/1024*512], offset)
		return n, err
	}
	return f.File.WriteAt(p, offset)
}

func (f tap) Truncate(size int64) error {
	if err := f.before("truncate"); err != nil {
		return err
	}
	return f.File.Truncate(size)
}

// Sync leaves the real disk alone: the tests model what a power cut loses.
func (f tap) Sync() error { return f.before("sync") }

// tapped opens a file and, if change is not nil, runs a transaction on it.
func tapped(t testing.TB, path string, change func(*Tx) error, before func(string) error) error {
	f := newFile(path, OpenOptions{})
	plain := f.medium
	f.medium = func(file *os.File) journal.File { return tap{plain(file), before} }
	if err := f.open(t.Context()); err != nil {
		return err
	}
	if change == nil {
		return f.Close()
	}
	tx, err := f.Begin(t.Context())
	if err == nil {
		if err = change(tx); err == nil {
			err = tx.Commit()
		}
	}
	return errors.Join(err, f.Close())
}

func noFault(string) error { return nil }

func verdictOf(alpha float64) *Group {
	return &Group{Name: "verdict", Attrs: Attrs{{Name: "alpha", Value: alpha}, {Name: "summary", Value: fmt.Sprint("a tone at ", alpha)}},
		Datasets: []*Dataset{{Name: "threshold", Data: []float64{1 / alpha}}}}
}

// wholeRun has objects enough to be encoded by package format, where the file allows that.
func wholeRun() *Group {
	run := &Group{Name: "whole"}
	for i := range 4 {
		stage := verdictOf(float64(i + 1))
		stage.Name += fmt.Sprint(i)
		run.Groups = append(run.Groups, stage)
	}
	return run
}

type namedChange struct {
	name  string
	apply func(*Tx) error
}

// lifeOfARun is the transactions that a file may see, in order.
func lifeOfARun() []namedChange {
	return []namedChange{
		{"first run", func(tx *Tx) error {
			return errors.Join(growSpectra(tx, 0, 20, 512, 0), tx.Put("/tonewalk/run", verdictOf(0.05)), tx.Put("/tonewalk", wholeRun()))
		}},
		{"rerun", func(tx *Tx) error {
			return errors.Join(tx.Delete("/tonewalk/run/verdict"), growSpectra(tx, 0, 25, 512, 0.5), tx.Put("/tonewalk/run", verdictOf(0.01)))
		}},
		{"remove", func(tx *Tx) error { return tx.Delete("/tonewalk") }},
	}
}

// history is a transaction that ran without a fault.
type history struct {
	change        func(*Tx) error
	before, after []byte
	moments       []moment
}

// eachTransaction runs test on every change to every format.
func eachTransaction(t *testing.T, test func(*testing.T, history)) {
	files := usersFiles(t)
	for _, format := range slices.Sorted(maps.Keys(files)) {
		data := bytesOf(t, files[format])
		for _, change := range lifeOfARun() {
			h := record(t, data, change.apply)
			t.Run(format+"/"+change.name, func(t *testing.T) { test(t, h) })
			data = h.after
		}
	}
}

// moment is the file just before an operation: what a kill then would leave,
// since the journal is inside it.
type moment struct {
	operation string
	data      []byte
	// synced is the file at the last sync, and syncs their number.
	synced []byte
	syncs  int
}

func record(t *testing.T, start []byte, change func(*Tx) error) history {
	path := fileOf(t, t.TempDir(), start)
	var moments []moment
	synced, syncs := start, 0
	succeed(t, tapped(t, path, change, func(operation string) error {
		data := bytesOf(t, path)
		moments = append(moments, moment{operation, data, synced, syncs})
		if operation == "sync" {
			synced, syncs = data, syncs+1
		}
		return nil
	}))
	return history{change, start, bytesOf(t, path), moments}
}

// applying is true in the last short step, in which old bytes are overwritten.
func (m moment) applying() bool { return m.syncs == 1 && m.operation == "write" }

// afterPowerCut loses a random half of the sectors written since the last sync.
func (m moment) afterPowerCut(random *rand.Rand) []byte {
	data := slices.Clone(m.data)
	for at := 0; at < len(data); at += 512 {
		if sector := data[at:min(at+512, len(data))]; random.IntN(2) == 0 {
			clear(sector)
			copy(sector, m.synced[min(at, len(m.synced)):])
		}
	}
	return data
}

func repaired(t *testing.T, directory string, data []byte) []byte {
	t.Helper()
	path := fileOf(t, directory, data)
	succeed(t, tapped(t, path, nil, noFault))
	return bytesOf(t, path)
}

func TestAKillAtAnyMomentLosesNothing(t *testing.T) {
	torn := 0
	eachTransaction(t, func(t *testing.T, h history) {
		directory := t.TempDir()
		unrepaired := []string{fileOf(t, directory, h.before), fileOf(t, directory, h.after)}
		for i, m := range h.moments {
			if !m.applying() {
				unrepaired = append(unrepaired, fileOf(t, directory, m.data))
			} else if !bytes.HasPrefix(m.data, h.before) {
				torn++
			}
			// The repair may be killed as well.
			for _, again := range append(record(t, m.data, nil).moments, m) {
				if got := repaired(t, directory, again.data); !bytes.Equal(got, h.before) && !bytes.Equal(got, h.after) {
					t.Fatalf("killed before operation %d (%s), the file is neither the old one nor the new", i, m.operation)
				}
			}
		}
		if syncs := h.moments[len(h.moments)-1].syncs; syncs != 2 {
			t.Errorf("%d syncs, want 2", syncs)
		}
		pytest.Run(t, sameAsEither, unrepaired...)
	})
	if torn == 0 {
		t.Error("no kill tore a file, so undoing was not tested")
	}
}

func TestAPowerCutAtAnyMomentLosesNothing(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	eachTransaction(t, func(t *testing.T, h history) {
		directory := t.TempDir()
		for i, m := range h.moments {
			// Where the trailer was lost, surplus bytes stay past the end.
			got := repaired(t, directory, m.afterPowerCut(random))
			if !bytes.HasPrefix(got, h.before) && !bytes.Equal(got, h.after) {
				t.Fatalf("cut off before operation %d (%s), the file is neither the old one nor the new", i, m.operation)
			}
		}
	})
}

func TestAFailedWriteLeavesTheFileAsItWas(t *testing.T) {
	eachTransaction(t, func(t *testing.T, h history) {
		directory := t.TempDir()
		for at := range h.moments {
			for _, fault := range []syscall.Errno{syscall.ENOSPC, syscall.EIO} {
				path := fileOf(t, directory, h.before)
				modified := time.Unix(1e9, 5)
				succeed(t, os.Chtimes(path, modified, modified))
				err := tapped(t, path, h.change, failing(at, at, fault))
				if at == len(h.moments)-1 { // only cutting off the journal failed
					succeed(t, err)
					continue
				}
				info, _ := os.Stat(path)
				if !errors.Is(err, fault) || !bytes.Equal(bytesOf(t, path), h.before) || !info.ModTime().Equal(modified) {
					t.Fatalf("%v at operation %d: the file changed, or the error is wrong: %v", fault, at, err)
				}
			}
		}
	})
}

func TestADiskThatStaysBrokenLosesNothing(t *testing.T) {
	eachTransaction(t, func(t *testing.T, h history) {
		directory := t.TempDir()
		want := storedTree(t, fileOf(t, directory, h.after), "/tonewalk")
		for at := range h.moments {
			path := fileOf(t, directory, h.before)
			err := tapped(t, path, h.change, failing(at, 1<<30, syscall.EIO))
			isNew := reflect.DeepEqual(storedTree(t, path, "/tonewalk"), want)
			if !isNew && (err == nil || !bytes.HasPrefix(bytesOf(t, path), h.before)) {
				t.Fatalf("broken from operation %d on, the file is neither the old one nor the new: %v", at, err)
			}
		}
	})
}

// failing fails the operations from first to last.
func failing(first, last int, fault error) func(string) error {
	count := -1
	return func(string) error {
		if count++; count >= first && count <= last {
			return fault
		}
		return nil
	}
}

// interruptedRerun returns a file before a rerun, and as a kill leaves it
// while appending and when torn.
func interruptedRerun(t *testing.T) (before, appending, torn []byte) {
	path, life := usersFiles(t)["superblock0"], lifeOfARun()
	transact(t, path, life[0].apply)
	before = bytesOf(t, path)
	for _, m := range record(t, before, life[1].apply).moments {
		if m.syncs == 0 {
			appending = m.data
		} else if m.applying() {
			torn = m.data
		}
	}
	if bytes.HasPrefix(torn, before) {
		t.Fatal("the file was not torn")
	}
	return before, appending, torn
}

func TestAJournalIsNotAppliedToAChangedFile(t *testing.T) {
	before, appending, torn := interruptedRerun(t)

	// This writer dies too, so that our trailer is still at the end.
	path := fileOf(t, t.TempDir(), appending)
	pytest.Run(t, `
import sys, h5py
with open(sys.argv[1], "rb") as raw:
    ours = raw.read()
with h5py.File(sys.argv[1], "a") as f:
    f["later"] = [1.0, 2.0]
with open(sys.argv[1], "ab") as raw:
    assert raw.tell() < len(ours) - 512
    raw.write(ours[raw.tell():])
`, path)
	transact(t, path, lifeOfARun()[1].apply)
	if got := storedTree(t, path, "/").Dataset("later"); got == nil || !reflect.DeepEqual(got.Data, []float64{1, 2}) {
		t.Errorf("the later dataset is %v", got)
	}

	overwritten := 0
	for torn[overwritten] == before[overwritten] {
		overwritten++
	}
	torn[overwritten] = ^torn[overwritten]
	path = fileOf(t, t.TempDir(), torn)
	if _, err := Open(t.Context(), path, OpenOptions{}); !errors.Is(err, journal.ErrDiverged) || !bytes.Equal(bytesOf(t, path), torn) {
		t.Errorf("a torn and changed file was touched, or the error is wrong: %v", err)
	}
}

func TestRepairNeedsOnlyTheFile(t *testing.T) {
	before, appending, torn := interruptedRerun(t)
	for name, rename := range map[string]func(from, to string) error{"hard link": os.Link, "symlink": os.Symlink, "move": os.Rename} {
		other := filepath.Join(t.TempDir(), "other")
		succeed(t, rename(fileOf(t, t.TempDir(), torn), other))
		if storedTree(t, other, "/"); !bytes.Equal(bytesOf(t, other), before) {
			t.Errorf("not repaired after a %s", name)
		}
	}
	for _, data := range [][]byte{appending, torn} {
		path := fileOf(t, t.TempDir(), data)
		succeed(t, os.Chmod(path, 0o444))
		err := tapped(t, path, nil, noFault)
		if (err != nil) != bytes.Equal(data, torn) || !bytes.Equal(bytesOf(t, path), data) {
			t.Errorf("a read-only file must be left alone, and refused only if torn: %v", err)
		}
	}
}
