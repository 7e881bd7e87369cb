package h5io

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/tonewalk/tonewalk/h5io/internal/hdf5"
	"github.com/tonewalk/tonewalk/h5io/internal/sample"
	"github.com/tonewalk/tonewalk/h5io/internal/storage"
	"github.com/tonewalk/tonewalk/h5io/internal/stream"
)

// segment is one file's share of a series.
type segment struct {
	file string
	plan
}

// selectConcatenated joins each series of the first file to those of the others.
func (r *Recording) selectConcatenated(ctx context.Context, req request, plans []plan) ([]*Reader, error) {
	series := make([][]segment, len(plans))
	for i, p := range plans {
		series[i] = []segment{{r.paths[0], p}}
	}
	seen := map[hdf5.Identity]bool{r.first.object("/").Identity: true}
	for _, path := range r.paths[1:] {
		f, err := r.open(ctx, path)
		if err != nil {
			return nil, err
		}
		more, err := f.plans(ctx, req)
		root := f.object("/").Identity
		switch err = errors.Join(err, f.Close()); {
		case err != nil:
			return nil, err
		case seen[root]:
			return nil, &Error{File: path, Err: errors.New("is named twice among the files to join")}
		case len(more) != len(plans):
			return nil, &Error{File: path, Err: fmt.Errorf("holds %d of the series to join, but %s holds %d", len(more), r.name, len(plans))}
		}
		seen[root] = true
		for i, p := range more {
			if err := p.continues(series[i][0]); err != nil {
				return nil, &Error{File: path, Object: p.info.Dataset, Err: err}
			}
			series[i] = append(series[i], segment{path, p})
		}
	}
	readers := make([]*Reader, len(series))
	for i, segments := range series {
		if slices.ContainsFunc(segments, func(s segment) bool { return s.times != nil || s.errors != nil }) {
			var err error
			if readers[i], err = r.joinUneven(ctx, segments); err != nil {
				return nil, err
			}
			continue
		}
		runs, note, err := placeSegments(segments)
		if err != nil {
			return nil, err
		}
		whole := segments[0].plan
		whole.info.Notes, whole.stamps = append(slices.Clone(whole.info.Notes), note), nil
		if readers[i], err = r.join(ctx, whole, segments, runs); err != nil {
			return nil, err
		}
	}
	return readers, nil
}

// continues fails unless the series can follow the first.
func (p plan) continues(first segment) error {
	a, b := p.info, first.info
	switch {
	case p.stack != nil:
		return errStackJoined
	case p.isComplex != first.isComplex:
		return fmt.Errorf("holds %s, which cannot follow the %s in %s", a.Type, b.Type, first.file)
	case p.times == nil && first.times == nil && math.Abs(a.Rate.Value-b.Rate.Value) > (1e-6+p.doubt+first.doubt)*b.Rate.Value:
		return fmt.Errorf("its rate is %.12g Hz, but that of %s is %.12g Hz; give --rate if they are the same", a.Rate.Value, first.file, b.Rate.Value)
	case a.Center.Value != b.Center.Value:
		return fmt.Errorf("its centre frequency is %.12g Hz, but that of %s is %.12g Hz; give --center if they are the same",
			a.Center.Value, first.file, b.Center.Value)
	}
	return nil
}

// placeSegments lays files end to end. If each states a start time of its own,
// it sorts them by it and leaves the gaps between them.
func placeSegments(segments []segment) (runs []stream.Run, note string, err error) {
	start := func(s segment) float64 { return s.info.StartTime.Value }
	rate := segments[0].info.Rate.Value
	timed, wholeSeconds := rate != 0, true
	for i, s := range segments {
		timed = timed && s.info.StartTime.From != "" && (i == 0 || start(s) != start(segments[0]))
		wholeSeconds = wholeSeconds && start(s) == math.Round(start(s))
	}
	note = fmt.Sprintf("%d files are joined in the order given, with no gaps between them", len(segments))
	if !slices.IsSortedFunc(segments, func(a, b segment) int { return byNumber(a.file, b.file) }) {
		note += "; that is not the order of the numbers in their names"
	}
	if timed {
		slices.SortStableFunc(segments, func(a, b segment) int { return cmp.Compare(start(a), start(b)) })
		note = fmt.Sprintf("%d files are joined by their start times", len(segments))
	}
	at := int64(0)
	for i, s := range segments {
		if timed && i > 0 {
			before := segments[i-1]
			count := float64(before.length())
			gap := (start(s)-start(before))*rate - count
			// Clocks jitter, and some stamp only whole seconds.
			slack := 0.5 + 0x1p-51*math.Abs(start(s))*rate + max(s.jitter, before.jitter) + count*segments[0].doubt
			if seconds := count / rate; wholeSeconds && math.Abs(seconds-math.Round(seconds))*rate > 0.5 {
				slack = max(slack, rate)
			}
			switch {
			case gap < -max(slack, count/1000):
				return nil, "", &Error{File: s.file, Object: s.info.Dataset, Err: fmt.Errorf(
					"starts %.6g s before %s ends, by %s; overlapping files cannot be joined", -gap/rate, before.file, s.info.StartTime.From)}
			case gap > slack:
				at += int64(min(math.Round(gap), hdf5.MaxArrayBytes/float64(len(segments))))
			}
		}
		for _, run := range s.placed() {
			run.Member, run.Start = i, at+run.Start
			runs = append(runs, run)
		}
		at += s.length()
	}
	return runs, note, nil
}

// byNumber orders file names that differ in one number, so that 9 precedes 10.
func byNumber(a, b string) int {
	a, b = filepath.Base(a), filepath.Base(b)
	return cmp.Or(cmp.Compare(len(a), len(b)), strings.Compare(a, b))
}

// join returns a reader of the whole series, which runs lay out from segments.
func (r *Recording) join(ctx context.Context, whole plan, segments []segment, runs []stream.Run) (*Reader, error) {
	members := make([]stream.Member, len(segments))
	for i, s := range segments {
		if whole.isDouble = whole.isDouble || s.isDouble; len(s.runs) > len(whole.runs) {
			whole.runs = s.runs // only so that its dropouts are known
		}
		members[i] = r.member(ctx, s)
	}
	reader, missing, err := r.layOut(whole, members, runs)
	if missing > 0 {
		reader.info.Notes = append(slices.Clone(reader.info.Notes), missingNote(missing))
	}
	return reader, err
}

func (r *Recording) member(ctx context.Context, s segment) stream.Member {
	return stream.Member{Len: s.route.count(), Open: func() (stream.Stream, io.Closer, error) {
		return r.openSegment(context.WithoutCancel(ctx), s)
	}}
}

// layOut returns a reader of the runs of some members, and how many samples lie between them.
func (r *Recording) layOut(whole plan, members []stream.Member, runs []stream.Run) (_ *Reader, missing int64, err error) {
	reader, first, err := r.newReader(whole, endOf(runs))
	if err != nil {
		return nil, 0, err
	}
	runs = stream.Clip(runs, first, first+reader.count)
	present := int64(0)
	for _, run := range runs {
		present += run.Count
	}
	if reader.count > hdf5.LongestHollow && present < reader.count/100 {
		return nil, 0, reader.fail(fmt.Errorf("only %d of its %d samples were recorded; pick a stretch with --start and --end", present, reader.count))
	}
	reader.stream = stream.Join(members, runs, valuesPerSample(whole.isComplex))
	return reader, reader.count - present, nil
}

func missingNote(samples int64) string {
	return fmt.Sprintf("%d samples were not recorded, and are gaps", samples)
}

func (r *Recording) openSegment(ctx context.Context, s segment) (stream.Stream, io.Closer, error) {
	f, err := r.open(ctx, s.file)
	if err != nil {
		return nil, nil, err
	}
	samples, _, err := f.follow(s.route)
	if err != nil {
		return nil, nil, errors.Join(err, f.Close())
	}
	return blamed{samples, f.object(s.route[0].dataset)}, f, nil
}

// blamed names its own file in errors, where a series spans many.
type blamed struct {
	stream stream.Stream
	source *object
}

func (b blamed) Read(dst sample.Buffer, first int64) error {
	return b.source.fail(b.stream.Read(dst, first))
}

func (b blamed) Digest(ctx context.Context, samples int64) (storage.Hash, error) {
	hash, err := b.stream.Digest(ctx, samples)
	return hash, b.source.fail(err)
}
