package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/tonewalk/tonewalk/cmd/tonewalk/internal/batch"
	"github.com/tonewalk/tonewalk/h5io"
	"github.com/tonewalk/tonewalk/internal/companion"
)

const (
	// followPoll is how often a followed file is looked at.
	followPoll = time.Second
	// followRest is the pause after a run, in lengths of that run, which leaves
	// the writer most of the machine.
	followRest = 3
	// followParts makes the pause at least such a part of the time followed so far. A run
	// reads the whole record, so this bounds its cost by a multiple of the samples that are new.
	followParts = 50
)

func followFlag() cli.Flag {
	return &cli.BoolFlag{Name: "follow", Category: filesCategory, DisableDefaultText: true,
		Usage: "analyse the file again as it grows, until its writer closes it"}
}

// follow analyses one file whenever it has changed, and a last time once its
// writer has closed it. Until then a failure, such as too few samples, is no end.
func follow(c *cli.Context, paths []string, t *analyzeTask, how printing) error {
	if len(paths) != 1 || isDir(paths[0]) || len(t.Concat) > 0 || t.Options.InPlace || t.Options.DryRun {
		return usagef("--follow takes one file, and does not go with --concat, --in-place or --dry-run")
	}
	wait, waitErr := duration(c, "wait")
	stall, stallErr := duration(c, "stall")
	if err := cmp.Or(waitErr, stallErr); err != nil {
		return usageError{err}
	}
	t.Options.Live = true
	f := follower{c: c, how: how, options: batch.Options{Jobs: 1, Stall: stall},
		request: request{Path: batch.Path(paths[0]), Relative: batch.Path(filepath.Base(paths[0])), Analyze: t}}
	f.request.Wait = wait
	// The writer may have been started only just now.
	for until := time.Now().Add(wait); f.state() == nil && time.Now().Before(until) && c.Err() == nil; {
		f.sleep(followPoll / 10)
	}
	for start := time.Now(); ; {
		began, seen := time.Now(), f.state()
		if done, err := f.round(); done || err != nil {
			return err
		}
		t.Options.Force = false
		due := time.Now().Add(max(followRest*time.Since(began), time.Since(start)/followParts))
		if err := f.await(due, seen); err != nil {
			return err
		}
	}
}

// await returns once the file is finished, or a run is due and the file is no longer as it was seen.
func (f *follower) await(due time.Time, seen fs.FileInfo) (err error) {
	probe, task := f.request, *f.request.Analyze
	probe.Analyze, task.Options.DryRun = &task, true
	for growing := true; growing && err == nil; {
		if f.sleep(followPoll); f.c.Err() != nil || time.Now().After(due) && !isSameState(seen, f.state()) {
			return f.c.Err()
		}
		err = work().Run(f.c.Context, f.options, slices.Values([]request{probe}), func(_ request, out outcome, _ error) error {
			growing = out.Growing
			return nil
		})
	}
	return err
}

type follower struct {
	c       *cli.Context
	how     printing
	options batch.Options
	request request

	printed  bool
	obstacle string // the last failure that was reported
}

func (f *follower) state() fs.FileInfo {
	info, _ := os.Stat(string(f.request.Path)) // the worker says why there is none
	return info
}

func isSameState(a, b fs.FileInfo) bool {
	return a != nil && b != nil && a.Size() == b.Size() && a.ModTime().Equal(b.ModTime())
}

func (f *follower) sleep(pause time.Duration) {
	select {
	case <-f.c.Done():
	case <-time.After(pause):
	}
}

// round analyses the file as it is now, and reports whether it was finished.
func (f *follower) round() (done bool, err error) {
	p := newPrinter(f.c, f.how)
	f.how.header = ""
	err = work().Run(f.c.Context, f.options, slices.Values([]request{f.request}), func(r request, out outcome, crash error) error {
		if done = !out.Growing; !done && len(out.Errors) > 0 {
			if f.obstacle == "" {
				complain(f.c.App.ErrWriter, "note: waiting for the writer: "+out.Errors[0].Message)
			}
			f.obstacle, out.Errors = out.Errors[0].Message, nil
		}
		if len(out.Items) > 0 {
			if f.printed && f.how.spaced {
				fmt.Fprintln(f.c.App.Writer)
			}
			f.printed, f.how.caveat, f.obstacle = true, "", ""
		}
		return p.deliver(r, out, crash)
	})
	if err = cmp.Or(p.finish(), err); err != nil {
		return true, err
	}
	return done, p.status()
}

// followingTask is an analysis that first sees whether its input is still being written.
// A dry run does only that.
type followingTask struct{ importingTask }

func (t followingTask) do(ctx context.Context, in input, out *outcome) error {
	if out.Growing = isGrowing(ctx, in); t.Options.DryRun {
		return nil
	}
	// A file that grows keeps its old samples; the last run makes sure of that.
	t.Options.Quick = t.Options.Quick || out.Growing
	err := t.importingTask.do(ctx, in, out)
	out.Growing = out.Growing || isGrowing(ctx, in)
	return err
}

func isGrowing(ctx context.Context, in input) bool {
	if companion.IsForeign(in.Path) {
		return isBeingWritten(in.Path, in.Wait)
	}
	file, err := h5io.Open(ctx, in.Path, h5io.OpenOptions{Live: true})
	if err != nil {
		return errors.Is(err, h5io.ErrBusy) || isOpenForWriting(in.Path)
	}
	defer file.Close()
	return file.Growing()
}

// isBeingWritten is for the formats in which a writer leaves no mark.
func isBeingWritten(path string, quiet time.Duration) bool {
	info, err := os.Stat(path)
	return err == nil && (time.Since(info.ModTime()).Abs() < quiet || isOpenForWriting(path))
}

// isOpenForWriting asks Linux about the user's processes on this machine.
func isOpenForWriting(path string) bool {
	resolved, _ := filepath.EvalSymlinks(path)
	resolved, _ = filepath.Abs(resolved)
	descriptors, _ := filepath.Glob("/proc/[0-9]*/fd/*")
	return slices.ContainsFunc(descriptors, func(descriptor string) bool {
		if target, _ := os.Readlink(descriptor); target != resolved {
			return false
		}
		link, err := os.Lstat(descriptor) // whose permissions are the mode of access
		return err == nil && link.Mode()&0o200 != 0
	})
}
