package pipeline

import (
	"context"

	"github.com/tonewalk/tonewalk"
	"github.com/tonewalk/tonewalk/h5io"
	"github.com/tonewalk/tonewalk/internal/covariate"
	"github.com/tonewalk/tonewalk/stages/phase"
)

// covariates reads those that the analysis of a series names.
func (s *series) covariates(ctx context.Context, recording *h5io.Recording) (all []phase.Covariate, err error) {
	for _, text := range s.asked.Against {
		c, err := covariate.Read(ctx, text, recording, s.described(), s.job.opener(ctx))
		if err != nil {
			return nil, err
		}
		all = append(all, c)
	}
	return all, nil
}

// described returns the series as a covariate or a phase model needs to know it.
func (s *series) described() covariate.Series {
	return covariate.Series{Info: s.info, Count: s.reader.Len(), Times: s.reader.Times(), OfFrequency: s.asked.Quantity == tonewalk.FrequencyLog}
}

func (j *job) opener(ctx context.Context) covariate.Opener {
	return func(file string) (*h5io.Recording, error) {
		return Options{Copies: j.Copies, Wait: j.Wait, Live: true}.open(ctx, file) // its logger may still be writing
	}
}
