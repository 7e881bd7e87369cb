package text

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/tonewalk/tonewalk/cmd/tonewalk/internal/ingest/source"
	"github.com/tonewalk/tonewalk/internal/clock"
)

// A dialect is how a text separates cells, and whole numbers from decimals.
// The separator ' ' stands for any run of spaces and tabs.
type dialect struct{ separator, decimal byte }

// Marks names the separator and the decimal mark, such as "tab" and "comma". One that is "" is found from the text.
type Marks struct{ Separator, Decimal string }

// Validate reports a name that is not known.
func (o Marks) Validate() error {
	switch {
	case o.Separator != "" && separatorNamed(o.Separator) == 0:
		return fmt.Errorf("--separator %.20q is not known; give comma, semicolon, tab, space or |", o.Separator)
	case o.Decimal != "" && decimalNamed(o.Decimal) == 0:
		return fmt.Errorf("--decimal %.20q is not known; give point or comma", o.Decimal)
	}
	return nil
}

// dialects lists the usual ones. Of two that read a text alike, the first is taken.
func (o Marks) dialects() []dialect {
	all := []dialect{{'\t', '.'}, {'\t', ','}, {';', '.'}, {';', ','}, {'|', '.'}, {'|', ','}, {',', '.'}, {',', ','}, {' ', '.'}, {' ', ','}}
	return slices.DeleteFunc(all, func(d dialect) bool {
		return o.Separator != "" && d.separator != separatorNamed(o.Separator) || o.Decimal != "" && d.decimal != decimalNamed(o.Decimal)
	})
}

func separatorNamed(name string) byte {
	return map[string]byte{",": ',', "comma": ',', ";": ';', "semicolon": ';', "|": '|', "\t": '\t', `\t`: '\t', "tab": '\t', " ": ' ', "space": ' '}[name]
}

func decimalNamed(name string) byte {
	return map[string]byte{".": '.', "point": '.', ",": ',', "comma": ','}[name]
}

// split appends the cells of a line, without their quotes and margins, and
// without a comment at its end. Empty cells at the end are left out.
func (d dialect) split(cells []string, text string) []string {
	separators, margin := string(d.separator), " \u00a0"
	if d.separator == ' ' {
		separators = " \t"
	}
	if d.separator != '\t' {
		margin += "\t"
	}
	for more := true; more; {
		if text = trimLeft(text, margin); len(cells) > 0 && strings.HasPrefix(text, "# ") && !d.goesOn(text) {
			break
		}
		quoted := 0
		if strings.HasPrefix(text, `"`) {
			quoted = closingQuote(text)
		}
		end := strings.IndexAny(text[quoted:], separators)
		if more = end >= 0; !more {
			end = len(text) - quoted
		}
		cell := text[:quoted+end]
		if text = text[min(len(text), len(cell)+1):]; quoted > 0 {
			cell = strings.ReplaceAll(cell[1:quoted-1], `""`, `"`) + cell[quoted:]
		} else if before, _, remarked := strings.Cut(cell, " # "); remarked && (d.parse(strings.TrimSpace(before)).kind == numberCell || !d.goesOn(string(d.separator)+text)) {
			cell, more = before, false
		}
		cell = trimRight(trimLeft(cell, " \t\u00a0"), " \t\u00a0")
		if last := len(cells) - 1; d.separator == ' ' && last >= 0 && followsTime(cell) && strings.Contains(cells[last], ":") {
			cells[last] += " " + cell
		} else {
			cells = append(cells, cell)
		}
	}
	for len(cells) > 1 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	return cells
}

// trimLeft and trimRight take off some kinds of space. Most cells have none, which one byte shows.
func trimLeft(text, spaces string) string {
	if text == "" || isVisibleASCII(text[0]) {
		return text
	}
	return strings.TrimLeft(text, spaces)
}

func trimRight(text, spaces string) string {
	if text == "" || isVisibleASCII(text[len(text)-1]) {
		return text
	}
	return strings.TrimRight(text, spaces)
}

func isVisibleASCII(b byte) bool { return b > ' ' && b <= '~' }

// goesOn reports whether a later cell of a line is a number, so that a # before it is within a cell of text.
func (d dialect) goesOn(text string) bool {
	return d.separator != ' ' && slices.ContainsFunc(strings.Split(text, string(d.separator))[1:], func(cell string) bool {
		_, ok := d.plainNumber(strings.Trim(cell, ` "`))
		return ok
	})
}

// followsTime reports a word that belongs to the time of day before it.
func followsTime(word string) bool {
	return word != "" && word[0] >= 'A' && (strings.EqualFold(word, "AM") || strings.EqualFold(word, "PM") || clock.IsZone(word))
}

// closingQuote returns the length of a quoted cell, or 0 if it is not closed.
func closingQuote(text string) int {
	for at := 1; at < len(text); at++ {
		if text[at] == '"' {
			if at++; !strings.HasPrefix(text[at:], `"`) {
				return at
			}
		}
	}
	return 0
}

// A reading is what a dialect makes of some rows.
type reading struct {
	dialect
	rows [][]string
	// unread counts the bytes in cells that are neither numbers nor times.
	unread int
	// width is the commonest number of cells, and ragged the rows with another.
	width, ragged int
}

func (d dialect) read(rows []line) reading {
	r, widths := reading{dialect: d}, map[int]int{}
	for _, row := range rows {
		cells := d.split(nil, row.text)
		for _, text := range cells {
			if d.parse(text).kind == textCell {
				r.unread += len(text)
			}
		}
		if widths[len(cells)]++; widths[len(cells)] > widths[r.width] {
			r.width = len(cells)
		}
		r.rows = append(r.rows, cells)
	}
	r.ragged = len(rows) - widths[r.width]
	return r
}

// has reports whether any cell from a column on matches.
func (r reading) has(pattern *regexp.Regexp, from int) bool {
	return slices.ContainsFunc(r.rows, func(cells []string) bool {
		return slices.ContainsFunc(cells[min(from, len(cells)):], pattern.MatchString)
	})
}

// sniff finds the dialect of some rows, which follow a header if that is not "".
func sniff(rows []line, header string, candidates []dialect) (reading, error) {
	best := candidates[0].read(rows)
	var rivals []reading
	for _, d := range candidates[1:] {
		r := d.read(rows)
		if d.separator == d.decimal && !slices.ContainsFunc(rows, func(l line) bool { return strings.Contains(l.text, `"`) }) {
			continue // only quotes can tell the two apart
		}
		if r.unread < best.unread {
			best, rivals = r, nil
		} else if r.unread == best.unread {
			rivals = append(rivals, r)
		}
	}
	// The separator comes first, since it decides which cells there are.
	for _, rival := range rivals {
		if rival.separator != best.separator {
			var err error
			if best, err = chooseSeparator(best, rival, rows, header); err != nil {
				return best, err
			}
		}
	}
	if i := slices.IndexFunc(rivals, func(r reading) bool { return r.separator == best.separator && r.decimal != best.decimal }); i >= 0 && best.decimal == '.' {
		return chooseDecimal(best, rivals[i], rows)
	}
	return best, nil
}

var (
	leadingZero = regexp.MustCompile(`^0\d`)
	// No counter or converter gives whole numbers this long, or with an exponent.
	fraction       = regexp.MustCompile(`^\d{11,}$|^\d+[eE]`)
	spacedDigits   = regexp.MustCompile(`^[-+]?\d+ \d`)
	signedZero     = regexp.MustCompile(`^-0$`)
	pointed        = regexp.MustCompile(`\.\d{3}$`)
	unitAfterGroup = regexp.MustCompile(`^\d{1,3} ?\pL+$`)
	twoMarkings    = regexp.MustCompile(`^[-+]?\d{1,3},\d{3}$`)
)

// chooseSeparator decides between two dialects that both make numbers of the rows.
func chooseSeparator(a, b reading, rows []line, header string) (reading, error) {
	switch {
	case a.width == b.width && a.ragged <= b.ragged, b.separator == ' ' && a.width > 1:
		return a, nil
	case b.width < a.width && len(a.split(nil, header)) >= a.width: // a column is named, though it is empty
		return a, nil
	case b.separator == ' ' && (b.has(leadingZero, 1) || b.ragged > a.ragged): // "10 000 000"
		return a, nil
	case b.separator != ',' || b.width == a.width || a.width > 1:
		return b, nil
	}
	// The commas either part cells, or lie within the numbers of one column.
	names := len(b.split(nil, header))
	var firsts source.Trend
	for _, cells := range b.rows {
		firsts.Add(b.parse(cells[0]).value)
	}
	switch {
	case b.has(leadingZero, 1) && (names != b.width || !b.has(pointed, 0)) || b.has(signedZero, 0) || b.has(spacedDigits, 0):
		return a, nil
	case b.has(pointed, 0) && b.has(unitAfterGroup, 2): // "10.123,456,789 MHz"
		return a, nil
	case names == b.width || b.has(pointed, 0) && a.has(groupedDecimals, 0):
		return b, nil
	case b.has(fraction, 1) || b.ragged > 0 || header != "" && names == 1 && !strings.Contains(header, " "):
		return a, nil
	case firsts.Falls == 0 && firsts.Last-firsts.First >= float64(firsts.Count-1):
		return b, nil
	}
	return a, fmt.Errorf("line %d: %.40q may be one number or %d; give tonewalk import --decimal comma, or --separator comma",
		rows[0].number, rows[0].text, b.width)
}

// chooseDecimal decides what "1,234" and "1.234" are, where no other cell tells.
func chooseDecimal(point, comma reading, rows []line) (reading, error) {
	for i, cells := range point.rows {
		at := slices.IndexFunc(cells, twoMarkings.MatchString)
		switch {
		case at < 0 || math.IsNaN(comma.parse(cells[at]).value):
		case point.separator == ';' && point.width > 1: // which is used where the comma is taken
			return comma, nil
		default:
			return point, fmt.Errorf("line %d: the comma in %q may mark decimals or thousands; give tonewalk import --decimal comma, or --decimal point",
				rows[i].number, cells[at])
		}
	}
	return point, nil
}
