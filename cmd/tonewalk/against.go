package main

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/tonewalk/tonewalk"
	"github.com/tonewalk/tonewalk/cmd/tonewalk/internal/campaign"
	"github.com/tonewalk/tonewalk/cmd/tonewalk/internal/ingest"
	"github.com/tonewalk/tonewalk/h5io"
	"github.com/tonewalk/tonewalk/internal/companion"
	"github.com/tonewalk/tonewalk/internal/covariate"
	"github.com/tonewalk/tonewalk/pipeline"
	"github.com/tonewalk/tonewalk/stages/phase"
)

// withCovariates calls use with a temporary copy of each FILE of --against or --phase-model that is not HDF5.
func withCovariates(ctx context.Context, against []string, copies []pipeline.Copy, use func([]pipeline.Copy) error) error {
	for _, text := range against {
		file, _ := covariate.Split(text)
		if file != "" && companion.IsForeign(file) && !slices.ContainsFunc(copies, func(c pipeline.Copy) bool { return c.Of == file }) {
			return withTemporaryCopy(ctx, file, func(c *ingest.Copy) error {
				return withCovariates(ctx, against, append(copies, pipeline.Copy{Of: file, Path: c.Path}), use)
			})
		}
	}
	return use(copies)
}

// covariates reads those of a run from the file of its samples.
func (t *campaignTask) covariates(ctx context.Context, in input, run *pipeline.Run) (all []phase.Covariate, err error) {
	if len(t.Against) == 0 {
		return nil, nil
	}
	a, err := run.Analysis()
	if err != nil {
		return nil, err
	}
	in.Path = run.Source()
	err = withSamples(ctx, in, func(samples *ingest.Copy) error {
		recording, err := h5io.OpenRecording(ctx, []string{samples.Path}, in.OpenOptions)
		if err != nil {
			return err
		}
		defer recording.Close()
		readers, err := recording.Select(ctx, a.Query)
		for i := 0; i < len(t.Against) && err == nil; i++ {
			s := covariate.Series{Info: readers[0].Info(), Count: readers[0].Len(), Times: readers[0].Times(), OfFrequency: a.Quantity == tonewalk.FrequencyLog}
			all = append(all, phase.Covariate{})
			all[i], err = covariate.Read(ctx, t.Against[i], recording, s, nil)
		}
		return err
	})
	if err != nil && !errors.As(err, new(*h5io.Error)) {
		err = &h5io.Error{File: in.Path, Err: err}
	}
	return all, err
}

// explain gives the sources of a campaign each covariate that is in a file of its own.
func explain(ctx context.Context, sources []*campaign.Source, against []string) error {
	for _, text := range against {
		file, _ := covariate.Split(text)
		if file == "" {
			continue
		}
		err := withSamples(ctx, input{Path: file}, func(samples *ingest.Copy) error {
			for _, s := range sources {
				clock := h5io.Info{StartTime: h5io.Quantity{Value: s.Nights[0].Start, From: "the first night"}, Rate: h5io.Quantity{From: "the nights"}}
				c, err := covariate.Read(ctx, text, nil, covariate.Series{Info: clock}, func(string) (*h5io.Recording, error) {
					return h5io.OpenRecording(ctx, []string{samples.Path}, h5io.OpenOptions{Live: true})
				})
				if err != nil {
					return err
				}
				if err := s.Explain(c); err != nil {
					return fmt.Errorf("--against %s: %w", text, err)
				}
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
	return nil
}
