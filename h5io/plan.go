package h5io

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/tonewalk/tonewalk/h5io/internal/hdf5"
	"github.com/tonewalk/tonewalk/h5io/internal/index"
	"github.com/tonewalk/tonewalk/h5io/internal/sample"
	"github.com/tonewalk/tonewalk/h5io/internal/stream"
	"github.com/tonewalk/tonewalk/internal/clock"
	"github.com/tonewalk/tonewalk/internal/quantity"
	"github.com/tonewalk/tonewalk/internal/usertext"
)

// plan is one whole series in one file, before --start and --end.
type plan struct {
	route               route
	isComplex, isDouble bool
	blank               float64
	info                Info
	// runs place the route's samples in time, unless they are nil.
	runs []stream.Run
	// These are the relative error of the rate, and the error of the start in samples.
	doubt, jitter float64
	// times and stamps are as in a timeline. The errors are those of the stored samples.
	times  *clock.Times
	stamps func() ([]float64, error)
	errors []float64
	// stack takes the place of the route, where the samples are stored as their transforms.
	stack *stack
}

// placed returns the runs, even if there is just the one.
func (p plan) placed() []stream.Run {
	if p.runs == nil {
		return []stream.Run{{Count: p.route.count()}}
	}
	return p.runs
}

// length returns the number of samples, with the gaps.
func (p plan) length() int64 { return endOf(p.placed()) }

func endOf(runs []stream.Run) int64 { return runs[len(runs)-1].Start + runs[len(runs)-1].Count }

// plans returns the series that a request picks from the file.
func (cat *catalog) plans(ctx context.Context, r request) ([]plan, error) {
	objects, err := cat.match(ctx, r.Query)
	if err != nil {
		return nil, err
	}
	var all []plan
	for _, o := range objects {
		plans, err := o.plans(ctx, r)
		if err != nil {
			return nil, o.fail(err)
		}
		all = append(all, plans...)
	}
	return all, nil
}

// view is a dataset seen as a number of channels.
type view struct {
	*object
	arrangement
	// fields has several entries only where the channels are the columns of a table.
	fields []field
	// names holds one for each channel, if the file gives them.
	names []string
}

func (v view) nameOf(channel int64) string {
	if v.names == nil {
		return ""
	}
	return v.names[channel]
}

// named returns the channel with a name.
func (v view) named(name string) (int64, error) {
	if i := indexOfName(v.names, name); i >= 0 {
		return int64(i), nil
	}
	if v.names == nil {
		return 0, fmt.Errorf("has no channel %q, nor any names for its channels; give a number from 0 to %d", name, v.channels()-1)
	}
	return 0, fmt.Errorf("has no channel %q; %sit has %s", name, usertext.Suggest(name, v.names), abridged(v.names))
}

// findNames returns the names of the channels, if they are fields or lie along one axis.
func (v view) findNames(ctx context.Context) (names []string) {
	axes := v.others
	if len(axes) == 0 && len(v.Shape) == 2 && !v.paired {
		axes = []int{1 - v.time}
	}
	if len(v.others) == 0 && v.fields[0].Name != "" {
		return fieldNames(v.fields)
	} else if len(axes) != 1 || len(v.fields) > 1 {
		return nil
	}
	all, picked := v.channelNames(ctx, axes[0]), v.ranges[axes[0]]
	for i := int64(0); all != nil && i < picked.Count; i++ {
		names = append(names, all[picked.Start+i*picked.Step])
	}
	return names
}

// data returns the channels that hold no clock, and no errors.
func (v view) data(q Query, channels []index.Channel) []index.Channel {
	data := slices.DeleteFunc(slices.Clone(channels), func(c index.Channel) bool { return v.isClock(v.nameOf(c.Real)) || q.describes(v.nameOf(c.Real)) })
	if len(data) == 0 {
		return channels
	}
	return data
}

// columns returns the named channels that hold data, and their names.
func (v view) columns(q Query) (channels []index.Channel, names []string) {
	for i := range v.names {
		channels = append(channels, index.Channel{Real: int64(i)})
	}
	channels = v.data(q, channels)
	for _, c := range channels {
		names = append(names, v.names[c.Real])
	}
	return channels, names
}

func (v view) channels() int64 { return v.arrangement.channels() * int64(len(v.fields)) }

func (v view) field(channel int64) field { return v.fields[channel%int64(len(v.fields))] }

func (v view) strand(channel int64) strand {
	return strand{dataset: v.Path, field: v.field(channel).Name, line: v.line(channel / int64(len(v.fields)))}
}

func (o *object) view(ctx context.Context, r request) (v view, err error) {
	switch {
	case o.err != nil:
		return v, o.err
	case !o.IsDataset:
		return v, errors.New("is not a dataset")
	case len(o.Element.Fields) == 0:
		return v, errors.New("is not numeric: it holds neither integers nor floats, real or complex")
	case len(o.Shape) == 0:
		return v, errors.New("is a single value, not a series")
	}
	if err := o.CheckSize(); err != nil {
		return v, err
	}
	v = view{object: o, fields: o.signals()}
	if axis, _ := o.findColumn(ctx, r.Field); r.Field != "" && axis < 0 {
		f, err := fieldOf(o.Element, r.Field)
		if labels := o.labels(ctx); err != nil && len(o.Element.Fields) == 1 && len(labels) > 0 {
			return v, fmt.Errorf("has no field %q; it has %s", r.Field, abridged(labels))
		} else if err != nil {
			return v, err
		}
		v.fields = []field{f}
	}
	if v.arrangement, err = o.arrange(ctx, r, v.fields[0]); err == nil {
		v.names = v.findNames(ctx)
	}
	if axis, _ := o.findColumn(ctx, impliedTime); axis >= 0 {
		v.notes = append(v.notes, "the first column rises like a clock, and is taken for times and not for samples")
	}
	return v, err
}

// chosen returns the channels that the request picks.
func (v view) chosen(r request) ([]index.Channel, error) {
	columns, names := v.columns(r.Query)
	isMatrix := v.names != nil && v.fields[0].Name == ""
	switch {
	case isMatrix && r.Field != "":
		at, err := v.named(r.Field)
		return []index.Channel{{Real: at}}, err
	case (isMatrix || len(v.others) == 0 && r.Time+r.Errors+r.Valid != "") && !r.channels.Given() && len(columns) == 1:
		return columns, nil
	case isMatrix && !r.channels.Given() && v.convention().Columns != nil:
		return nil, fmt.Errorf("has the fields %s; pick one with --field", abridged(names))
	case isMatrix && !r.channels.Given():
		return nil, fmt.Errorf("has %d channels, %s; pick one with --channel, by name or number, or give --channel all%s", len(names), abridged(names), v.pairHint())
	case len(v.fields) > 1 && (!r.channels.Given() || len(v.others) > 0):
		return nil, fmt.Errorf("has the fields %s; pick one with --field", abridged(fieldNames(v.fields)))
	case r.channels.Given():
		channels, err := r.channels.Among(v.channels(), v.named)
		if r.channels.All() {
			return v.data(r.Query, channels), err
		}
		for _, c := range channels {
			for _, at := range []int64{c.Real, c.Imag} {
				if isMatrix && isTimeName(v.nameOf(at)) && (c.Paired || at == c.Real) {
					return nil, fmt.Errorf("its channel %d is the time axis %s; the data is in %s", at, v.nameOf(at), abridged(names))
				}
			}
		}
		return channels, err
	case len(v.others) > 1:
		return nil, fmt.Errorf("its shape %s holds %d series; pick one with --slice '%s', or give --channel all",
			shapeText(v.Shape), v.channels(), exampleSlice(len(v.Shape)-v.pairAxes(), v.time))
	case len(v.others) == 1:
		return nil, fmt.Errorf("has %d channels; pick one with --channel 0 to %d, or give --channel all%s", v.channels(), v.channels()-1, v.pairHint())
	}
	return []index.Channel{{}}, nil
}

// pairHint offers to join just two real channels.
func (v view) pairHint() string {
	if v.channels() != 2 || v.paired || v.fields[0].IsComplex() {
		return ""
	}
	return "; if they are I and Q, give --channel 0+1"
}

// spectra says so if a dataset holds real values over time and frequency, or returns "".
func (v view) spectra(ctx context.Context) string {
	const fewestBins = 16
	for axis, length := range v.Shape {
		if axis != v.time && length >= fewestBins && !v.paired && !v.fields[0].IsComplex() && v.axisMentions(ctx, axis, "frequency", "frequencies", "freq") {
			return fmt.Sprintf("axis %d is frequency, so these are power spectra and not samples: a steady tone is a constant in one bin, and cannot be found", axis)
		}
	}
	return ""
}

func (a arrangement) pairAxes() int {
	if a.paired {
		return 1
	}
	return 0
}

func (o *object) plans(ctx context.Context, r request) ([]plan, error) {
	if s := o.asStack(ctx, r); s != nil {
		p, err := s.plan(ctx, r)
		return []plan{p}, err
	}
	v, err := o.view(ctx, r)
	if err != nil {
		return nil, err
	}
	if caveat := o.convention().Caveat; caveat != "" && r.Slice == "" {
		return nil, errors.New(caveat)
	}
	if o.passedOver != "" {
		v.notes = append(v.notes, o.passedOver)
	}
	channels, err := v.chosen(r)
	if spectra := v.spectra(ctx); spectra != "" && err != nil {
		return nil, fmt.Errorf("%s; analyse the samples that they came from, or follow the power in one bin: it %w", spectra, err)
	} else if spectra != "" {
		v.notes = append(v.notes, spectra)
	} else if err != nil {
		return nil, err
	}
	plans := make([]plan, len(channels))
	for i, channel := range channels {
		if plans[i], err = v.plan(ctx, r, channel); err != nil {
			return nil, err
		}
	}
	return plans, nil
}

func (v view) plan(ctx context.Context, r request, channel index.Channel) (p plan, err error) {
	if err := ctx.Err(); err != nil {
		return p, err
	}
	if p.route, err = v.route(r, channel); err != nil {
		return p, err
	}
	if p.route[0].exclusion, err = v.exclusion(ctx, r.Query); err != nil {
		return p, err
	}
	f := v.field(channel.Real)
	p.isComplex = f.IsComplex() || len(p.route) == 2 || p.route[0].line.Span == 2
	if _, p.isDouble, err = v.catalog.follow(p.route.narrowed(0, 1)); err != nil {
		return p, err
	}
	if v.paired && !v.axisMentions(ctx, len(v.Shape)-1, "iq") || f.Guessed {
		if err := v.checkPair(p.route, f); err != nil {
			return p, err
		}
	}
	t, err := v.findTiming(ctx, r, v.arrangement, channel.Real/int64(len(v.fields)))
	if err != nil {
		return p, err
	}
	name := cmp.Or(v.nameOf(channel.Real), f.Name)
	p.info, p.blank = v.describe(t, f, p.isComplex), 0-v.midpoint(f)
	p.runs, p.doubt, p.jitter, p.times, p.stamps = t.runs, t.doubt, t.jitter, t.times, t.stamps
	if p.errors, p.info.ErrorUnits, err = v.readErrors(ctx, r.Errors); err != nil {
		return p, err
	}
	p.info.Notes = append(p.info.Notes, v.notesOnMarks(ctx, r.Query, name)...)
	if f.Guessed {
		p.info.Notes = append(p.info.Notes, fmt.Sprintf("%s and %s are read as real and imaginary parts; --field %s reads one alone",
			f.Halves[0].Name, f.Halves[1].Name, usertext.Word(f.Halves[0].Name)))
	}
	if unit := cmp.Or(v.columnUnit(ctx, name), v.listedUnit(channel.Real)); unit != "" {
		p.info.Units, p.info.Packing.Units = unit, unit
	}
	q := r.Query
	q.Datasets, q.Slice, q.Channel = []string{v.Path}, r.slice.String(), ""
	switch isFrame := v.convention().Fields != nil || v.convention().Columns != nil; {
	case channel.Paired:
		q.Channel = channel.String()
	case name != "" && !p.isComplex && (isFrame || f.Name == "" && v.channels() > 1 && (q.Field != "" || !r.channels.Given())):
		q.Field = name
	case r.channels.Given() && v.channels() > 1:
		q.Channel = channel.String()
	}
	if q.Imag != "" {
		q.Imag = p.route[1].dataset
	}
	p.info.Query, p.info.Part = q, q.part()
	return p, nil
}

// listedUnit returns the unit of a channel of a matrix that lists one for each, or "".
func (v view) listedUnit(channel int64) string {
	if each := listed(v.attr("units", "column_units")); len(v.Shape) == 2 && len(v.fields) == 1 && !v.paired && int64(len(each)) == v.Shape[1-v.time] {
		return quantity.Bare(each[v.line(channel).Origin[1-v.time]])
	}
	return ""
}

// route returns the way to one channel.
func (v view) route(r request, channel index.Channel) (route, error) {
	re := v.strand(channel.Real)
	if !channel.Paired && r.Imag == "" && !r.Interleaved {
		return route{re}, nil
	}
	if v.paired || v.field(channel.Real).IsComplex() || v.field(channel.Imag).IsComplex() ||
		channel.Paired && (r.Imag != "" || r.Interleaved) {
		return nil, errors.New("its samples are complex already; leave out --imag, --interleaved or the + in --channel")
	}
	im := v.strand(channel.Real)
	switch {
	case channel.Paired:
		im = v.strand(channel.Imag)
	case r.Interleaved && re.line.Count < 2:
		return nil, errors.New("has too few values to hold one complex sample")
	case r.Interleaved && re.line.Step == 1 && v.time == len(v.Shape)-1:
		re.line.Step, re.line.Count, re.line.Span = 2, re.line.Count/2, 2
		return route{re}, nil
	case r.Interleaved:
		im.line.Origin[v.time] += im.line.Step
		re.line.Step, re.line.Count = 2*re.line.Step, re.line.Count/2
		im.line.Step, im.line.Count = re.line.Step, re.line.Count
	default:
		other := v.sibling(r.Imag)
		if err := v.checkImaginary(other, re.field); err != nil {
			return nil, other.fail(err)
		}
		im.dataset = other.Path
	}
	return route{re, im}, nil
}

func (v view) checkImaginary(other *object, fieldName string) error {
	if other.err != nil {
		return other.err
	}
	f, err := fieldOf(other.Element, fieldName)
	switch {
	case err != nil || f.IsComplex():
		return errors.New("--imag needs a dataset of real numbers")
	case other.Identity == v.Identity:
		return errors.New("cannot hold both parts; name the real one with --dataset and the other with --imag")
	case !slices.Equal(other.Shape, v.Shape):
		return fmt.Errorf("its shape %s is not that of the real part, %s", shapeText(other.Shape), shapeText(v.Shape))
	case fmt.Sprint(other.attr("scale_factor")) != fmt.Sprint(v.attr("scale_factor")):
		return hdf5.Unsupportedf("its scale_factor is not that of the real part; save both parts unpacked")
	}
	return nil
}

// checkPair fails if one of the two supposed parts of complex samples is a column of times.
func (v view) checkPair(r route, f field) error {
	ordinals := [2]string{"first", "second"}
	for part, ordinal := range ordinals {
		if !v.isRampIn(r, f, part) {
			continue
		}
		flag := fmt.Sprintf("--slice '...,%d'", 1-part)
		if f.Guessed {
			flag = "--field " + usertext.Word(f.Halves[1-part].Name)
		}
		return fmt.Errorf("its %s column rises evenly like a time axis, so the two are not read as complex samples; "+
			"pick the %s with %s, and give --rate", ordinal, ordinals[1-part], flag)
	}
	return nil
}

func (v view) isRampIn(r route, f field, part int) bool {
	if r.count() < rampEnough {
		return false
	}
	pairs := make([]float64, 2*min(r.count(), rampLooked))
	s, _, err := v.catalog.follow(r.narrowed(0, int64(len(pairs)/2)))
	if err != nil || s.Read(sample.Buffer{Double: pairs}, 0) != nil {
		return false
	}
	stamps := clock.Stamps{Count: int64(len(pairs) / 2), Whole: !f.IsFloat(), Epsilon: 0x1p-52, Read: func(dst []float64, first int64) error {
		for i := range dst {
			dst[i] = pairs[2*(int(first)+i)+part]
		}
		return nil
	}}
	if f.IsFloat() && f.Parts[0].Size <= 4 {
		stamps.Epsilon = 0x1p-23
	}
	return isClocklike(stamps)
}

// describe returns what is known of a series, with its timing moved to the
// first sample and the step that the slice picks.
func (v view) describe(t timing, f field, isComplex bool) Info {
	info := Info{
		Dataset: v.Path, Type: f.TypeName(isComplex), Units: v.valueUnit(),
		Rate: t.rate, Center: t.center, StartTime: t.start, Notes: slices.Concat(v.notes, t.notes),
	}
	if unit := v.parent().text("units", "unit"); info.Units == "" && quantity.IsOfTone(unit) {
		info.Notes = append(info.Notes, fmt.Sprintf("the unit of its group, %s, is not taken for its own; for a log give --quantity and --units", unit))
	}
	picked := v.ranges[v.time]
	info.Rate.Value /= float64(picked.Step)
	info.First = picked.Start / picked.Step
	if midpoint := v.midpoint(f); midpoint != 0 {
		info.Notes = append(info.Notes, fmt.Sprintf("the samples are unsigned, so %.0f is read as zero", midpoint))
	}
	if info.Packing = v.packing(f, info.Units); info.Packing.Scale != 1 {
		info.Units = "" // they are those of the scaled values
	}
	return info
}

// packing reads the attributes of the CF conventions, NeXus's or NWB's.
func (o *object) packing(f field, units string) Packing {
	factor, offset := o.convention().Ticks.Scale, o.convention().Ticks.Offset
	if conversion, ok := o.attr("conversion").(float64); ok {
		factor = cmp.Or(factor, conversion)
		offset, _ = o.attr("offset").(float64)
	}
	scale, _ := unround(cmp.Or(factor, 1))
	return Packing{Scale: scale, Offset: offset + scale*o.midpoint(f), Units: units}
}
