package chart

import (
	"image/color"
	"math"
	"strconv"
	"strings"
	"unicode"

	"codeberg.org/go-fonts/liberation/liberationsansbold"
	"codeberg.org/go-fonts/liberation/liberationsansregular"
	xfont "golang.org/x/image/font"
	"golang.org/x/image/font/opentype"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// lineSpacing is in units of the font size.
const lineSpacing = 1.35

// pen is a canvas with the type that is set on it.
type pen struct {
	draw.Canvas
	em             vg.Length
	regular, heavy font.Face
	dpi            int
	onlyOwnGlyphs  bool // no viewer will supply what the font lacks
}

// newPen parses the fonts. Importing gonum's package plot would do that for a
// dozen of them at every start of the program.
func newPen(size vg.Length, onlyOwnGlyphs bool) (pen, error) {
	regular, err := opentype.Parse(liberationsansregular.TTF)
	if err != nil {
		return pen{}, err
	}
	heavy, err := opentype.Parse(liberationsansbold.TTF)
	return pen{
		em: size, onlyOwnGlyphs: onlyOwnGlyphs,
		regular: font.Face{Face: regular, Font: font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}},
		heavy:   font.Face{Face: heavy, Font: font.Font{Typeface: "Liberation", Variant: "Sans", Size: size, Weight: xfont.WeightBold}},
	}, err
}

func (p pen) on(canvas vg.Canvas, dpi int) pen {
	p.Canvas, p.dpi = draw.Canvas{Canvas: canvas}, dpi
	return p
}

func (p pen) bold() pen {
	p.regular = p.heavy
	return p
}

func (p pen) scaled(factor vg.Length) pen {
	p.regular.Font.Size *= factor
	return p
}

// fitted returns a pen small enough to set text within a width.
func (p pen) fitted(text string, width vg.Length) pen {
	return p.scaled(min(1, width/p.width(text)))
}

// legible writes what cannot be shown as an escape, such as \n or \u97f3.
func (p pen) legible(text string) string {
	var out strings.Builder
	for _, r := range text {
		glyph, _ := p.regular.Face.GlyphIndex(nil, r)
		if !unicode.IsGraphic(r) || p.onlyOwnGlyphs && (glyph == 0 || r > math.MaxUint16) {
			out.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		} else {
			out.WriteRune(r)
		}
	}
	return out.String()
}

func (p pen) width(text string) vg.Length { return p.regular.Width(p.legible(text)) }

// write sets text on a baseline. Align is 0 to start at x, and 1 to end there.
func (p pen) write(text string, x, baseline, align vg.Length) {
	if text != "" {
		p.SetColor(color.Black)
		p.FillString(p.regular, vg.Point{X: x - align*p.width(text), Y: baseline}, p.legible(text))
	}
}

// paragraph wraps text between left and right, and returns the level below it.
func (p pen) paragraph(text string, left, right, top vg.Length) vg.Length {
	for rest := []rune(text); len(rest) > 0; top -= lineSpacing * p.em {
		end, lastSpace := 1, 0
		for ; end < len(rest) && p.width(string(rest[:end+1])) <= right-left; end++ {
			if rest[end] == ' ' {
				lastSpace = end + 1
			}
		}
		if end < len(rest) && lastSpace > 0 {
			end = lastSpace
		}
		p.write(strings.TrimSpace(string(rest[:end])), left, top-p.em, 0)
		rest = rest[end:]
	}
	return top
}

func (p pen) fill(c color.Color, r vg.Rectangle) {
	p.SetColor(c)
	p.Fill(r.Path())
}

const exponentScale = 0.75

func (p pen) tickWidth(t tick) vg.Length {
	return p.width(t.label) + exponentScale*p.width(t.exponent)
}

func (p pen) writeTick(t tick, x, baseline, align vg.Length) {
	x -= align * p.tickWidth(t)
	p.write(t.label, x, baseline, 0)
	p.scaled(exponentScale).write(t.exponent, x+p.width(t.label), baseline+0.4*p.em, 0)
}
