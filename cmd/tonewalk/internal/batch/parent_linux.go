package batch

import (
	"syscall"
	"time"

	"golang.org/x/sys/unix"
)

// dieWithParent ties a worker to the thread that starts it, which must
// therefore outlive it.
func dieWithParent() *syscall.SysProcAttr {
	return &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
}

// coarsenTimers lets the timers of this thread, and of any process that it
// starts, run late until restore is called. After each sync, Go's monitor thread
// otherwise wakes every 20 µs, which costs a small file a twentieth of its time.
func coarsenTimers() (restore func()) {
	const slack = 2 * time.Millisecond
	set := func(d time.Duration) { _ = unix.Prctl(unix.PR_SET_TIMERSLACK, uintptr(d), 0, 0, 0) } // only a hint
	set(slack)
	return func() { set(0) }
}
