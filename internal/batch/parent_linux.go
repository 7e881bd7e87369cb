package batch

import "syscall"

// dieWithParent ties a worker to the thread that starts it, which must
// therefore outlive it.
func dieWithParent() *syscall.SysProcAttr {
	return &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
}
