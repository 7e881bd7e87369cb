// Package text reads tables of numbers, as loggers, instruments and spreadsheets save them.
package text

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/tonewalk/tonewalk/cmd/tonewalk/internal/ingest/source"
	"github.com/tonewalk/tonewalk/internal/clock"
)

// file is a recording that is being read in this format.
type file struct{ *source.Source }

const (
	// The layout is found from the first lines, up to so many or so many bytes.
	sniffLines, sniffBytes = 2000, 4 << 20
	// sniffRows is how many of the last of those stand for the table.
	sniffRows  = 500
	maxColumns = 4096
	// maxFooter is the number of lines after the table that may be something else.
	maxFooter = 20

	digits = "0123456789"
)

// table is a delimited text being read: a preamble, the names of the columns,
// rows of numbers and perhaps a footer.
type table struct {
	file
	dialect
	columns []*column
	header  []string
	start   int // the number of the first row's line
	clock   clock.Calendar

	rows   int64
	spaced bool // there are blank lines between rows
	cells  []string
	// footer holds why each line since the last row is not a row.
	footer []error
}

// Read parses the numbers of a text into rows of doubles, and makes an array of each column.
func Read(into *source.Source, marks Marks) (err error) {
	s := file{into}
	var head []line
	size := 0
	for l := range s.lines(&err) {
		if head, size = append(head, l), size+len(l.text); len(head) == sniffLines || size > sniffBytes {
			break
		}
	}
	t := &table{file: s}
	if err == nil {
		err = t.layOut(head, marks)
	}
	if err != nil {
		return err
	}
	data, err := s.Spool(t.copyRows)
	if err != nil {
		return err
	}
	return t.addColumns(data)
}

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
	first := t.firstRow(content)
	t.start = content[first].number
	t.readPreamble(head[:t.start-1])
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

// check says why some cells are not a row.
func (t *table) check(cells []string) error {
	for i, text := range cells {
		if _, err := t.cellAt(i, text); err != nil {
			return err
		}
	}
	return nil
}

func (t *table) cellAt(i int, text string) (cell, error) {
	if i >= len(t.columns) {
		if t.parse(text).kind == numberCell {
			return cell{}, fmt.Errorf("has more than the %d columns of the other rows", len(t.columns))
		}
		return cell{kind: textCell}, nil // a remark
	}
	want := t.columns[i].kind
	if want == textCell {
		return cell{kind: textCell}, nil
	}
	c := t.parse(text)
	if c.kind != want && c.kind != missingCell {
		return c, fmt.Errorf("has %.40q in column %d, which is not %v", text, i+1, want)
	}
	return c, nil
}

// copyRows writes each row as a double for each column, and then its time.
func (t *table) copyRows(w io.Writer) (err error) {
	var row []byte
	previous, afterBlank := "", false
	for l := range t.lines(&err) {
		if l.number < t.start || !isContent(l) {
			afterBlank = afterBlank || l.number > t.start && l.isBlank()
			continue
		}
		t.cells = t.split(t.cells[:0], l.text)
		var fault error
		if l.open && t.isCutShort(l.text, previous) {
			t.Notef("line %d, the last, seems to be cut short and is left out: %.40q", l.number, l.text)
			break
		}
		if row, fault = t.appendRow(row[:0]); fault != nil {
			if fault = t.passOver(l, fault); fault != nil {
				return fault
			}
			continue
		}
		if len(t.footer) > 0 {
			return t.footer[0]
		}
		if _, err := w.Write(row); err != nil {
			return err
		}
		t.rows, previous, t.spaced = t.rows+1, l.text, afterBlank
	}
	if len(t.footer) > 0 {
		t.Notef("the last %d lines are not rows of numbers, and are left out", len(t.footer))
	}
	return err
}

// isCutShort reports whether a last line without an end is one that a logger
// had only begun: it has fewer cells than the row before, or its last number
// stops before the decimal mark or the exponent and so has another size.
func (t *table) isCutShort(text, previous string) bool {
	before := t.split(nil, previous)
	if previous == "" || t.isHeading(t.cells) && strings.ContainsFunc(text, isWordy) {
		return false
	}
	if len(t.cells) != len(before) || t.check(t.cells) != nil {
		return len(t.cells) <= len(before) && !strings.HasSuffix(text, string(t.separator)) || t.separator == ' '
	}
	last, c := t.cells[len(before)-1], t.columns[min(len(before), len(t.columns))-1]
	x := t.parse(last).value
	return c.kind == numberCell && len(last) < c.shortest && (x < c.least || x > c.most)
}

// passOver lets a line that is no row be a repeated header or part of a footer.
func (t *table) passOver(l line, fault error) error {
	if slices.Equal(t.cells, t.header) {
		t.Notef("the header is repeated, and the rows before and after it are joined")
		return nil
	}
	t.footer = append(t.footer, fmt.Errorf("line %d %w; mend the line, write NaN for a missing value, or put # before it", l.number, fault))
	if len(t.footer) > maxFooter || !t.isHeading(t.cells) {
		return t.footer[0]
	}
	return nil
}

func (t *table) appendRow(row []byte) ([]byte, error) {
	var moment [textCell]cell // by kind
	values := make([]float64, 0, 16)
	for i := range max(len(t.cells), len(t.columns)) {
		c, err := cell{value: math.NaN()}, error(nil)
		if i < len(t.cells) {
			if c, err = t.cellAt(i, t.cells[i]); err != nil {
				return row, err
			}
		}
		if (c.kind == dateCell || c.kind == clockCell) && moment[c.kind].kind == missingCell {
			moment[c.kind] = c
		}
		if c.unit != "" {
			column := t.columns[i]
			if column.label = cmp.Or(column.label, c.unit); column.label != c.unit {
				return row, fmt.Errorf("has the unit %s in column %d, where other rows have %s", c.unit, i+1, column.label)
			}
		}
		values = append(values, c.value)
	}
	for i, c := range t.columns {
		if i < len(t.cells) {
			c.add(values[i], t.cells[i])
		} else {
			c.add(values[i], "")
		}
		row = source.AppendDouble(row, values[i])
	}
	if slices.ContainsFunc(t.columns, (*column).isMoment) {
		for _, seconds := range t.clock.Read(moment[dateCell].moment, moment[clockCell].moment) {
			row = source.AppendDouble(row, seconds)
		}
	}
	return row, nil
}
