package h5io

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/tonewalk/tonewalk/h5io/internal/hdf5"
	"github.com/tonewalk/tonewalk/h5io/internal/index"
	"github.com/tonewalk/tonewalk/internal/usertext"
)

// plan is one whole series in one file, before --start and --end.
type plan struct {
	route               route
	isComplex, isDouble bool
	blank               float64
	info                Info
}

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
}

func (v view) channels() int64 { return v.arrangement.channels() * int64(len(v.fields)) }

func (v view) field(channel int64) field { return v.fields[channel%int64(len(v.fields))] }

func (v view) strand(channel int64) strand {
	return strand{v.Path, v.field(channel).Name, v.line(channel / int64(len(v.fields)))}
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
	if r.Field != "" {
		f, err := fieldOf(o.Element, r.Field)
		if err != nil {
			return v, err
		}
		v.fields = []field{f}
	}
	v.arrangement, err = o.arrange(ctx, r, v.fields[0])
	return v, err
}

// chosen returns the channels that the request picks.
func (v view) chosen(r request) ([]index.Channel, error) {
	switch {
	case len(v.fields) > 1 && (!r.channels.Given() || len(v.others) > 0):
		return nil, fmt.Errorf("has the fields %s; pick one with --field", abridged(fieldNames(v.fields)))
	case r.channels.Given():
		return r.channels.Among(v.channels())
	case len(v.others) > 1:
		return nil, fmt.Errorf("its shape %s holds %d series; pick one with --slice '%s', or give --channel all",
			shapeText(v.Shape), v.channels(), exampleSlice(len(v.Shape)-v.pairAxes(), v.time))
	case len(v.others) == 1:
		return nil, fmt.Errorf("has %d channels; pick one with --channel 0 to %d, or give --channel all", v.channels(), v.channels()-1)
	}
	return []index.Channel{{}}, nil
}

func (a arrangement) pairAxes() int {
	if a.paired {
		return 1
	}
	return 0
}

func (o *object) plans(ctx context.Context, r request) ([]plan, error) {
	v, err := o.view(ctx, r)
	if err != nil {
		return nil, err
	}
	channels, err := v.chosen(r)
	if err != nil {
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
	f := v.field(channel.Real)
	p.isComplex = f.IsComplex() || len(p.route) == 2 || p.route[0].line.Span == 2
	if _, p.isDouble, err = v.catalog.follow(p.route.narrowed(0, 1)); err != nil {
		return p, err
	}
	if (v.paired || f.Guessed) && v.startsWithRamp(p.route, f) {
		second := "--slice '...,1'"
		if f.Guessed {
			second = "--field " + usertext.Word(f.Halves[1].Name)
		}
		return p, fmt.Errorf("its first column rises evenly like a time axis, so the two are not read as complex samples; "+
			"pick the second with %s, and give --rate", second)
	}
	t, err := v.findTiming(ctx, r, v.arrangement, channel.Real/int64(len(v.fields)))
	if err != nil {
		return p, err
	}
	p.info, p.blank = v.describe(t, f, p.isComplex), 0-v.midpoint(f)
	q := r.Query
	q.Datasets, q.Slice, q.Channel = []string{v.Path}, r.slice.String(), ""
	if r.channels.Given() && (v.channels() > 1 || channel.Paired) {
		q.Channel = channel.String()
	}
	if q.Imag != "" {
		q.Imag = p.route[1].dataset
	}
	p.info.Query, p.info.Part = q, q.part()
	return p, nil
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

// startsWithRamp reports whether the supposed real part is a column of times.
func (v view) startsWithRamp(r route, f field) bool {
	const enough, looked = 16, 4096
	if r.count() < enough {
		return false
	}
	count := min(r.count(), looked)
	s, _, err := v.catalog.follow(r.narrowed(0, count))
	if err == nil {
		_, err = measureRamp(s, 2, count, f.Parts[0])
	}
	return err == nil
}

// describe returns what is known of a series, with its timing moved to the
// first sample and the step that the slice picks.
func (v view) describe(t timing, f field, isComplex bool) Info {
	info := Info{
		Dataset: v.Path, Type: f.TypeName(isComplex), Units: v.text("units", "unit", "yunits", "yunit"),
		Rate: t.rate, Center: t.center, StartTime: t.start, Notes: slices.Concat(v.notes, t.notes),
	}
	picked := v.ranges[v.time]
	info.Rate.Value /= float64(picked.Step)
	info.First = picked.Start / picked.Step
	if midpoint := v.midpoint(f); midpoint != 0 {
		info.Notes = append(info.Notes, fmt.Sprintf("the samples are unsigned, so %.0f is read as zero", midpoint))
	}
	if factor, ok := v.attr("scale_factor", "conversion").(float64); ok && factor != 1 {
		info.Units = "" // they are those of the scaled values
	}
	return info
}
