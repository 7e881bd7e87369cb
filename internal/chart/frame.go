package chart

import (
	"image/color"
	"math"

	"gonum.org/v1/plot/vg"
)

// frame is a panel in its place. The pen's rectangle is the area of the data.
type frame struct {
	pen
	Panel
	x, y       scale
	left, high vg.Length // the panel's left edge, and the height of the area
}

func newFrame(p pen, panel Panel, left, right, height vg.Length) frame {
	var xs, ys [][]float64
	for _, c := range panel.Curves {
		xs, ys = append(xs, c.X), append(ys, c.Y, c.Low, c.High)
	}
	f := frame{pen: p, Panel: panel, left: left, high: height}
	f.y = newScale(panel.Y, ys, max(3, float64(height/(3*p.em))))
	// The least margin suits most labels, so that stacked panels line up.
	labels := 3.2 * p.em
	for _, t := range f.y.ticks {
		labels = max(labels, p.tickWidth(t))
	}
	f.Min.X, f.Max.X = left+labels+2.6*p.em, right-p.em
	f.x = newScale(panel.X, xs, max(3, float64(f.Size().X/(7*p.em))))
	return f
}

func (f frame) at(x, y float64) vg.Point {
	return vg.Point{X: f.Canvas.X(f.x.share(x)), Y: f.Canvas.Y(f.y.share(y))}
}

// draw puts the top of the area at top, and returns the level below the panel.
func (f frame) draw(top vg.Length) vg.Length {
	f.Min.Y, f.Max.Y = top-f.high, top
	if f.Raster != nil {
		f.drawRaster()
	} else {
		f.drawGrid()
	}
	for _, span := range f.Spans {
		from, to := max(f.at(span.From, 0).X, f.Min.X), min(f.at(span.To, 0).X, f.Max.X)
		if from <= to {
			to = max(to, from+f.em/8)
			f.fill(ink(span.Colour, shaded), vg.Rectangle{Min: vg.Point{X: from, Y: f.Min.Y}, Max: vg.Point{X: to, Y: f.Max.Y}})
		}
	}
	for _, curve := range f.Curves {
		f.drawCurve(curve)
	}
	f.SetLineStyle(f.rule())
	f.Stroke(f.Path())
	f.drawYAxis()
	return f.drawXAxis()
}

func (f frame) drawGrid() {
	faint := stroke(color.Gray{Y: 232}, f.rule().Width)
	for _, t := range f.x.ticks {
		if x := f.at(t.value, 0).X; t.label != "" {
			f.StrokeLine2(faint, x, f.Min.Y, x, f.Max.Y)
		}
	}
	for _, t := range f.y.ticks {
		if y := f.at(0, t.value).Y; t.label != "" {
			f.StrokeLine2(faint, f.Min.X, y, f.Max.X, y)
		}
	}
}

func (f frame) tickLength(t tick) vg.Length {
	if t.label == "" {
		return f.em / 6
	}
	return f.em / 3
}

func (f frame) drawYAxis() {
	for _, t := range f.y.ticks {
		y := f.at(0, t.value).Y
		f.StrokeLine2(f.rule(), f.Min.X-f.tickLength(t), y, f.Min.X, y)
		f.writeTick(t, f.Min.X-f.em/2, y-0.35*f.em, 1)
	}
	y := f.y
	if y.offset != "" {
		y.Label = "Offset" // the header says from what
	}
	f.Push()
	f.Translate(vg.Point{X: f.left + 1.3*f.em, Y: f.Center().Y})
	f.Rotate(math.Pi / 2)
	f.fitted(y.title(), f.high+f.em).write(y.title(), 0, 0, 0.5)
	f.Pop()
}

func (f frame) drawXAxis() vg.Length {
	free := f.left
	for _, t := range f.x.ticks {
		x, half := f.at(t.value, 0).X, f.tickWidth(t)/2
		f.StrokeLine2(f.rule(), x, f.Min.Y-f.tickLength(t), x, f.Min.Y)
		if t.label != "" && x-half >= free && x+half <= f.Max.X+f.em {
			f.writeTick(t, x, f.Min.Y-1.4*f.em, 0.5)
			free = x + half + f.em/2
		}
	}
	x := f.x
	if x.offset != "" {
		x.Label = "Offset from " + x.offset
	}
	f.fitted(x.title(), f.Size().X+2*f.em).write(x.title(), f.Center().X, f.Min.Y-2.8*f.em, 0.5)
	return f.Min.Y - 3.6*f.em
}
