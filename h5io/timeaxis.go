package h5io

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/tonewalk/tonewalk/h5io/internal/convention"
	"github.com/tonewalk/tonewalk/h5io/internal/hdf5"
	"github.com/tonewalk/tonewalk/internal/quantity"
)

// timeAxis is a vector, or a column of a table, that gives each sample's time.
type timeAxis struct {
	*object
	// label is the name of the column, if it is one.
	label string
	// The stamps are in the field, unless they are in the date.
	field field
	date  *hdf5.Date
	// They run along one axis, at one index of any other.
	along  int
	column int64
	unit   string
	// counts marks one whose unit is the sample or the tick, which only a stated rate turns into time.
	counts bool
	// unsure marks one that counts only if its values are those of a clock.
	unsure bool
	// chosen marks one that the user named. To its stamps are added those of plus, if
	// that is not nil, each worth plusUnit of its own.
	chosen   bool
	plus     *timeAxis
	plusUnit float64
}

func (t *timeAxis) String() string {
	name := strings.TrimSuffix(t.Path+"."+t.label, ".")
	if t.plus != nil {
		return name + "+" + t.plus.String()
	}
	return name
}

func (t *timeAxis) count() int64 { return t.Shape[t.along] }

// length returns the length of the dataset's longest axis.
func (o *object) length() int64 { return slices.Max(append([]int64{0}, o.Shape...)) }

// isVector reports whether at most one axis is longer than 1.
func (o *object) isVector() bool { return len(o.Shape) > 0 && o.Elements() == float64(o.length()) }

// asTimeAxis returns a vector, or the column with a label, as times, if it can be that.
func (o *object) asTimeAxis(ctx context.Context, label string) *timeAxis {
	if o == nil || !o.IsDataset || o.convention().Valueless || o.convention().NotNumbers && !o.isTruths() {
		return nil
	}
	t := &timeAxis{object: o, label: label, along: slices.Index(o.Shape, o.length())}
	member := label
	if axis, index := o.findColumn(ctx, label); axis >= 0 {
		t.along, t.column, member = 1-axis, index, ""
	} else if !o.isVector() {
		return nil
	}
	if i := slices.IndexFunc(o.Element.Dates, func(d hdf5.Date) bool { return d.Name == member }); i >= 0 {
		t.date, t.unit = &o.Element.Dates[i], "s"
		return t
	}
	var err error
	if t.field, err = fieldOf(o.Element, member); err != nil || t.field.IsComplex() {
		return nil
	}
	named, isNamed := quantity.MayBeTime(cmp.Or(label, o.variable().name()))
	if label == "" {
		t.unit = o.text("units", "unit", "uom", "time_unit", "time_units")
	} else {
		t.unit = o.columnUnit(ctx, label)
	}
	if seconds, _ := quantity.TimeUnit(t.unit); seconds == 0 && quantity.Mentions(t.unit, "utc", "gps", "unix", "posix", "epoch") {
		t.unit = "" // that is an origin
	}
	if t.counts = quantity.IsCount(t.unit); t.counts {
		t.unit = ""
		return t
	}
	t.unit = cmp.Or(t.field.Unit, t.unit, named, o.convention().Ticks.Unit)
	for _, name := range []string{"long_name", "label", "title", "description", "comment"} {
		if t.unit == "" && label == "" && isNamed {
			t.unit = quantity.TimeUnitIn(o.text(name))
		}
	}
	return t
}

// timeAxes returns all that may give the times along an axis, best first: what
// the producer names, the dimension scale, a column of the same table, and
// vectors that are named as such, beside the dataset or above it.
func (o *object) timeAxes(ctx context.Context, axis int) (axes []*timeAxis) {
	scale := o.scale(ctx, axis)
	add := func(t *timeAxis, unsure bool) {
		if t == nil || t.Identity == o.Identity && t.label == "" || !t.hasTimeUnit() {
			return
		}
		if covers := t.covers(o, axis, t.object == scale); covers || t.nearlyCovers(o, axis) {
			t.unsure = unsure || !covers
			axes = append(axes, t)
		}
	}
	group := o.home().parent()
	for _, c := range o.convention().Clocks {
		if t := group.member(c.Dataset).asTimeAxis(ctx, c.Field); t != nil {
			t.unit = cmp.Or(c.Unit, t.unit)
			add(t, c.Unsure)
		}
	}
	if t := scale.asTimeAxis(ctx, ""); t != nil && t.isMarked() {
		add(t, false)
	}
	for _, label := range o.labels(ctx) {
		if _, mayBe := quantity.MayBeTime(label); mayBe {
			add(o.asTimeAxis(ctx, label), !isTimeName(label))
		}
	}
	for _, name := range append(o.axisNames(ctx, axis), strings.Fields(o.text("coordinates"))...) {
		if name == "" || strings.Contains(name, "/") {
			continue
		}
		if t := group.member(name).asTimeAxis(ctx, ""); t != nil && t.isMarked() {
			add(t, false)
		}
	}
	for _, name := range group.timeNames(o.name()) {
		add(group.member(name).content().asTimeAxis(ctx, ""), !isTimeName(name))
	}
	for _, vector := range append(group.unnamedTimes(o.name()), o.timesAbove(group)...) {
		add(vector.asTimeAxis(ctx, ""), true)
	}
	sure := slices.DeleteFunc(slices.Clone(axes), func(t *timeAxis) bool { return t.unsure })
	return append(sure, slices.DeleteFunc(axes, func(t *timeAxis) bool { return !t.unsure })...)
}

// timesAbove returns what is named as times in the groups above the dataset, but for its own.
func (o *object) timesAbove(own *object) (vectors []*object) {
	for _, above := range o.ancestors() {
		for _, name := range above.timeNames("") {
			if above != own && isTimeName(name) {
				vectors = append(vectors, above.member(name).content())
			}
		}
	}
	return vectors
}

// hasTimeAxis reports whether times surely run along an axis.
func (o *object) hasTimeAxis(ctx context.Context, axis int) bool {
	axes := o.timeAxes(ctx, axis)
	return len(axes) > 0 && !axes[0].unsure
}

// covers reports whether the stamps are those of an axis. A writer that is still
// running may have added to one and not yet to the other, and netCDF stores no
// more of a scale than was set.
func (t *timeAxis) covers(o *object, axis int, isScale bool) bool {
	shorter, longer := min(t.count(), o.Shape[axis]), max(t.count(), o.Shape[axis])
	return shorter == longer || (isScale || o.File.Live && o.Shape[axis] == o.length()) && shorter > max(2, longer/2)
}

// nearlyCovers allows for a writer that was stopped between the samples and their
// stamps, for the edges of bins, and for differences of the samples.
func (t *timeAxis) nearlyCovers(o *object, axis int) bool {
	const part = 100
	shorter, longer := min(t.count(), o.Shape[axis]), max(t.count(), o.Shape[axis])
	return o.Shape[axis] == o.length() && isTimeName(t.name()) && longer-shorter <= shorter/part
}

func (t *timeAxis) hasTimeUnit() bool {
	seconds, _ := quantity.TimeUnit(t.unit)
	return seconds != 0 || t.unit == ""
}

// isMarked reports whether the coordinates of an axis are times: by their
// unit, and by their name where there is none.
func (t *timeAxis) isMarked() bool {
	return t.unit != "" && t.date == nil || isTimeName(t.name()) || quantity.Mentions(t.name(), "time", "date")
}

func isTimeName(name string) bool {
	_, is := quantity.IsTime(name)
	return is
}

// timeNames returns the members of a group that are named as a time axis, or
// as that of one dataset: "volts_time" serves "volts", and no other.
func (o *object) timeNames(dataset string) []string {
	if o.times == nil {
		keys := map[string]bool{}
		for _, name := range o.Members {
			keys[quantity.Key(name)] = true
		}
		o.times = map[string][]string{}
		for _, name := range o.Members {
			if _, mayBe := quantity.MayBeTime(name); mayBe {
				owner, _, _ := strings.Cut(quantity.Key(name), "time")
				if !keys[owner] || owner == quantity.Key(name) {
					owner = ""
				}
				o.times[owner] = append(o.times[owner], name)
			}
		}
	}
	const few = 16 // more are a catalogue of events
	names := slices.Clone(o.times[""])
	if key := quantity.Key(dataset); key != "" {
		names = slices.Concat(o.times[key], names)
	}
	if len(names) > few {
		names = slices.DeleteFunc(names, func(name string) bool { return !isTimeName(name) })
	}
	// "ch2_time" is a likelier axis of "ch2_data" than "ch1_time" is.
	isKin := func(name string) bool {
		owner, _, _ := strings.Cut(quantity.Key(name), "time")
		return owner != "" && strings.HasPrefix(quantity.Key(dataset), owner)
	}
	kin := slices.DeleteFunc(slices.Clone(names), func(name string) bool { return !isKin(name) })
	return append(kin, slices.DeleteFunc(names, isKin)...)
}

// unnamedTimes returns the members of a group that may be the times of a dataset
// without the usual name: "time_a" for "a", "t2" for "x2", and any that holds dates.
func (o *object) unnamedTimes(dataset string) (vectors []*object) {
	key := quantity.Key(dataset)
	number := strings.TrimPrefix(key, strings.TrimRight(key, "0123456789"))
	for _, name := range []string{"time" + key, "t" + key, "time" + number, "t" + number} {
		if member := o.memberByKey(name); member != nil && !isTimeName(name) {
			vectors = append(vectors, member)
		}
	}
	const few = 64 // each must be opened
	for i := 0; i < len(o.Members) && len(o.Members) <= few; i++ {
		if _, mayBe := quantity.MayBeTime(o.Members[i]); !mayBe && o.member(o.Members[i]).holdsDates() {
			vectors = append(vectors, o.member(o.Members[i]))
		}
	}
	return vectors
}

// holdsDates reports whether a dataset's type or unit makes it one of dates.
func (o *object) holdsDates() bool {
	unit := o.text("units")
	if seconds, epoch := quantity.TimeUnit(unit); seconds != 0 && (epoch != 0 || quantity.Mentions(unit, "1970")) {
		return true
	}
	return len(o.Element.Fields) == 1 && o.Element.Fields[0].IsDate()
}

// nearUnit returns the unit, and its source, that the dataset or a group above it
// gives to one of some names, as "time_unit" does to "time". Last it looks in the
// subgroups of those groups in which files keep their descriptions.
func (o *object) nearUnit(names ...string) (unit, from string) {
	places := append([]*object{o}, o.ancestors()...)
	for _, group := range o.ancestors() {
		for _, name := range group.descriptions() {
			places = append(places, group.member(name))
		}
	}
	for _, place := range places {
		for _, name := range names {
			if said, ok := place.units()[quantity.Key(name)]; ok {
				return said.Value.(string), said.From
			}
		}
	}
	return "", ""
}

// nearTimeUnit is nearUnit for a time or an interval.
func (o *object) nearTimeUnit(name string) (unit, from string) {
	unit, from = o.nearUnit(name, "time", "t", "timestamp", "timestamps", "x")
	if seconds, _ := quantity.TimeUnit(unit); seconds == 0 {
		return "", ""
	}
	return unit, from
}

// units returns the units that an object states, by the key of what each is for.
func (o *object) units() map[string]convention.Statement {
	if o.unitsFor != nil {
		return o.unitsFor
	}
	o.unitsFor = map[string]convention.Statement{}
	add := func(name, from string, value func() any) {
		subject, ok := strings.CutSuffix(strings.TrimSuffix(quantity.Key(name), "s"), "unit")
		if words := quantity.Words(name); len(words) > 1 && strings.TrimSuffix(words[0], "s") == "unit" {
			subject, ok = strings.Join(words[1:], ""), true
		} else if o.IsGroup && quantity.Key(o.name()) == "units" {
			subject, ok = quantity.Key(name), true
		}
		if !ok || subject == "" {
			return
		}
		if text, ok := value().(string); ok {
			o.unitsFor[subject] = convention.Statement{Value: strings.TrimSpace(text), From: from}
		}
	}
	for _, name := range o.Members {
		add(name, o.memberPath(name), func() any { return o.member(name).value() })
	}
	for _, attr := range o.Attrs {
		add(attr.Name, o.Path+"@"+attr.Name, func() any { return single(attr.Value) })
	}
	return o.unitsFor
}

// descriptions returns the members of a group that are named as holding metadata.
func (o *object) descriptions() []string {
	if o.described == nil {
		o.described = slices.DeleteFunc(append([]string{}, o.Members...), func(name string) bool {
			return !quantity.Mentions(name, "meta", "metadata", "header", "info", "config", "settings", "setup", "params", "parameters", "units")
		})
	}
	return o.described
}
