package h5io

import (
	"bufio"
	"errors"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/tonewalk/tonewalk/internal/testing/pytest"
)

// appender counts up in two datasets, and closes and reopens its file every few blocks.
const appender = `
import select, sys, time, h5py, numpy as np
with h5py.File(sys.argv[1], "w", libver="latest") as f:
    f.attrs["fs"] = 1000
    f.create_dataset("plain", data=np.arange(700.0), maxshape=(None,), chunks=(512,))
    f.create_dataset("packed", data=np.arange(700.0), maxshape=(None,), chunks=(512,), compression="gzip")
print(flush=True)
while not select.select([sys.stdin], [], [], 0)[0]:
    with h5py.File(sys.argv[1], "a", libver="latest") as f:
        f.swmr_mode = True
        for _ in range(5):
            for d in f.values():
                n = len(d)
                d.resize((n + 300,))
                d[n:] = np.arange(n, n + 300)
                d.flush()
            time.sleep(0.002)
`

func TestAGrowingFileIsReadWhileItsWriterRuns(t *testing.T) {
	path := filepath.Join(t.TempDir(), "live.h5")
	writer := exec.CommandContext(t.Context(), pytest.Interpreter(), "-c", appender, path)
	stop, err := writer.StdinPipe()
	succeed(t, err)
	started, err := writer.StdoutPipe()
	succeed(t, errors.Join(err, writer.Start()))
	_, err = bufio.NewReader(started).ReadByte()
	succeed(t, err)

	length, digest := int64(1), ""
	for grown := 0; grown < 40; {
		recording, err := OpenRecording(t.Context(), []string{path}, OpenOptions{Wait: time.Minute, Live: true})
		succeed(t, err)
		readers, err := recording.Select(t.Context(), Query{Datasets: []string{"plain", "packed"}})
		succeed(t, err)
		for _, r := range readers {
			for i, value := range readAll(t, r) {
				if value != float64(i) {
					t.Fatalf("sample %d of the %d in %s is %g", i, r.Len(), r.Info().Dataset, value)
				}
			}
		}
		if packed := readers[1]; packed.Len() > length {
			if digest != "" && digestOf(t, packed, length) != digest {
				t.Fatalf("the digest of the first %d samples changed as the file grew", length)
			}
			length, digest, grown = packed.Len(), digestOf(t, packed, packed.Len()), grown+1
		}
		if hazard, _ := recording.File().Hazard(); hazard.Certain == nil {
			t.Fatal("writing is not refused")
		}
		succeed(t, recording.Close())
	}
	succeed(t, errors.Join(stop.Close(), writer.Wait()))
}

func TestASWMRWriterIsNeverLockedOut(t *testing.T) {
	path := usersFiles(t)["superblock3"]
	release := holdOpen(t, path, "f = h5py.File(sys.argv[1], 'a', libver='latest'); f.swmr_mode = True")
	f := newFile(path, OpenOptions{})
	f.locks.Flock = func(int, int) error { t.Error("a lock was asked for"); return nil }
	succeed(t, f.open(t.Context()))
	defer f.Close()
	if hazard, _ := f.Hazard(); hazard.Certain == nil || !f.Growing() {
		t.Errorf("the hazard is %v", hazard)
	}
	if _, err := f.Begin(t.Context()); !errors.Is(err, ErrBusy) {
		t.Errorf("Begin beside the writer: %v", err)
	}
	release()
	holdOpen(t, path, "f = h5py.File(sys.argv[1], 'a')")()
	if _, err := f.Begin(t.Context()); !errors.Is(err, ErrChanged) {
		t.Errorf("Begin after the writer: %v", err)
	}
}

func TestAVirtualDatasetWaitsForItsSource(t *testing.T) {
	dir := writeFiles(t, `
with new("source") as f: f["x"] = np.ones(500)
with new("virtual") as f:
  layout = h5py.VirtualLayout((500,), "f8")
  layout[:] = h5py.VirtualSource("source.h5", "x", (500,))
  f.create_virtual_dataset("x", layout)`)
	release := holdOpen(t, filepath.Join(dir, "source.h5"), "f = h5py.File(sys.argv[1], 'a')")
	recording := openRecording(t, filepath.Join(dir, "virtual.h5"))
	if _, err := recording.Select(t.Context(), Query{}); !errors.Is(err, ErrBusy) {
		t.Errorf("beside the source's writer: %v", err)
	}
	recording.options.Wait = time.Minute
	var writer errgroup.Group
	writer.Go(func() error { release(); return nil })
	_, err := recording.Select(t.Context(), Query{})
	succeed(t, errors.Join(err, writer.Wait()))
}
