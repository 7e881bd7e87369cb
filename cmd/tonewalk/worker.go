package main

import (
	"context"
	"errors"

	"github.com/tonewalk/tonewalk/cmd/tonewalk/internal/batch"
	"github.com/tonewalk/tonewalk/cmd/tonewalk/internal/printout"
	"github.com/tonewalk/tonewalk/h5io"
	"github.com/tonewalk/tonewalk/pipeline"
)

// work is what worker processes do. Users' files are opened only there, so one
// that crashes or hangs libhdf5 costs no other, and gets a plain error.
func work() batch.Task[request, outcome] {
	return batch.Task[request, outcome]{Name: "file", Brief: request.isBrief, Do: func(ctx context.Context, r request) (out outcome) {
		if r.Unreadable != "" {
			out.Errors = []failure{{Message: r.Unreadable}}
			return out
		}
		if r.Analyze == nil && r.Lines == nil && r.Inject == nil && r.List == nil && isDir(string(r.Path)) {
			out.Empty = true // a Digital RF channel, whose results are always elsewhere
			return out
		}
		for _, source := range r.Sources {
			if path, _, err := pipeline.Companion(ctx, string(source), r.OpenOptions); err == nil && path == string(r.Path) {
				return out // its source speaks for it
			}
		}
		out.fail(r.task().do(ctx, input{string(r.Path), string(r.Relative), r.OpenOptions}, &out))
		return out
	}}
}

// task is the work of a command on one input.
type task interface {
	do(ctx context.Context, in input, out *outcome) error
}

type input struct {
	Path     string
	Relative string // below the directory that the user named
	h5io.OpenOptions
}

// request carries an input and one task to a worker.
type request struct {
	Path, Relative batch.Path
	Unreadable     string       // why the input cannot even be looked at
	Sources        []batch.Path // the inputs of which this may be the companion
	Size           int64        // of a file, in bytes
	h5io.OpenOptions

	Analyze  *analyzeTask  `json:",omitempty"`
	Lines    *linesTask    `json:",omitempty"`
	Inject   *injectTask   `json:",omitempty"`
	Show     *showTask     `json:",omitempty"`
	List     *lsTask       `json:",omitempty"`
	Validate *validateTask `json:",omitempty"`
	Remove   *removeTask   `json:",omitempty"`
	Report   *reportTask   `json:",omitempty"`
	Campaign *campaignTask `json:",omitempty"`
}

// isBrief reports whether the two syncs of a commit are a good part of the work.
func (r request) isBrief() bool {
	const smallFile = 16 << 20
	return (r.Analyze != nil || r.Remove != nil) && r.Size > 0 && r.Size <= smallFile
}

func (r request) task() task {
	switch {
	case r.Analyze != nil && r.Analyze.Options.Live:
		return followingTask{importingTask{*r.Analyze}}
	case r.Analyze != nil:
		return importingTask{*r.Analyze}
	case r.Lines != nil:
		return r.Lines
	case r.Inject != nil:
		return r.Inject
	case r.Show != nil:
		return r.Show
	case r.List != nil:
		return r.List
	case r.Remove != nil:
		return r.Remove
	case r.Report != nil:
		return r.Report
	case r.Campaign != nil:
		return r.Campaign
	}
	return r.Validate
}

// outcome is what a task has to say of one input.
type outcome struct {
	Items  []string         // for stdout, each in whole lines
	Briefs []printout.Brief // of the same runs, if a table may take their place
	Nights [][]byte         // of a campaign, in gob, which carries NaN
	Errors []failure
	Empty  bool // the input holds no results, which is no error
	// Growing says that the input is still being written.
	Growing bool
	Notes   []string // for stderr
	// Caveats are for stderr too, where one that holds for many runs is printed once.
	Caveats []caveat
}

type caveat struct{ Series, Text string }

type failure struct {
	Message string
	Busy    bool
}

func (o *outcome) print(item string, err error) {
	if err != nil {
		o.fail(err)
	} else {
		o.Items = append(o.Items, item)
	}
}

// fail records an error, or each of those that it joins.
func (o *outcome) fail(err error) {
	if joined, ok := err.(interface{ Unwrap() []error }); ok {
		for _, each := range joined.Unwrap() {
			o.fail(each)
		}
	} else if err != nil {
		o.Errors = append(o.Errors, failure{Message: err.Error(), Busy: errors.Is(err, h5io.ErrBusy)})
	}
}
