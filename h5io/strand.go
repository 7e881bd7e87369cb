package h5io

import (
	"math"
	"slices"

	"github.com/tonewalk/tonewalk/h5io/internal/hdf5"
	"github.com/tonewalk/tonewalk/h5io/internal/sample"
	"github.com/tonewalk/tonewalk/h5io/internal/storage"
	"github.com/tonewalk/tonewalk/h5io/internal/stream"
)

// strand is one line through one field of a dataset.
type strand struct {
	dataset, field string
	line           storage.Line
	// exclusion is that of the whole route, on its first strand.
	exclusion
}

// route is the way to the samples of a series: one strand, or a real and an
// imaginary one. It holds no handle, so it can be followed in a later open.
type route []strand

func (r route) count() int64 { return r[0].line.Count }

// narrowed returns the route to count samples from first on.
func (r route) narrowed(first, count int64) route {
	r = slices.Clone(r)
	for i := range r {
		line := &r[i].line
		line.Origin = slices.Clone(line.Origin)
		line.Origin[line.Axis] += first * line.Step
		line.Count, r[i].flags = count, r[i].flags.narrowed(first, count)
	}
	return r
}

// follow opens a route, and reports whether its samples need double precision.
func (cat *catalog) follow(r route) (_ stream.Stream, isDouble bool, err error) {
	streams, formats := make([]stream.Stream, len(r)), make([]sample.Format, len(r))
	for i, s := range r {
		o := cat.object(s.dataset)
		a, format, err := o.openStrand(s)
		if err != nil {
			return nil, false, o.fail(err)
		}
		streams[i], formats[i], isDouble = a.Stream(format, s.line), format, isDouble || format.IsDouble()
	}
	if len(streams) == 2 {
		streams[0] = stream.Pair(streams[0], streams[1])
	}
	samples, err := cat.masked(streams[0], r, formats[0])
	return samples, isDouble, err
}

// open returns the dataset's array, which lasts until the catalog is closed.
func (o *object) open() (*hdf5.Array, error) {
	if a := o.catalog.arrays[o.Path]; a != nil {
		return a, nil
	}
	a, err := o.OpenOnce()
	if err == nil {
		o.catalog.arrays[o.Path] = a
	}
	return a, err
}

func (o *object) openStrand(s strand) (*hdf5.Array, sample.Format, error) {
	if o.err != nil {
		return nil, sample.Format{}, o.err
	}
	if !fits(s.line, o.Shape) {
		return nil, sample.Format{}, ErrChanged
	}
	a, err := o.open()
	if err != nil {
		return nil, sample.Format{}, err
	}
	f, err := fieldOf(a.Delivered, s.field)
	if err != nil {
		return nil, sample.Format{}, err
	}
	return a, o.format(a, f), a.CheckFilled(s.line)
}

func fits(line storage.Line, shape []int64) bool {
	if len(line.Origin) != len(shape) {
		return false
	}
	last := slices.Clone(line.Origin)
	last[line.Axis] += (line.Count - 1) * line.Step
	last[len(last)-1] += line.Span - 1
	for axis, at := range last {
		if at >= shape[axis] {
			return false
		}
	}
	return true
}

// numbers returns the parts of a field, as the dataset's attributes qualify them.
func (o *object) numbers(f field) []sample.Number {
	parts := slices.Clone(f.Parts)
	for i, part := range parts {
		if part.Kind == sample.Offset && o.convention().Packed || part.Kind == sample.Signed && o.convention().Unsigned {
			parts[i].Kind = sample.Unsigned
		}
	}
	return parts
}

// midpoint returns what is subtracted from a field's stored values.
func (o *object) midpoint(f field) float64 {
	if o.Element.Foreign {
		return 0
	}
	return o.numbers(f)[0].Midpoint()
}

// format says how to read a field, and which of its values mean "missing".
func (o *object) format(a *hdf5.Array, f field) sample.Format {
	parts := o.numbers(f)
	return sample.Format{Size: a.Delivered.Size, Parts: parts, Fills: o.fills(a, parts)}
}

func (o *object) fills(a *hdf5.Array, parts []sample.Number) (fills [][2]float64) {
	first, last := parts[0], parts[len(parts)-1]
	add := func(re, im float64) {
		// Zero is an honest sample, and NaN needs no help.
		isZero := re == 0 && im == 0 || re == -first.Midpoint() && im == -last.Midpoint()
		if fill := [2]float64{re, im}; !isZero && !math.IsNaN(re+im) && !slices.Contains(fills, fill) {
			fills = append(fills, fill)
		}
	}
	if m := o.convention(); !m.IgnoresFill && (first.Size > 1 || !m.IgnoresByteFill) {
		for _, fill := range a.Fills {
			add(first.Value(fill), last.Value(fill))
		}
	}
	const mostValues = 8
	for _, name := range []string{"_FillValue", "missing_value"} {
		values, _ := o.attr(name).([]float64)
		if value, ok := o.attr(name).(float64); ok {
			values = []float64{value}
		}
		for _, value := range values[:min(len(values), mostValues)] {
			add(first.Nearest(value), last.Nearest(value))
		}
	}
	return fills
}
