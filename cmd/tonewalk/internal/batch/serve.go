package batch

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/signal"
	"runtime"
	"sync"
	"syscall"
	"time"

	"github.com/tonewalk/tonewalk/h5io"
)

// Task is work that is done in worker processes. Requests and replies travel
// as JSON.
type Task[Request, Reply any] struct {
	// Name tells the task from the others given to [Serve].
	Name string
	// Do runs in the worker. It returns soon after ctx ends.
	Do func(ctx context.Context, request Request) Reply
	// Brief, if set, tells the requests that need little memory and spend much of
	// their time waiting for the disk. See [Options.Jobs].
	Brief func(request Request) bool
}

// AnyTask is a [Task] of any types.
type AnyTask interface {
	name() string
	answer(ctx context.Context, request json.RawMessage) (json.RawMessage, error)
}

func (t Task[Request, Reply]) name() string { return t.Name }

func (t Task[Request, Reply]) answer(ctx context.Context, encoded json.RawMessage) (json.RawMessage, error) {
	var request Request
	if err := json.Unmarshal(encoded, &request); err != nil {
		return nil, err
	}
	return json.Marshal(t.Do(ctx, request))
}

// Serve does the work of a worker, if that is what args, the whole command
// line, ask for. It then returns true, and the program should exit.
func Serve(args []string, tasks ...AnyTask) bool {
	if len(args) < 2 || args[1] != workerWord || !isPipe(requestDescriptor) || !isPipe(answerDescriptor) {
		return false
	}
	in := json.NewDecoder(os.NewFile(requestDescriptor, "requests"))
	var g greeting
	if in.Decode(&g) != nil {
		return true // the parent has gone
	}
	runtime.GOMAXPROCS(g.Threads)
	paceCollector()
	for _, task := range tasks {
		if task.name() == g.Task {
			serve(task, g, in)
		}
	}
	return true
}

func isPipe(descriptor int) bool {
	var info syscall.Stat_t
	return syscall.Fstat(descriptor, &info) == nil && info.Mode&syscall.S_IFMT == syscall.S_IFIFO
}

func serve(task AnyTask, g greeting, in *json.Decoder) {
	signalled, stopCatching := signal.NotifyContext(context.Background(), syscall.SIGINT, syscall.SIGTERM)
	defer stopCatching()
	// The parent may hang up before the same Ctrl-C gets here, in the middle of a rollback.
	ctx, stop := context.WithCancel(signalled)
	defer stop()
	signal.Ignore(syscall.SIGHUP, syscall.SIGPIPE) // those are for the parent to weigh
	out := &answerer{encoder: json.NewEncoder(os.NewFile(answerDescriptor, "answers")), watched: g.Watched}
	go func() {
		watch(ctx, g.Stall, h5io.Activity)
		out.send(answer{Failure: fmt.Sprintf("libhdf5 made no progress in %v, so the file is probably damaged; "+
			"if its storage is only slow, raise --stall", g.Stall)})
		os.Exit(1)
	}()
	requests := make(chan json.RawMessage)
	go func() {
		defer stop()
		for {
			var request json.RawMessage
			if in.Decode(&request) != nil {
				return
			}
			requests <- request
		}
	}()
	for {
		select {
		case <-ctx.Done():
			return
		case request := <-requests:
			reply, err := task.answer(context.WithValue(ctx, answererKey{}, out), request)
			if ctx.Err() != nil {
				return
			}
			if err != nil {
				out.send(answer{Failure: "internal error: " + err.Error()})
			} else {
				out.send(answer{Reply: reply})
			}
		}
	}
}

// watch returns once libhdf5 has been stuck for stall, or for a second if ctx
// has ended. It counts ticks, not time, so a suspended job is not taken for stuck.
func watch(ctx context.Context, stall time.Duration, activity func() (step uint64, inside bool)) {
	tick := max(min(stall/4, 250*time.Millisecond), time.Millisecond)
	var last uint64
	for stuck := time.Duration(0); stuck < stall && (ctx.Err() == nil || stuck < time.Second); {
		time.Sleep(tick)
		if step, inside := activity(); inside && step == last {
			stuck += tick
		} else {
			last, stuck = step, 0
		}
	}
}

type answererKey struct{}

type answerer struct {
	mutex    sync.Mutex
	encoder  *json.Encoder
	watched  bool
	stage    string // that was last reported
	reported time.Time
}

func (a *answerer) send(message answer) {
	const progressInterval = 50 * time.Millisecond
	a.mutex.Lock()
	defer a.mutex.Unlock()
	if message.Progress != nil {
		if message.Progress.Stage == a.stage && time.Since(a.reported) < progressInterval {
			return
		}
		a.stage, a.reported = message.Progress.Stage, time.Now()
	}
	_ = a.encoder.Encode(message) // if the parent has gone, so have the requests
}

// Report tells the parent how far a [Task.Do] has got. It is cheap, may be
// called concurrently, and does nothing outside a worker.
func Report(ctx context.Context, progress Progress) {
	if out, ok := ctx.Value(answererKey{}).(*answerer); ok && out.watched {
		out.send(answer{Progress: &progress})
	}
}
