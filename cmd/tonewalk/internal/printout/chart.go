package printout

import (
	"fmt"
	"math"
	"strings"

	"github.com/tonewalk/tonewalk/internal/spell"
	"github.com/tonewalk/tonewalk/stages/track"
)

const (
	chartRows = 6
	// A braille character is a cell of 2 by 4 dots.
	dotsAcross, dotsDown = 2, 4
	blankCell            = '\u2800'
)

// dotBits gives the bit of each dot in a braille character, by column and row.
var dotBits = [dotsAcross][dotsDown]rune{{0x01, 0x02, 0x04, 0x40}, {0x08, 0x10, 0x20, 0x80}}

// chart draws the track. A column of dots covers the whole range of its
// blocks, so no excursion is lost, and a gap stays blank.
func (p *page) chart(t *track.Track) {
	low, high := validRange(t, 0, len(t.Valid))
	if low > high {
		return
	}
	units := spell.Units{Timed: t.Timed}
	span := max(high-low, t.BinWidth*1e-6)
	top, bottom := units.Frequency(high, span/100), units.Frequency(low, span/100)
	margin := max(len(top), len(bottom))
	columns := max(10, p.Width-margin-6)

	var cells [chartRows][]rune
	for row := range cells {
		cells[row] = []rune(strings.Repeat(string(blankCell), columns))
	}
	level := func(f float64) int { return int(math.Round((high - f) / span * (chartRows*dotsDown - 1))) }
	for x := range columns * dotsAcross {
		first := x * len(t.Valid) / (columns * dotsAcross)
		end := max(first+1, (x+1)*len(t.Valid)/(columns*dotsAcross))
		if least, most := validRange(t, first, end); least <= most {
			for y := level(most); y <= level(least); y++ {
				cells[y/dotsDown][x/dotsAcross] |= dotBits[x%dotsAcross][y%dotsDown]
			}
		}
	}
	labels := [chartRows]string{0: top, chartRows - 1: bottom}
	for row, dots := range cells {
		fmt.Fprintf(p, "  %*s │%s\n", margin, labels[row], p.paint(cyan, string(dots)))
	}
	start, stop := units.Duration(t.Time[0]), units.Duration(t.Time[len(t.Time)-1])
	fmt.Fprintf(p, "  %*s  %s%*s\n\n", margin, "", start, max(len(stop)+1, columns-len(start)), stop)
}

// validRange returns the lowest and highest carrier in a stretch of blocks.
func validRange(t *track.Track, first, end int) (low, high float64) {
	low, high = math.Inf(1), math.Inf(-1)
	for k := first; k < end; k++ {
		if f := t.Frequency[k]; t.Valid[k] && !math.IsNaN(f) && !math.IsInf(f, 0) {
			low, high = min(low, f), max(high, f)
		}
	}
	return low, high
}
