package batch

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"syscall"
	"time"
)

// stopGrace is how long a worker has to roll back before it is killed.
const stopGrace = 10 * time.Second

var (
	errCrashed = errors.New("crashed")
	errStopped = errors.New("its worker process was stopped by a signal")
)

// worker is the parent's end of a worker process.
type worker struct {
	process  *exec.Cmd
	requests *os.File
	answers  *os.File
	decoder  *json.Decoder
	output   firstBytes
}

// startWorker starts a process that is told to stop when ctx ends.
func startWorker(ctx context.Context, task string, stall time.Duration, threads int) (*worker, error) {
	program, err := os.Executable()
	if err != nil {
		return nil, err
	}
	theirRequests, requests, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	defer theirRequests.Close()
	answers, theirAnswers, err := os.Pipe()
	if err != nil {
		return nil, errors.Join(err, requests.Close())
	}
	defer theirAnswers.Close()

	w := &worker{requests: requests, answers: answers, decoder: json.NewDecoder(answers)}
	w.process = exec.CommandContext(ctx, program, workerWord, task, stall.String())
	w.process.Args[0] = os.Args[0]
	w.process.Env = append(os.Environ(), "GOMAXPROCS="+strconv.Itoa(threads))
	w.process.ExtraFiles = []*os.File{theirRequests, theirAnswers}
	w.process.Stdout, w.process.Stderr = &w.output, &w.output
	w.process.Cancel, w.process.WaitDelay = requests.Close, stopGrace
	w.process.SysProcAttr = dieWithParent()
	if threads == 1 { // more need fine timers, to share out their work
		defer coarsenTimers()()
	}
	if err := w.process.Start(); err != nil {
		return nil, errors.Join(err, requests.Close(), answers.Close())
	}
	return w, nil
}

// call has the worker answer one request. After an error it has been stopped.
func (w *worker) call(request, reply any, progress func(Progress)) error {
	encoded, err := json.Marshal(request)
	if err != nil {
		w.stop()
		return err
	}
	_, _ = w.requests.Write(append(encoded, '\n')) // a dead worker shows in its answer
	for {
		var message answer
		if w.decoder.Decode(&message) != nil {
			w.stop()
			return w.causeOfDeath()
		}
		switch {
		case message.Progress != nil:
			progress(*message.Progress)
			continue
		case message.Failure != "":
			err = errors.New(message.Failure)
		default:
			err = json.Unmarshal(message.Reply, reply)
		}
		if err != nil {
			w.stop()
		}
		return err
	}
}

func (w *worker) stop() {
	// The process's state says all that these errors could.
	_ = w.requests.Close()
	_ = w.answers.Close()
	_ = w.process.Wait()
}

// causeOfDeath makes one line of a crash, in place of Go's traceback.
func (w *worker) causeOfDeath() error {
	state := w.process.ProcessState
	status, _ := state.Sys().(syscall.WaitStatus)
	switch signal := status.Signal(); {
	case signal == syscall.SIGKILL:
		return errors.New("its worker process was killed, perhaps for lack of memory; try fewer --jobs")
	case state.Success(), signal == syscall.SIGINT, signal == syscall.SIGTERM, signal == syscall.SIGHUP:
		return errStopped
	}
	cause := state.String()
	for line := range strings.Lines(string(w.output)) {
		line = strings.TrimSpace(line)
		if strings.HasPrefix(line, "panic: ") || strings.HasPrefix(line, "fatal error: ") {
			_, cause, _ = strings.Cut(line, ": ")
			return fmt.Errorf("tonewalk %w on this file (%s); please report it", errCrashed, cause)
		}
		if strings.HasPrefix(line, "SIG") {
			_, cause, _ = strings.Cut(line, ": ")
			break
		}
	}
	return fmt.Errorf("libhdf5 %w on this file (%s), so it is probably damaged; check it with h5dump", errCrashed, cause)
}

// firstBytes keeps the start of what is written to it.
type firstBytes []byte

func (b *firstBytes) Write(p []byte) (int, error) {
	const limit = 64 << 10
	*b = append(*b, p[:min(len(p), limit-len(*b))]...)
	return len(p), nil
}
