package h5io

import (
	"fmt"
	"math"
	"slices"

	"github.com/tonewalk/tonewalk/h5io/internal/sample"
	"github.com/tonewalk/tonewalk/h5io/internal/storage"
	"github.com/tonewalk/tonewalk/h5io/internal/stream"
)

// longestHollow is the longest series that is read even if it is nearly all gap.
const longestHollow = 1 << 26

// strand is one line through one field of a dataset.
type strand struct {
	dataset, field string
	line           storage.Line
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
		line.Count = count
	}
	return r
}

// follow opens a route, and reports whether its samples need double precision.
func (cat *catalog) follow(r route) (_ stream.Stream, isDouble bool, err error) {
	streams := make([]stream.Stream, len(r))
	for i, s := range r {
		o := cat.object(s.dataset)
		a, format, err := o.openStrand(s)
		if err != nil {
			return nil, false, o.fail(err)
		}
		streams[i], isDouble = a.stream(format, s.line), isDouble || format.IsDouble()
	}
	if len(streams) == 2 {
		return stream.Pair(streams[0], streams[1]), isDouble, nil
	}
	return streams[0], isDouble, nil
}

func (o *object) openStrand(s strand) (*array, sample.Format, error) {
	if o.err != nil {
		return nil, sample.Format{}, o.err
	}
	if !fits(s.line, o.shape) {
		return nil, sample.Format{}, ErrChanged
	}
	a, err := o.open()
	if err != nil {
		return nil, sample.Format{}, err
	}
	f, err := a.delivered.field(s.field)
	if err != nil {
		return nil, sample.Format{}, err
	}
	return a, a.format(f), a.checkFilled(s.line)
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

// checkFilled refuses a long series that is nearly all gap, which would take
// hours to read from a file of a few kilobytes.
func (a *array) checkFilled(line storage.Line) error {
	const fewChunks = 1 << 14
	count, chunks := line.Count, int64(0)
	if a.grid != nil {
		chunks = min(count, (count-1)*line.Step/a.grid.Shape[line.Axis])
	}
	if count > longestHollow && float64(count)*float64(a.element.size) > 2*a.capacity || chunks > fewChunks && float64(chunks) > a.fileBytes {
		return fmt.Errorf("declares %d samples, but the file can hold only a small part of them; "+
			"pick the part that was written with --start and --end, or --slice", count)
	}
	return nil
}

// isPacked reports whether netCDF's convention gives the stored integers a
// scale and a zero of their own.
func (o *object) isPacked() bool {
	return o.attr("scale_factor", "add_offset") != nil
}

// numbers returns the parts of a field, as the dataset's attributes qualify them.
func (o *object) numbers(f field) []sample.Number {
	parts := slices.Clone(f.parts)
	for i, part := range parts {
		if part.Kind == sample.Offset && o.isPacked() || part.Kind == sample.Signed && o.text("_Unsigned") == "true" {
			parts[i].Kind = sample.Unsigned
		}
	}
	return parts
}

// midpoint returns what is subtracted from a field's stored values.
func (o *object) midpoint(f field) float64 {
	if o.element.foreign {
		return 0
	}
	return o.numbers(f)[0].Midpoint()
}

// format says how to read a field, and which of its values mean "missing".
func (a *array) format(f field) sample.Format {
	format := sample.Format{Size: a.delivered.size, Parts: a.numbers(f)}
	first, last := format.Parts[0], format.Parts[len(format.Parts)-1]
	add := func(re, im float64) {
		// Zero is an honest sample, and NaN needs no help.
		isZero := re == 0 && im == 0 || re == -first.Midpoint() && im == -last.Midpoint()
		if fill := [2]float64{re, im}; !isZero && !math.IsNaN(re+im) && !slices.Contains(format.Fills, fill) {
			format.Fills = append(format.Fills, fill)
		}
	}
	// netCDF gives bytes a fill value in HDF5, but tells readers to ignore it.
	if first.Size > 1 || a.attr("_Netcdf4Coordinates", "_Netcdf4Dimid") == nil {
		for _, fill := range a.fills {
			add(first.Value(fill), last.Value(fill))
		}
	}
	const mostValues = 8
	for _, name := range []string{"_FillValue", "missing_value"} {
		values, _ := a.attr(name).([]float64)
		if value, ok := a.attr(name).(float64); ok {
			values = []float64{value}
		}
		for _, value := range values[:min(len(values), mostValues)] {
			add(first.Nearest(value), last.Nearest(value))
		}
	}
	return format
}

// stream returns the samples on a line.
func (a *array) stream(format sample.Format, line storage.Line) stream.Stream {
	if line.Span == 2 {
		last := len(a.shape) - 1
		// A chunk's edge may part the two, and libhdf5 cannot pick pairs a stride apart as one box.
		if a.grid == nil && a.flat == nil && line.Axis == last || a.grid != nil && (a.grid.Shape[last]|line.Origin[last])%2 != 0 {
			re, im := line, line
			re.Span, im.Span, im.Origin = 1, 1, slices.Clone(line.Origin)
			im.Origin[last]++
			return stream.Pair(a.stream(format, re), a.stream(format, im))
		}
		format = format.Paired()
	}
	var packed stream.Packed
	layout := ""
	switch {
	case a.grid != nil:
		packed = storage.NewChunked(*a.grid, line)
		layout = fmt.Sprint(a.grid.Shape, a.grid.Filters, line.Origin, line.Axis, line.Step)
	case a.flat != nil:
		start, stride := line.Locate(a.shape)
		size := int64(a.delivered.size)
		packed = storage.NewFlat(storage.Strided(a.flat, start*size, stride*size, format.Size), line.Count, format.Size)
	default:
		packed = storage.NewFlat(a.libraryLoad(line, format.Size), line.Count, format.Size)
	}
	return stream.Column(packed, format, layout)
}

// libraryLoad has libhdf5 read the samples, of width bytes, on a line.
func (a *array) libraryLoad(line storage.Line, width int) storage.Load {
	return func(dst []byte, first int64) error {
		ones := slices.Repeat([]int64{1}, len(a.shape))
		start, stride, count := slices.Clone(line.Origin), slices.Clone(ones), ones
		count[len(count)-1] = line.Span
		start[line.Axis] += first * line.Step
		stride[line.Axis], count[line.Axis] = line.Step, int64(len(dst)/width)
		if err := a.readBox(dst, count, start, stride, count); err != nil {
			return fmt.Errorf("cannot read the samples: %w", err)
		}
		return nil
	}
}
