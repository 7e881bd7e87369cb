package pipeline

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/tonewalk/tonewalk/h5io"
	"github.com/tonewalk/tonewalk/study"
)

// Inject is [study.Inject] for the one series of a file that the options choose. It only reads the
// file. The amplitudes are those of the samples as they are read, before any Packing.
func Inject(ctx context.Context, path string, options Options, injection study.Injection) (h5io.Info, *study.Sensitivity, error) {
	options.For, options.Progress = nil, nil
	if err := cmp.Or(options.Validate(), injection.Validate()); err != nil {
		return h5io.Info{}, nil, err
	}
	recording, err := options.open(ctx, path)
	if err != nil {
		return h5io.Info{}, nil, err
	}
	defer recording.Close()
	job := &job{Options: options, path: path, names: map[string]int{}}
	defer job.Close()
	if err := cmp.Or(job.choose(ctx, recording), errors.Join(job.failures...)); err != nil {
		return h5io.Info{}, nil, err
	}
	if len(job.series) != 1 {
		return h5io.Info{}, nil, job.locate("", fmt.Errorf("%d series are chosen, and inject takes one; pick it with --dataset and --channel", len(job.series)))
	}
	s := job.series[0]
	found, err := study.Inject(ctx, s.reader, s.record.Options, injection)
	if err != nil {
		return s.info, nil, job.locate(strings.TrimSpace(s.info.Dataset+" "+s.info.Part), err)
	}
	return s.info, found, nil
}
