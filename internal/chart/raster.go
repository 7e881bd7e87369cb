package chart

import (
	"image"
	"image/color"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/plot/palette/moreland"
	"gonum.org/v1/plot/vg"
)

// Raster fills a panel with a grid of coloured cells. Where it has more cells
// than pixels, a pixel shows the largest, so that no thin line is lost.
type Raster struct {
	// Values holds one column after another, each from the bottom up. NaN is a gap.
	Values []float64
	Rows   int
	// Low and High are the ends of the colour scale.
	Low, High   float64
	Label, Unit string
}

// levels is fine enough for the eye, and keeps an image of noise small.
const levels = 64

func gapColour() color.Color { return color.Gray{Y: 205} }

// colourMap returns the levels, evenly spaced in CIELAB lightness from violet
// to yellow, and then the colour of a gap.
func colourMap() color.Palette {
	scale, _ := moreland.NewLuminance([]color.Color{ // fails only if lightness does not rise
		color.NRGBA{30, 8, 60, 255}, color.NRGBA{58, 78, 140, 255}, color.NRGBA{32, 142, 142, 255},
		color.NRGBA{96, 200, 98, 255}, color.NRGBA{252, 236, 60, 255},
	})
	scale.SetMax(levels - 1)
	var colours color.Palette
	for level := range levels {
		c, _ := scale.At(float64(level)) // in range
		colours = append(colours, c)
	}
	return append(colours, gapColour())
}

func (r *Raster) hasGaps() bool { return slices.ContainsFunc(r.Values, math.IsNaN) }

// level returns the index of a value's colour, or -1 in a gap.
func (r *Raster) level(value float64) int {
	share := (value - r.Low) / (r.High - r.Low)
	if math.IsNaN(share) {
		return -1
	}
	return int(math.Round(min(max(share, 0), 1) * (levels - 1)))
}

// image returns the raster for an area of so many pixels. Cells are merged or
// repeated a whole number of times: uneven shares would stripe the noise, and a
// small image would be blurred by its viewer.
func (r *Raster) image(width, height int) *image.Paletted {
	share := func(cells, pixels int) (merge, repeat, size int) {
		merge, repeat = (cells-1)/pixels+1, min(max(pixels/cells, 1), 32)
		return merge, repeat, ((cells-1)/merge + 1) * repeat
	}
	columns := len(r.Values) / r.Rows
	mergeX, repeatX, width := share(columns, width)
	mergeY, repeatY, height := share(r.Rows, height)
	picture := image.NewPaletted(image.Rect(0, 0, width, height), colourMap())
	for x := range width {
		for y := range height {
			level := -1
			for column := x / repeatX * mergeX; column < min((x/repeatX+1)*mergeX, columns); column++ {
				for row := y / repeatY * mergeY; row < min((y/repeatY+1)*mergeY, r.Rows); row++ {
					level = max(level, r.level(r.Values[column*r.Rows+row]))
				}
			}
			if level < 0 {
				level = levels
			}
			picture.SetColorIndex(x, height-1-y, uint8(level))
		}
	}
	return picture
}

func (f frame) drawRaster() {
	pixels := func(length vg.Length) int { return max(1, int(length.Dots(float64(f.dpi)))) }
	f.DrawImage(f.Rectangle, f.Raster.image(pixels(f.Size().X), pixels(f.Size().Y)))
}

// colourBar returns the legend entry of the raster: the scale between its ends.
func (f frame) colourBar() entry {
	r := f.Raster
	low := strings.TrimSpace(r.Label + " " + grouped(r.Low, 0))
	lead := f.width(low) + f.em/3
	return entry{name: grouped(r.High, 0) + " " + r.Unit, width: lead + 6*f.em, drawKey: func(box vg.Rectangle) {
		f.write(low, box.Min.X, box.Min.Y+0.1*f.em, 0)
		box.Min.X += lead
		ramp := Raster{Rows: 1, High: levels - 1}
		for level := range levels {
			ramp.Values = append(ramp.Values, float64(level))
		}
		f.DrawImage(box, ramp.image(4*levels, 32))
	}}
}
