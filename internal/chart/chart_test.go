package chart

import (
	"bytes"
	"encoding/xml"
	"errors"
	"image"
	"image/color"
	"image/png"
	"io"
	"math"
	"math/rand/v2"
	"os/exec"
	"slices"
	"strings"
	"testing"
)

func render(t *testing.T, figure Figure, format string) []byte {
	t.Helper()
	image, err := figure.Render(format)
	if err != nil {
		t.Fatal(err)
	}
	return image
}

func figureOf(panels ...Panel) Figure {
	return Figure{Width: 576, FontSize: 12, DPI: 144, Rows: []Row{{Height: 150, Panels: panels}}}
}

// poppler pipes a PDF through one of Poppler's tools, which must not complain.
func poppler(t *testing.T, pdf []byte, tool string, args ...string) []byte {
	t.Helper()
	var complaints bytes.Buffer
	command := exec.CommandContext(t.Context(), tool, args...)
	command.Stdin, command.Stderr = bytes.NewReader(pdf), &complaints
	out, err := command.Output()
	if err != nil || complaints.Len() > 0 {
		t.Fatalf("%s: %v: %s", tool, err, &complaints)
	}
	return out
}

// svgText returns the text of an SVG, which must be well formed and hold only drawing.
func svgText(t *testing.T, svg []byte) string {
	t.Helper()
	var text strings.Builder
	for decoder := xml.NewDecoder(bytes.NewReader(svg)); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return text.String()
		} else if err != nil {
			t.Fatal(err)
		}
		switch token := token.(type) {
		case xml.CharData:
			text.Write(token)
		case xml.StartElement:
			if !slices.Contains([]string{"svg", "g", "path", "text", "image"}, token.Name.Local) {
				t.Fatalf("element %s", token.Name.Local)
			}
		}
	}
}

func TestTextStaysText(t *testing.T) {
	const markup = `<script>a&b</script> <text "x") Tj \ τ − µ²`
	figure := figureOf(Panel{X: Axis{Label: "\x00\n音😀\xff"}})
	figure.Title = markup
	svg := svgText(t, render(t, figure, ".svg"))
	pdf := string(poppler(t, render(t, figure, ".pdf"), "pdftotext", "-", "-"))
	for _, c := range []struct{ got, want string }{{svg, markup}, {svg, `\x00\n音😀`}, {pdf, markup}, {pdf, `\x00\n\u97f3\U0001f600`}} {
		if !strings.Contains(c.got, c.want) {
			t.Errorf("%q is not in %q", c.want, c.got)
		}
	}
}

func TestPDFLooksLikePNG(t *testing.T) {
	x, y := []float64{1, 2, 3, 4}, []float64{1, 4, 2, 8}
	figure := figureOf(
		Panel{Title: "raster", Y: Axis{Label: "upright"}, Raster: &Raster{Values: []float64{0, 1, 2, math.NaN(), 4, 5}, Rows: 3, High: 5}},
		Panel{Spans: []Span{{"span", 1, 2, Orange}}, Curves: []Curve{{X: x, Y: y, Low: x, High: y}, {X: x, Y: x, Theory: true, Colour: Red}}},
	)
	var pictures [2]image.Image
	for i, file := range [][]byte{render(t, figure, ".png"), poppler(t, render(t, figure, ".pdf"), "pdftoppm", "-r", "144", "-png", "-")} {
		var err error
		if pictures[i], err = png.Decode(bytes.NewReader(file)); err != nil {
			t.Fatal(err)
		}
	}
	// Tiles are compared, since two rasterisers shade edges differently.
	const tile, tolerance = 32, 16
	bounds := pictures[0].Bounds()
	for left := 0; left+tile < bounds.Dx(); left += tile {
		for top := 0; top+tile < bounds.Dy(); top += tile {
			var difference int
			for i := range tile * tile {
				grey := func(p image.Image) int {
					return int(color.GrayModel.Convert(p.At(left+i%tile, top+i/tile)).(color.Gray).Y)
				}
				difference += grey(pictures[0]) - grey(pictures[1])
			}
			if mean := difference / (tile * tile); mean > tolerance || mean < -tolerance {
				t.Errorf("the tile at %d, %d differs by %d levels", left, top, mean)
			}
		}
	}
}

func TestTicks(t *testing.T) {
	for _, c := range []struct {
		axis Axis
		want string // offset|unit|labels
	}{
		{Axis{Unit: "Hz", Min: 49.97, Max: 50.04}, "|Hz|49.98 50.00 50.02 50.04"},
		{Axis{Unit: "Hz", Min: 1e10 + 125.0001, Max: 1e10 + 125.0045}, "10_000_000_125 Hz|mHz|1 2 3 4"},
		{Axis{Unit: "Hz", Min: -5e5, Max: 5e5}, "|kHz|−400 −200 0 200 400"},
		{Axis{Unit: "samples", Max: 4e9}, "|1e9 samples|0 1 2 3 4"},
		{Axis{Unit: "dB", Min: -463, Max: -428}, "|dB|−460 −450 −440 −430"},
		{Axis{Log: true, Min: 0.0015, Max: 0.03}, "||0.002 0.005 0.01 0.02"},
		{Axis{Log: true, Min: 1e-9, Max: 2e-6}, "||10−9 10−8 10−7 10−6"},
		{Axis{Log: true, Min: 2, Max: 8, Ticks: []float64{1, 2, 4, 8}}, "||2 4 8"},
	} {
		s := newScale(c.axis, nil, 4)
		var labels []string
		for _, tick := range s.ticks {
			if tick.label != "" {
				labels = append(labels, tick.label+tick.exponent)
			}
		}
		if got := strings.ReplaceAll(s.offset+"|"+s.Unit+"|"+strings.Join(labels, " "), "\u00a0", "_"); got != c.want {
			t.Errorf("%+v: %s, want %s", c.axis, got, c.want)
		}
	}
}

func TestAnyNumbersCanBeDrawn(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	odd := []float64{0, 1, -1, 1 + 1e-15, 1e10, 1e10 + 2e-6, 5e-324, 2e-150, 9e149, -9e149, math.MaxFloat64, math.NaN(), math.Inf(1), math.Inf(-1)}
	number := func() float64 { return odd[random.IntN(len(odd))] }
	series := func() []float64 { return []float64{number(), number(), number()}[:random.IntN(4)] }
	axis := func() Axis { return Axis{Unit: "Hz", Log: random.IntN(2) == 0, Min: number(), Max: number()} }
	for range 1000 {
		panel := Panel{
			X: axis(), Y: axis(), Spans: []Span{{From: number(), To: number()}},
			Curves: []Curve{{X: series(), Y: series(), Low: series(), High: series(), Form: Form(random.IntN(4))}},
		}
		if svg := render(t, figureOf(panel), ".svg"); bytes.Contains(svg, []byte("NaN")) || bytes.Contains(svg, []byte("Inf")) {
			t.Fatalf("%+v has a place that is not a number", panel)
		}
	}
}

func TestShrunkRasterKeepsOneCell(t *testing.T) {
	r := Raster{Values: make([]float64, 1000*700), Rows: 700, High: 1}
	r.Values[999*700] = 1 // the last column, at the bottom
	picture := r.image(90, 60)
	size := picture.Bounds().Size()
	if size.X > 90 || size.Y > 60 || picture.ColorIndexAt(size.X-1, size.Y-1) != levels-1 || bytes.Count(picture.Pix, []byte{0}) != len(picture.Pix)-1 {
		t.Errorf("the picture of %v lacks a lone bright pixel in its corner", size)
	}
}

func TestLightnessRisesEvenly(t *testing.T) {
	lightness := func(c color.Color) float64 { // CIE L* of sRGB
		linear := func(v uint32) float64 {
			if x := float64(v) / 0xffff; x > 0.04045 {
				return math.Pow((x+0.055)/1.055, 2.4)
			}
			return float64(v) / 0xffff / 12.92
		}
		r, g, b, _ := c.RGBA()
		return 116*math.Cbrt(0.2126*linear(r)+0.7152*linear(g)+0.0722*linear(b)) - 16
	}
	colours := colourMap()[:levels]
	darkest, lightest := lightness(colours[0]), lightness(colours[levels-1])
	for i, c := range colours {
		// A difference of 1 is about the least that can be seen.
		if want := darkest + (lightest-darkest)*float64(i)/(levels-1); math.Abs(lightness(c)-want) > 1 || lightest-darkest < 80 {
			t.Errorf("level %d has lightness %.1f, want %.1f", i, lightness(c), want)
		}
	}
}
