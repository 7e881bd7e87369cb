package h5io

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/tonewalk/tonewalk/h5io/internal/sample"
	"github.com/tonewalk/tonewalk/internal/clock"
	"github.com/tonewalk/tonewalk/internal/quantity"
	"github.com/tonewalk/tonewalk/internal/usertext"
)

// parseTimeUnits returns the one or two units in the text of --time-units, as [quantity.TimeUnit] reads them.
func parseTimeUnits(text string) (units [2]string, err error) {
	parts := []string{text}
	if seconds, _ := quantity.TimeUnit(text); seconds == 0 { // the date in a unit may hold a + too
		parts = strings.SplitN(text, "+", len(units))
	}
	for i, unit := range parts {
		if clockRate, isTick := strings.CutPrefix(unit, "1/"); isTick {
			if hertz, err := quantity.Read(quantity.Rate, clockRate, ""); err == nil {
				unit = fmt.Sprint(1/hertz, " s")
			}
		}
		if slices.Contains([]string{"year", "years", "yr"}, unit) {
			unit = "365.25 day" // Julian; a file's own "years" may be any calendar's
		}
		if seconds, _ := quantity.TimeUnit(unit); seconds == 0 && text != "" {
			return units, fmt.Errorf("--time-units %.40q is no unit of time; give s, ms, us, ns, day, year, mjd, or a tick such as 1/60MHz", text)
		}
		units[i] = unit
	}
	return units, nil
}

// companions lists the names of what describes the samples.
func (q Query) companions() []string {
	flag, _ := q.flag()
	return slices.DeleteFunc(append(strings.Split(q.Time, "+"), q.Time, q.Errors, flag), func(name string) bool { return name == "" })
}

// describes reports whether a column holds the times, the errors or the flags, and so no samples.
func (q Query) describes(label string) bool { return indexOfName(q.companions(), label) >= 0 }

// describesWith is describes for a dataset.
func (q Query) describesWith(o *object) bool { return slices.ContainsFunc(q.companions(), o.isCalled) }

// isCalled reports whether a user may mean the dataset by a name. One that was imported
// from a text also goes by the name and the number of its column.
func (o *object) isCalled(name string) bool {
	return o.Path == path.Join("/", name) || indexOfName([]string{o.name(), o.text("source_name"), o.text("source_column")}, name) >= 0
}

// findVector returns what a flag names as having a value for each index of an axis: a column
// of the same table, a dataset beside it or anywhere, or a column of a table beside it.
func (o *object) findVector(ctx context.Context, flag, name string, axis int) (*timeAxis, error) {
	var found *timeAxis
	known := o.labels(ctx)
	if i := indexOfName(known, name); i >= 0 {
		found = o.asTimeAxis(ctx, known[i])
	} else if near := o.sibling(name); near.err == nil {
		found = near.content().asTimeAxis(ctx, "")
	}
	if found == nil {
		everything, err := o.catalog.search(ctx)
		if err != nil {
			return nil, err
		}
		for _, other := range everything {
			if other.err != nil || !other.IsDataset || other == o || found != nil {
				continue
			}
			if other.isCalled(name) {
				found = other.asTimeAxis(ctx, "")
			} else if labels := other.labels(ctx); other.parent() == o.parent() && slices.Contains(labels, name) {
				found = other.asTimeAxis(ctx, name)
			} else if slices.Contains(other.Shape, o.Shape[axis]) {
				known = append(known, cmp.Or(other.text("source_name"), other.text("source_column"), other.name()))
			}
		}
	}
	switch {
	case found == nil && len(known) == 0:
		return nil, fmt.Errorf("%s %.60q: the file has no such column or dataset, nor any other of this length", flag, name)
	case found == nil:
		return nil, fmt.Errorf("%s %.60q is no column or dataset of real numbers; %sthe file has %s", flag, name, usertext.Suggest(name, known), abridged(known))
	case !found.covers(o, axis, false):
		return nil, fmt.Errorf("%s %s has %d values for %d samples; name one of the same length", flag, found, found.count(), o.Shape[axis])
	}
	return found, nil
}

// chosenAxes returns the time axis that a request names, or else those that the file offers.
func (o *object) chosenAxes(ctx context.Context, r request, axis int) ([]*timeAxis, error) {
	if r.Time == "" {
		axes := o.timeAxes(ctx, axis)
		if r.TimeUnits != "" && len(axes) == 0 {
			return nil, errors.New("has no time axis for --time-units; name one with --time")
		}
		for _, t := range axes {
			t.takeUnit(r.timeUnits[0])
		}
		return axes, nil
	}
	t, err := o.findVector(ctx, "--time", r.Time, axis)
	if first, second, isSum := strings.Cut(r.Time, "+"); err != nil && isSum {
		if t, err = o.findVector(ctx, "--time", first, axis); err == nil {
			t.plus, err = o.findVector(ctx, "--time", second, axis)
		}
	}
	if err != nil {
		return nil, err
	}
	t.chosen = true
	if t.takeUnit(r.timeUnits[0]); !t.hasTimeUnit() {
		return nil, fmt.Errorf("--time %s is in %.40q, which is no unit of time; give --time-units", t, t.unit)
	}
	if t.plus != nil {
		if t.unit == "" { // what is added to is a date
			var first [1]float64
			origin, _ := t.withStamps(ctx, wholeOf(1), func(s clock.Stamps) error { return s.Read(first[:], 0) }) // the fit reports a failure
			t.unit = cmp.Or(clock.Bare{First: origin + first[0], Last: origin + first[0], Step: 1}.Unit(), "s")
		}
		t.plus.takeUnit(r.timeUnits[1])
		whole, _ := quantity.TimeUnit(t.unit)
		part, _ := quantity.TimeUnit(t.plus.unit)
		t.plusUnit = cmp.Or(part, 1) / whole
	}
	return []*timeAxis{t}, nil
}

// takeUnit lets the user's unit, if there is one, win over that of any stamps but dates.
func (t *timeAxis) takeUnit(unit string) {
	if unit != "" && t.date == nil {
		t.unit, t.counts = unit, false
	}
}

// readErrors returns the standard errors of the picked samples and their unit, or nil without a name.
func (v view) readErrors(ctx context.Context, name string) (values []float64, unit string, err error) {
	if name == "" {
		return nil, "", nil
	}
	t, err := v.findVector(ctx, "--errors", name, v.time)
	if err != nil {
		return nil, "", err
	}
	picked := v.ranges[v.time]
	if picked.Count > clock.MaxUneven {
		return nil, "", fmt.Errorf("has %d samples, and --errors can be read for %d; pick a stretch with --slice", picked.Count, clock.MaxUneven)
	}
	s, _, err := v.catalog.follow(route{t.strand(v)})
	if values = make([]float64, picked.Count); err == nil {
		err = s.Read(sample.Buffer{Double: values}, 0)
	}
	packing := t.packing(t.field, cmp.Or(t.columnUnit(ctx, t.label), t.valueUnit()))
	for i := range values {
		values[i] = packing.Scale*values[i] + packing.Offset
	}
	return values, packing.Units, err
}
