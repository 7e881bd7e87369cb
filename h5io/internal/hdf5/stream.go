package hdf5

import (
	"fmt"
	"slices"

	"github.com/tonewalk/tonewalk/h5io/internal/sample"
	"github.com/tonewalk/tonewalk/h5io/internal/storage"
	"github.com/tonewalk/tonewalk/h5io/internal/stream"
)

// LongestHollow is the longest series that is read even if it is nearly all gap.
const LongestHollow = 1 << 26

// CheckFilled refuses a long series that is nearly all gap, which would take
// hours to read from a file of a few kilobytes.
func (a *Array) CheckFilled(line storage.Line) error {
	const fewChunks = 1 << 14
	count, chunks := line.Count, int64(0)
	if a.grid != nil {
		chunks = min(count, (count-1)*line.Step/a.grid.Shape[line.Axis])
	}
	if count > LongestHollow && float64(count)*float64(a.Element.Size) > 2*a.capacity || chunks > fewChunks && float64(chunks) > a.fileBytes {
		return fmt.Errorf("declares %d samples, but the file can hold only a small part of them; "+
			"pick the part that was written with --start and --end, or --slice", count)
	}
	return nil
}

// Stream returns the samples on a line.
func (a *Array) Stream(format sample.Format, line storage.Line) stream.Stream {
	if line.Span == 2 {
		last := len(a.Shape) - 1
		// A chunk's edge may part the two, and libhdf5 cannot pick pairs a stride apart as one box.
		if a.grid == nil && a.flat == nil && line.Axis == last || a.grid != nil && (a.grid.Shape[last]|line.Origin[last])%2 != 0 {
			re, im := line, line
			re.Span, im.Span, im.Origin = 1, 1, slices.Clone(line.Origin)
			im.Origin[last]++
			return stream.Pair(a.Stream(format, re), a.Stream(format, im))
		}
		format = format.Paired()
	}
	var packed stream.Packed
	layout := ""
	switch {
	case a.grid != nil:
		packed = storage.NewChunked(a.grid, line)
		layout = fmt.Sprint(a.grid.Shape, a.grid.Filters, line.Origin, line.Axis, line.Step)
	case a.flat != nil:
		start, stride := line.Locate(a.Shape)
		size := int64(a.Delivered.Size)
		packed = storage.NewStrided(a.flat, start*size, stride*size, line.Count, format.Size)
	default:
		packed = storage.NewFlat(a.libraryLoad(line, format.Size), line.Count, format.Size).Among(a.libraryRows(line))
	}
	return stream.Column(packed, format, layout)
}

// libraryRows lets libhdf5 read a line with its neighbours on the last axis.
func (a *Array) libraryRows(line storage.Line) storage.Rows {
	last, size := len(a.Shape)-1, int64(a.Delivered.Size)
	if line.Axis == last {
		return storage.Rows{}
	}
	return storage.Rows{
		Array: [...]any{a, fmt.Sprint(line.Origin[:last], line.Axis, line.Step)}, Start: line.Origin[last] * size, Stride: a.Shape[last] * size,
		Widened: func(span int) storage.Load {
			wide := line
			wide.Span = int64(span) / size
			return a.libraryLoad(wide, span)
		},
	}
}

// libraryLoad has libhdf5 read the samples, of width bytes, on a line.
func (a *Array) libraryLoad(line storage.Line, width int) storage.Load {
	return func(dst []byte, first int64) error {
		ones := slices.Repeat([]int64{1}, len(a.Shape))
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
