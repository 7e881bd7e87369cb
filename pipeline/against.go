package pipeline

import (
	"context"

	"github.com/tonewalk/tonewalk"
	"github.com/tonewalk/tonewalk/h5io"
	"github.com/tonewalk/tonewalk/internal/covariate"
	"github.com/tonewalk/tonewalk/stages/phase"
)

// covariates reads those that an analysis names, for one series.
func (j *job) covariates(ctx context.Context, recording *h5io.Recording, a Analysis, info h5io.Info, reader *h5io.Reader) (all []phase.Covariate, err error) {
	s := covariate.Series{Info: info, Count: reader.Len(), Times: reader.Times(), OfFrequency: a.Quantity == tonewalk.FrequencyLog}
	for _, text := range a.Against {
		c, err := covariate.Read(ctx, text, recording, s, func(file string) (*h5io.Recording, error) {
			return Options{Copies: j.Copies, Wait: j.Wait, Live: true}.open(ctx, file) // its logger may still be writing
		})
		if err != nil {
			return nil, err
		}
		all = append(all, c)
	}
	return all, nil
}
