// Package chart draws panels of curves, with bands and markers, to an image.
package chart

import (
	"bytes"
	"fmt"
	"image/color"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"

	"github.com/tonewalk/tonewalk/internal/phrase"
)

// Formats lists the image formats, as file extensions.
func Formats() []string { return []string{".png", ".svg", ".pdf"} }

// Axis describes one axis. With Min equal to Max, its range fits the curves.
type Axis struct {
	Label    string
	Log      bool
	Min, Max float64
	// Ticks, if given, are the values to label.
	Ticks []float64
}

// Black is the last colour of the palette.
const Black = 6

// Curve is one line. Measured values have markers, and theory is dashed. With
// no points, it is only an entry in the legend.
type Curve struct {
	// Name is shown in the legend, if it is not empty.
	Name string
	X, Y []float64
	// Low and High, if given, bound a shaded band.
	Low, High []float64
	Theory    bool
	// Colour counts from 0 in a palette that colour-blind readers can tell apart.
	Colour int
}

// Panel is one set of axes, with its legend to the right.
type Panel struct {
	Title  string
	X, Y   Axis
	Curves []Curve
}

const (
	panelWidth  = 15 * vg.Centimeter
	panelHeight = 8.5 * vg.Centimeter
	legendWidth = 3.9 * vg.Centimeter
	margin      = 3 * vg.Millimeter
	dotsPerInch = 120
)

// Render draws the panels two to a row, in one of [Formats].
func Render(format string, panels ...Panel) ([]byte, error) {
	tiles := draw.Tiles{Cols: min(len(panels), 2), Rows: (len(panels) + 1) / 2}
	canvas, err := newCanvas(format, panelWidth*vg.Length(tiles.Cols), panelHeight*vg.Length(tiles.Rows))
	if err != nil {
		return nil, err
	}
	for i, panel := range panels {
		tile := tiles.At(draw.New(canvas), i%2, i/2)
		if err := panel.draw(draw.Crop(tile, margin, -margin, margin, -margin)); err != nil {
			return nil, fmt.Errorf("%s: %w", panel.Title, err)
		}
	}
	var image bytes.Buffer
	_, err = canvas.WriteTo(&image)
	return image.Bytes(), err
}

func newCanvas(format string, width, height vg.Length) (vg.CanvasWriterTo, error) {
	if format == ".png" {
		return vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(width, height), vgimg.UseDPI(dotsPerInch))}, nil
	}
	return draw.NewFormattedCanvas(width, height, strings.TrimPrefix(format, "."))
}

func (panel Panel) draw(c draw.Canvas) error {
	p, legend := plot.New(), plot.NewLegend()
	p.Title.Text, p.Title.Padding = panel.Title, margin/2
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = color.Gray{Y: 228}, color.Gray{Y: 228}
	p.Add(grid)
	for _, curve := range panel.Curves {
		thumbnails, err := curve.addTo(p)
		if err != nil {
			return err
		}
		if curve.Name != "" {
			legend.Add(curve.Name, thumbnails...)
		}
	}
	panel.X.apply(&p.X)
	panel.Y.apply(&p.Y)
	// gonum would make room for a label at the arithmetic middle of a
	// logarithmic axis, which squeezes the curves.
	area, style := draw.Crop(c, 0, -legendWidth, 0, 0), p.X.Label.TextStyle
	room := style.Height(panel.X.Label) + vg.Millimeter
	inner := draw.Crop(area, room, 0, room, 0)
	p.Draw(inner)
	data := p.DataCanvas(inner)
	area.FillText(style, vg.Point{X: data.Center().X, Y: area.Min.Y}, panel.X.Label)
	style.Rotation, style.YAlign = math.Pi/2, draw.YTop
	area.FillText(style, vg.Point{X: area.Min.X, Y: data.Center().Y}, panel.Y.Label)
	legend.Top, legend.Left, legend.Padding = true, true, vg.Millimeter
	legend.TextStyle.Font.Size = 10
	legend.Draw(draw.Crop(c, c.Size().X-legendWidth+margin, 0, 0, -2*margin))
	return nil
}

func (a Axis) apply(axis *plot.Axis) {
	if a.Min != a.Max {
		axis.Min, axis.Max = a.Min, a.Max
	}
	values := a.Ticks
	if a.Log {
		if axis.Min == axis.Max {
			axis.Min, axis.Max = axis.Min/2, axis.Max*2
		}
		axis.Scale = plot.LogScale{}
		if values == nil {
			values = decades(axis.Min, axis.Max)
		}
	}
	if values != nil {
		ticks := make(plot.ConstantTicks, len(values))
		for i, value := range values {
			ticks[i] = plot.Tick{Value: value, Label: phrase.Number(value, 4)}
		}
		axis.Tick.Marker = ticks
	}
}

// decades returns the powers of ten in a range, or its ends if it spans under two.
func decades(low, high float64) []float64 {
	var values []float64
	for power := math.Ceil(math.Log10(low) - 1e-9); power <= math.Log10(high)+1e-9; power++ {
		values = append(values, math.Pow(10, power))
	}
	if len(values) < 2 {
		return []float64{low, high}
	}
	return values
}

func (c Curve) addTo(p *plot.Plot) ([]plot.Thumbnailer, error) {
	// Okabe and Ito's palette, less its yellow.
	palette := []color.NRGBA{{0, 114, 178, 255}, {213, 94, 0, 255}, {0, 158, 115, 255}, {204, 121, 167, 255}, {230, 159, 0, 255}, {86, 180, 233, 255}, {0, 0, 0, 255}}
	ink := palette[c.Colour%len(palette)]
	if c.Low != nil {
		upper := points(c.X, c.High)
		slices.Reverse(upper)
		band, err := plotter.NewPolygon(append(points(c.X, c.Low), upper...))
		if err != nil {
			return nil, err
		}
		band.Color, band.LineStyle.Width = color.NRGBA{ink.R, ink.G, ink.B, 50}, 0
		band.LineStyle.Color = color.Transparent
		p.Add(band)
	}
	line, markers, err := plotter.NewLinePoints(points(c.X, c.Y))
	if err != nil {
		return nil, err
	}
	line.Color, line.Width = ink, 1.2
	if len(c.X) > 0 {
		p.Add(line)
	}
	if c.Theory {
		line.Dashes = []vg.Length{5, 3}
		return []plot.Thumbnailer{line}, nil
	}
	markers.GlyphStyle = draw.GlyphStyle{Color: ink, Radius: 1.8, Shape: draw.CircleGlyph{}}
	p.Add(markers)
	return []plot.Thumbnailer{line, markers}, nil
}

func points(x, y []float64) plotter.XYs {
	xy := make(plotter.XYs, len(x))
	for i := range xy {
		xy[i] = plotter.XY{X: x[i], Y: y[i]}
	}
	return xy
}
