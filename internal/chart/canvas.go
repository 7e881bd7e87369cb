package chart

import (
	"fmt"
	"io"
	"strings"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"
)

type canvas interface {
	vg.Canvas
	io.WriterTo
}

func newCanvas(format string, width, height vg.Length, dpi int) (canvas, error) {
	switch format {
	case ".png":
		return pngCanvas{vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(width, height), vgimg.UseDPI(dpi))}}, nil
	case ".svg":
		return &svgCanvas{Canvas: vgsvg.New(width, height)}, nil
	case ".pdf":
		return newPDF(width, height), nil
	}
	return nil, fmt.Errorf("cannot draw a %s file; use one of %s", format, strings.Join(Formats(), ", "))
}

// pngCanvas places each letter itself. The rasteriser kerns by a fixed number
// of pixels, which runs words together at a low resolution.
type pngCanvas struct{ vgimg.PngCanvas }

func (c pngCanvas) FillString(face font.Face, at vg.Point, text string) {
	for i, r := range text {
		letter := string(r)
		advance := face.Width(text[:i]+letter) - face.Width(letter)
		c.PngCanvas.FillString(face, at.Add(vg.Point{X: advance}), letter)
	}
}

// svgCanvas mends gonum's SVG, which calls a PNG a JPEG, and whose labels run
// into each other in a viewer that lacks the font.
type svgCanvas struct {
	*vgsvg.Canvas
	widths []vg.Length // of each text
}

func (c *svgCanvas) FillString(face font.Face, at vg.Point, text string) {
	c.widths = append(c.widths, face.Width(text))
	c.Canvas.FillString(face, at, text)
}

// WriteTo edits markup only: text cannot match, since its quotes and brackets are escaped.
func (c *svgCanvas) WriteTo(w io.Writer) (int64, error) {
	var raw strings.Builder
	if _, err := c.Canvas.WriteTo(&raw); err != nil {
		return 0, err
	}
	parts := strings.Split(raw.String(), "<text ")
	for i, width := range c.widths {
		parts[i+1] = fmt.Sprintf(`<text textLength="%.1f" lengthAdjust="spacingAndGlyphs" %s`, width, parts[i+1])
	}
	n, err := strings.NewReplacer(
		`"data:image/jpg;`, `"data:image/png;`,
		`<image `, `<image preserveAspectRatio="none" `,
		`"font-family:Liberation Sans;font-variant:normal;`, `"font-family:Liberation Sans,Arial,Helvetica,sans-serif;`,
	).WriteString(w, strings.Join(parts, ""))
	return int64(n), err
}
