package pipeline

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"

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
	datasets, err := recording.MatchQuery(ctx, j.Query)
	if err != nil {
		return err
	}
	for _, dataset := range datasets {
		a := j.Analysis
		if j.For != nil {
			a = j.For(dataset)
		}
		if err := j.open(ctx, recording, dataset, a); err != nil {
			j.failures = append(j.failures, j.locate(dataset, err))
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

func (j *job) open(ctx context.Context, recording *h5io.Recording, dataset string, a Analysis) error {
	if err := a.Validate(); err != nil {
		return err
	}
	a.Spectra = cmp.Or(a.Spectra, PowerSpectra)
	query := a.Query
	query.Datasets, query.Rate = []string{dataset}, cmp.Or(a.Rate, query.Rate)
	if a.Center != 0 {
		query.Center = &a.Center
	}
	readers, err := recording.Select(ctx, query)
	if err != nil {
		return err
	}
	for _, selected := range readers {
		a, info, unsettled := a.forSeries(selected.Info(), selected.IsComplex())
		reader := newMetered(selected, a.Quantity.IsLog())
		options := a.withStages()
		options.Rate, options.Center = info.Rate.Value, info.Center.Value
		record, failure := analysis.New(reader, cmp.Or(info.Offset, float64(info.First)/cmp.Or(options.Rate, 1)), options)
		if failure = cmp.Or(unsettled, failure); failure == nil {
			record.Covariates, failure = j.covariates(ctx, recording, a, info, selected)
		}
		if failure != nil {
			err = failure
			_ = reader.Close() // only read
			continue
		}
		record.Units, record.Scale, record.Offset = info.Units, info.Packing.Scale, info.Packing.Offset
		record.ErrorUnits = info.ErrorUnits
		j.series = append(j.series, &series{job: j, asked: a, reader: reader, info: info, record: record, digests: map[int64]string{}})
	}
	return err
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
