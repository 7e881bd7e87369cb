package pipeline

import (
	"cmp"
	"context"
	"encoding/json"
	"math"
	"path/filepath"
	"time"

	"github.com/tonewalk/tonewalk/h5io"
	"github.com/tonewalk/tonewalk/internal/analysis"
	"github.com/tonewalk/tonewalk/internal/version"
	"github.com/tonewalk/tonewalk/schemas"
	"github.com/tonewalk/tonewalk/stages/verdict"
)

// series is one series of a job, and what the runs of its tones share.
type series struct {
	job    *job
	asked  Analysis
	name   string // of the strongest tone's run
	reader *metered
	info   h5io.Info
	record *analysis.Record
	// others are the further channels of a joint run.
	others []*h5io.Reader

	digests map[int64]string // by the number of samples hashed
}

// start returns the time of the first sample, from that of its dataset.
func (s *series) start() float64 {
	return cmp.Or(s.info.Offset, float64(s.info.First)/cmp.Or(s.info.Rate.Value, 1))
}

// options returns the settings of its record. A band of Fourier transforms has no offset: its centre is a bin like any other.
func (s *series) options() analysis.Options {
	options := s.asked.withStages()
	options.Rate, options.Center, options.KeepOffset = s.info.Rate.Value, s.info.Center.Value, options.KeepOffset || s.info.Transformed
	return options
}

// describeRecord tells the record what the file says of the samples.
func (s *series) describeRecord(ctx context.Context, recording *h5io.Recording) (err error) {
	r, info := s.record, s.info
	r.Units, r.ErrorUnits, r.Scale, r.Offset = info.Units, info.ErrorUnits, info.Packing.Scale, info.Packing.Offset
	r.Covariates, err = s.covariates(ctx, recording)
	return err
}

// analyze brings the run of each tone up to date, and drops the stored runs of
// tones that are no longer followed.
func (s *series) analyze(ctx context.Context) ([]*Run, error) {
	// What the record caches can be large, and a file may hold many series.
	defer func() { s.record = nil }()
	strongest, err := newRunner(s, 1, nil)
	if err != nil {
		return nil, err
	}
	first, err := strongest.run(ctx)
	if err != nil {
		return nil, err
	}
	// Where every stage was reused, a look at one of many channels would read them all.
	if first.Verdict != nil && (s.reader.wasRead.Load() || len(s.job.series) == 1 && !s.job.Quick) {
		first.Notes = append(first.Notes, s.reader.glance().notes(first.Verdict.Hypothesis != verdict.H0, s.asked.Quantity != "")...)
	}
	weaker, err := s.weakerTones(ctx, strongest)
	if err != nil {
		return nil, err
	}
	runs := append([]*Run{first}, weaker...)
	for tone := len(runs) + 1; tone <= strongest.before.Tones && strongest.recounted() && !s.job.DryRun; tone++ {
		name := toneName(s.name, tone)
		if isOurs(s.job.store.members[name]) {
			s.job.store.drop(name)
		}
	}
	return runs, nil
}

// digest returns the hash of the first n samples.
func (s *series) digest(ctx context.Context, n int64) (string, error) {
	if digest, ok := s.digests[n]; ok {
		return digest, nil
	}
	digest, err := s.reader.Digest(ctx, n)
	if err == nil {
		digest, err = withOthers(ctx, digest, s.others)
	}
	if err == nil {
		s.digests[n] = digest
	}
	return digest, err
}

// begins reports whether the series begins with the samples of a stored run.
// Under Quick, it takes the run's word for them.
func (s *series) begins(ctx context.Context, before Provenance) (bool, error) {
	if before.SourceLength > s.reader.Len() || before.SourceType != s.info.Type ||
		before.Dataset != s.info.Dataset || before.Part != s.info.Part {
		return false, nil
	}
	if s.job.Quick && !s.job.Force && before.SourceFile == s.sourceFile() {
		return true, nil
	}
	digest, err := s.digest(ctx, before.SourceLength)
	return digest == before.SourceHash, err
}

// sourceFile returns the path of the source from the directory of the results,
// or "" if they are one file.
func (s *series) sourceFile() string {
	if !s.job.store.apart {
		return ""
	}
	source, _ := filepath.Abs(s.job.path)
	directory, _ := filepath.Abs(filepath.Dir(s.job.store.path))
	if relative, err := filepath.Rel(directory, source); err == nil {
		return relative
	}
	return source
}

// provenance returns what is known of a run before any stage has run.
func (s *series) provenance() (Provenance, error) {
	options := s.record.Asked
	options.Rate, options.Center = 0, 0 // the query has them, if they were given
	parameters, err := json.Marshal(options)
	if err != nil {
		return Provenance{}, err
	}
	query, err := json.Marshal(s.info.Query)
	known := func(q h5io.Quantity) float64 {
		if q.From == "" {
			return math.NaN()
		}
		return q.Value
	}
	var stamp, packing string
	if s.job.store.apart {
		if stamp = s.job.stamp; s.job.Quick {
			stamp = "not compared" // which no source matches, whereas no stamp would leave it to the date
		}
	}
	if options.Quantity.IsLog() { // it changes no frequency in a waveform
		packing = spellPacking(s.info.Packing)
	}
	return Provenance{
		Program: schemas.Program, Version: version.Release, Commit: version.Commit(), Date: time.Now().UTC().Format(time.RFC3339),
		SourceFile: s.sourceFile(), SourceFiles: 1 + len(s.job.Concat), Dataset: s.info.Dataset, Part: s.info.Part, Query: string(query),
		SourceType: s.info.Type, SourceUnits: s.info.Units, SourceLength: s.reader.Len(), SourceStamp: stamp, SourcePacking: packing,
		SampleRate: known(s.info.Rate), SampleRateFrom: s.info.Rate.From,
		Center: known(s.info.Center), CenterFrom: s.info.Center.From,
		StartTime: known(s.info.StartTime), StartTimeFrom: s.info.StartTime.From,
		Method: options.Method, Alpha: options.Alpha, Spectra: s.asked.Spectra, Parameters: string(parameters),
	}, err
}
