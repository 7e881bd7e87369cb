package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"syscall"

	"github.com/urfave/cli/v2"

	"github.com/tonewalk/tonewalk/h5io"
	"github.com/tonewalk/tonewalk/internal/usertext"
)

// The exit statuses.
const (
	exitFailed = 1
	exitUsage  = 2
	exitBusy   = 3
	exitSignal = 128 // plus the signal's number, as shells report it
)

// usageError is a mistake in the command line or the configuration.
type usageError struct{ error }

func usagef(format string, args ...any) error {
	return usageError{fmt.Errorf(format, args...)}
}

// reported is the exit status of a command that has printed its own errors.
type reported int

func (r reported) Error() string { return fmt.Sprintf("exit status %d", int(r)) }

// conclude prints the error, if any, as one line and returns the exit status.
func conclude(ctx context.Context, err error, stderr io.Writer) int {
	if err == nil {
		return 0
	}
	if stop, ok := errors.AsType[interrupted](context.Cause(ctx)); ok {
		complain(stderr, stop.Error())
		return exitSignal + int(stop.signal)
	}
	if errors.Is(err, syscall.EPIPE) { // as in "tonewalk show . | head"
		return exitSignal + int(syscall.SIGPIPE)
	}
	if status, ok := errors.AsType[reported](err); ok {
		return int(status)
	}
	complain(stderr, err.Error())
	switch {
	case errors.As(err, new(usageError)), errors.As(err, new(cli.ExitCoder)):
		return exitUsage
	case errors.Is(err, h5io.ErrBusy):
		return exitBusy
	}
	return exitFailed
}

func complain(stderr io.Writer, message string) {
	fmt.Fprintln(stderr, "tonewalk:", usertext.Line(message))
}
