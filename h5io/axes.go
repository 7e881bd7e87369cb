package h5io

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/tonewalk/tonewalk/h5io/internal/index"
	"github.com/tonewalk/tonewalk/h5io/internal/storage"
	"github.com/tonewalk/tonewalk/internal/quantity"
)

// arrangement says what each axis of a dataset is, after a slice.
type arrangement struct {
	ranges []index.Range
	time   int
	// across marks a slice that runs across the axis that the file calls time.
	across bool
	// paired marks a last axis that holds a real and an imaginary part.
	paired bool
	// others are the remaining axes that have more than one index.
	others []int
	notes  []string
}

// arrange decides which axis is time, and whether the last holds complex parts.
func (o *object) arrange(ctx context.Context, r request, f field) (a arrangement, err error) {
	if a.ranges, err = r.slice.Apply(o.Shape); err != nil {
		return a, fmt.Errorf("--slice does not fit its shape %s: %w", shapeText(o.Shape), err)
	}
	var free []int
	kept := 0
	for axis, picked := range a.ranges {
		if picked.Count == 0 {
			return a, fmt.Errorf("has no samples on axis %d of its shape %s", axis, shapeText(o.Shape))
		}
		if picked.Count > 1 {
			free = append(free, axis)
		}
		if !picked.Fixed {
			kept++
		}
	}
	known, last := o.knownTimeAxis(ctx), len(o.Shape)-1
	// With two axes, --channel can only mean that the pair are channels.
	a.paired = !f.IsComplex() && r.Imag == "" && !r.Interleaved && len(free) > 1 && o.Shape[last] == 2 &&
		free[len(free)-1] == last && known != last && !o.isChannelAxis(ctx, last) && (kept > 2 || !r.channels.Given()) &&
		(r.Field == "" || o.channelNames(ctx, last) == nil)
	if a.paired {
		free = free[:len(free)-1]
	}
	if a.paired && !o.axisMentions(ctx, last, "iq", "ri", "complex") && o.channelNames(ctx, last) == nil {
		a.notes = append(a.notes, "the last axis, of 2, is read as real and imaginary parts; --slice '...,0' reads one alone")
	}
	switch {
	case len(free) == 0:
	case slices.Contains(free, known):
		a.time = known
	case len(free) == 1:
		a.time, a.across = free[0], known >= 0
	default:
		if a.time, err = o.longestAxis(free); err != nil {
			return a, err
		}
		a.across = known >= 0
		a.notes = append(a.notes, fmt.Sprintf("axis %d is taken as time because it is the longest", a.time))
	}
	a.others = slices.DeleteFunc(free, func(axis int) bool { return axis == a.time })
	return a, nil
}

// longestAxis returns the longest of some axes, if it is clearly the time axis.
func (o *object) longestAxis(axes []int) (int, error) {
	const (
		fewChannels = 64
		// How many times longer than the next it must be: as the first axis,
		// where most writers put time, and elsewhere.
		leadIfFirst, leadElsewhere = 2, 100
	)
	sorted := slices.SortedStableFunc(slices.Values(axes), func(a, b int) int { return cmp.Compare(o.Shape[b], o.Shape[a]) })
	longest, next := o.Shape[sorted[0]], o.Shape[sorted[1]]
	if next <= fewChannels && longest > next || longest/next >= leadElsewhere || sorted[0] == axes[0] && longest/next >= leadIfFirst {
		return sorted[0], nil
	}
	return 0, fmt.Errorf("nothing says which axis of %s is time; pick a series with --slice '%s' or --slice '%s'",
		shapeText(o.Shape), exampleSlice(len(o.Shape), sorted[0]), exampleSlice(len(o.Shape), sorted[1]))
}

func exampleSlice(rank, time int) string {
	indices := slices.Repeat([]string{"0"}, rank)
	indices[time] = ":"
	return strings.Join(indices, ",")
}

func shapeText(shape []int64) string {
	return "(" + strings.ReplaceAll(strings.Trim(fmt.Sprint(shape), "[]"), " ", ", ") + ")"
}

// axisNames returns all that an axis is called: by its label, by its scale, and
// by the attributes in which NeXus, xarray and others list the axes.
func (o *object) axisNames(ctx context.Context, axis int) []string {
	var names []string
	if scale := o.scale(ctx, axis); scale != nil {
		names = append(names, scale.name(), scale.text("standard_name"))
	}
	for _, listed := range append([]any{
		o.attr("DIMENSION_LABELS"), o.attr("axes", "dims", "dimensions", "_ARRAY_DIMENSIONS", "DasDimensions"),
	}, o.convention().Axes...) {
		list, _ := listed.([]string)
		if text, ok := listed.(string); ok {
			list = strings.FieldsFunc(text, func(r rune) bool { return strings.ContainsRune(",:; ", r) })
		}
		if len(list) == len(o.Shape) {
			names = append(names, list[axis])
		}
	}
	return names
}

func (o *object) axisMentions(ctx context.Context, axis int, words ...string) bool {
	return slices.ContainsFunc(o.axisNames(ctx, axis), func(name string) bool { return quantity.Mentions(name, words...) })
}

func (o *object) isChannelAxis(ctx context.Context, axis int) bool {
	names := o.channelNames(ctx, axis)
	return names != nil && (len(names) != 2 || !quantity.IsSurePair(names[0], names[1])) ||
		o.axisMentions(ctx, axis, "channel", "channels", "chan", "ch", "locus", "distance", "sensor", "sensors", "station", "electrode", "electrodes",
			"mic", "microphone", "hydrophone", "geophone", "antenna", "detector", "probe", "input") ||
		o.Shape[axis] == 2 && slices.ContainsFunc(append(listed(o.attr("units")), o.valueUnit()), quantity.IsOfTone) ||
		o.convention().ChannelsSecond && axis == 1 || slices.Contains(o.stated(quantity.Channels), float64(o.Shape[axis]))
}

// stated returns the values of one kind on the dataset and on its group.
func (o *object) stated(kind quantity.Kind) []float64 {
	var values []float64
	for _, c := range slices.Concat(o.ownClaims(), o.home().parent().ownClaims()) {
		if c.kind == kind && c.err == nil {
			values = append(values, c.value)
		}
	}
	return values
}

// knownTimeAxis returns the axis that the file marks as time, or -1. Each clue
// counts only if it singles one out.
func (o *object) knownTimeAxis(ctx context.Context) int {
	if len(o.Shape) == 1 || o.convention().Series {
		return 0
	}
	lengths := o.stated(quantity.Samples)
	for _, duration := range o.stated(quantity.Duration) {
		for _, rate := range o.stated(quantity.Rate) {
			lengths = append(lengths, math.Round(duration*rate))
		}
	}
	for _, clue := range []func(axis int) bool{
		func(axis int) bool { return o.axisMentions(ctx, axis, "time", "t", "times", "timestamp", "timestamps") },
		func(axis int) bool { return o.hasTimeAxis(ctx, axis) },
		func(axis int) bool { return o.axisMentions(ctx, axis, "sample", "samples") },
		func(axis int) bool { return slices.Contains(lengths, float64(o.Shape[axis])) },
		func(axis int) bool { return len(o.Shape) == 2 && o.isChannelAxis(ctx, 1-axis) },
	} {
		var marked []int
		for axis, length := range o.Shape {
			if length > 1 && clue(axis) {
				marked = append(marked, axis)
			}
		}
		if len(marked) == 1 {
			return marked[0]
		}
	}
	return -1
}

// channels returns the number of series that the arrangement leaves.
func (a arrangement) channels() int64 {
	count := int64(1)
	for _, axis := range a.others {
		count *= a.ranges[axis].Count
	}
	return count
}

// line returns the way through one channel. Channels are numbered in row-major order.
func (a arrangement) line(channel int64) storage.Line {
	along := a.ranges[a.time]
	line := storage.Line{Origin: make([]int64, len(a.ranges)), Axis: a.time, Step: along.Step, Count: along.Count, Span: 1}
	for axis, picked := range slices.Backward(a.ranges) {
		if line.Origin[axis] = picked.Start; slices.Contains(a.others, axis) {
			line.Origin[axis] += channel % picked.Count * picked.Step
			channel /= picked.Count
		}
	}
	if a.paired {
		line.Span = 2
	}
	return line
}
