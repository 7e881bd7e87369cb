package h5io

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/tonewalk/tonewalk/h5io/internal/index"
	"github.com/tonewalk/tonewalk/internal/usertext"
)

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
