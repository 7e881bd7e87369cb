package chart

import (
	"image/color"
	"iter"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// rule is the style of frames and ticks.
func (p pen) rule() draw.LineStyle { return stroke(color.Gray{Y: 60}, p.em/16) }

func (p pen) lineStyle(c Curve) draw.LineStyle {
	style := stroke(ink(c.Colour, opaque), p.em/9)
	if c.Theory {
		style.Dashes = []vg.Length{p.em / 2, p.em / 4}
	} else if c.Form == Line {
		style.Width = p.em / 12
	}
	return style
}

func (p pen) mark(c Curve, at vg.Point) {
	radius := p.em / 5
	if c.Form == Line || c.Form == Dots {
		radius = p.em / 8
	}
	p.DrawGlyphNoClip(draw.GlyphStyle{Color: ink(c.Colour, opaque), Radius: radius, Shape: draw.CircleGlyph{}}, at)
}

func (c Curve) hasMarkers() bool { return c.Form != Line && !c.Theory }

// stretches yields the bounds of each run of points that are numbers in all the series.
func stretches(series ...[]float64) iter.Seq2[int, int] {
	return func(yield func(int, int) bool) {
		count := len(slices.MinFunc(series, func(a, b []float64) int { return len(a) - len(b) }))
		first := 0
		for i := range count + 1 {
			if i < count && !slices.ContainsFunc(series, func(s []float64) bool { return math.IsNaN(s[i]) || math.IsInf(s[i], 0) }) {
				continue
			}
			if i > first && !yield(first, i) {
				return
			}
			first = i + 1
		}
	}
}

func (f frame) points(x, y []float64) []vg.Point {
	points := make([]vg.Point, len(x))
	for i := range points {
		points[i] = f.at(x[i], y[i])
	}
	return points
}

func (f frame) drawCurve(c Curve) {
	for first, end := range stretches(c.X, c.Low, c.High) {
		f.drawLimits(c, f.points(c.X[first:end], c.Low[first:end]), f.points(c.X[first:end], c.High[first:end]))
	}
	for first, end := range stretches(c.X, c.Y) {
		points := f.points(c.X[first:end], c.Y[first:end])
		if c.Form != Dots {
			f.StrokeLines(f.lineStyle(c), f.ClipLinesXY(points)...)
		}
		for _, point := range points {
			if (c.hasMarkers() || len(points) == 1) && f.Contains(point) {
				f.mark(c, point)
			}
		}
	}
}

func (f frame) drawLimits(c Curve, low, high []vg.Point) {
	if c.Form != Bars && len(low) > 1 {
		slices.Reverse(high)
		f.FillPolygon(ink(c.Colour, shaded), f.ClipPolygonXY(append(low, high...)))
		return
	}
	style := stroke(ink(c.Colour, opaque), f.em/12)
	if c.Form != Bars {
		style = stroke(ink(c.Colour, shaded), f.em/3) // a band of one point
	}
	for i := range low {
		f.StrokeLines(style, f.ClipLinesXY([]vg.Point{low[i], high[i]})...)
	}
}
