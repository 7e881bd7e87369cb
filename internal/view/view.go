// Package view adds to a stored run what HDF5 viewers and numpy need to show it
// well: the verdict as text, true boolean masks, and plots whose labels have
// units. All of it follows from the results, and tonewalk never reads it back.
package view

import (
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/tonewalk/tonewalk/internal/analysis"
	"github.com/tonewalk/tonewalk/internal/codec"
	"github.com/tonewalk/tonewalk/internal/tree"
	"github.com/tonewalk/tonewalk/stages/verdict"
)

// The names of the additions.
const (
	runText    = tree.RunText
	maskPrefix = "is_"
	title      = "title"
	plotGroup  = tree.PlotGroup
	style      = "SILX_style"
)

// Default leads from a run to the plot that a viewer should open first.
const Default = analysis.Featured + "/" + plotGroup

// Add returns news, the part of a run that is about to be written, with the
// additions for the whole run. It changes neither. The spectra, which are never
// in memory, get theirs from [AddLinked].
func Add(news, run *tree.Group) *tree.Group {
	var answer verdict.Verdict
	_ = codec.Decode(run.Group("verdict"), &answer) // the stage has passed its check
	text := answer.Headline() + "\n\n" + wrap(answer.Summary)
	all := &tree.Group{Name: news.Name, Attrs: news.Attrs, Groups: slices.Clone(news.Groups)}
	all.Datasets = []*tree.Dataset{note(runText, "verdict", text)}
	for _, stage := range run.Groups {
		if !analysis.IsBuiltIn(stage) || analysis.IsBulky(stage) {
			continue
		}
		more := forViewers(stage)
		more.Datasets = append(more.Datasets, masks(stage)...)
		switch stage.Name {
		case "verdict":
			more.Groups = []*tree.Group{textView(text)}
		case analysis.Featured:
			if heading := more.Group(plotGroup).Dataset(title); heading != nil { // an edited track may have no plot
				heading.Data = []string{answer.Headline()}
			}
		}
		merge(all, more)
	}
	return all
}

// Writer is the part of a transaction that [AddLinked] needs.
type Writer interface {
	Put(parent string, g *tree.Group) error
	Delete(path string) error
	Link(path, target string) error
}

// AddLinked writes the additions for a stage of the run at the given path whose
// signal is stored already, and too large to copy. Its plot links to it.
func AddLinked(w Writer, run string, stage *tree.Group) error {
	more, signal := forViewers(stage), stage.Attrs.Text("signal")
	link := strings.Join([]string{run, stage.Name, plotGroup, signal}, "/")
	if err := w.Put(run, more); err != nil {
		return err
	}
	if err := w.Delete(link); err != nil {
		return err
	}
	return w.Link(link, run+"/"+stage.Name+"/"+signal)
}

// IsAdded reports whether a dataset of the group at a path below a run is
// certainly an addition, and so need not be read.
func IsAdded(group, dataset string) bool {
	return strings.Count(group, "/") == 1 && strings.HasSuffix(group, "/"+plotGroup) || group == analysis.Featured && strings.HasPrefix(dataset, maskPrefix)
}

// Strip takes the additions out of a run that has been read.
func Strip(run *tree.Group) {
	run.Datasets = slices.DeleteFunc(run.Datasets, func(d *tree.Dataset) bool { return d.Name == runText })
	for _, stage := range run.Groups {
		if analysis.IsBuiltIn(stage) {
			stage.Datasets = slices.DeleteFunc(stage.Datasets, func(d *tree.Dataset) bool { return d.Name == title || strings.HasPrefix(d.Name, maskPrefix) })
			stage.Groups = slices.DeleteFunc(stage.Groups, func(g *tree.Group) bool { return g.Name == plotGroup })
			stage.Attrs = slices.DeleteFunc(stage.Attrs, func(a tree.Attr) bool { return a.Name == style })
		}
	}
}

// merge adds the members of a stage to those that the run has for it, if any.
func merge(run, more *tree.Group) {
	i := slices.IndexFunc(run.Groups, func(g *tree.Group) bool { return g.Name == more.Name })
	if i < 0 {
		run.Groups = append(run.Groups, more)
		return
	}
	own := run.Groups[i]
	run.Groups[i] = &tree.Group{Name: own.Name, Attrs: slices.Concat(own.Attrs, more.Attrs),
		Datasets: slices.Concat(own.Datasets, more.Datasets), Groups: slices.Concat(own.Groups, more.Groups)}
}

// wrap breaks a paragraph into lines, which viewers do not do.
func wrap(paragraph string) string {
	const width = 60
	var lines []string
	for _, word := range strings.Fields(paragraph) {
		if last := len(lines) - 1; last >= 0 && utf8.RuneCountInString(lines[last]+word) < width {
			lines[last] += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	return strings.Join(lines, "\n")
}

// textView returns a group whose text H5Web shows in place of the group's parent.
// It looks into a child of this class unasked; a default on the parent itself
// would make silx show an error, since the text is not a plot.
func textView(text string) *tree.Group {
	return &tree.Group{Name: plotGroup, Datasets: []*tree.Dataset{note("text", "verdict", text)},
		Attrs: tree.Attrs{{Name: "NX_class", Value: "NXprocess"}, {Name: "default", Value: "text"}}}
}

func note(name, longName, text string) *tree.Dataset {
	return &tree.Dataset{Name: name, Data: []string{text}, Attrs: described("1", longName)}
}

func described(units, longName string) tree.Attrs {
	return tree.Attrs{{Name: "units", Value: units}, {Name: "long_name", Value: longName}}
}

// masks returns each array of flags in a stage in the type that numpy takes for a
// mask. Indexed with the bytes themselves, an array gives its first two elements.
func masks(stage *tree.Group) (all []*tree.Dataset) {
	for _, d := range stage.Datasets {
		flags, ok := d.Data.([]uint8)
		if !ok || len(d.Dims) != 1 {
			continue
		}
		attrs := append(slices.Clip(d.Attrs), tree.Attr{Name: "dtype", Value: "bool"}) // for xarray, through netCDF
		all = append(all, &tree.Dataset{Name: maskPrefix + d.Name, Shape: d.Shape, Dims: d.Dims, Attrs: attrs, Data: codec.Mask(flags)})
	}
	return all
}
