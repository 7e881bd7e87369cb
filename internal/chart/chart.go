// Package chart draws panels of curves and rasters as PNG, SVG or PDF. Lengths
// are in points.
package chart

import (
	"bytes"
	"image/color"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Formats lists the image formats, as file extensions.
func Formats() []string { return []string{".png", ".svg", ".pdf"} }

// Axis describes one axis. With Min equal to Max, its range fits the curves.
type Axis struct {
	Label string
	// Unit, if given, follows the label and takes the factor that keeps the
	// ticks short. A range that is narrow for its size is then drawn as an offset.
	Unit     string
	Log      bool
	Min, Max float64
	// IsTime marks an axis in seconds, whose ticks are hours, days or years if it is long.
	// With an Epoch, the date of its zero in seconds since 1970, they are dates.
	IsTime bool
	Epoch  float64
	// Ticks, if given, are the values to label.
	Ticks []float64
}

// Form is how the points of a curve are drawn.
type Form int

// The forms. All but Bars show Low and High as a shaded band.
const (
	Marked Form = iota // a line with a marker on each point
	Line
	Dots
	Bars // Marked, with error bars
)

// The colours, which colour-blind readers can tell apart.
const (
	Blue = iota
	Red
	Green
	Pink
	Orange
	Sky
	Black
)

// Curve is one series of points. It is broken where a value is not finite.
// With no points, it is only an entry in the legend.
type Curve struct {
	// Name is shown in the legend, if it is not empty.
	Name string
	X, Y []float64
	// Low and High, if given, are the limits of each value.
	Low, High []float64
	Form      Form
	// Theory makes it a dashed line, with no markers.
	Theory bool
	Colour int
}

// Span shades a stretch of the x axis. Spans of one name share a legend entry.
type Span struct {
	Name     string
	From, To float64
	Colour   int
}

// Panel is one set of axes, under its title and legend.
type Panel struct {
	Title  string
	X, Y   Axis
	Raster *Raster
	Spans  []Span
	Curves []Curve
}

// Row is a line of panels of equal width. Height is that of their frames.
type Row struct {
	Height float64
	Panels []Panel
}

// Figure is a stack of rows, which is as tall as they need.
type Figure struct {
	// Title and Caption stand above the rows, and are wrapped to the width.
	Title, Caption  string
	Rows            []Row
	Width, FontSize float64
	// DPI is the resolution of a PNG, and of the rasters in any format.
	DPI int
}

// Render draws the panels two to a row, in one of [Formats].
func Render(format string, panels ...Panel) ([]byte, error) {
	figure := Figure{Width: 420 * float64(min(len(panels), 2)), FontSize: 10, DPI: 150}
	for pair := range slices.Chunk(panels, 2) {
		figure.Rows = append(figure.Rows, Row{Height: 190, Panels: pair})
	}
	return figure.Render(format)
}

// Render draws the figure in one of [Formats].
func (f Figure) Render(format string) ([]byte, error) {
	p, err := newPen(vg.Length(f.FontSize), format != ".svg")
	if err != nil {
		return nil, err
	}
	// Nothing is drawn on a canvas of no canvases, so this only measures.
	height := -f.draw(p.on(vg.MultiCanvas(), f.DPI), 0)
	canvas, err := newCanvas(format, vg.Length(f.Width), height, f.DPI)
	if err != nil {
		return nil, err
	}
	p = p.on(canvas, f.DPI)
	p.fill(color.White, vg.Rectangle{Max: vg.Point{X: vg.Length(f.Width), Y: height}})
	f.draw(p, height)
	var image bytes.Buffer
	_, err = canvas.WriteTo(&image)
	return image.Bytes(), err
}

// draw works down from top, and returns the level of the lower edge.
func (f Figure) draw(p pen, top vg.Length) vg.Length {
	width, margin := vg.Length(f.Width), p.em/2
	top = p.bold().paragraph(f.Title, margin, width-margin, top-margin)
	top = p.paragraph(f.Caption, margin, width-margin, top)
	if f.Title+f.Caption != "" {
		top -= p.em / 2
	}
	for _, row := range f.Rows {
		share, frameTop := width/vg.Length(len(row.Panels)), top
		frames := make([]frame, len(row.Panels))
		for i, panel := range row.Panels {
			frames[i] = newFrame(p, panel, share*vg.Length(i), share*vg.Length(i+1), vg.Length(row.Height))
			frameTop = min(frameTop, frames[i].drawHeader(top))
		}
		for _, each := range frames {
			top = each.draw(frameTop)
		}
	}
	return top
}

// ink returns a colour of Okabe and Ito's palette, less its yellow.
func ink(colour int, opacity uint8) color.NRGBA {
	palette := [...][3]uint8{{0, 114, 178}, {213, 94, 0}, {0, 158, 115}, {204, 121, 167}, {230, 159, 0}, {86, 180, 233}, {0, 0, 0}}
	c := palette[colour%len(palette)]
	return color.NRGBA{c[0], c[1], c[2], opacity}
}

const (
	opaque = 255
	shaded = 60
)

func stroke(c color.Color, width vg.Length) draw.LineStyle {
	return draw.LineStyle{Color: c, Width: width}
}
