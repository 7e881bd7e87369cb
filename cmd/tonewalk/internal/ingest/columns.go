package ingest

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/tonewalk/tonewalk/h5io"
	"github.com/tonewalk/tonewalk/internal/quantity"
)

// column is what is known of one column of a text.
type column struct {
	kind       cellKind
	name, unit string

	trend       trend
	missing     int
	least, most float64
	shortest    int // bytes in a number
	// label is the text of a column of text, or the unit in the cells of one of numbers.
	label  string
	varies bool
}

func (c *column) isMoment() bool { return c.kind == dateCell || c.kind == clockCell }

func (c *column) add(x float64, text string) {
	switch {
	case c.kind == textCell:
		if text != "" && text != c.label {
			c.varies, c.label = c.label != "", text
		}
	case math.IsNaN(x):
		c.missing++
	case c.trend.count == 0:
		c.least, c.most, c.shortest = x, x, len(text)
		c.trend.add(x)
	default:
		c.least, c.most, c.shortest = min(c.least, x), max(c.most, x), min(c.shortest, len(text))
		c.trend.add(x)
	}
}

var (
	bracketedUnit = regexp.MustCompile(`^(.*?)\s*[(\[]([^()\[\]]*)[)\]]$`)
	// knownUnit matches the units that end a name or follow a number without brackets.
	knownUnit = regexp.MustCompile(`^(?:[kMGm]?Hz|hz|[munpµ]?s|sec|[mkuµ]?V|rad|deg|cycles|pp[mb])$`)
	// statement matches a line of a preamble such as "Sample rate: 48 kHz".
	statement = regexp.MustCompile(`^"?([\pL_][^:=,;|\t"]*?)"?\s*(?:[:=][,;|\t]?|[,;|\t]|\s(?:\s|$))\s*(.*?)[,;|\s]*$`)
	// spaced matches one without a mark, such as "fs 1000".
	spaced = regexp.MustCompile(`^(\pL[\pL_ ]*) (\d.*?)[,;|\s]*$`)
)

// setName takes a unit from a name such as "Time (ms)", "f / Hz" or "phase_rad".
func (c *column) setName(name string) {
	name = strings.Trim(name, "' ")
	if match := bracketedUnit.FindStringSubmatch(name); match != nil {
		c.name, c.unit = match[1], strings.TrimSpace(match[2])
	} else if at := strings.LastIndexAny(name, "_/ "); at > 0 && knownUnit.MatchString(name[at+1:]) {
		c.name, c.unit = name, name[at+1:]
	} else {
		c.name = name
	}
}

// readPreamble takes the columns' names and units from the lines before the
// first row, and whatever they state of the rate, the centre and the start.
func (t *table) readPreamble(preamble []line) {
	preamble = slices.DeleteFunc(slices.Clone(preamble), line.isBlank)
	names, stated := quantity.NewNames(), h5io.Attrs{}
	var headings [][]string
	for _, l := range preamble {
		text, isComment := l.comment()
		if !isComment {
			text = l.text
		}
		if attr, ok := t.statementIn(text, names); ok {
			if stated.Get(attr.Name) == nil {
				stated = append(stated, attr)
			}
		} else if cells := t.headingIn(text, isComment); cells != nil {
			headings = append(headings, cells)
		} else if !isComment {
			headings = nil
		}
		if !isComment && t.parse(t.split(nil, text)[0]).kind == numberCell {
			t.notef("line %d is taken for part of the preamble, and is left out: %.40q", l.number, l.text)
		}
	}
	for _, attr := range stated {
		t.labels = append(t.labels, label{"/", attr})
	}
	if len(headings) == 0 {
		return
	}
	var units []string
	if t.header = headings[len(headings)-1]; len(headings) > 1 && isUnits(t.header) {
		t.header, units = headings[len(headings)-2], t.header
	}
	for i, c := range t.columns[:min(len(t.columns), len(t.header))] {
		if c.setName(t.header[i]); i < len(units) {
			c.unit = cmp.Or(strings.Trim(units[i], "()[]-= "), c.unit)
		}
	}
}

func (t *table) statementIn(text string, names *quantity.Names) (h5io.Attr, bool) {
	for _, pattern := range []*regexp.Regexp{statement, spaced} {
		match := pattern.FindStringSubmatch(strings.TrimSpace(text))
		if match == nil || names.Classify(match[1]).Kind == quantity.Unknown {
			continue
		}
		// A value and its unit may be two cells, and other cells may follow.
		cells := t.split(nil, match[2])
		value := strings.Join(cells[:min(2, len(cells))], " ")
		if x, ok := t.number(cells[0]); ok && len(cells) == 1 {
			return h5io.Attr{Name: match[1], Value: x}, true
		}
		return h5io.Attr{Name: match[1], Value: value}, value != "" && value[0] >= '+' && value[0] <= '9'
	}
	return h5io.Attr{}, false
}

// headingIn returns a name for each column, if a line has that.
func (t *table) headingIn(text string, isComment bool) []string {
	var cells []string
	for _, cell := range t.split(nil, text) {
		if last := len(cells) - 1; t.separator == ' ' && last >= 0 && strings.IndexAny(cell, "([") == 0 && !isUnits(cells[last:]) {
			cells[last] += " " + cell
		} else {
			cells = append(cells, cell)
		}
	}
	// Between spaces, a date and its time of day are two cells under one name.
	if at := slices.IndexFunc(t.columns, (*column).isMoment); t.separator == ' ' && len(cells) == len(t.columns)-1 && at >= 0 && at < len(cells) {
		cells = slices.Insert(cells, at, cells[at])
	}
	const longestName = 3 // words, where a remark could pass for the name of a lone column
	isRemark := len(cells) == 1 && (len(strings.Fields(text)) > longestName || isComment && strings.ContainsAny(text, digits+":="))
	if len(cells) < len(t.columns) || isRemark || (isComment || t.separator == ' ') && len(cells) > len(t.columns) {
		return nil
	}
	return cells
}

func isUnits(cells []string) bool {
	return !slices.ContainsFunc(cells, func(text string) bool {
		return strings.Trim(text, "-=") != "" && strings.IndexAny(text, "([") != 0 && !knownUnit.MatchString(text) && !isTimeUnit(text) && !strings.HasPrefix(text, "Volt")
	})
}

func isTimeUnit(unit string) bool {
	seconds, _ := quantity.TimeUnit(unit)
	return seconds != 0
}

// addColumns makes arrays of the rows that were copied to data.
func (t *table) addColumns(data *io.SectionReader) error {
	if t.rows == 0 {
		return errors.New("is text without rows of numbers")
	}
	vector := func(slot int, path, unit string) *array {
		a := &array{path: path, number: double, data: data, parts: []int64{int64(slot * double.size)}, axes: []axis{{t.rows, data.Size() / t.rows}}}
		if unit != "" {
			a.attrs = h5io.Attrs{{Name: "units", Value: unit}}
		}
		return a
	}
	numbers, err := t.numberColumns()
	if err != nil {
		return err
	}
	var times *array
	at, numbers := t.timeColumn(numbers)
	// Counted seconds are finer than a date's, and never set back.
	if at >= 0 {
		times = vector(at, "/time", t.columns[at].timeUnit())
	} else if t.clock.kind != missingCell {
		order, unit := t.clock.settle(t.Source)
		times = vector(len(t.columns)+order, "/time", unit)
	}
	if len(numbers) == 0 {
		return errors.New("has times, and no column of samples that are plain numbers")
	}
	if times != nil {
		err = t.addArray(times)
	} else if t.spaced {
		t.notef("empty lines between rows are passed over, and not taken for missing samples")
	}
	if err != nil {
		return err
	}
	for _, i := range numbers {
		c, name := t.columns[i], samplesPath
		if c.name != "" && t.parse(c.name).kind == textCell {
			name = child("/", c.name)
		} else if len(numbers) > 1 {
			name = fmt.Sprintf("/column%d", i+1)
		}
		a := vector(i, name, c.unit)
		if err := t.addArray(a); err != nil {
			return err
		}
		if c.missing > 0 {
			t.notef("%s lacks %d of its %d values, which are stored as NaN and read as gaps", a.path, c.missing, t.rows)
		}
	}
	return nil
}

// numberColumns returns the columns that hold numbers. A column of text after
// one may be its unit.
func (t *table) numberColumns() (numbers []int, err error) {
	for i, c := range t.columns {
		follows := len(numbers) > 0 && numbers[len(numbers)-1] == i-1
		switch isUnit := c.kind == textCell && follows && knownUnit.MatchString(c.label); {
		case c.kind == numberCell && c.trend.count > 0:
			numbers, c.unit = append(numbers, i), cmp.Or(c.label, c.unit)
		case isUnit && c.varies:
			return nil, fmt.Errorf("the unit in column %d changes from row to row; save the values in one unit", i+1)
		case isUnit:
			t.columns[i-1].unit = c.label
		case c.kind == textCell:
			t.notef("column %d is text, such as %.40q, and is left out", i+1, c.label)
		}
	}
	return numbers, nil
}

// timeColumn returns the column of numbers that gives the times, or -1, and
// those that hold samples.
func (t *table) timeColumn(numbers []int) (at int, samples []int) {
	at = -1
	for n, i := range numbers {
		c := t.columns[i]
		_, isTime := quantity.IsTime(c.name)
		named := isTime || quantity.Mentions(c.name, "time", "timestamp", "mjd", "epoch", "unix", "elapsed", "millis", "micros", "second", "seconds")
		isReading := quantity.Mentions(c.name, "phase", "frequency", "freq", "cycles", "error", "offset", "interval", "difference") ||
			c.unit != "" && !isTimeUnit(c.unit) && !named
		leads := len(samples) == 0 && c.trend.rises() && t.clock.kind == missingCell
		// The last column left holds the samples, unless it is plainly the table's time.
		isLast := n == len(numbers)-1 && len(samples) == 0 && (!isTime || len(t.columns) == 1 || at >= 0 || t.clock.kind != missingCell)
		switch {
		case isLast || isReading:
			samples = append(samples, i)
		case !named && c.unit == "" && c.trend.counts():
			t.notef("column %d only numbers the rows, and is left out", i+1)
		case at < 0 && (isTime || named && c.trend.rises()):
			at = i
		case at < 0 && leads:
			at = i
			t.notef("column %d rises throughout, and is taken as the time", i+1)
		case named && c.trend.rises():
			t.notef("column %d gives the time again, and is left out", i+1)
		default:
			samples = append(samples, i)
		}
	}
	return at, samples
}

// timeUnit returns the unit of a column of times, if its name implies one.
func (c *column) timeUnit() string {
	unit, _ := quantity.IsTime(c.name)
	switch {
	case quantity.Mentions(c.name+" "+c.unit, "mjd"):
		return "days since 1858-11-17"
	case isTimeUnit(c.unit):
		return c.unit
	case quantity.Mentions(c.name, "millis"):
		return "ms"
	case quantity.Mentions(c.name, "micros"):
		return "us"
	case quantity.Mentions(c.name, "second", "seconds"):
		return cmp.Or(unit, "s")
	}
	return unit
}

// clock turns dates and times of day into seconds since the first midnight. It
// keeps both readings of a date such as 1/2/2024 until the rows tell them apart.
type clock struct {
	kind         cellKind // missingCell until it has read a time
	origin, last [2]float64
	spoilt       [2]bool
	// Times of day without a date go on past midnight.
	previous, midnights float64
}

func (c *clock) read(date, timeOfDay cell) (seconds [2]float64) {
	if date.kind == missingCell && timeOfDay.kind == missingCell {
		return [2]float64{math.NaN(), math.NaN()}
	}
	if date.hasClock {
		timeOfDay = date
	}
	if c.kind == missingCell {
		c.kind, c.origin = cmp.Or(date.kind, clockCell), date.days
	}
	if c.kind == clockCell && timeOfDay.value < c.previous-secondsPerDay/2 {
		c.midnights++
	}
	c.previous = timeOfDay.value
	for i, day := range date.days {
		seconds[i] = (day-c.origin[i]+c.midnights)*secondsPerDay + timeOfDay.value
		c.spoilt[i] = c.spoilt[i] || math.IsNaN(day)
	}
	c.last = seconds
	return seconds
}

// settle returns which reading of the dates holds, and the unit of its seconds.
func (c *clock) settle(s *Source) (order int, unit string) {
	if c.kind == clockCell {
		return 0, "s"
	}
	// Misread, a step to the next day is one of a month.
	if c.spoilt[0] || !c.spoilt[1] && math.Abs(c.last[1]) < math.Abs(c.last[0]) {
		order = 1
	}
	if c.origin[0] != c.origin[1] && !c.spoilt[0] && !c.spoilt[1] {
		if c.last[0] == c.last[1] {
			s.notef("the date may have the day or the month first, so only the time of day is kept")
			return order, "s"
		}
		s.notef("the dates are read with the %s first, which makes the record the shorter", [...]string{"day", "month"}[order])
	}
	return order, "seconds since " + time.Unix(int64(c.origin[order])*secondsPerDay, 0).UTC().Format(time.DateOnly)
}
