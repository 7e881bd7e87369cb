//go:build !linux

package batch

import "syscall"

// dieWithParent leaves it to the worker, which stops when its pipe closes.
func dieWithParent() *syscall.SysProcAttr { return nil }

func coarsenTimers() (restore func()) { return func() {} }
