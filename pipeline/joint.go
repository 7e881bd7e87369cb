package pipeline

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/tonewalk/tonewalk/h5io"
	"github.com/tonewalk/tonewalk/internal/analysis"
	"github.com/tonewalk/tonewalk/internal/covariate"
	"github.com/tonewalk/tonewalk/internal/joint"
	"github.com/tonewalk/tonewalk/internal/spell"
)

// jointPart ends the part of a joint run.
const jointPart = "joint"

// match returns the datasets to analyse. What a phase model or a covariate names is none of them,
// and under Joint the default is all the rest.
func (j *job) match(ctx context.Context, recording *h5io.Recording) ([]string, error) {
	datasets, err := recording.MatchQuery(ctx, j.Query)
	if !j.IsJoined() {
		return datasets, err
	}
	others := datasets
	if err != nil && len(j.Query.Datasets) == 0 {
		others, _ = recording.Match(ctx, []string{"**"}) // the first error is the one to give
	}
	others = slices.DeleteFunc(slices.Clone(others), func(dataset string) bool {
		return slices.ContainsFunc(slices.Concat(j.PhaseModel, j.Against), func(name string) bool { return strings.HasSuffix(dataset, path.Join("/", name)) })
	})
	if len(others) == 1 || len(others) > 1 && (j.Joint || err == nil) {
		return others, nil
	}
	return datasets, err
}

// openJoint opens the chosen channels of some datasets as one series. The settings are those of the
// first, but each may have its own query and its own phase model.
func (j *job) openJoint(ctx context.Context, recording *h5io.Recording, datasets []string) error {
	var all []*series
	var models []string
	for _, dataset := range datasets {
		a := j.analysisOf(dataset)
		if q := &a.Query; len(datasets) == 1 && q.Channel+q.Field == "" {
			q.Channel = a.everyChannel(ctx, recording, dataset)
		}
		own, err := j.selectSeries(ctx, recording, dataset, a)
		if all = append(all, own...); err != nil {
			return j.locate(dataset, err)
		}
		switch {
		case len(a.PhaseModel) == 0:
		case len(a.PhaseModel) == 1:
			models = append(models, slices.Repeat(a.PhaseModel, len(own))...)
		default:
			models = a.PhaseModel
		}
	}
	switch {
	case len(all) < 2:
		return errors.New("--joint needs two or more series, and this is one; pick them with --dataset or --channel")
	case len(models) > 0 && len(models) != len(all):
		return fmt.Errorf("there are %d phase models for %d channels; give --phase-model once for all, or once for each in their order", len(models), len(all))
	}
	a, lead := all[0].asked, leadOf(all, func(s *series) h5io.Info { return s.info })
	if a.PhaseModel = models; len(slices.Compact(slices.Clone(models))) == 1 {
		a.PhaseModel = models[:1]
	}
	a.Joint = true
	lead.asked.Options, lead.asked.Name, lead.asked.Spectra = a.Options, a.Name, a.Spectra
	if err := j.join(ctx, recording, lead, all); err != nil {
		return err
	}
	part := lead.info.Part
	if own, asked := lead.info.Query.Channel, a.Query.Channel; own != "" {
		part = strings.Replace(part, "ch"+own, strings.TrimSuffix("ch"+asked, "chall"), 1)
	}
	lead.info.Part = strings.Join(append(strings.Fields(part), jointPart), " ")
	lead.info.Query = a.queryOf(datasets)
	j.series = append(j.series, lead)
	return nil
}

// everyChannel returns the choice of all channels of a dataset, but for the columns that are phase models or covariates.
func (a Analysis) everyChannel(ctx context.Context, recording *h5io.Recording, dataset string) string {
	named := slices.Concat(a.PhaseModel, a.Against)
	list, _ := recording.List(ctx) // the selection will say what is wrong
	for _, s := range list {
		if rest := slices.DeleteFunc(slices.Clone(s.Fields), among(named)); s.Dataset == dataset && len(rest) < len(s.Fields) {
			return strings.Join(rest, ",")
		}
	}
	return "all"
}

// leadOf returns the channel whose rate and clock a joint run has: the earliest of the slowest.
func leadOf[T any](channels []T, info func(T) h5io.Info) T {
	return slices.MinFunc(channels, func(a, b T) int {
		return cmp.Or(cmp.Compare(info(a).Rate.Value, info(b).Rate.Value), cmp.Compare(info(a).StartTime.Value, info(b).StartTime.Value))
	})
}

// join gives the lead among some series the record of them all, less their phase models.
func (j *job) join(ctx context.Context, recording *h5io.Recording, lead *series, all []*series) (err error) {
	channels, models := make([]joint.Channel, len(all)), lead.asked.PhaseModel
	var notes []string
	for i, s := range all {
		info, c := s.info, &channels[i]
		name := strings.TrimSpace(info.Dataset + " " + info.Part)
		if (info.Rate.From == "") != (lead.info.Rate.From == "") || (info.StartTime.From == "") != (lead.info.StartTime.From == "") {
			return j.locate(name, fmt.Errorf("it and %s do not both state a rate and a start; give both a time axis, or sample_rate and start_time attributes", lead.info.Dataset))
		}
		shift := info.StartTime.Value - lead.info.StartTime.Value
		*c = joint.Channel{Name: name, Samples: s.reader, Rate: info.Rate.Value, Center: info.Center.Value, Start: shift + s.start()}
		for _, note := range info.Notes {
			if !slices.Contains(notes, note) {
				notes = append(notes, note)
			}
		}
		if len(models) > 0 {
			if c.Model, err = covariate.ReadModel(ctx, models[i%len(models)], recording, s.described(), *c, shift, j.opener(ctx)); err != nil {
				return j.locate(name, err)
			}
		}
		if s != lead {
			lead.others = append(lead.others, s.reader.Reader)
		}
	}
	lead.info.Notes = append(notes, notesOnModels(channels)...)
	if lead.record, err = analysis.NewJoined(ctx, channels, lead.options()); err != nil {
		return err
	}
	return lead.describeRecord(ctx, recording)
}

// notesOnModels says how far the phase models have moved the frequency.
func notesOnModels(channels []joint.Channel) []string {
	if channels[0].Model == nil {
		return nil
	}
	least, most := channels[0].Model.Range()
	for _, c := range channels {
		low, high := c.Model.Range()
		least, most = min(least, low), max(most, high)
	}
	write := spell.Units{Timed: channels[0].Rate > 0}.Change
	notes := []string{fmt.Sprintf("the phase model adds between %s and %s to the frequency, and every figure is of what is left without it", write(least), write(most))}
	if slices.ContainsFunc(channels, func(c joint.Channel) bool { return c.Model.HasHole(c.Start, c.End()) }) {
		notes = append(notes, "the phase model has long stretches without values, and any samples there are left out")
	}
	return notes
}

// withOthers adds to the digest of a joint run's lead those of its other channels.
func withOthers(ctx context.Context, digest string, others []*h5io.Reader) (string, error) {
	for _, r := range others {
		own, err := r.Digest(ctx, r.Len())
		if err != nil {
			return "", err
		}
		digest = hash(digest, own, r.Info().Rate.Value, r.Info().Center.Value, r.Info().StartTime.Value)
	}
	return digest, nil
}
