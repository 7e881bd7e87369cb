package batch

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/tonewalk/tonewalk/h5io"
)

type order struct {
	Action string
	Path   Path
}

type receipt struct {
	Path         Path
	PID, Threads int
}

func obey() Task[order, receipt] {
	return Task[order, receipt]{Name: "obey", Do: func(ctx context.Context, o order) receipt {
		switch o.Action {
		case "sleep":
			time.Sleep(300 * time.Millisecond)
		case "chatter":
			fmt.Println("a plugin's banner")
		case "abort":
			_ = syscall.Kill(os.Getpid(), syscall.SIGABRT)
			time.Sleep(time.Minute)
		case "kill":
			_ = syscall.Kill(os.Getpid(), syscall.SIGKILL)
		case "starve":
			_ = syscall.Setrlimit(syscall.RLIMIT_AS, &syscall.Rlimit{})
			return receipt{Path: Path(make([]byte, 1<<30))}
		case "panic":
			panic("index out of range")
		case "hang": // the callback runs inside the library's lock
			f, _ := h5io.Open(ctx, string(o.Path), h5io.OpenOptions{})
			_, _ = f.ReadGroup("/", func(string, *h5io.Dataset) bool { time.Sleep(time.Minute); return false })
		case "wait":
			Report(ctx, Progress{Stage: "waiting"})
			<-ctx.Done()
			time.Sleep(20 * time.Millisecond)
			_ = syscall.Kill(os.Getpid(), syscall.SIGINT) // Ctrl-C, which the parent heard first
			time.Sleep(20 * time.Millisecond)
			_ = os.WriteFile(string(o.Path), nil, 0o600)
		}
		return receipt{o.Path, os.Getpid(), runtime.GOMAXPROCS(0)}
	}}
}

func TestMain(m *testing.M) {
	if !Serve(os.Args, obey()) {
		m.Run()
	}
}

func TestRepliesComeInOrderFromFewWorkers(t *testing.T) {
	orders := []order{{"sleep", "first"}, {"chatter", "not UTF-8: \xb5"}}
	for i := range 2 * lookAhead * 3 {
		orders = append(orders, order{Path: Path(fmt.Sprint(i))})
	}
	pids, next := map[int]bool{}, 0
	must(t, obey().Run(t.Context(), Options{Jobs: 3}, slices.Values(orders), func(o order, r receipt, err error) error {
		if o != orders[next] || r.Path != o.Path {
			t.Errorf("delivery %d is of %q, answered for %q", next, o.Path, r.Path)
		}
		pids[r.PID], next = true, next+1
		return err
	}))
	if next != len(orders) || len(pids) > 3 || len(pids) < 2 {
		t.Errorf("%d deliveries from %d workers", next, len(pids))
	}
}

func TestABadFileCostsItselfAlone(t *testing.T) {
	path := filepath.Join(t.TempDir(), "file.h5")
	tx, err := h5io.Create(t.Context(), path)
	must(t, err)
	must(t, tx.Put("/", &h5io.Group{Datasets: []*h5io.Dataset{{Name: "x", Data: []float64{1}}}}))
	must(t, tx.Commit())
	causes := map[string]string{
		"abort": "libhdf5 crashed on this file (abort)", "panic": "tonewalk crashed on this file (index out of range)",
		"kill": "lack of memory", "hang": "no progress in 200ms", "starve": "want of memory",
	}
	var orders []order
	for action := range causes {
		orders = append(orders, order{action, Path(path)}, order{})
	}
	orders = append(orders, order{Action: "sleep"}) // slow, but not inside the library
	delivered := 0
	must(t, obey().Run(t.Context(), Options{Jobs: 1, Stall: 200 * time.Millisecond}, slices.Values(orders), func(o order, _ receipt, err error) error {
		delivered++
		if cause, bad := causes[o.Action]; bad != (err != nil) || bad && (!strings.Contains(err.Error(), cause) || strings.Contains(err.Error(), "\n")) {
			t.Errorf("%q: %v", o.Action, err)
		}
		return nil
	}))
	if delivered != len(orders) {
		t.Errorf("%d of %d were delivered", delivered, len(orders))
	}
}

func TestCancellingLetsWorkersCleanUp(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	mark := filepath.Join(t.TempDir(), "cleaned")
	_, err := obey().Call(ctx, Options{Progress: func(int, Progress) { cancel() }}, order{"wait", Path(mark)})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("Call: %v", err)
	}
	_, err = os.Stat(mark)
	must(t, err)
}

func TestAnEndlessWalkIsReadLazily(t *testing.T) {
	taken, enough := 0, errors.New("enough")
	endless := func(yield func(order) bool) {
		for yield(order{}) {
			taken++
		}
	}
	err := obey().Run(t.Context(), Options{Jobs: 2}, endless, func(order, receipt, error) error { return enough })
	if !errors.Is(err, enough) || taken > 2*lookAhead+2 {
		t.Errorf("%v after %d requests", err, taken)
	}
}

func TestJobsShareTheGrantedCPUs(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(8))
	t.Setenv("SLURM_CPUS_PER_TASK", "6")
	for requests, want := range map[int]int{1: 6, 2: 3, 7: 1} {
		must(t, obey().Run(t.Context(), Options{}, slices.Values(make([]order, requests)), func(_ order, r receipt, err error) error {
			if r.Threads != want {
				t.Errorf("with %d requests a worker has %d threads, want %d", requests, r.Threads, want)
			}
			return err
		}))
	}
}

func TestSpareWorkersTakeOnlyBriefRequests(t *testing.T) {
	t.Setenv("SLURM_CPUS_PER_TASK", "1")
	task := obey()
	task.Brief = func(o order) bool { return o.Action != "" }
	// The sleeper keeps one worker busy, so the next brief request needs another.
	orders := slices.Concat(make([]order, spareAfter), []order{{Action: "sleep"}, {Action: "chatter"}}, make([]order, 20))
	for jobs, wantSpare := range map[int]bool{0: true, 1: false} {
		regular, usedSpare := 0, false
		must(t, task.Run(t.Context(), Options{Jobs: jobs}, slices.Values(orders), func(o order, r receipt, err error) error {
			if regular == 0 {
				regular = r.PID
			}
			if usedSpare = usedSpare || r.PID != regular; r.PID != regular && !task.Brief(o) {
				t.Error("a spare worker took a request that is not brief")
			}
			return err
		}))
		if usedSpare != wantSpare {
			t.Errorf("with Jobs = %d, a spare worker was used: %v", jobs, usedSpare)
		}
	}
}
