package batch

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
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
	*process
	decoder *json.Decoder
	// release stops watching the context.
	release func() bool
	// printed is the start of the output, and is whole once drained is closed.
	printed firstBytes
	drained chan struct{}
	state   *os.ProcessState // once stopped
}

// startWorker returns a worker that is told to stop when ctx ends.
func startWorker(ctx context.Context, g greeting) (*worker, error) {
	p, err := nextProcess(g.Threads)
	if err != nil {
		return nil, err
	}
	w := &worker{process: p, decoder: json.NewDecoder(p.Answers), drained: make(chan struct{})}
	go func() {
		defer close(w.drained)
		_, _ = io.Copy(&w.printed, p.Output) // it only serves to explain a crash
	}()
	w.release = context.AfterFunc(ctx, func() {
		_ = p.Requests.Close()
		time.AfterFunc(stopGrace, func() { _ = p.Kill() })
	})
	_ = json.NewEncoder(p.Requests).Encode(g) // a dead worker shows in its answer
	return w, nil
}

// call has the worker answer one request. After an error it has been stopped.
func (w *worker) call(request, reply any, progress func(Progress)) error {
	encoded, err := json.Marshal(request)
	if err != nil {
		w.stop()
		return err
	}
	_, _ = w.Requests.Write(append(encoded, '\n')) // a dead worker shows in its answer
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
	_ = w.Requests.Close()
	_ = w.Answers.Close()
	w.state, _ = w.Wait()
	w.release()
	_ = w.Output.SetReadDeadline(time.Now().Add(stopGrace)) // a plugin's child may hold it open
	<-w.drained
	w.close()
}

// causeOfDeath makes one line of a crash, in place of Go's traceback.
func (w *worker) causeOfDeath() error {
	state := w.state
	if state == nil {
		return errStopped
	}
	status, _ := state.Sys().(syscall.WaitStatus)
	switch signal := status.Signal(); {
	case signal == syscall.SIGKILL:
		return errors.New("its worker process was killed, perhaps for lack of memory; try fewer --jobs")
	case state.Success(), signal == syscall.SIGINT, signal == syscall.SIGTERM, signal == syscall.SIGHUP:
		return errStopped
	}
	cause := state.String()
	for line := range strings.Lines(string(w.printed)) {
		line = strings.TrimSpace(line)
		if isShortage(line) {
			return fmt.Errorf("its worker process %w for want of memory or threads; raise ulimit -v and -u, or lower GOMAXPROCS", errCrashed)
		}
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

// isShortage reports whether a line is Go's runtime saying that the system refused it.
func isShortage(line string) bool {
	return strings.HasPrefix(line, "runtime/cgo: pthread_create failed") ||
		strings.HasPrefix(line, "fatal error: ") && (strings.Contains(line, "out of memory") || strings.Contains(line, "cannot allocate memory"))
}

// firstBytes keeps the start of what is written to it.
type firstBytes []byte

func (b *firstBytes) Write(p []byte) (int, error) {
	const limit = 64 << 10
	*b = append(*b, p[:min(len(p), limit-len(*b))]...)
	return len(p), nil
}
