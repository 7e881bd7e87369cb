package h5io

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/tonewalk/tonewalk/h5io/internal/index"
	"github.com/tonewalk/tonewalk/h5io/internal/sample"
	"github.com/tonewalk/tonewalk/h5io/internal/storage"
	"github.com/tonewalk/tonewalk/h5io/internal/stream"
	"github.com/tonewalk/tonewalk/internal/quantity"
)

// timeAxis is a vector, or a column of a table, that gives each sample's time.
type timeAxis struct {
	*object
	field field
	unit  string
}

func (t *timeAxis) String() string { return strings.TrimSuffix(t.Path+"."+t.field.Name, ".") }

// length returns the length of the dataset's longest axis.
func (o *object) length() int64 { return slices.Max(append([]int64{0}, o.Shape...)) }

// asTimeAxis returns a dataset as the times of count samples, if it can be that.
func (o *object) asTimeAxis(count int64) *timeAxis {
	if o == nil || o.length() != count || o.Elements() != float64(count) || len(o.Element.Fields) != 1 ||
		o.Element.Fields[0].IsComplex() || o.convention().Valueless {
		return nil
	}
	unit, _ := quantity.IsTime(o.name())
	return &timeAxis{o, o.Element.Fields[0], cmp.Or(o.text("units", "unit"), unit)}
}

// timeAxisOf returns the times along an axis: from its dimension scale, from a
// column of the same table, or from a sibling that is named as such.
func (o *object) timeAxisOf(ctx context.Context, axis int) *timeAxis {
	if t := o.scale(ctx, axis).asTimeAxis(o.Shape[axis]); t != nil && t.isTime() {
		return t
	}
	for _, f := range o.Element.Fields {
		if unit, ok := quantity.IsTime(f.Name); ok && !f.IsComplex() && len(o.Shape) == 1 && len(o.Element.Fields) > 1 {
			return &timeAxis{o, f, unit}
		}
	}
	group := o.home().parent()
	for _, name := range append(o.axisNames(ctx, axis), group.timeNames()...) {
		if name == "" || strings.Contains(name, "/") {
			continue
		}
		if t := group.member(name).asTimeAxis(o.Shape[axis]); t != nil && t.Identity != o.Identity && t.isTime() {
			return t
		}
	}
	return nil
}

// timeNames returns the members of a group that are named as a time axis.
func (o *object) timeNames() []string {
	if o.times == nil {
		o.times = slices.DeleteFunc(append([]string{}, o.Members...), func(name string) bool {
			_, ok := quantity.IsTime(name)
			return !ok
		})
	}
	return o.times
}

// isTime goes by the unit, and by the name where there is none.
func (t *timeAxis) isTime() bool {
	if t.unit != "" {
		seconds, _ := quantity.TimeUnit(t.unit)
		return seconds != 0
	}
	_, named := quantity.IsTime(t.name())
	return named || quantity.Mentions(t.name(), "time")
}

// addAxisClaims adds the rate and the start that the series' time axis gives.
func (o *object) addAxisClaims(ctx context.Context, claims []claim, a arrangement) ([]claim, error) {
	t, picked := o.timeAxisOf(ctx, a.time), a.ranges[a.time]
	if t == nil || picked.Count < 2 {
		return claims, nil
	}
	even, err := t.measure(picked)
	if err != nil {
		return claims, err
	}
	seconds, epoch := quantity.TimeUnit(cmp.Or(t.unit, "s"))
	step := even.step / float64(picked.Step) * seconds
	rate := claim{kind: quantity.Rate, value: quantity.Round(1/step, even.doubt), from: t.String(), doubt: even.doubt}
	if t.unit == "" {
		// Without a unit it may count samples or milliseconds, and yields to a rate that explains it so.
		explains := func(c claim) bool {
			thousands := math.Log10(c.value*step) / 3
			return c.kind == quantity.Rate && c.err == nil && (step == 1 || math.Abs(thousands-math.Round(thousands)) < 1e-4+even.doubt)
		}
		if slices.ContainsFunc(claims, explains) {
			return claims, nil
		}
		if rate.from += " (taken as seconds)"; t.field.Parts[0].Kind != sample.Float {
			rate.from, rate.err = t.String(), errors.New("it holds whole numbers of no stated unit")
		}
	}
	start := claim{kind: quantity.Start, value: epoch + even.first*seconds - float64(picked.Start)*step, from: rate.from, err: rate.err}
	return append(claims, rate, start), nil
}

// spacing describes a run of evenly spaced values.
type spacing struct {
	first, step float64
	// doubt is the relative error of step.
	doubt float64
}

// measure returns the spacing of the picked times, which must be uniform.
func (t *timeAxis) measure(picked index.Range) (spacing, error) {
	key := fmt.Sprint(t.field.Name, picked)
	if known, ok := t.spacings[key]; ok {
		return known, nil
	}
	line := storage.Line{Origin: make([]int64, len(t.Shape)), Step: picked.Step, Count: picked.Count, Span: 1}
	line.Axis = slices.Index(t.Shape, t.length())
	line.Origin[line.Axis] = picked.Start
	a, err := t.OpenOnce()
	if err != nil {
		return spacing{}, fmt.Errorf("its time axis %s cannot be read, so give --rate: %w", t, err)
	}
	defer a.Close() //nolint:errcheck // it was only read
	f, err := fieldOf(a.Delivered, t.field.Name)
	if err != nil {
		return spacing{}, err
	}
	number := f.Parts[0]
	if number.Kind == sample.Offset {
		number.Kind = sample.Unsigned
	}
	times := a.Stream(sample.Format{Size: a.Delivered.Size, Parts: []sample.Number{number}}, line)
	r, err := measureRamp(times, 1, picked.Count, t.field.Parts[0])
	if err != nil {
		return spacing{}, fmt.Errorf("its time axis %s %w; pick an even stretch with --slice, or give --rate to take the samples as even", t, err)
	}
	t.spacings = map[string]spacing{key: r}
	return r, nil
}

// isRamp reports whether a dataset is a vector of evenly rising values.
func (o *object) isRamp() bool {
	t := o.asTimeAxis(o.length())
	if t == nil || o.length() < 2 {
		return false
	}
	_, err := t.measure(index.Range{Step: 1, Count: o.length()})
	return err == nil
}

// measureRamp fails unless the first value of each sample lies on a rising
// line. A long series is sampled: a gap anywhere moves all that follows it.
func measureRamp(s stream.Stream, values int, count int64, stored sample.Number) (spacing, error) {
	const (
		windows, window = 64, 4096
		// jitter is how far a time may lie from its place, in steps.
		jitter = 0.1
	)
	buffer := make([]float64, values*int(min(count, window)))
	var ends [2]float64
	for i, at := range []int64{0, count - 1} {
		if err := s.Read(sample.Buffer{Double: buffer[:values]}, at); err != nil {
			return spacing{}, fmt.Errorf("cannot be read: %w", err)
		}
		ends[i] = buffer[0]
	}
	r := spacing{first: ends[0], step: (ends[1] - ends[0]) / float64(count-1)}
	if !(r.step > 0) || math.IsInf(r.step, 0) {
		return spacing{}, fmt.Errorf("does not rise: it runs from %g to %g", ends[0], ends[1])
	}
	rounding := resolution(stored, max(math.Abs(ends[0]), math.Abs(ends[1])), r.step)
	worst, worstAt := 0.0, int64(0)
	for first := int64(0); first < count; first += max(window, count/windows) {
		part := buffer[:values*int(min(window, count-first))]
		if err := s.Read(sample.Buffer{Double: part}, first); err != nil {
			return spacing{}, fmt.Errorf("cannot be read: %w", err)
		}
		for i := range int64(len(part) / values) {
			if off := math.Abs(part[int(i)*values] - r.first - float64(first+i)*r.step); !(off <= worst) && !math.IsNaN(worst) {
				worst, worstAt = off, first+i
			}
		}
	}
	if !(worst <= jitter*r.step+rounding) {
		return spacing{}, fmt.Errorf("is not uniform: sample %d lies %.3g steps from its place", worstAt, worst/r.step)
	}
	r.doubt = max(worst, rounding) / (ends[1] - ends[0])
	return r, nil
}

// resolution returns the rounding error of stored times up to a magnitude.
func resolution(stored sample.Number, magnitude, step float64) float64 {
	switch {
	case stored.Kind == sample.Float && stored.Size <= 4:
		return magnitude * 0x1p-23
	case stored.Kind != sample.Float && step > 2 && step != math.Round(step):
		return 1 + magnitude*0x1p-52
	}
	return magnitude * 0x1p-52
}
