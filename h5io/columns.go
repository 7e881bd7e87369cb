package h5io

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/tonewalk/tonewalk/h5io/internal/convention"
	"github.com/tonewalk/tonewalk/h5io/internal/index"
	"github.com/tonewalk/tonewalk/internal/clock"
	"github.com/tonewalk/tonewalk/internal/quantity"
)

// maxNames bounds a list of the names of channels.
const maxNames = 1 << 17

// channelNames returns a name for each index of an axis, or nil.
func (o *object) channelNames(ctx context.Context, axis int) []string {
	names, known := o.named[axis]
	if !known {
		if o.named == nil {
			o.named = map[int][]string{}
		}
		names = o.findChannelNames(ctx, axis)
		o.named[axis] = names
	}
	return names
}

func (o *object) findChannelNames(ctx context.Context, axis int) []string {
	count := o.Shape[axis]
	if len(o.Shape) < 2 || count > maxNames {
		return nil
	}
	if columns := o.convention().Columns; columns != nil {
		if axis == 1 && int64(len(columns)) == count {
			return columns
		}
		return nil
	}
	var lists [][]string
	if axis == 1 {
		lists = append(lists, o.convention().Channels)
	}
	read := func(vector *object) {
		if vector != nil && vector.length() == count && len(vector.Element.Fields) == 0 {
			lists = append(lists, vector.texts())
		}
	}
	if scale := o.scale(ctx, axis); scale != nil && !isTimeName(scale.name()) && !quantity.Mentions(scale.name(), "time", "date") {
		read(scale)
	}
	const keys = "channelnames channellabels chnames channels columnnames colnames columns"
	group := o.home().parent()
	for key := range strings.FieldsSeq(keys) {
		lists = append(lists, listed(o.attr(key)), listed(group.attr(key)))
		read(group.memberByKey(key))
	}
	lists = append(lists, listed(o.attr("labels", "names")))
	for _, list := range lists {
		if int64(len(list)) == count && len(slices.Compact(slices.Sorted(slices.Values(list)))) == len(list) {
			return list
		}
	}
	return o.impliedNames(ctx, axis)
}

// impliedTime names a first column that only its values show to be time. The name
// is not plainly that of a time axis, so whatever the file states wins over it.
const impliedTime = "column0_time"

// impliedNames names the few columns of a bare matrix, if the first is a clock's
// and the last is not.
func (o *object) impliedNames(ctx context.Context, axis int) []string {
	const fewColumns = 8
	count, meaning := o.Shape[axis], o.convention()
	if len(o.Shape) != 2 || count < 2 || count > fewColumns || len(o.Element.Fields) != 1 || meaning.Series || meaning.ChannelsSecond {
		return nil
	}
	f := o.Element.Fields[0]
	if f.Name != "" || f.IsComplex() || slices.ContainsFunc(o.axisNames(ctx, axis), func(name string) bool { return name != "" }) {
		return nil
	}
	ticks := func(column int64) bool {
		t := timeAxis{object: o, field: f, along: 1 - axis, column: column}
		head := index.Range{Step: 1, Count: min(t.count(), rampLooked)}
		return head.Count >= rampEnough && t.measure(ctx, head, func(s clock.Stamps) (clock.Grid, error) {
			if !isClocklike(s) {
				return clock.Grid{}, clock.ErrUneven
			}
			return clock.Grid{}, nil
		}).err == nil
	}
	if !ticks(0) || ticks(count-1) {
		return nil
	}
	names := []string{impliedTime}
	for i := int64(1); i < count; i++ {
		names = append(names, fmt.Sprint("column", i))
	}
	return names
}

// So many values are enough to tell a clock from a signal, and so many are looked at.
const rampEnough, rampLooked = 16, 4096

// isClocklike reports whether a few values rise as the stamps of a clock do.
func isClocklike(s clock.Stamps) bool {
	values := make([]float64, s.Count)
	if s.Read(values, 0) != nil {
		return false
	}
	// A clock is set back now and then at most, and a signal falls as often as it rises.
	const rarely = 20
	var rises, falls int
	for i := 1; i < len(values); i++ {
		if values[i] > values[i-1] {
			rises++
		} else if values[i] < values[i-1] {
			falls++
		}
	}
	if falls > rises/rarely {
		return false
	}
	g, err := clock.Fit(s, 0)
	return err == nil && g.Used() >= rampEnough || errors.Is(err, clock.ErrCoarse) && values[0] < values[len(values)-1]
}

// listed returns the names in an attribute, which may hold them all in one text.
func listed(value any) []string {
	names, _ := value.([]string)
	if text, ok := value.(string); ok {
		names = strings.FieldsFunc(text, func(r rune) bool { return strings.ContainsRune(",;\t\n", r) })
	}
	trimmed := make([]string, len(names))
	for i, name := range names {
		trimmed[i] = strings.TrimSpace(name)
	}
	return trimmed
}

// findColumn returns the axis of a matrix, and the index on it, that has a name; or -1.
func (o *object) findColumn(ctx context.Context, name string) (axis int, at int64) {
	for axis := len(o.Shape) - 1; axis >= 0 && len(o.Shape) == 2 && name != ""; axis-- {
		if i := indexOfName(o.channelNames(ctx, axis), name); i >= 0 {
			return axis, int64(i)
		}
	}
	return -1, 0
}

// indexOfName finds a name as it is spelt, or else in any case.
func indexOfName(names []string, name string) int {
	if i := slices.Index(names, name); i >= 0 {
		return i
	}
	return slices.IndexFunc(names, func(other string) bool { return strings.EqualFold(other, name) })
}

// labels returns the names of all the columns of a table, whether they are the
// members of a compound or the entries of an axis.
func (o *object) labels(ctx context.Context) []string {
	labels := fieldNames(slices.Concat(o.Element.Fields, o.Element.Flags))
	for _, date := range o.Element.Dates {
		labels = append(labels, date.Name)
	}
	for axis := 0; axis < len(o.Shape) && len(o.Shape) == 2; axis++ {
		labels = append(labels, o.channelNames(ctx, axis)...)
	}
	return slices.DeleteFunc(labels, func(label string) bool { return label == "" })
}

// isClock reports whether a column holds times or the numbers of the rows.
func (o *object) isClock(label string) bool {
	_, mayBe := quantity.MayBeTime(label)
	return mayBe || label != "" && slices.ContainsFunc(o.convention().Clocks, func(c convention.Clock) bool {
		return c.Field == label && c.Dataset == o.name()
	})
}

// columnUnit returns the unit of a column: from an attribute named after it,
// from a list with one for each, or from its own name.
func (o *object) columnUnit(ctx context.Context, label string) string {
	if label == "" {
		return ""
	}
	unit, each, labels := o.unitOf(label), listed(o.attr("units", "column_units")), o.labels(ctx)
	if i := slices.Index(labels, label); i >= 0 && len(each) == len(labels) && len(each) > 1 && len(o.Element.Dates) == 0 {
		unit = cmp.Or(unit, each[i])
	}
	// PyTables numbers the attributes of a table's columns.
	for _, attr := range o.Attrs {
		if field, ok := strings.CutSuffix(attr.Name, "_NAME"); ok && unit == "" && single(attr.Value) == any(label) {
			unit = o.unitOf(field)
		}
	}
	return quantity.Bare(cmp.Or(unit, quantity.UnitIn(label)))
}

// valueUnit returns the unit of all of a dataset's values. Those of a tone's
// frequency and phase decide how it is analysed, and are looked for further.
func (o *object) valueUnit() string {
	if unit := o.text("units", "unit", "yunits", "yunit"); unit != "" {
		return quantity.Bare(unit)
	}
	o = o.variable()
	if unit := o.parent().units()[quantity.Key(o.name())]; unit.From != "" {
		return quantity.Bare(unit.Value.(string))
	}
	return quantity.ToneUnitIn(o.name())
}
