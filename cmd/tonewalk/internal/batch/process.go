package batch

import (
	"cmp"
	"os"
	"sync/atomic"
)

// Pipes are the parent's ends of the pipes to a worker process.
type Pipes struct {
	Requests, Answers *os.File
	// Output has what the worker prints.
	Output *os.File
}

func (p Pipes) close() {
	for _, pipe := range []*os.File{p.Requests, p.Answers, p.Output} {
		_ = pipe.Close() // nothing is buffered, and a nil or closed one is no harm
	}
}

// process is a worker process that has not yet been greeted.
type process struct {
	*os.Process
	Pipes
}

// adopted is the process that waits to be the next worker, if there is one.
var adopted atomic.Pointer[process]

// Adopt makes the next worker of a child that is already running as
// protocol.go describes. If no work comes for it, dismiss ends it.
func Adopt(child *os.Process, pipes Pipes) (dismiss func()) {
	adopted.Store(&process{child, pipes})
	return func() {
		if p := adopted.Swap(nil); p != nil {
			// It has opened no file, so how it ends does not matter.
			_ = p.Kill()
			_, _ = p.Wait()
			p.close()
		}
	}
}

// nextProcess returns the adopted process, or else a new one.
func nextProcess(threads int) (*process, error) {
	if p := adopted.Swap(nil); p != nil {
		return p, nil
	}
	if threads == 1 { // more need fine timers, to share out their work
		defer coarsenTimers()()
	}
	return spawn()
}

func spawn() (*process, error) {
	program, err := ownProgram()
	if err != nil {
		return nil, err
	}
	var ours, theirs Pipes
	var errs [3]error
	theirs.Requests, ours.Requests, errs[0] = os.Pipe()
	ours.Answers, theirs.Answers, errs[1] = os.Pipe()
	ours.Output, theirs.Output, errs[2] = os.Pipe()
	defer theirs.close()

	var child *os.Process
	if err = cmp.Or(errs[:]...); err == nil {
		child, err = os.StartProcess(program, []string{os.Args[0], workerWord}, &os.ProcAttr{
			// Its stdin cannot be read, and needs no /dev/null.
			Files: []*os.File{theirs.Output, theirs.Output, theirs.Output, requestDescriptor: theirs.Requests, answerDescriptor: theirs.Answers},
			Sys:   dieWithParent(),
		})
	}
	if err != nil {
		ours.close()
		return nil, err
	}
	return &process{child, ours}, nil
}
