package h5io

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/tonewalk/tonewalk/h5io/internal/hdf5"
	"github.com/tonewalk/tonewalk/h5io/internal/index"
	"github.com/tonewalk/tonewalk/h5io/internal/sample"
	"github.com/tonewalk/tonewalk/h5io/internal/storage"
	"github.com/tonewalk/tonewalk/internal/clock"
	"github.com/tonewalk/tonewalk/internal/quantity"
)

var errNotDates = errors.New("its text is not that of ISO 8601 dates")

// grid is the grid of a time axis, in the numbers that it stores.
type grid struct {
	clock.Grid
	// origin was taken from each stamp, to keep its last digits.
	origin float64
	// isDigits marks a grid in seconds, of stamps that spell the time as hhmmss.
	isDigits bool
	// times are set for stamps on no grid, whose Step is then their median spacing.
	times *clock.Times
	err   error
}

// span returns the time from the first sample to the last.
func (g grid) span() float64 {
	if g.times != nil {
		return g.times.Since[len(g.times.Since)-1]
	}
	return g.Step * float64(g.Slots()-1)
}

// fit returns the grid of the picked stamps. The step may be expected, or 0.
func (t *timeAxis) fit(ctx context.Context, picked index.Range, expected float64) grid {
	key := fmt.Sprint(t, t.unit, t.plusUnit, picked, expected)
	g, known := t.grids[key]
	if !known {
		g = t.measure(ctx, picked, func(s clock.Stamps) (clock.Grid, error) { return clock.Fit(s, expected) })
		if t.unit == "" && !t.counts && (len(g.Runs) > 1 || errors.Is(g.err, clock.ErrUneven) || g.Jitter >= noticeable) {
			digits := t.measure(ctx, picked, func(s clock.Stamps) (clock.Grid, error) { return clock.FitDigits(s, expected) })
			if digits.err == nil && (g.err != nil || len(digits.Runs) < len(g.Runs) || digits.Jitter < g.Jitter/2) {
				g = grid{Grid: digits.Grid, isDigits: true}
			}
		}
		if t.grids == nil {
			t.grids = map[string]grid{}
		}
		if ctx.Err() == nil {
			t.grids[key] = g
		}
	}
	return g
}

// isRamp reports whether a dataset is a vector of evenly rising values, or of
// the stamps of a real clock if its name allows that.
func (o *object) isRamp(ctx context.Context) bool {
	t, whole := o.asTimeAxis(ctx, ""), index.Range{Step: 1, Count: o.length()}
	if t == nil || o.length() < 2 {
		return false
	}
	if _, mayBe := quantity.MayBeTime(o.name()); mayBe {
		return t.fit(ctx, whole, 0).err == nil
	}
	return t.measure(ctx, whole, clock.Even).err == nil
}

// measure fits a grid to the picked stamps.
func (t *timeAxis) measure(ctx context.Context, picked index.Range, fit func(clock.Stamps) (clock.Grid, error)) (g grid) {
	g.origin, g.err = t.withStamps(ctx, picked, func(s clock.Stamps) (err error) {
		g.Grid, err = fit(s)
		return err
	})
	return g
}

// line returns where the picked values lie.
func (t *timeAxis) line(picked index.Range) storage.Line {
	line := storage.Line{Origin: slices.Repeat([]int64{t.column}, len(t.Shape)), Axis: t.along, Step: picked.Step, Count: picked.Count, Span: 1}
	line.Origin[t.along] = picked.Start
	return line
}

// withStamps opens the picked stamps for some use, and returns what was taken from each.
func (t *timeAxis) withStamps(ctx context.Context, picked index.Range, use func(clock.Stamps) error) (origin float64, err error) {
	line := t.line(picked)
	var s clock.Stamps
	if t.date != nil && t.date.Unix.Size == 0 {
		s, origin, err = t.textStamps(line)
	} else if a, failure := t.OpenOnce(); failure != nil {
		err = failure
	} else {
		defer a.Close() //nolint:errcheck // it was only read
		s, origin, err = t.numberStamps(a, line)
	}
	if err != nil {
		return 0, err
	}
	read := s.Read
	s.Count, s.Read = picked.Count, func(dst []float64, first int64) error {
		if err := ctx.Err(); err != nil {
			return err
		}
		return read(dst, first)
	}
	if t.plus == nil {
		return origin, use(s)
	}
	var start float64
	more, err := t.plus.withStamps(ctx, picked, func(other clock.Stamps) (err error) {
		if s, start, err = s.Plus(other, t.plusUnit); err != nil {
			return err
		}
		return use(s)
	})
	return origin + start + more*t.plusUnit, err
}

// relative is the precision of a difference that was worked out in float64.
const relative = 0x1p-50

func (t *timeAxis) numberStamps(a *hdf5.Array, line storage.Line) (s clock.Stamps, origin float64, err error) {
	var number, stored sample.Number
	if t.date != nil {
		number, stored = t.date.Unix, t.date.Unix
		if t.Element.Foreign {
			return s, 0, errors.New("only PyTables reads its type beside members of varying length")
		}
	} else if f, err := fieldOf(a.Delivered, t.field.Name); err != nil {
		return s, 0, err
	} else {
		number, stored = t.numbers(f)[0], t.field.Parts[0]
	}
	if err := a.CheckFilled(line); err != nil {
		return s, 0, err
	}
	if number.Kind == sample.Offset {
		number.Kind = sample.Unsigned
	}
	format := sample.Format{Size: a.Delivered.Size, Parts: []sample.Number{number}, Fills: t.fills(a, []sample.Number{number})}
	s.Whole, s.Epsilon = stored.Kind != sample.Float && t.date == nil, 0x1p-52
	if number.Size == 8 && number.Kind != sample.Float {
		return t.wideStamps(a, format, line)
	}
	if stored.Kind == sample.Float && stored.Size <= 4 {
		s.Epsilon = 0x1p-23
	} else if s.Whole && stored.Size <= 4 {
		s.Period = math.Ldexp(1, 8*stored.Size)
	}
	stream := a.Stream(format, line)
	s.Read = func(dst []float64, first int64) error {
		err := stream.Read(sample.Buffer{Double: dst}, first)
		for i, t := range dst {
			if math.IsInf(t, 0) {
				dst[i] = math.NaN()
			}
		}
		return err
	}
	return s, 0, nil
}

// wideStamps reads 64-bit integers by halves, since a float64 would round
// nanoseconds since 1970 to 256.
func (t *timeAxis) wideStamps(a *hdf5.Array, whole sample.Format, line storage.Line) (s clock.Stamps, origin float64, err error) {
	high, low := whole.Parts[0], whole.Parts[0]
	if high.Size, low.Size, low.Kind = 4, 4, sample.Unsigned; high.BigEndian {
		low.At += 4
	} else {
		high.At += 4
	}
	weights := [2]float64{0x1p32, 1}
	if t.date != nil {
		weights = [2]float64{1, 1e-6}
	}
	halves := a.Stream(sample.Format{Size: whole.Size, Parts: []sample.Number{high, low}}, line)
	var start [2]float64
	err = halves.Read(sample.Buffer{Double: start[:]}, 0)
	since := func(high, low float64) float64 { return (high-start[0])*weights[0] + (low-start[1])*weights[1] }
	missing := append(whole.Fills, [2]float64{math.MinInt64, math.MinInt64}) // numpy's "not a time"
	var buffer []float64
	s = clock.Stamps{Whole: t.date == nil, Epsilon: relative, Zero: since(0, 0), Read: func(dst []float64, first int64) error {
		buffer = slices.Grow(buffer[:0], 2*len(dst))[:2*len(dst)]
		err := halves.Read(sample.Buffer{Double: buffer}, first)
		for i := range dst {
			high, low := buffer[2*i], buffer[2*i+1]
			if dst[i] = since(high, low); slices.Contains(missing, [2]float64{high*0x1p32 + low, high*0x1p32 + low}) {
				dst[i] = math.NaN()
			}
		}
		return err
	}}
	return s, -s.Zero, err
}

// textStamps reads dates, or times of day that span less than one.
func (t *timeAxis) textStamps(line storage.Line) (s clock.Stamps, origin float64, err error) {
	texts := func(first int64, count int) ([]string, error) {
		part := route{{line: line}}.narrowed(first, int64(count))[0].line
		return t.ReadTexts(t.date.Name, part)
	}
	head, err := texts(0, 1)
	if err != nil {
		return s, 0, err
	}
	day := ""
	start, ok := quantity.ParseDate(head[0])
	if !ok && strings.Count(head[0], ":") == 2 {
		day = "1970-01-01 "
		start, ok = quantity.ParseDate(day + head[0])
	}
	if !ok {
		return s, 0, fmt.Errorf("%w: %.40q", errNotDates, head[0])
	}
	return clock.Stamps{Epsilon: relative, Zero: -quantity.Seconds(start), Read: func(dst []float64, first int64) error {
		dates, err := texts(first, len(dst))
		for i, text := range dates {
			date, ok := quantity.ParseDate(day + text)
			if day != "" && date.Before(start.Add(-time.Minute)) {
				date = date.AddDate(0, 0, 1)
			}
			if dst[i] = date.Sub(start).Seconds(); !ok || text == "" {
				dst[i] = math.NaN()
			}
		}
		return err
	}}, quantity.Seconds(start), nil
}
