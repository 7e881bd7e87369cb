// Package text reads tables of numbers, as loggers, instruments and spreadsheets save them.
package text

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/tonewalk/tonewalk/cmd/tonewalk/internal/ingest/source"
	"github.com/tonewalk/tonewalk/internal/clock"
	"github.com/tonewalk/tonewalk/internal/rank"
)

// file is a recording that is being read in this format.
type file struct {
	*source.Source
	// breakAt, unless it is 0, ends a line in place of a line end.
	breakAt byte
}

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
	// shapes holds those of the lines before the first row that begin with a word, by that first cell.
	shapes map[string][]string
	clock  clock.Calendar

	rows   int64
	spaced bool // there are blank lines between rows
	cells  []string
	// footer holds why each line since the last row is not a row.
	footer []error
	// restated tells of the first comment among the rows that changes what the preamble stated.
	restated error
}

// Read parses the numbers of a text into rows of doubles, and makes an array of each column.
func Read(into *source.Source, marks Marks) (err error) {
	s := file{Source: into}
	s.breakAt = s.listSeparator(marks)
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
	var restated error // in a comment, which may yet be a footer
	previous, afterBlank := "", false
	for l := range t.lines(&err) {
		if l.number < t.start || !isContent(l) {
			afterBlank = afterBlank || l.number > t.start && l.isBlank()
			if l.number > t.start && restated == nil && len(t.Labels) > 0 {
				restated = t.checkStatements(l)
			}
			continue
		}
		t.cells = t.split(t.cells[:0], l.text)
		if t.repeatsHeader(l) {
			t.Notef("the header is repeated, and the rows before and after it are joined")
			if err := t.checkStatements(l); err != nil {
				return err
			}
			continue
		}
		var fault error
		if l.open && t.isCutShort(l.text, previous) {
			t.Notef("line %d, the last, seems to be cut short and is left out: %.40q", l.number, l.text)
			break
		}
		given := len(t.cells)
		if row, fault = t.appendRow(row[:0]); fault != nil {
			t.cells = t.cells[:given]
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
		t.rows, previous, t.spaced, t.restated = t.rows+1, l.text, afterBlank, restated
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

// repeatsHeader reports whether a line, whose cells have been split, is one from above the table but for its numbers.
func (t *table) repeatsHeader(l line) bool {
	if len(t.cells) == len(t.header) && t.cells[0] == t.header[0] { // the digits in a name tell one channel from another
		return slices.Equal(t.cells, t.header) && t.check(t.cells) != nil
	}
	shapes := t.shapes[t.cells[0]]
	return shapes != nil && slices.Contains(shapes, l.shape())
}

// passOver lets a line that is no row be part of a footer.
func (t *table) passOver(l line, fault error) error {
	t.footer = append(t.footer, fmt.Errorf("line %d %w; mend the line, write NaN for a missing value, or put # before it", l.number, fault))
	if len(t.footer) > maxFooter || !t.isHeading(t.cells) {
		return t.footer[0]
	}
	return nil
}

func (t *table) appendRow(row []byte) ([]byte, error) {
	var moment [textCell]cell // by kind
	values := make([]float64, 0, 16)
	for len(t.cells) < len(t.columns) {
		t.cells = append(t.cells, "")
	}
	for i, text := range t.cells {
		c, err := t.cellAt(i, text)
		if err != nil {
			return row, err
		} else if i >= len(t.columns) {
			continue
		}
		column := t.columns[i]
		if column.label = cmp.Or(column.label, c.unit); c.unit != "" && column.label != c.unit {
			return row, fmt.Errorf("has the unit %s in column %d, where other rows have %s", c.unit, i+1, column.label)
		}
		if values = append(values, c.value); column.asMoment != nil {
			c = column.asMoment(c.value)
		}
		if (c.kind == dateCell || c.kind == clockCell) && moment[c.kind].kind == missingCell {
			moment[c.kind] = c
		}
	}
	for i, c := range t.columns {
		c.add(values[i], t.cells[i])
		row = source.AppendDouble(row, t.stored(c, values[i], t.cells[i]))
	}
	if slices.ContainsFunc(t.columns, (*column).isMoment) {
		for _, seconds := range t.clock.Read(moment[dateCell].moment, moment[clockCell].moment) {
			row = source.AppendDouble(row, seconds)
		}
	}
	return row, nil
}

// stored returns what is kept of a cell whose value is x.
func (t *table) stored(c *column, x float64, text string) float64 {
	if c.kind == textCell {
		if truth := truthOf(text); !math.IsNaN(truth) || text == "" {
			return truth
		}
		return float64(firstWord + slices.Index(c.turns.labels, text))
	}
	if c.base != 0 && rank.Finite(x) {
		if excess, ok := t.excess(text, c.base); ok {
			return excess
		}
	}
	return x - c.base
}
