package chart

import (
	"slices"

	"gonum.org/v1/plot/vg"
)

// entry is one item of a legend: a key, which may have no width, and its name.
type entry struct {
	name    string
	width   vg.Length
	drawKey func(box vg.Rectangle)
}

// drawHeader sets the title and the legend from top down, in as many lines as
// they take, and returns the level below them.
func (f frame) drawHeader(top vg.Length) vg.Length {
	left, right, spacing, legend := f.left+f.em/2, f.Max.X+f.em/2, 1.2*f.em, f.legend()
	x, baseline := left, top-f.em
	if f.Title != "" {
		baseline = f.bold().paragraph(f.Title, left, f.Max.X, top) + (lineSpacing-1)*f.em
		// The legend stands beside the title only if all of it fits there.
		x += f.bold().width(f.Title) + 1.5*f.em
		end := x - spacing
		for _, e := range legend {
			end += e.width + f.width(e.name) + spacing
		}
		if end > right {
			x = right
		}
	}
	for _, e := range legend {
		width := e.width + f.width(e.name)
		if x > left && x+width > right {
			x, baseline = left, baseline-lineSpacing*f.em
		}
		if e.drawKey != nil {
			e.drawKey(vg.Rectangle{Min: vg.Point{X: x, Y: baseline - 0.1*f.em}, Max: vg.Point{X: x + e.width - f.em/3, Y: baseline + 0.75*f.em}})
		}
		f.write(e.name, x+e.width, baseline, 0)
		x += width + spacing
	}
	if x == left {
		return top
	}
	return baseline - 0.8*f.em
}

func (f frame) legend() []entry {
	var entries []entry
	add := func(name string, drawKey func(vg.Rectangle)) {
		if name != "" && !slices.ContainsFunc(entries, func(e entry) bool { return e.name == name }) {
			entries = append(entries, entry{name, 1.9 * f.em, drawKey})
		}
	}
	if f.y.offset != "" {
		entries = append(entries, entry{name: "offset from " + f.y.offset})
	}
	for _, c := range f.Curves {
		add(c.Name, func(box vg.Rectangle) { f.drawCurveKey(c, box) })
	}
	for _, span := range f.Spans {
		add(span.Name, func(box vg.Rectangle) { f.fill(ink(span.Colour, shaded), box) })
	}
	if f.Raster != nil {
		entries = append(entries, f.colourBar())
		if f.Raster.hasGaps() {
			add("no data", func(box vg.Rectangle) { f.fill(gapColour(), box) })
		}
	}
	return entries
}

func (f frame) drawCurveKey(c Curve, box vg.Rectangle) {
	middle := box.Min.Add(box.Size().Scale(0.5))
	if c.Form == Bars {
		f.StrokeLine2(f.lineStyle(c), middle.X, box.Min.Y, middle.X, box.Max.Y)
	} else if c.Low != nil {
		f.fill(ink(c.Colour, shaded), box)
	}
	if c.Form != Dots {
		f.StrokeLine2(f.lineStyle(c), box.Min.X, middle.Y, box.Max.X, middle.Y)
	}
	if c.hasMarkers() {
		f.mark(c, middle)
	}
}
