package h5io

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/tonewalk/tonewalk/h5io/internal/index"
	"github.com/tonewalk/tonewalk/h5io/internal/stream"
	"github.com/tonewalk/tonewalk/internal/clock"
)

func wholeOf(count int64) index.Range { return index.Range{Step: 1, Count: count} }

// asTheyAre returns the picked stamps in order, for want of a grid.
func (t *timeAxis) asTheyAre(ctx context.Context, picked index.Range) grid {
	var times clock.Times
	g := t.measure(ctx, picked, func(s clock.Stamps) (g clock.Grid, err error) {
		stamps, err := s.All()
		if err == nil && !t.chosen {
			err = clock.CheckRising(stamps)
		}
		if err == nil {
			times, err = clock.Sort(stamps)
		}
		if err != nil {
			return g, err
		}
		g = clock.Grid{First: times.First, Step: clock.Spacing(times.Since, 0.5), Runs: []clock.Run{{Count: int64(len(times.Since))}}}
		g.Doubt = s.Epsilon * max(math.Abs(times.First), math.Abs(times.First+times.Since[len(times.Since)-1])) / g.Step
		return g, nil
	})
	g.times = &times
	return g
}

// seconds returns the picked stamps as they are stored, in units of so many seconds.
func (t *timeAxis) seconds(ctx context.Context, picked index.Range, unit float64) (stamps []float64, err error) {
	_, err = t.withStamps(ctx, picked, func(s clock.Stamps) error {
		stamps, err = s.All()
		return err
	})
	first := slices.IndexFunc(stamps, func(t float64) bool { return !math.IsNaN(t) })
	for i := len(stamps) - 1; i >= first && first >= 0; i-- {
		stamps[i] = (stamps[i] - stamps[first]) * unit
	}
	return stamps, err
}

// keep takes over uneven times, in units of so many seconds, and says what is odd about them.
func (l *timeline) keep(times clock.Times, unit float64, count int64, axis string) {
	for i := range times.Since {
		times.Since[i] *= unit
	}
	l.times = &times
	l.notef("the stamps in %s are on no even grid, and are used as they are", axis)
	if missing := count - int64(len(times.Since)); missing > 0 {
		l.notef("%s with no time in %s left out", map[bool]string{true: "1 sample is", false: counted(missing, "sample") + " are"}[missing == 1], axis)
	}
	if times.Order == nil {
		l.stamps = func() ([]float64, error) { return times.Since, nil }
	} else if !slices.IsSorted(times.Order) {
		l.notef("the samples are put in the order of their times")
	}
}

// onSlots returns the values of stored samples at the slots from first up to end, with NaN in the gaps.
func onSlots(values []float64, runs []stream.Run, first, end int64) []float64 {
	placed := slices.Repeat([]float64{math.NaN()}, int(end-first))
	for _, run := range stream.Clip(runs, first, end) {
		copy(placed[run.Start:][:run.Count], values[min(run.Offset, int64(len(values))):])
	}
	return placed
}

// readUneven returns a reader of the wanted ones among some stored samples, in the order of their times.
func (r *Recording) readUneven(p plan, samples stream.Stream, stored int64) (*Reader, error) {
	reader := &Reader{file: r.name, info: p.info, isComplex: p.isComplex, isDouble: p.isDouble, blank: p.blank}
	// A slice has left out so long, by the usual spacing.
	since, before, q := p.times.Since, float64(p.info.First)/p.info.Rate.Value, p.info.Query
	first, _ := slices.BinarySearch(since, q.Start)
	end := len(since)
	if q.End != 0 {
		end, _ = slices.BinarySearch(since, q.End)
	}
	if first >= end {
		return nil, reader.fail(fmt.Errorf("no sample lies between --start and --end; the series lasts %g s", since[len(since)-1]))
	}
	order := make([]int, end-first)
	for k := range order {
		if order[k] = first + k; p.times.Order != nil {
			order[k] = p.times.Order[first+k]
		}
		if reader.times = append(reader.times, since[first+k]-since[first]); p.errors != nil {
			reader.errors = append(reader.errors, p.errors[order[k]])
		}
	}
	reader.count, reader.info.First, reader.info.Offset = int64(len(order)), p.info.First+int64(first), before+since[first]
	reader.stream = stream.Reorder(samples, stored, order, valuesPerSample(p.isComplex))
	if _, err := clock.Even(clock.InMemory(reader.times)); err == nil && p.times.Order != nil {
		if g, err := clock.Fit(clock.InMemory(reader.times), 0); err == nil && len(g.Runs) == 1 { // as with the newest first
			reader.times, reader.info.Rate.Value = nil, clock.RateOf(g.Step, g.Doubt, true)
		}
	}
	return reader, nil
}

// joinUneven merges files by the times of their samples.
func (r *Recording) joinUneven(ctx context.Context, segments []segment) (*Reader, error) {
	whole := segments[0].plan
	var members []stream.Member
	var runs []stream.Run
	var stamps []float64
	whole.errors = nil
	for i, s := range segments {
		if s.info.StartTime.From == "" || s.info.Rate.From == "" {
			return nil, &Error{File: s.file, Object: s.info.Dataset, Err: errors.New("has no times to be joined by; name its time axis with --time")}
		}
		if count := int64(len(stamps)) + s.route.count(); count > clock.MaxUneven {
			return nil, &Error{File: s.file, Err: fmt.Errorf("brings the samples on uneven times to %d, and the limit is %d; join fewer files", count, clock.MaxUneven)}
		}
		members, runs = append(members, r.member(ctx, s)), append(runs, stream.Run{Member: i, Start: int64(len(stamps)), Count: s.route.count()})
		stamps = append(stamps, s.storedTimes(s.info.StartTime.Value-whole.info.StartTime.Value)...)
		whole.errors, whole.isDouble = append(whole.errors, s.errors...), whole.isDouble || s.isDouble
	}
	times, err := clock.Sort(stamps)
	if err != nil {
		return nil, &Error{File: r.name, Object: whole.info.Dataset, Err: fmt.Errorf("its time axis cannot be used: %w", err)}
	}
	whole.times, whole.info.Rate.Value = &times, 1/clock.Spacing(times.Since, 0.5)
	whole.info.StartTime.Value += times.First
	whole.info.Notes = append(slices.Clone(whole.info.Notes), fmt.Sprintf("%d files are joined by the times of their samples", len(segments)))
	return r.readUneven(whole, stream.Join(members, runs, valuesPerSample(whole.isComplex)), int64(len(stamps)))
}

// storedTimes returns the time of each stored sample, or NaN, if the earliest is at start.
func (p plan) storedTimes(start float64) []float64 {
	stamps := slices.Repeat([]float64{math.NaN()}, int(p.route.count()))
	if p.times == nil {
		for _, run := range p.placed() {
			for k := range run.Count {
				stamps[run.Offset+k] = start + float64(run.Start+k)/p.info.Rate.Value
			}
		}
		return stamps
	}
	for k, since := range p.times.Since {
		if p.times.Order != nil {
			k = p.times.Order[k]
		}
		stamps[k] = start + since
	}
	return stamps
}
