// Package covariate reads what --against or --phase-model names, and puts it on the clock of the series that it is to explain.
package covariate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path"
	"slices"
	"strings"

	"github.com/tonewalk/tonewalk/h5io"
	"github.com/tonewalk/tonewalk/internal/clock"
	"github.com/tonewalk/tonewalk/internal/rank"
	"github.com/tonewalk/tonewalk/stages/phase"
)

// mostValues bounds the memory, at some 40 bytes a value.
const mostValues = 1 << 25

// Split parts FILE:NAME. The file is "" unless there is one of that name.
func Split(text string) (file, name string) {
	for i := strings.LastIndex(text, ":"); i > 0; i = strings.LastIndex(text[:i], ":") {
		if _, err := os.Stat(text[:i]); err == nil {
			return text[:i], text[i+1:]
		}
	}
	return "", text
}

// Series is the one that a covariate is to explain.
type Series struct {
	h5io.Info
	Count int64
	// Times are those of its samples if they are uneven, and OfFrequency marks a log of frequency.
	Times       []float64
	OfFrequency bool

	// isModelled marks a search for a phase model, which may have a channel for each of the series' dataset.
	isModelled bool
}

// Opener opens another file.
type Opener func(file string) (*h5io.Recording, error)

// Read returns the covariate that a text names: in the series' own recording, or in one that open gives.
func Read(ctx context.Context, text string, own *h5io.Recording, s Series, open Opener) (phase.Covariate, error) {
	c, err := read(ctx, text, own, s, open)
	if err != nil {
		err = fmt.Errorf("--against %s: %w", text, err)
	}
	return c, err
}

func read(ctx context.Context, text string, own *h5io.Recording, s Series, open Opener) (c phase.Covariate, err error) {
	file, name := Split(text)
	var queries []h5io.Query
	if file == "" {
		queries = []h5io.Query{{Datasets: []string{s.Dataset}, Field: name}, {Datasets: []string{path.Join(path.Dir(s.Dataset), name)}}}
	} else if own, err = open(file); err != nil {
		return c, err
	} else {
		defer own.Close()
	}
	queries = append(queries, h5io.Query{Field: name}, h5io.Query{Datasets: []string{name}})
	reader, err := find(ctx, own, s.Query, queries)
	if err != nil && s.isModelled && s.Query.Channel != "" {
		queries = slices.DeleteFunc(queries, func(q h5io.Query) bool { return q.Field != "" })
		for i := range queries {
			queries[i].Channel = s.Query.Channel
		}
		reader, err = find(ctx, own, s.Query, queries)
	}
	if before, _, hasFile := strings.Cut(name, ":"); err != nil && hasFile {
		return c, fmt.Errorf("there is no file %s, and %w", before, err)
	} else if err != nil {
		return c, err
	}
	defer reader.Close()
	info := reader.Info()
	if file == "" && info.Dataset == s.Dataset && info.Query.Field == s.Query.Field {
		return c, errors.New("is the series itself; name another column or dataset")
	}
	if c.Name, c.Units = name, info.Packing.Units; c.Units == "1" {
		c.Units = ""
	}
	time, isAlike, err := s.clockOf(reader, file == "")
	if err != nil {
		return c, err
	}
	if s.isModelled && !isAlike { // its own stamps are exact, where a logger's are only near the times
		if time, err = stamped(reader, time); err != nil {
			return c, err
		}
	}
	c.PerReading = isAlike && s.OfFrequency
	values := make([]float64, reader.Len())
	if err := reader.ReadFloat64(values, 0); err != nil {
		return c, err
	}
	for k, x := range values {
		if rank.Finite(x) {
			c.Time, c.Value = append(c.Time, time(k)), append(c.Value, cmp.Or(info.Packing.Scale, 1)*x+info.Packing.Offset)
		}
	}
	if len(c.Value) < 2 {
		return c, errors.New("has fewer than two values")
	}
	return c, nil
}

// find returns the series of the first query that has one. The time axis that the user named is tried first.
func find(ctx context.Context, recording *h5io.Recording, asked h5io.Query, queries []h5io.Query) (_ *h5io.Reader, err error) {
	for _, plain := range queries {
		timed := plain
		timed.Time, timed.TimeUnits = asked.Time, asked.TimeUnits
		var readers []*h5io.Reader
		if readers, err = recording.Select(ctx, timed); err != nil && asked.Time+asked.TimeUnits != "" {
			readers, err = recording.Select(ctx, plain)
		}
		switch {
		case err != nil:
		case len(readers) != 1 || readers[0].IsComplex():
			return nil, errors.New("is not one series of real numbers; name one column")
		case readers[0].Len() > mostValues:
			return nil, fmt.Errorf("has %d values, and the limit is %d; save it at a lower rate", readers[0].Len(), mostValues)
		default:
			return readers[0], nil
		}
	}
	return nil, err
}

// clockOf returns the time of each of a reader's values from the series' first, and whether they are its times too.
func (s Series) clockOf(reader *h5io.Reader, isBeside bool) (time func(k int) float64, isAlike bool, err error) {
	info, times, shift := reader.Info(), reader.Times(), 0.0
	if info.StartTime.From != "" && s.StartTime.From != "" {
		shift = info.StartTime.Value - s.StartTime.Value
	} else if !isBeside && info.StartTime.Value != s.StartTime.Value {
		return nil, false, errors.New("only one of the two files says when it starts; give both a start_time attribute or a time axis")
	}
	rate, count := info.Rate.Value, s.First+s.Count
	isCut := s.Query.End != 0
	hasRows := isBeside && (reader.Len() == count || isCut && reader.Len() > count)
	switch {
	case hasRows && s.Times != nil && times == nil && !isCut && s.First == 0:
		times, rate, shift = s.Times, s.Rate.Value, 0
	case hasRows && s.Times == nil && (info.Rate.From == "" || s.Query.Rate != 0):
		times, rate, shift = nil, cmp.Or(s.Rate.Value, 1), 0
	case info.Rate.From == "":
		return nil, false, errors.New("has no times, nor a value for each sample; give it a time axis or a sample_rate attribute")
	case s.Rate.From == "":
		return nil, false, errors.New("has times, and the samples have none; give --rate")
	}
	isAlike = hasRows || math.Abs(rate/s.Rate.Value-1) < clock.RateTolerance && shift == 0
	if times != nil {
		return func(k int) float64 { return shift + info.Offset + times[k] }, isAlike, nil
	}
	return func(k int) float64 { return shift + float64(k)/rate }, isAlike, nil
}
