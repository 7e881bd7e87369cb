package main

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"syscall"

	"github.com/tonewalk/tonewalk/cmd/tonewalk/internal/batch"
	"github.com/tonewalk/tonewalk/cmd/tonewalk/internal/ingest"
	"github.com/tonewalk/tonewalk/h5io"
	"github.com/tonewalk/tonewalk/internal/companion"
	"github.com/tonewalk/tonewalk/pipeline"
)

// importing tells the progress bar of an import in a worker.
func importing(ctx context.Context) func(done, total int64) {
	return func(done, total int64) { batch.Report(ctx, batch.Progress{Stage: "import", Done: done, Total: total}) }
}

// currentCopy returns the companion of a source that is not HDF5: its path, and
// its description if it exists. It reports whether that still has the source's samples.
func currentCopy(ctx context.Context, in input, quick bool) (path string, c *ingest.Copy, current bool, err error) {
	path, exists, err := pipeline.Companion(ctx, in.Path, in.OpenOptions)
	if err != nil || !exists {
		return path, nil, false, err
	}
	if c, err = ingest.ReadCopy(ctx, path, in.OpenOptions); err == nil {
		current, err = c.IsCurrent(ctx, in.Path, quick)
	}
	return path, c, current, err
}

// withSamples calls use with the HDF5 file that holds the samples of an input:
// itself, its companion if that is current, or else a temporary copy.
func withSamples(ctx context.Context, in input, use func(*ingest.Copy) error) error {
	if !companion.IsForeign(in.Path) {
		return use(&ingest.Copy{Path: in.Path})
	}
	if _, c, current, _ := currentCopy(ctx, in, true); current { // one that cannot be read is of no use here
		return use(c)
	}
	return withTemporaryCopy(ctx, in.Path, use)
}

// blame names the source in the errors that concern the samples in its copy, and not the file that holds them.
func blame(err error, copied, source string) error {
	if joined, ok := err.(interface{ Unwrap() []error }); ok {
		for _, each := range joined.Unwrap() {
			_ = blame(each, copied, source) // which changes it in place
		}
	} else if located, ok := errors.AsType[*h5io.Error](err); ok && located.File == copied && !errors.Is(err, h5io.ErrBusy) && !errors.As(err, new(syscall.Errno)) {
		located.File = source
	}
	return err
}

// importingTask is an analyzeTask that first imports the inputs which are not HDF5.
type importingTask struct{ analyzeTask }

func (t importingTask) do(ctx context.Context, in input, out *outcome) error {
	var foreign []string
	for _, path := range append([]batch.Path{batch.Path(in.Path)}, t.Concat...) {
		if companion.IsForeign(string(path)) {
			foreign = append(foreign, string(path))
		}
	}
	switch {
	case len(foreign) == 0:
		return t.analyzeTask.do(ctx, in, out)
	case t.Options.InPlace:
		return fmt.Errorf("%s: is not an HDF5 file, and cannot hold results; leave out --in-place", in.Path)
	case t.Output != "" || t.OutputDir != "":
		return t.doOnCopies(ctx, in, out, foreign)
	}
	path, c, current, err := currentCopy(ctx, in, t.Options.Quick)
	note := fmt.Sprintf("The results are in %s, with a copy of the samples, because the file is not HDF5.", path)
	switch {
	case err != nil || current:
	case path == "":
		err = fmt.Errorf("%s: is not an HDF5 file, and other files have its companion's names; give --output", in.Path)
	case t.Options.DryRun:
		t.Output, t.Options.Force = batch.Path(path), t.Options.Force || c != nil
		return t.doOnCopies(ctx, in, out, foreign)
	case c == nil:
		if c, err = ingest.MakeCopy(ctx, in.Path, path, importing(ctx)); errors.Is(err, fs.ErrExist) {
			return t.do(ctx, in, out) // another process was first
		}
	default:
		t.Options.Quick = false // which would take the new samples for the old
		if c, note, err = renew(ctx, in, c); errors.Is(err, h5io.ErrChanged) {
			return t.do(ctx, in, out)
		}
	}
	if errors.Is(err, fs.ErrPermission) {
		err = fmt.Errorf("%w; store the results elsewhere with --output", err)
	}
	if err != nil {
		return err
	}
	t.Options.Live = false // the copy is ours
	t.read(in.Path, c, note)
	return blame(t.analyzeTask.do(ctx, in, out), c.Path, in.Path)
}

// doOnCopies analyses with temporary copies in place of some files.
func (t importingTask) doOnCopies(ctx context.Context, in input, out *outcome, foreign []string) error {
	if len(foreign) == 0 {
		return t.analyzeTask.do(ctx, in, out)
	}
	return withTemporaryCopy(ctx, foreign[0], func(c *ingest.Copy) error {
		t.read(foreign[0], c)
		return t.doOnCopies(ctx, in, out, foreign[1:])
	})
}

// read makes the task take the samples of a source from its copy.
func (t *importingTask) read(source string, c *ingest.Copy, more ...string) {
	var notes []string
	for _, note := range c.Notes {
		notes = append(notes, "Note: "+note+".")
	}
	if query := &t.Options.Query; c.Radio && query.Channel == "" && query.Slice == "" {
		query.Channel = "0+1"
		notes = append(notes, "Note: a receiver wrote the file, so left and right are read as I and Q.")
	}
	t.Options.Copies = append(t.Options.Copies, pipeline.Copy{Of: source, Path: c.Path, Notes: append(notes, more...)})
}
