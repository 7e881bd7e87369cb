// Tonewalk finds a tone in an HDF5 recording, tracks its frequency and says
// whether that frequency wanders as a random walk. Run "tonewalk --help" for
// the commands.
package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"os/signal"
	"syscall"

	"github.com/urfave/cli/v2"

	"github.com/tonewalk/tonewalk/cmd/tonewalk/internal/batch"
	"github.com/tonewalk/tonewalk/h5io"
	"github.com/tonewalk/tonewalk/internal/fft"
	"github.com/tonewalk/tonewalk/internal/version"
)

func main() {
	if batch.Serve(os.Args, work()) {
		return
	}
	dismiss := adoptFirstWorker()
	status := run(os.Args, os.Stdout, os.Stderr)
	dismiss()
	os.Exit(status)
}

func run(args []string, stdout, stderr io.Writer) int {
	ctx, stop := cancelOnSignal()
	defer stop()
	app := newApp(stdout, stderr)
	args, err := flagsFirst(app, args)
	if err == nil {
		err = app.RunContext(ctx, args)
	}
	return conclude(ctx, err, stderr)
}

func newApp(stdout, stderr io.Writer) *cli.App {
	app := &cli.App{
		Name:      "tonewalk",
		Usage:     "find a tone in an HDF5 recording and say whether its frequency is a random walk",
		UsageText: "tonewalk COMMAND [flags] FILE...",
		Description: "Example:\n" +
			"   tonewalk simulate demo.h5\n" +
			"   tonewalk analyze demo.h5\n\n" +
			"Exit status: 0 done, whatever the verdict; 1 some input failed; 2 wrong usage; 3 a file was busy.",
		Version: fmt.Sprintf("%s (commit %s, libhdf5 %s, %s)", version.Release, version.Commit(), h5io.LibraryVersion(), fft.Name()),
		Commands: []*cli.Command{
			analyzeCommand(), linesCommand(), lsCommand(), showCommand(), reportCommand(), scanCommand(), campaignCommand(), validateCommand(), removeCommand(),
			inputsCommand(), manualCommand(), importCommand(), simulateCommand(), rocCommand(), designCommand(), injectCommand()},
		Action: noCommand,

		Writer:                    stdout,
		ErrWriter:                 stderr,
		DisableSliceFlagSeparator: true, // dataset names may hold commas
		OnUsageError:              badFlag,
		ExitErrHandler:            func(*cli.Context, error) {}, // conclude reports
	}
	for _, command := range app.Commands {
		command.OnUsageError = badFlag
		command.HideHelpCommand = true // a file may be called "help"
	}
	return app
}

// interrupted is the cause of a context that a signal has ended.
type interrupted struct{ signal syscall.Signal }

func (i interrupted) Error() string { return "stopped by signal: " + i.signal.String() }

// cancelOnSignal returns a context that the first Ctrl-C, SIGTERM or hang-up
// ends. A second one kills the process, which files survive as they do any kill.
func cancelOnSignal() (context.Context, func()) {
	ctx, cancel := context.WithCancelCause(context.Background())
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, syscall.SIGINT, syscall.SIGTERM)
	if !signal.Ignored(syscall.SIGHUP) { // as under nohup
		signal.Notify(signals, syscall.SIGHUP)
	}
	// A closed stdout must be an error, not a kill that finds a worker in a commit.
	signal.Ignore(syscall.SIGPIPE)
	go func() {
		defer signal.Stop(signals)
		select {
		case s := <-signals:
			cancel(interrupted{s.(syscall.Signal)})
		case <-ctx.Done():
		}
	}()
	return ctx, func() { cancel(nil) }
}
