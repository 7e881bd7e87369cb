package view

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/tonewalk/tonewalk/internal/analysis"
	"github.com/tonewalk/tonewalk/internal/tree"
)

// logarithmic lists the datasets that are best seen on a logarithmic scale.
var logarithmic = []string{"spectra/power", "statistics/lag", "scan/scale", "allan/tau", "allan/deviation"}

// copyPrefix keeps the axes of a plot apart from those of its stage, which
// xarray would take them for.
const copyPrefix = "view_"

// longestCopy keeps a second plot to 1 MiB, but for the one that opens first.
const longestCopy = 1 << 16

// forViewers returns what a stage gains if it has a signal: a title and scales
// for its own plot, and, where there are units to show, a second plot. H5Web and
// silx label an axis with its long_name alone, so only a copy can have them.
func forViewers(stage *tree.Group) *tree.Group {
	more := &tree.Group{Name: stage.Name}
	signal := stage.Dataset(stage.Attrs.Text("signal"))
	if signal == nil || len(signal.Dims) == 0 {
		return more
	}
	var axes []*tree.Dataset
	var labels, scales []string
	for _, name := range signal.Dims {
		axis := stage.Dataset(name)
		if axis == nil { // a stage that is only kept has not been checked
			return more
		}
		axes, labels, scales = append(axes, axis), append(labels, label(axis, "")), append(scales, scaleOf(stage, axis))
	}
	// H5Web and silx spell the key of the axes differently.
	look := tree.Attr{Name: style, Value: fmt.Sprintf(`{"signal_scale_type": %s, "axes_scale_type": [%s], "axes_scale_types": [%[2]s]}`,
		scaleOf(stage, signal), strings.Join(scales, ", "))}
	heading := label(signal, "") + " against " + strings.Join(labels, " and ")
	more.Attrs, more.Datasets = tree.Attrs{look}, []*tree.Dataset{note(title, title, heading)}
	copies := len(axes) > 1 || signal.Shape[0] <= longestCopy || stage.Name == analysis.Featured
	if copies && (hasUnits(signal) || slices.ContainsFunc(axes, hasUnits)) {
		plot := labelledPlot(stage, signal, axes)
		plot.Attrs, plot.Datasets = append(plot.Attrs, look), append(plot.Datasets, note(title, title, heading))
		more.Groups = []*tree.Group{plot}
	}
	return more
}

// labelledPlot returns an NXdata group with copies of the axes and of a signal
// that has one axis. A larger signal is left for the caller to link.
func labelledPlot(stage *tree.Group, signal *tree.Dataset, axes []*tree.Dataset) *tree.Group {
	plot := &tree.Group{Name: plotGroup}
	var dims []string
	for i, axis := range axes {
		name := copyPrefix + axis.Name
		dims, plot.Datasets = append(dims, name), append(plot.Datasets, labelled(stage, axis, []string{name}))
		plot.Attrs = append(plot.Attrs, tree.Attr{Name: name + "_indices", Value: int64(i)})
	}
	shown := signal.Name
	if len(axes) == 1 {
		shown, plot.Datasets = copyPrefix+signal.Name, append(plot.Datasets, labelled(stage, signal, dims))
		if errors := stage.Dataset(signal.Name + "_errors"); errors != nil {
			plot.Datasets = append(plot.Datasets, &tree.Dataset{Name: shown + "_errors", Shape: errors.Shape, Dims: dims, Data: errors.Data,
				Attrs: described(errors.Attrs.Text("units"), label(errors, ""))})
		}
	}
	plot.Attrs = append(tree.Attrs{{Name: "NX_class", Value: "NXdata"}, {Name: "signal", Value: shown}, {Name: "axes", Value: dims}}, plot.Attrs...)
	return plot
}

// labelled copies a dataset, with its units in its label, and less a round
// origin if its ticks would otherwise all read alike.
func labelled(stage *tree.Group, d *tree.Dataset, dims []string) *tree.Dataset {
	data, less := d.Data, ""
	if values, ok := d.Data.([]float64); ok && !isLogarithmic(stage, d) {
		if from := origin(values); from != 0 {
			shifted := make([]float64, len(values))
			for i, x := range values {
				shifted[i] = x - from
			}
			sign := map[bool]string{true: " - ", false: " + "}[from > 0]
			data, less = shifted, sign+strconv.FormatFloat(math.Abs(from), 'f', -1, 64)
		}
	}
	return &tree.Dataset{Name: copyPrefix + d.Name, Shape: d.Shape, Dims: dims, Data: data, Attrs: described(d.Attrs.Text("units"), label(d, less))}
}

// origin returns a round number near values that lie close together, or else 0.
func origin(values []float64) float64 {
	// H5Web writes a tick with three digits, so ten ticks need a tenth of their size.
	const narrowest = 0.1
	low, high := math.Inf(1), math.Inf(-1)
	for _, x := range values {
		if x < low || x > high {
			low, high = min(low, x), max(high, x)
		}
	}
	middle, span := (low+high)/2, high-low
	if !(span > 0 && span < narrowest*math.Abs(middle)) {
		return 0
	}
	unit := math.Pow(10, math.Ceil(math.Log10(span)))
	round, _ := strconv.ParseFloat(strconv.FormatFloat(math.Round(middle/unit)*unit, 'g', 15, 64), 64) // 331.9, not 331.90000000000003
	return round
}

func label(d *tree.Dataset, less string) string {
	text := d.Attrs.Text("long_name") + less
	if hasUnits(d) {
		text += " (" + d.Attrs.Text("units") + ")"
	}
	return text
}

func hasUnits(d *tree.Dataset) bool { return d.Attrs.Text("units") != "1" }

func isLogarithmic(stage *tree.Group, d *tree.Dataset) bool {
	name, _, _ := strings.Cut(stage.Name, ".") // a stage may have given way to a user's
	return slices.Contains(logarithmic, name+"/"+d.Name)
}

// scaleOf returns the scale of a dataset as a JSON string.
func scaleOf(stage *tree.Group, d *tree.Dataset) string {
	if isLogarithmic(stage, d) {
		return `"log"`
	}
	return `"linear"`
}
