package pipeline

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"iter"
	"path"
	"path/filepath"
	"slices"

	"github.com/tonewalk/tonewalk"
	"github.com/tonewalk/tonewalk/h5io"
	"github.com/tonewalk/tonewalk/internal/analysis"
	"github.com/tonewalk/tonewalk/internal/codec"
	"github.com/tonewalk/tonewalk/stages/statistics"
	"github.com/tonewalk/tonewalk/stages/track"
	"github.com/tonewalk/tonewalk/stages/verdict"
)

// Run is the stored result for one tone of one series.
type Run struct {
	File       string // the file that holds the run
	Group      string // its HDF5 path there
	Provenance Provenance
	Track      *track.Track
	Statistics *statistics.Statistics
	Verdict    *verdict.Verdict

	// Steps says which stages were computed, and Notes what the reader assumed
	// and which stored groups were dropped. Only [Analyze] sets them.
	Steps []Step
	Notes []string
	// Stale says how the data have changed since the run was computed. [Changes] sets it.
	Stale string

	group *h5io.Group
	// unpack stands in for the group in the runs of many series.
	unpack func() *h5io.Group
}

// Provenance says what was analysed, with which settings, by which build. The
// fields are those of the run's attributes; an unknown number is NaN.
type Provenance struct {
	Program string `h5:"program"`
	Version string `h5:"version"`
	Commit  string `h5:"commit"`
	Date    string `h5:"date"`

	SourceFile    string `h5:"source_file"`
	SourceFiles   int    `h5:"source_files"`
	Dataset       string `h5:"source_path"`
	Part          string `h5:"source_part"`
	Query         string `h5:"source_query"`
	SourceType    string `h5:"source_type"`
	SourceUnits   string `h5:"source_units"`
	SourceLength  int64  `h5:"source_length"`
	SourceHash    string `h5:"source_hash"`
	SourceStamp   string `h5:"source_stamp"`
	SourcePacking string `h5:"source_packing"`

	SampleRate     float64 `h5:"sample_rate"`
	SampleRateFrom string  `h5:"sample_rate_from"`
	Center         float64 `h5:"center_frequency"`
	CenterFrom     string  `h5:"center_frequency_from"`
	StartTime      float64 `h5:"start_time"`
	StartTimeFrom  string  `h5:"start_time_from"`

	Method      tonewalk.Method `h5:"method"`
	Alpha       float64         `h5:"alpha"`
	BlockLength int             `h5:"block_length"`
	Blocks      int             `h5:"blocks"`
	Spectra     Spectra         `h5:"spectra"`
	Parameters  string          `h5:"parameters"`
	Tone        int             `h5:"tone"`
	Tones       int             `h5:"tones"`
}

// Read returns the runs stored in a file and in its [Companion], and computes nothing.
func Read(ctx context.Context, path string, options h5io.OpenOptions) (runs []*Run, err error) {
	for batch, failure := range Batches(ctx, path, options) {
		runs, err = append(runs, batch...), errors.Join(err, failure)
	}
	return runs, err
}

// Batches yields the runs of [Read] a few hundred at a time, or only those of
// some names. No file is open while a batch is in use. An error may come with the sound runs.
func Batches(ctx context.Context, path string, options h5io.OpenOptions, names ...string) iter.Seq2[[]*Run, error] {
	return func(yield func([]*Run, error) bool) {
		paths, err := places(ctx, path, options)
		if err != nil && !yield(nil, err) {
			return
		}
		pending := names
		if len(names) == 0 {
			if paths, pending, err = listRuns(ctx, paths, options); err != nil && !yield(nil, err) {
				return
			}
		}
		for batch := range slices.Chunk(pending, batchRuns) {
			if !yield(readNamed(ctx, path, paths, batch, options)) {
				return
			}
		}
	}
}

// listRuns returns those of some files that can be read, and the names in their /tonewalk, each once.
func listRuns(ctx context.Context, paths []string, options h5io.OpenOptions) (readable, names []string, err error) {
	for _, path := range paths {
		root, failure := peek(ctx, path, options, noRun)
		if err = errors.Join(err, failure); root != nil {
			readable, names = append(readable, path), append(names, slices.DeleteFunc(root.Others, among(names))...)
		}
	}
	return readable, names, err
}

// readNamed reads some runs of a source from the files that hold its results.
func readNamed(ctx context.Context, source string, paths, names []string, options h5io.OpenOptions) (runs []*Run, err error) {
	for _, path := range paths {
		root, failure := peek(ctx, path, options, among(names))
		if err = errors.Join(err, failure); root == nil {
			continue
		}
		for _, group := range root.Groups {
			run, failure := soundRun(path, group)
			if err = errors.Join(err, failure); run == nil {
				continue
			}
			if path != source { // the two may have been renamed
				run.Provenance.SourceFile = filepath.Base(source)
			}
			runs = withNewer(runs, run)
		}
	}
	return runs, err
}

// Runs returns the runs stored in an open file. If some are damaged, it
// returns the others, with an error that joins the failures.
func Runs(file *h5io.File) ([]*Run, error) {
	root, err := readRoot(file, noRun)
	if root == nil {
		return nil, err
	}
	var runs []*Run
	var failures []error
	err = eachGroup(file, root.Others, readRoot, func(group *h5io.Group) {
		if run, err := soundRun(file.Path(), group); run != nil {
			runs = append(runs, run)
		} else {
			failures = append(failures, err)
		}
	})
	return runs, errors.Join(append(failures, err)...)
}

// soundRun returns the run that a group holds: nil, and no error, if the group is not ours.
func soundRun(file string, group *h5io.Group) (*Run, error) {
	if !isOurs(group) {
		return nil, nil
	}
	if faults := checkRun(group); len(faults) > 0 {
		return nil, &h5io.Error{File: file, Object: faults[0].Path, Err: fmt.Errorf("%s; analyse the file again, or remove the run", faults[0].Problem)}
	}
	run, err := newRun(file, group)
	if err != nil {
		return nil, err
	}
	return run, nil
}

func newRun(file string, group *h5io.Group) (_ *Run, err error) {
	run := &Run{File: file, Group: runPath(group.Name), group: group}
	run.Track, run.Statistics, run.Verdict, err = analysis.Answer(run.Result)
	return run, cmp.Or(run.locate(codec.Decode(group, &run.Provenance)), err)
}

func (r *Run) stored() *h5io.Group {
	if r.unpack != nil {
		return r.unpack()
	}
	return r.group
}

// Name returns the last element of the run's path.
func (r *Run) Name() string { return path.Base(r.Group) }

// Source returns the path of the file that held the samples.
func (r *Run) Source() string { return r.Provenance.source(r.File) }

func (p Provenance) source(results string) string {
	if p.SourceFile == "" {
		return results
	}
	return filepath.Join(filepath.Dir(results), p.SourceFile)
}

// Stored returns the group of a stage as it is stored, or nil if there is none.
func (r *Run) Stored(stage string) *h5io.Group { return r.stored().Group(stage) }

// BuiltIn is [Run.Stored] for a built-in stage, even where one of the user's has its name.
func (r *Run) BuiltIn(stage string) *h5io.Group { return analysis.BuiltIn(r.stored(), stage) }

// Custom returns the groups of the user's own stages.
func (r *Run) Custom() []*h5io.Group { return analysis.Custom(r.stored()) }

// Result fills the struct that dst points to from the result of a stage, by
// the tags that [Stage] describes. The rows of the spectra are too large for
// it; read them with [h5io.File.ReadRows].
func (r *Run) Result(stage string, dst any) error {
	if r.Stored(stage) == nil {
		return r.locate(fmt.Errorf("has no stage %s", stage))
	}
	return r.locate(codec.Decode(r.stored().Group(stage), dst))
}

// Analysis returns the settings that reproduce the built-in stages of the run.
func (r *Run) Analysis() (Analysis, error) {
	p := r.Provenance
	a := Analysis{Spectra: p.Spectra, Name: r.Name()}
	if p.Tone > 1 {
		a.Name = strongestName(a.Name)
	}
	err := cmp.Or(json.Unmarshal([]byte(p.Parameters), &a.Options), json.Unmarshal([]byte(p.Query), &a.Query), analysis.Recall(&a.Options, r.stored()))
	return a, r.locate(err)
}

func (r *Run) locate(err error) error {
	if err == nil {
		return nil
	}
	return &h5io.Error{File: r.File, Object: r.Group, Err: err}
}
