package h5io

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/tonewalk/tonewalk/h5io/internal/index"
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
