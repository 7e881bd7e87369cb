package text

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/tonewalk/tonewalk/cmd/tonewalk/internal/ingest/source"
	"github.com/tonewalk/tonewalk/internal/quantity"
	"github.com/tonewalk/tonewalk/internal/rank"
)

// isContent reports whether a line is neither blank nor a comment.
func isContent(l line) bool {
	_, isComment := l.comment()
	return !isComment && !l.isBlank()
}

// layOut finds the dialect, the columns and the first row.
func (t *table) layOut(head []line, marks Marks) error {
	content := slices.DeleteFunc(slices.Clone(head), func(l line) bool { return !isContent(l) })
	numeric := slices.DeleteFunc(slices.Clone(content), func(l line) bool { return !strings.ContainsAny(l.text, digits) })
	if len(numeric) == 0 {
		return errors.New("is text without rows of numbers")
	}
	// The latter half is past any preamble, and the very end may be a footer.
	sample := numeric[max(len(numeric)/2, len(numeric)-sniffRows) : len(numeric)-min(maxFooter, len(numeric)/8)]
	header := ""
	for _, l := range content {
		if l.number <= sample[0].number && strings.ContainsFunc(l.text, isWordy) {
			header = l.text
		}
	}
	r, err := sniff(sample, header, marks.dialects())
	if err != nil {
		return err
	}
	t.dialect = r.dialect
	if err := t.findColumns(r, sample[0]); err != nil {
		return err
	}
	t.findMargin(r, content[0])
	t.findEmptyFirst(r, content)
	first := t.firstRow(content)
	if t.numbersColumns(content[first:]) {
		t.Notef("line %d only numbers the columns, as pandas does, and is left out", content[first].number)
		head[content[first].number-1].text = ""
		first++
	} else if err := t.checkPreamble(content[:first]); err != nil {
		return err
	}
	t.start = content[first].number
	rows := t.read(content[first:min(len(content), first+sniffRows)]).rows
	t.readPreamble(head[:t.start-1], content[first], rows)
	t.findDays(rows)
	t.clock.IsUTC = slices.ContainsFunc(t.columns, func(c *column) bool { return c.isMoment() && quantity.Mentions(c.name+" "+c.unit, "utc", "gmt") })
	t.findBases(rows)
	return nil
}

// isWordy reports a letter that no number or ISO date has.
func isWordy(r rune) bool { return unicode.IsLetter(r) && !strings.ContainsRune("DdEeTZ", r) }

// findColumns gives each column the kind that most of its cells have.
func (t *table) findColumns(r reading, example line) error {
	var votes [][textCell + 1]int
	for _, cells := range r.rows {
		if len(cells) > maxColumns {
			return fmt.Errorf("has more than %d columns; save time down the rows, with a column for each channel", maxColumns)
		}
		for i, text := range cells {
			if i == len(votes) {
				votes = append(votes, [textCell + 1]int{})
			}
			votes[i][t.parse(text).kind]++
		}
	}
	for i, count := range votes {
		c := &column{kind: numberCell}
		for kind := dateCell; kind <= textCell; kind++ {
			// Where a tenth are numbers, the rest are faults to report.
			if count[kind] > count[c.kind] && (kind != textCell || count[kind] > 9*count[c.kind]) {
				c.kind = kind
			}
		}
		// One stray cell makes no column.
		if i >= r.width && count[c.kind] == 1 && len(r.rows) > 2 && c.kind == numberCell {
			break
		}
		t.columns = append(t.columns, c)
	}
	if len(t.columns) > 0 && !slices.ContainsFunc(t.columns, func(c *column) bool { return !c.isMoment() }) {
		return fmt.Errorf("has times, and no column of samples, or an empty one: line %d is %.60q", example.number, example.text)
	}
	if !slices.ContainsFunc(votes, func(count [textCell + 1]int) bool { return 9*count[numberCell] >= max(1, count[textCell]) }) {
		return fmt.Errorf("is text without a column of plain numbers: line %d is %.60q", example.number, example.text)
	}
	return nil
}

// findMargin allows for the settings that Tektronix's oscilloscopes write beside
// the first rows, in columns that are empty further down.
func (t *table) findMargin(r reading, top line) {
	margin := len(t.columns)
	for _, cells := range r.rows {
		margin = min(margin, max(0, slices.IndexFunc(cells, func(text string) bool { return text != "" })))
	}
	cells := t.split(nil, top.text)
	if margin < 2 || len(cells) != len(t.columns) || t.parse(cells[0]).kind != textCell || !t.holdsNumber(cells[margin:]) {
		return
	}
	for _, c := range t.columns[:margin] {
		c.kind = textCell
	}
}

// findEmptyFirst allows for a first column that is empty in the rows, and has words only where the header is repeated.
func (t *table) findEmptyFirst(r reading, content []line) {
	var above []string
	for _, l := range content {
		opening := t.split(nil, l.text)[0]
		if opening == "" {
			break
		}
		above = append(above, opening)
	}
	const fewest = 2 // lines of a header
	if len(above) >= fewest && len(above) < len(content) && t.columns[0].kind == textCell && (len(t.columns) < 2 || t.columns[1].kind != textCell) &&
		!slices.ContainsFunc(r.rows, func(cells []string) bool { return cells[0] != "" && !slices.Contains(above, cells[0]) }) {
		t.columns[0].kind = numberCell
	}
}

// firstRow returns the index of the first line that is a row. A number or two
// among the lines of a preamble do not begin the table.
func (t *table) firstRow(content []line) int {
	const run = 3
	first, length := 0, 0
	for i := 0; i < len(content) && length < run; i++ {
		switch cells := t.split(nil, content[i].text); {
		case !t.isHeading(cells) && t.check(cells) == nil && t.holdsNumber(cells):
			if length++; length == 1 {
				first = i
			}
		case length == 0 || t.check(cells) == nil:
		case !t.isHeading(cells) || first > 0 && t.isHeader(content[first-1]):
			length = run // so that a faulty row is reported, and not taken for a title
		default:
			length = 0
		}
	}
	// Missing samples at the start are samples too, and faulty ones are reported.
	for ; first > 0; first-- {
		cells := t.split(nil, content[first-1].text)
		underHeader := first > 1 && t.isHeader(content[first-2]) && t.isSpoiltRow(cells)
		if !underHeader && (t.isHeading(cells) || t.holdsNumber(cells) && len(cells) != len(t.columns)) {
			break
		}
	}
	return first
}

var decimals = regexp.MustCompile(`\d[.,]\d`)

// isSpoiltRow reports whether cells that are no row have more digits than names do.
func (t *table) isSpoiltRow(cells []string) bool {
	return t.check(cells) != nil && slices.ContainsFunc(cells, func(text string) bool {
		return t.parse(text).kind == textCell && !strings.ContainsAny(text, ":=(") &&
			(decimals.MatchString(text) || strings.ContainsAny(text, digits) && t.holdsNumber(cells))
	})
}

// isHeader reports whether a line has a word for each column.
func (t *table) isHeader(l line) bool {
	cells := t.split(nil, l.text)
	return len(cells) == len(t.columns) && t.isHeading(cells) && !t.holdsNumber(cells)
}

func (t *table) holdsNumber(cells []string) bool {
	return slices.ContainsFunc(cells, func(text string) bool { return t.parse(text).kind == numberCell })
}

// isHeading reports whether the cells begin with words, or have no numbers but words.
func (t *table) isHeading(cells []string) bool {
	hasText := slices.ContainsFunc(cells, func(text string) bool { return t.parse(text).kind == textCell })
	switch {
	case len(cells) > 1 && cells[0] == "" && cells[1] == "0" && t.columns[0].kind != textCell: // as pandas names columns
		return true
	case strings.HasPrefix(cells[0], "-") && strings.Trim(strings.Join(cells, ""), "-") == "": // a rule, or no units
		return true
	case t.check(cells) == nil:
		return false
	}
	return !t.holdsNumber(cells) || hasText && t.parse(cells[0]).kind == textCell
}

// numbersColumns reports whether the first of some rows is the header "0,1,2" of a frame
// whose columns have no names. As a row, it would not lead up to the others.
func (t *table) numbersColumns(content []line) bool {
	const fewest = 8
	rows := t.read(content[:min(len(content), sniffRows)]).rows
	for i, text := range rows[0] {
		if text != strconv.Itoa(i) {
			return false
		}
	}
	if len(rows) < fewest || len(rows[0]) != len(t.columns) {
		return false
	}
	for i := range t.columns {
		values := t.valuesIn(rows[1:], i)
		if len(values) < 2 || !slices.ContainsFunc(values, func(x float64) bool { return x != math.Trunc(x) }) {
			continue
		}
		reach := 0.0
		for k := range values[1:] {
			reach = max(reach, 2*math.Abs(values[k+1]-values[k]))
		}
		repeatsTime := i == 0 && values[0] == 0 && rows[1][0] != "0" && slices.IsSorted(values)
		if repeatsTime || math.Abs(float64(i)-values[0]) > reach && (float64(i) < slices.Min(values) || float64(i) > slices.Max(values)) {
			return true
		}
	}
	return false
}

// valuesIn returns the numbers in one column of some rows.
func (t *table) valuesIn(rows [][]string, column int) (values []float64) {
	for _, cells := range rows {
		if column < len(cells) {
			if c := t.parse(cells[column]); c.kind == numberCell {
				values = append(values, c.value)
			}
		}
	}
	return values
}

// checkPreamble fails if it ends in many lines that are alike, and as wide as the table: those are rows that could not be read.
func (t *table) checkPreamble(preamble []line) error {
	const alike = 20
	if len(preamble) < alike {
		return nil
	}
	last := preamble[len(preamble)-1]
	cells := t.split(nil, last.text)
	if len(cells) != len(t.columns) || !t.holdsNumber(cells) || t.check(cells) == nil ||
		slices.ContainsFunc(preamble[len(preamble)-alike:], func(l line) bool { return l.shape() != last.shape() }) {
		return nil
	}
	return fmt.Errorf("line %d %w, and so have the lines before it; mend them, or put # before them", last.number, t.check(cells))
}

// findBases gives a base to each column whose changes lie in digits that a double would lose, as an optical frequency's do.
func (t *table) findBases(rows [][]string) {
	// Rounding by this share of the values' spread adds a millionth to their variance.
	const fewest, harmless = 12, 1e-3
	if len(t.columns) > source.FewChannels { // which may become one matrix
		return
	}
	for i, c := range t.columns {
		base, lost := rank.Quantile(t.valuesIn(rows, i), 0.5), 0.0
		var excesses []float64
		for _, cells := range rows {
			if c.kind != numberCell || i >= len(cells) || math.IsNaN(base) {
				continue
			}
			if excess, ok := t.excess(cells[i], base); ok {
				excesses, lost = append(excesses, excess), max(lost, math.Abs(t.parse(cells[i]).value-base-excess))
			}
		}
		spread := rank.Quantile(excesses, 0.75) - rank.Quantile(excesses, 0.25)
		if len(excesses) >= fewest && spread > 0 && lost > harmless*spread && spread < harmless*math.Abs(base) {
			c.base = base
		}
	}
}
