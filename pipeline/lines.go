package pipeline

import (
	"context"
	"errors"
	"strings"

	"github.com/tonewalk/tonewalk"
	"github.com/tonewalk/tonewalk/h5io"
	"github.com/tonewalk/tonewalk/stages/lines"
)

// Survey is the lines of one series.
type Survey struct {
	Info  h5io.Info
	Lines *lines.Lines
}

// Lines surveys the chosen series of a file, as thoroughly as [Analyze] does for
// all their tones, and stores nothing. If only some series fail, it returns the
// others, with an error that joins the failures.
func Lines(ctx context.Context, path string, options Options) ([]Survey, error) {
	options.Method, options.Tones, options.For = tonewalk.Calibrated, tonewalk.AllTones, nil
	if err := options.Validate(); err != nil {
		return nil, err
	}
	recording, err := options.open(ctx, path)
	if err != nil {
		return nil, err
	}
	defer recording.Close()
	job := &job{Options: options, path: path, names: map[string]int{}}
	defer job.Close()
	if err := job.choose(ctx, recording); err != nil {
		return nil, err
	}
	var surveys []Survey
	for _, s := range job.series {
		found, err := s.record.Survey(ctx)
		if s.record = nil; err != nil {
			job.failures = append(job.failures, job.locate(strings.TrimSpace(s.info.Dataset+" "+s.info.Part), err))
		} else {
			surveys = append(surveys, Survey{s.info, found})
		}
		if ctx.Err() != nil {
			break
		}
	}
	return surveys, errors.Join(job.failures...)
}

// Lines returns the survey of the run's series, or nil if the run has none.
func (r *Run) Lines() (*lines.Lines, error) {
	group := r.BuiltIn("lines")
	if group == nil {
		return nil, nil
	}
	found := new(lines.Lines)
	if err := r.Result(group.Name, found); err != nil {
		return nil, err
	}
	return found, r.locate(found.Validate())
}
