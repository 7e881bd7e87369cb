package h5io

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/tonewalk/tonewalk/internal/testing/pytest"
)

func wantError(t *testing.T, err error, words string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), words) {
		t.Errorf("got %v, want an error with %q", err, words)
	}
}

func TestOpenSaysWhatIsWrong(t *testing.T) {
	directory := t.TempDir()
	pipe := filepath.Join(directory, "pipe")
	succeed(t, syscall.Mkfifo(pipe, 0o600))
	cases := map[string]string{
		directory: "is a directory", pipe: "is a pipe", directory + "/none": "no such file",
		fileOf(t, directory, nil): "is empty", fileOf(t, directory, []byte("RIFF....WAVE")): "tonewalk import",
	}
	for _, path := range usersFiles(t) {
		data := bytesOf(t, path)
		cases[fileOf(t, directory, data[:len(data)-1])] = fmt.Sprintf("truncated: it has %d of its %d bytes", len(data)-1, len(data))
		data[bytes.Index(data, []byte("\x89HDF"))+8] = 99
		cases[fileOf(t, directory, data)] = "damaged"
	}
	for path, words := range cases {
		_, err := Open(t.Context(), path, OpenOptions{})
		wantError(t, err, words)
		wantError(t, err, path+": ")
	}
}

// holdOpen has h5py keep a file open as f until release is called.
func holdOpen(t *testing.T, path, statements string) (release func()) {
	python := exec.CommandContext(t.Context(), pytest.Interpreter(), "-c",
		"import sys, h5py\n"+statements+"\nprint(flush=True)\nsys.stdin.read()\nf.close()", path)
	stdin, err := python.StdinPipe()
	succeed(t, err)
	stdout, err := python.StdoutPipe()
	succeed(t, errors.Join(err, python.Start()))
	_, err = bufio.NewReader(stdout).ReadByte()
	succeed(t, err)
	return func() {
		if err := errors.Join(stdin.Close(), python.Wait()); err != nil {
			t.Error(err)
		}
	}
}

func TestAFileThatH5pyHoldsIsBusy(t *testing.T) {
	path := usersFiles(t)["superblock3"]
	for _, c := range []struct{ statements, locking string }{
		{"f = h5py.File(sys.argv[1], 'r')", "TRUE"},
		{"f = h5py.File(sys.argv[1], 'r', locking=True)", "FALSE"},
		{"f = h5py.File(sys.argv[1], 'a')", ""},
		{"f = h5py.File(sys.argv[1], 'a', libver='latest'); f.swmr_mode = True", ""},
	} {
		t.Setenv("HDF5_USE_FILE_LOCKING", "")
		release := holdOpen(t, path, c.statements)
		t.Setenv("HDF5_USE_FILE_LOCKING", c.locking)
		if err := tapped(t, path, lifeOfARun()[0].apply, noFault); !errors.Is(err, ErrBusy) {
			t.Errorf("%s: %v", c.statements, err)
		}
		var waiter errgroup.Group
		waiter.Go(func() error { return countOnce(t.Context(), path, syscall.Flock) })
		release()
		succeed(t, waiter.Wait())
	}
}

func TestWaitingEndsWithTheContext(t *testing.T) {
	path := createWith(t, everyKind())
	defer holdOpen(t, path, "f = h5py.File(sys.argv[1], 'a')")()
	ctx, cancel := context.WithTimeout(t.Context(), 20*time.Millisecond)
	defer cancel()
	if _, err := Open(ctx, path, OpenOptions{Wait: time.Hour}); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("Open: %v", err)
	}
}

// countOnce adds one to an attribute, which loses counts unless writers take turns.
func countOnce(ctx context.Context, path string, flock func(int, int) error) error {
	f := newFile(path, OpenOptions{Wait: time.Minute})
	f.locks.Flock = flock
	if err := f.open(ctx); err != nil {
		return err
	}
	defer f.Close()
	g, err := f.ReadGroup("/counter", nil)
	if err != nil {
		return err
	}
	var count int64
	if g != nil {
		count, _ = g.Attrs.Get("count").(int64)
	}
	tx, err := f.Begin(ctx)
	if errors.Is(err, ErrChanged) {
		return errors.Join(f.Close(), countOnce(ctx, path, flock))
	} else if err != nil {
		return err
	}
	step := &Group{Name: fmt.Sprint("step", count)}
	return errors.Join(tx.Put("/counter", &Group{Attrs: Attrs{{Name: "count", Value: count + 1}}, Groups: []*Group{step}}), tx.Commit())
}

func TestWritersTakeTurns(t *testing.T) {
	const writers, turns = 4, 5
	path := createWith(t, everyKind())
	var group errgroup.Group
	for range writers {
		group.Go(func() (err error) {
			for range turns {
				err = errors.Join(err, countOnce(t.Context(), path, syscall.Flock))
			}
			return err
		})
	}
	succeed(t, group.Wait())
	if g := storedTree(t, path, "/counter"); g.Attrs.Get("count") != int64(writers*turns) || len(g.Groups) != writers*turns {
		t.Errorf("counted %v in %d steps", g.Attrs, len(g.Groups))
	}
}

func TestAFileSystemWithoutLocks(t *testing.T) {
	for _, refusal := range []syscall.Errno{syscall.ENOLCK, syscall.ENOSYS, 524} {
		path := createWith(t, everyKind())
		flock := func(int, int) error { return refusal }
		t.Setenv("HDF5_USE_FILE_LOCKING", "")
		wantError(t, countOnce(t.Context(), path, flock), "HDF5_USE_FILE_LOCKING=FALSE")

		t.Setenv("HDF5_USE_FILE_LOCKING", "FALSE")
		first, second := newFile(path, OpenOptions{}), newFile(path, OpenOptions{})
		first.locks.Flock, second.locks.Flock = flock, flock
		succeed(t, first.open(t.Context()))
		tx, err := first.Begin(t.Context())
		succeed(t, err)
		succeed(t, growSpectra(tx, 0, 20, 512, 0))
		// The second must not take the live journal for remains.
		if err := second.open(t.Context()); !errors.Is(err, ErrBusy) {
			t.Errorf("a second user: %v", err)
		}
		succeed(t, errors.Join(second.Close(), tx.Commit(), first.Close()))
		if power := storedTree(t, path, "/tonewalk/run/spectra").Dataset("power").Data.([]float64); power[len(power)-1] != 20*512-1 {
			t.Error("the first writer's rows were lost")
		}
		if entries, _ := os.ReadDir(filepath.Dir(path)); len(entries) != 1 {
			t.Errorf("left behind: %v", entries)
		}
	}
}

func TestAReadOnlyFileIsRefusedWithTheWayOut(t *testing.T) {
	path := createWith(t, everyKind())
	succeed(t, os.Chmod(path, 0o444))
	wantError(t, tapped(t, path, lifeOfARun()[0].apply, noFault), "--output")
}

func TestModeLinksAndBytesPastTheEndSurvive(t *testing.T) {
	const tail = "what a crashed recorder wrote last"
	for format, path := range usersFiles(t) {
		before := append(bytesOf(t, path), tail...)
		succeed(t, errors.Join(os.WriteFile(path, before, 0), os.Chmod(path, 0o640), os.Link(path, path+"-link")))
		transact(t, path, lifeOfARun()[0].apply)
		info, err := os.Stat(path)
		succeed(t, err)
		if info.Mode() != 0o640 || !bytes.HasSuffix(bytesOf(t, path)[:len(before)], []byte(tail)) || storedTree(t, path+"-link", "/tonewalk") == nil {
			t.Errorf("%s: the mode is %v, or the tail or the link was lost", format, info.Mode())
		}
	}
}

func TestAbandonedAndEmptyTransactionsChangeNothing(t *testing.T) {
	path := usersFiles(t)["superblock3"]
	before, modified := bytesOf(t, path), time.Unix(1e9, 0)
	succeed(t, os.Chtimes(path, modified, modified))
	transact(t, path, func(*Tx) error { return nil })

	f, err := Open(t.Context(), path, OpenOptions{})
	succeed(t, err)
	defer f.Close()
	ctx, cancel := context.WithCancel(t.Context())
	tx, err := f.Begin(ctx)
	succeed(t, err)
	succeed(t, lifeOfARun()[0].apply(tx))
	if g, err := f.ReadGroup("/tonewalk", nil); g != nil || err != nil {
		t.Errorf("the reader sees %v, %v", g, err)
	}
	cancel()
	if err := tx.Commit(); !errors.Is(err, context.Canceled) {
		t.Errorf("Commit after cancelling: %v", err)
	}

	tx, err = f.Begin(t.Context())
	succeed(t, err)
	wantError(t, tx.Put("/", &Group{Name: "g", Datasets: []*Dataset{{Name: "d", Shape: []int{3}, Data: []int32{1}}}}), "do not fill")
	wantError(t, tx.Commit(), "do not fill")

	if info, _ := os.Stat(path); !bytes.Equal(bytesOf(t, path), before) || !info.ModTime().Equal(modified) {
		t.Error("the file changed")
	}
}

func TestLinksAreNotFollowed(t *testing.T) {
	path := filepath.Join(t.TempDir(), "links.h5")
	pytest.Run(t, `
import sys, h5py
with h5py.File(sys.argv[1], "w") as f:
    g = f.create_group("theirs")
    g["far"] = h5py.ExternalLink("nowhere.h5", "/")
    g.attrs["odd"] = 1j
    f["tonewalk"] = h5py.SoftLink("/theirs")
    f["loop/again"] = f.create_group("loop")
`, path)
	wantError(t, tapped(t, path, lifeOfARun()[0].apply, noFault), "not a plain group")
	if g := storedTree(t, path, "/theirs"); len(g.Others) != 1 || len(g.Attrs) != 1 || g.Attrs[0].Value != nil {
		t.Errorf("read %+v", g)
	}
	f, err := Open(t.Context(), path, OpenOptions{})
	succeed(t, err)
	defer f.Close()
	_, err = f.ReadGroup("/tonewalk", nil)
	wantError(t, err, "not a plain group")
	_, err = f.ReadGroup("/loop", nil)
	wantError(t, err, "levels below")
}

func TestRerunsReuseTheirSpace(t *testing.T) {
	rerun := func(alpha float64) func(*Tx) error {
		statistics := &Group{Name: "statistics"}
		for i := range 60 {
			statistics.Datasets = append(statistics.Datasets, &Dataset{
				Name: fmt.Sprint("statistic_", i), Data: []float64{alpha},
				Attrs: Attrs{{Name: "units", Value: "Hz"}, {Name: "long_name", Value: "the lower end of an interval"}},
			})
		}
		return func(tx *Tx) error {
			return errors.Join(tx.Delete("/tonewalk/run/statistics"), tx.Delete("/tonewalk/run/verdict"), growSpectra(tx, 0, 20, 512, 0),
				tx.Put("/tonewalk/run", &Group{Attrs: Attrs{{Name: "date", Value: fmt.Sprint(alpha)}}, Groups: []*Group{statistics, verdictOf(alpha)}}))
		}
	}
	path := usersFiles(t)["superblock0"]
	transact(t, path, rerun(0.05))
	before := len(bytesOf(t, path))
	for i := range 50 {
		succeed(t, tapped(t, path, rerun(0.01+0.04*float64(i%2)), noFault))
	}
	if growth := len(bytesOf(t, path)) - before; growth >= 1<<20 {
		t.Errorf("50 reruns grew the file by %d bytes", growth)
	} else {
		t.Logf("50 reruns grew the file from %d by %d bytes", before, growth)
	}
}

func TestALinkMayLeadBackToItsOwnFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "self.h5")
	pytest.Run(t, `
import sys, h5py
with h5py.File(sys.argv[1], "w") as f:
    f["data"] = [1.0, 2.0]
    f["link"] = h5py.ExternalLink("self.h5", "/data")
`, path)
	f, err := Open(t.Context(), path, OpenOptions{})
	succeed(t, err)
	defer f.Close()
	_, err = f.ReadRows("/link", 0, 2)
	succeed(t, err)
	_, err = f.Begin(t.Context())
	succeed(t, err)
}

func TestAWriterWithoutALockStopsTheCommit(t *testing.T) {
	const add = "f = h5py.File(sys.argv[1], 'a', locking=False); f['late'] = range(9000); f.flush()"
	for _, stillOpen := range []bool{true, false} {
		for _, touched := range []bool{true, false} {
			path := usersFiles(t)["superblock0"]
			f, err := Open(t.Context(), path, OpenOptions{})
			succeed(t, err)
			tx, err := f.Begin(t.Context())
			succeed(t, err)
			if touched {
				succeed(t, growSpectra(tx, 0, 20, 512, 0))
			}
			release := sync.OnceFunc(holdOpen(t, path, add))
			if !stillOpen {
				release()
			}
			if err := errors.Join(tx.Put("/tonewalk/run", verdictOf(0.05)), tx.Commit()); !errors.Is(err, ErrChanged) {
				t.Errorf("open %t, touched %t: %v", stillOpen, touched, err)
			}
			succeed(t, f.Close())
			release()
			pytest.Run(t, "import sys, h5py; f = h5py.File(sys.argv[1]); assert list(f['late']) == list(range(9000)) and 'tonewalk' not in f", path)
		}
	}
}

// Such a writer may overwrite what the transaction has appended, which libhdf5 then takes for damage.
func TestARollbackTellsOfAWriterWithoutALock(t *testing.T) {
	for _, rival := range []bool{true, false} {
		path := usersFiles(t)["superblock0"]
		f, err := Open(t.Context(), path, OpenOptions{})
		succeed(t, err)
		tx, err := f.Begin(t.Context())
		succeed(t, err)
		succeed(t, growSpectra(tx, 0, 20, 512, 0))
		if rival {
			pytest.Run(t, "import sys, h5py; f = h5py.File(sys.argv[1], 'a', locking=False); f['late'] = range(9000); f.close()", path)
		}
		succeed(t, tx.Rollback())
		if f.Changed() != rival {
			t.Errorf("with a rival: %t, changed: %t", rival, f.Changed())
		}
		succeed(t, f.Close())
	}
}
