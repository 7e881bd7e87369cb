package pipeline

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"slices"

	"github.com/tonewalk/tonewalk/h5io"
	"github.com/tonewalk/tonewalk/internal/analysis"
	"github.com/tonewalk/tonewalk/internal/companion"
)

// Analyze runs the stages on the chosen series of a file, or of a Digital RF
// channel directory, and stores what it had to compute. It returns one run for
// each series and tone. If only some series fail, it stores and returns the
// others, with an error that joins the failures.
func Analyze(ctx context.Context, path string, options Options) ([]*Run, error) {
	if err := options.Validate(); err != nil {
		return nil, err
	}
	var runs []*Run
	err := retry(cmp.Or(options.Output, path), func() (err error) {
		runs, err = analyze(ctx, path, options)
		return err
	})
	return runs, err
}

// retry starts again when another writer got to the file first.
func retry(path string, attempt func() error) error {
	const attempts = 20
	for range attempts {
		if err := attempt(); !errors.Is(err, h5io.ErrChanged) && !errors.Is(err, fs.ErrExist) {
			return err
		}
	}
	return &h5io.Error{File: path, Err: fmt.Errorf("%w, which keeps changing it; try again later", h5io.ErrBusy)}
}

func analyze(ctx context.Context, path string, options Options) (runs []*Run, err error) {
	stamp, _ := companion.Stamp(path) // first, so that a change during the reading shows
	recording, err := options.open(ctx, path)
	if err != nil {
		return nil, err
	}
	defer recording.Close()
	defer func() {
		// A writer without a lock makes a sound file look damaged.
		if err != nil && len(runs) == 0 && ctx.Err() == nil && recording.File() != nil && recording.File().Changed() {
			err = h5io.ErrChanged
		}
	}()
	if runs, err = analyzeOpen(ctx, path, stamp, recording, options); errors.Is(err, errMisplaced) {
		return analyzeOpen(ctx, path, stamp, recording, options) // which now knows of the hazard
	}
	return runs, err
}

var errMisplaced = errors.New("reading has shown that the results cannot go into the source")

func analyzeOpen(ctx context.Context, path, stamp string, recording *h5io.Recording, options Options) (runs []*Run, err error) {
	job := &job{Options: options, path: path, stamp: stamp, names: map[string]int{}}
	defer job.Close()
	if err := job.choose(ctx, recording); err != nil {
		return nil, err
	}
	if job.store, err = openStore(ctx, path, recording, options); err != nil {
		return nil, err
	}
	defer job.store.Close()
	if err := job.store.load(job.wants); err != nil {
		return nil, err
	}
	if runs, err = job.run(ctx); len(runs) == 0 && job.store.isMisplaced() {
		return nil, errMisplaced
	}
	return runs, err
}

// job is the work on one recording.
type job struct {
	Options
	path     string
	stamp    string // of the source, before it was opened
	store    *store
	series   []*series
	names    map[string]int // the number of each series, by the name of its run
	failures []error        // of single series
	// sideBySide is set if several series are analysed at once.
	sideBySide bool
}

// choose opens the series to analyse and names their runs.
func (j *job) choose(ctx context.Context, recording *h5io.Recording) error {
	datasets, err := j.match(ctx, recording)
	if err != nil {
		return err
	}
	together := 1
	if j.Joint {
		together = max(1, len(datasets))
	}
	for some := range slices.Chunk(datasets, together) {
		if j.Joint || j.analysisOf(some[0]).Joint {
			err = j.openJoint(ctx, recording, some)
		} else {
			err = j.open(ctx, recording, some[0])
		}
		if err != nil {
			j.failures = append(j.failures, j.locate(some[0], err))
		}
	}
	sharing := map[string]int{}
	for _, s := range j.series {
		sharing[s.asked.Name]++
	}
	for i, s := range j.series {
		a := s.asked
		if s.name = a.Name; a.Name == "" || sharing[a.Name] > 1 {
			s.name = defaultName(s.info, a.Band, cmp.Or(a.Name, a.Suffix, string(s.record.Options.Method)))
		}
		if _, taken := j.names[s.name]; taken {
			return j.locate(s.info.Dataset, fmt.Errorf("its run would be called %s, like another's; analyse it on its own, with --name", s.name))
		}
		j.names[s.name] = i
	}
	return nil
}

func (j *job) analysisOf(dataset string) Analysis {
	if j.For != nil {
		return j.For(dataset)
	}
	return j.Analysis
}

// open adds the chosen series of a dataset, each with its record.
func (j *job) open(ctx context.Context, recording *h5io.Recording, dataset string) error {
	selected, err := j.selectSeries(ctx, recording, dataset, j.analysisOf(dataset))
	for _, s := range selected {
		var failure error
		if s.asked.IsJoined() {
			failure = j.join(ctx, recording, s, []*series{s})
		} else if s.record, failure = analysis.New(s.reader, s.start(), s.options()); failure == nil {
			failure = s.describeRecord(ctx, recording)
		}
		if failure != nil {
			err = failure
			_ = s.reader.Close() // only read
			continue
		}
		j.series = append(j.series, s)
	}
	return err
}

// selectSeries returns the chosen series of a dataset, still without their records. An error may come with the sound ones.
func (j *job) selectSeries(ctx context.Context, recording *h5io.Recording, dataset string, a Analysis) (selected []*series, err error) {
	if err := a.Validate(); err != nil {
		return nil, err
	}
	a.Spectra = cmp.Or(a.Spectra, PowerSpectra)
	readers, err := recording.Select(ctx, a.queryOf([]string{dataset}))
	if err != nil {
		return nil, err
	}
	for _, reader := range readers {
		a, info, failure := a.forSeries(reader.Info(), reader.IsComplex())
		if failure == nil && a.IsJoined() {
			failure = a.Validate() // now that its units have said what it is
		}
		if failure != nil {
			err = failure
			continue
		}
		selected = append(selected, &series{job: j, asked: a, reader: newMetered(reader, a.Quantity.IsLog()), info: info, digests: map[int64]string{}})
	}
	return selected, err
}

// seriesOf returns the number of the series that a run belongs to, if it is one of the job's.
func (j *job) seriesOf(run string) (int, bool) {
	if i, ok := j.names[run]; ok {
		return i, true
	}
	i, ok := j.names[strongestName(run)]
	return i, ok
}

func (j *job) wants(run string) bool {
	_, ok := j.seriesOf(run)
	return ok
}

// run analyses the series, and commits all their runs at once.
func (j *job) run(ctx context.Context) ([]*Run, error) {
	ctx, abandon := context.WithCancel(ctx)
	defer abandon()
	outcomes, fatal := j.analyzeAll(ctx, abandon)
	var runs []*Run
	for _, o := range outcomes {
		runs = append(runs, o.runs...)
		if o.err != nil {
			j.failures = append(j.failures, o.err)
		}
	}
	if fatal != nil {
		return nil, errors.Join(append(j.failures, fatal)...)
	}
	if !j.DryRun {
		if err := j.store.commit(ctx); err != nil {
			return nil, err
		}
	}
	for _, run := range runs {
		run.Notes = append(run.Notes, j.notesOnCopies()...)
		if j.store.note != "" {
			run.Notes = append(run.Notes, j.store.note)
		}
	}
	return runs, errors.Join(j.failures...)
}

// locate adds the file and the dataset to an error that lacks them.
func (j *job) locate(dataset string, err error) error {
	if errors.As(err, new(*h5io.Error)) {
		return err
	}
	return &h5io.Error{File: j.path, Object: dataset, Err: err}
}

// Close releases the series.
func (j *job) Close() error {
	var errs []error
	for _, s := range j.series {
		errs = append(errs, s.reader.Close())
	}
	return errors.Join(errs...)
}
