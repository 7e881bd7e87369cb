package main

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/tonewalk/tonewalk/h5io"
	"github.com/tonewalk/tonewalk/pipeline"
)

// choice says which stored runs of an input a command takes.
type choice struct {
	Name     string // of the run; "" for all
	Required bool   // none is an error
	OneOnly  bool   // more than one is an error
}

// eachRun visits the chosen runs of an input, with their Stale set. Every way of
// looking at stored results goes through it. The sound runs are visited whatever the error.
func eachRun(ctx context.Context, in input, c choice, visit func(*pipeline.Run)) (found int, err error) {
	var named []string
	if c.Name != "" {
		named = []string{c.Name}
	}
	live := in
	live.Live = true // a look at the source must not hold up its writer
	for runs, failure := range pipeline.Batches(ctx, in.Path, in.OpenOptions, named...) {
		if err, found = errors.Join(err, failure), found+len(runs); c.OneOnly && found > 1 {
			break
		}
		markStale(ctx, live, runs)
		for _, run := range runs {
			visit(run)
		}
	}
	if found == 0 && c.Required && err == nil || found > 1 && c.OneOnly {
		return 0, errors.Join(err, c.unmet(ctx, in))
	}
	return found, err
}

// unmet explains why an input has no run to choose, or too many.
func (c choice) unmet(ctx context.Context, in input) error {
	var names []string
	for runs := range pipeline.Batches(ctx, in.Path, in.OpenOptions) { //nolint:errcheck // the caller has met the errors
		for _, run := range runs {
			names = append(names, run.Name())
		}
	}
	problem := fmt.Errorf("holds %d runs; give --name as one of %s", len(names), someOf(names))
	if len(names) == 0 {
		problem = errors.New("holds no results; run 'tonewalk analyze' on it first")
	} else if c.Name != "" {
		problem = fmt.Errorf("has no run %q; give --name as one of %s", c.Name, someOf(names))
	}
	return &h5io.Error{File: in.Path, Err: problem}
}

// someOf lists the names of runs, or the first few of many.
func someOf(names []string) string {
	const most = 8
	if len(names) > most {
		return strings.Join(names[:most], ", ") + " and the others that 'tonewalk ls' lists"
	}
	return strings.Join(names, ", ")
}

// noteStale warns on stderr, where the output has little or no room for it.
func (o *outcome) noteStale(in input, run *pipeline.Run) {
	if run.Stale != "" {
		o.Notes = append(o.Notes, in.Path+":"+run.Group+" is older than its data: "+run.Stale)
	}
}
