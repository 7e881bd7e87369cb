// Package pipeline analyses series in HDF5 files and stores the results beside
// them, or reads stored results back.
//
// Each stage is stored with a fingerprint of its input, its settings and its
// algorithm, and is computed again only when that changes. All the results for
// one file go in with one commit: after any failure the file holds either the
// old results or the new.
package pipeline

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"strings"

	"github.com/tonewalk/tonewalk/h5io"
	"github.com/tonewalk/tonewalk/internal/recipe"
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

func analyze(ctx context.Context, path string, options Options) ([]*Run, error) {
	recording, err := h5io.OpenRecording(ctx, append([]string{path}, options.Concat...), h5io.OpenOptions{Wait: options.Wait})
	if err != nil {
		return nil, err
	}
	defer recording.Close()
	store, err := openStore(ctx, path, recording, options)
	if err != nil {
		return nil, err
	}
	defer store.Close()

	job := &job{Options: options, path: path, store: store, names: map[string]bool{}}
	defer job.Close()
	if err := job.choose(ctx, recording); err != nil {
		return nil, err
	}
	if err := store.load(job.wants); err != nil {
		return nil, err
	}
	return job.run(ctx)
}

// job is the work on one recording.
type job struct {
	Options
	path     string
	store    *store
	series   []*series
	names    map[string]bool // of the series' runs
	failures []error         // of single series
}

// choose opens the series to analyse and names their runs.
func (j *job) choose(ctx context.Context, recording *h5io.Recording) error {
	datasets, err := recording.Match(ctx, j.Query.Datasets)
	if err != nil {
		return err
	}
	for _, dataset := range datasets {
		analysis := j.Analysis
		if j.For != nil {
			analysis = j.For(dataset)
		}
		if err := j.open(ctx, recording, dataset, analysis); err != nil {
			j.failures = append(j.failures, j.locate(dataset, err))
		}
	}
	sharing := map[string]int{}
	for _, s := range j.series {
		sharing[s.analysis.Name]++
	}
	for _, s := range j.series {
		a := s.analysis
		if s.name = a.Name; a.Name == "" || sharing[a.Name] > 1 {
			s.name = defaultName(s.info, a.Band, cmp.Or(a.Name, a.Suffix, string(s.steps.Options.Method)))
		}
		if j.names[s.name] {
			return j.locate(s.info.Dataset, fmt.Errorf("its run would be called %s, like another's; analyse it on its own, with --name", s.name))
		}
		j.names[s.name] = true
	}
	return nil
}

func (j *job) open(ctx context.Context, recording *h5io.Recording, dataset string, analysis Analysis) error {
	if err := analysis.Validate(); err != nil {
		return err
	}
	analysis.Spectra = cmp.Or(analysis.Spectra, PowerSpectra)
	query := analysis.Query
	query.Datasets, query.Rate = []string{dataset}, cmp.Or(analysis.Rate, query.Rate)
	if analysis.Center != 0 {
		query.Center = &analysis.Center
	}
	readers, err := recording.Select(ctx, query)
	if err != nil {
		return err
	}
	for _, selected := range readers {
		reader := &metered{Reader: selected, report: j.Progress}
		info, options := reader.Info(), recipe.Options(analysis.Options)
		options.Rate, options.Center = info.Rate.Value, info.Center.Value
		steps, failure := recipe.New(reader, float64(info.First)/cmp.Or(options.Rate, 1), options)
		if failure != nil {
			err = failure
			_ = reader.Close() // only read
			continue
		}
		j.series = append(j.series, &series{job: j, analysis: analysis, reader: reader, info: info, steps: steps, digests: map[int64]string{}})
	}
	return err
}

// wants reports whether a stored run is that of one of the job's series.
func (j *job) wants(run string) bool {
	return j.names[run] || j.names[strongestName(run)]
}

// run analyses each series and commits.
func (j *job) run(ctx context.Context) ([]*Run, error) {
	var runs []*Run
	for _, s := range j.series {
		mark := j.store.mark()
		some, err := s.analyze(ctx)
		if err == nil {
			runs = append(runs, some...)
			continue
		}
		err = j.locate(strings.TrimSpace(s.info.Dataset+" "+s.info.Part), err)
		if ctx.Err() != nil || !j.store.undo(mark) {
			return nil, errors.Join(append(j.failures, err)...)
		}
		j.failures = append(j.failures, err)
	}
	if !j.DryRun {
		if err := j.store.commit(ctx); err != nil {
			return nil, err
		}
	}
	for _, run := range runs {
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
