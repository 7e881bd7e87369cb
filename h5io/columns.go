package h5io

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/tonewalk/tonewalk/h5io/internal/convention"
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
	return nil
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
	labels := fieldNames(o.Element.Fields)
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
	return cmp.Or(unit, quantity.UnitIn(label))
}
