package batch

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"os"
	"runtime"
	"slices"
	"strconv"
	"sync"
	"time"
)

const (
	// lookAhead is how many results a job may get ahead of a slow request.
	lookAhead = 256
	// A job has up to spares more workers, once there have been spareAfter
	// requests for it, which repays their start.
	spares, spareAfter = 2, 16
)

// Options says how to run a task.
type Options struct {
	// Jobs is the most workers at once; 0 is one for each CPU. They share the CPUs.
	// With 0, each CPU also gets two spare workers for a long list of brief
	// requests, so that one computes while the others wait for the disk.
	Jobs int
	// Stall is how long libhdf5 may go without progress; 0 is [DefaultStall].
	Stall time.Duration
	// Progress, if set, gets what the workers [Report], with the number of the
	// request from 0. It is never called during a delivery or during itself.
	Progress func(request int, progress Progress)
}

// CPUs returns how many CPUs this process has been given: by its affinity, its
// cgroup's quota, GOMAXPROCS or Slurm.
func CPUs() int {
	cpus := runtime.GOMAXPROCS(0)
	if granted, err := strconv.Atoi(os.Getenv("SLURM_CPUS_PER_TASK")); err == nil && granted > 0 {
		return min(cpus, granted)
	}
	return cpus
}

// Call has a worker answer one request. Its error does not name the file.
func (t Task[Request, Reply]) Call(ctx context.Context, options Options, request Request) (reply Reply, err error) {
	stopped := t.Run(ctx, options, slices.Values([]Request{request}), func(_ Request, r Reply, failure error) error {
		reply, err = r, failure
		return nil
	})
	return reply, cmp.Or(stopped, err)
}

// Run has workers answer the requests, and delivers the replies in the order
// of the requests. Where a worker died or hung, deliver gets the cause, which
// does not name the file. Run stops at the first error from deliver or at the
// end of ctx, and returns when every worker has exited.
func (t Task[Request, Reply]) Run(ctx context.Context, options Options, requests iter.Seq[Request], deliver func(Request, Reply, error) error) error {
	var running sync.WaitGroup
	defer running.Wait()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()

	p := &pool[Request, Reply]{Options: options, task: t.Name, running: &running}
	if p.Jobs <= 0 {
		p.isBrief = t.Brief
	}
	p.Jobs = cmp.Or(max(p.Jobs, 0), CPUs())
	p.Stall = cmp.Or(max(p.Stall, 0), DefaultStall)
	p.waiting, p.brief = make(chan *job[Request, Reply]), make(chan *job[Request, Reply])
	p.ordered = make(chan *job[Request, Reply], min(p.Jobs, 1024)*lookAhead)
	running.Go(func() { p.feed(ctx, requests) })

	for j := range p.ordered {
		select {
		case <-j.done:
		case <-ctx.Done():
		}
		if ctx.Err() != nil {
			break
		}
		p.display.Lock()
		err := deliver(j.request, j.reply, j.err)
		p.display.Unlock()
		if err != nil {
			return err
		}
	}
	return ctx.Err()
}

type job[Request, Reply any] struct {
	number  int
	request Request
	reply   Reply
	err     error
	done    chan struct{}
}

type pool[Request, Reply any] struct {
	Options
	task    string
	isBrief func(Request) bool // nil if there are no spare workers
	running *sync.WaitGroup
	waiting chan *job[Request, Reply] // for a worker
	brief   chan *job[Request, Reply] // for a spare worker
	ordered chan *job[Request, Reply] // for delivery
	display sync.Mutex
}

// feed starts as many jobs as there is work for, and deals out the requests.
func (p *pool[Request, Reply]) feed(ctx context.Context, requests iter.Seq[Request]) {
	defer close(p.ordered)
	defer close(p.waiting)
	defer close(p.brief)
	next, stop := iter.Pull(requests)
	defer stop()
	var first []Request
	for len(first) < p.Jobs {
		request, ok := next()
		if !ok {
			break
		}
		first = append(first, request)
	}
	for i := range first {
		threads := max(1, (CPUs()+i)/len(first)) // these sum to CPUs()
		p.running.Go(func() { p.work(ctx, p.waiting, threads) })
	}
	for number := 0; ctx.Err() == nil; number++ {
		j := &job[Request, Reply]{number: number, done: make(chan struct{})}
		if more := number < len(first); more {
			j.request = first[number]
		} else if j.request, more = next(); !more {
			return
		}
		if p.isBrief != nil && number == spareAfter*p.Jobs {
			for range spares * p.Jobs {
				p.running.Go(func() { p.work(ctx, p.brief, 1) })
			}
		}
		p.deal(ctx, j)
	}
}

// deal queues a job for delivery, and hands it to the first worker that is free.
func (p *pool[Request, Reply]) deal(ctx context.Context, j *job[Request, Reply]) {
	var spare chan *job[Request, Reply]
	if p.isBrief != nil && p.isBrief(j.request) {
		spare = p.brief
	}
	select {
	case p.ordered <- j:
	case <-ctx.Done():
	}
	select {
	case p.waiting <- j:
	case spare <- j:
	case <-ctx.Done():
	}
}

// work keeps one worker busy. It starts it with the first job, and replaces it
// when it dies.
func (p *pool[Request, Reply]) work(ctx context.Context, jobs <-chan *job[Request, Reply], threads int) {
	runtime.LockOSThread() // see dieWithParent
	defer runtime.UnlockOSThread()
	var w *worker
	for j := range jobs {
		used := w != nil
		w, j.err = p.attempt(ctx, w, threads, j)
		if used && errors.Is(j.err, errCrashed) {
			// An earlier file may have corrupted the worker's memory.
			w, j.err = p.attempt(ctx, nil, threads, j)
		}
		if errors.Is(j.err, errStopped) {
			// Ctrl-C reaches the workers as well, and may reach them first.
			select {
			case <-ctx.Done():
			case <-time.After(time.Second):
			}
		}
		close(j.done)
	}
	if w != nil {
		w.stop()
	}
}

// attempt starts a worker if w is nil, and returns the worker if it lives on.
func (p *pool[Request, Reply]) attempt(ctx context.Context, w *worker, threads int, j *job[Request, Reply]) (_ *worker, err error) {
	if w == nil {
		if w, err = startWorker(ctx, greeting{p.task, p.Stall, threads, p.Progress != nil}); err != nil {
			return nil, fmt.Errorf("cannot start a worker process: %w", err)
		}
	}
	err = w.call(j.request, &j.reply, func(progress Progress) {
		if p.Progress != nil {
			p.display.Lock()
			defer p.display.Unlock()
			p.Progress(j.number, progress)
		}
	})
	if err != nil {
		return nil, err
	}
	return w, nil
}
