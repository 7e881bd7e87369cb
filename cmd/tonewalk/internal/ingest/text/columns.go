package text

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/tonewalk/tonewalk/cmd/tonewalk/internal/ingest/source"
	"github.com/tonewalk/tonewalk/h5io"
	"github.com/tonewalk/tonewalk/internal/clock"
	"github.com/tonewalk/tonewalk/internal/quantity"
)

// column is what is known of one column of a text.
type column struct {
	kind       cellKind
	name, unit string

	trend       source.Trend
	missing     int
	least, most float64
	shortest    int // bytes in a number
	// label is the text of a column of text, or the unit in the cells of one of numbers.
	label  string
	varies bool
	// turns follows the labels of a column that may name channels.
	turns turns
	// hasWords marks a column of text that holds more than true and false.
	hasWords bool

	// base is taken from each number before it is stored.
	base float64
	// asMoment is set for numbers that spell a date or a time of day.
	asMoment func(float64) cell
}

func (c *column) isMoment() bool {
	return c.kind == dateCell || c.kind == clockCell || c.asMoment != nil
}

func (c *column) add(x float64, text string) {
	c.turns.add(text)
	switch {
	case c.kind == textCell:
		if text != "" && text != c.label {
			c.varies, c.label = c.label != "", text
			c.hasWords = c.hasWords || math.IsNaN(truthOf(text))
		}
	case math.IsInf(x, 0):
	case math.IsNaN(x):
		c.missing++
	case c.trend.Count == 0:
		c.least, c.most, c.shortest = x, x, len(text)
		c.trend.Add(x)
	default:
		c.least, c.most, c.shortest = min(c.least, x), max(c.most, x), min(c.shortest, len(text))
		c.trend.Add(x)
	}
}

func (c *column) isConstant() bool { return c.least == c.most && c.base == 0 }

// vector returns one double of each row that was copied to data.
func (t *table) vector(data *io.SectionReader, slot int, path, unit string) *source.Array {
	a := &source.Array{Path: path, Number: source.Double, Data: data, Parts: []int64{int64(slot * source.Double.Size)},
		Axes: []source.Axis{{Length: t.rows, Stride: data.Size() / t.rows}}}
	if unit != "" {
		a.Attrs = h5io.Attrs{{Name: "units", Value: unit}}
	}
	if slot >= len(t.columns) {
		// Columns of numbers that were joined are kept too, under their own names.
		if first := slices.IndexFunc(t.columns, (*column).isMoment); t.columns[first].asMoment == nil {
			t.keepNames(a, first)
		}
		return a
	}
	if t.keepNames(a, slot); t.columns[slot].base != 0 {
		a.Attrs = append(a.Attrs, h5io.Attr{Name: "add_offset", Value: t.columns[slot].base})
	}
	return a
}

// addColumns makes arrays of the rows that were copied to data.
func (t *table) addColumns(data *io.SectionReader) error {
	if t.rows == 0 {
		return errors.New("is text without rows of numbers")
	}
	numbers, err := t.numberColumns()
	if err != nil {
		return err
	}
	if len(numbers) > source.FewChannels && len(numbers) == len(t.columns) && t.header == nil {
		return t.AddMatrix(&source.Array{Path: source.SamplesPath, Number: source.Double, Data: data, Parts: []int64{0},
			Axes: []source.Axis{{Length: t.rows, Stride: data.Size() / t.rows}, {Length: int64(len(numbers)), Stride: int64(source.Double.Size)}}})
	}
	at, samples := t.timeColumn(slices.DeleteFunc(slices.Clone(numbers), func(i int) bool { return t.columns[i].isMoment() }))
	if len(samples) == 0 && len(t.header) > len(t.columns) {
		return fmt.Errorf("has times, and no column of samples: %.40q is empty", t.header[len(t.header)-1])
	} else if len(samples) == 0 {
		return errors.New("has times, and no column of samples that are plain numbers")
	}
	var arrays []*source.Array
	switch {
	case at >= 0: // counted seconds are finer than a date's, and never set back
		arrays = append(arrays, t.vector(data, at, "/time", t.columns[at].timeUnit()))
	case t.clock.Begun():
		order, unit := t.clock.Settle(func(note string) { t.Notef("%s", note) })
		arrays = append(arrays, t.vector(data, len(t.columns)+order, "/time", unit))
	case t.restated != nil:
		return t.restated
	case t.spaced:
		t.Notef("empty lines between rows are passed over, and not taken for missing samples")
	}
	if t.restated != nil { // stamps outrank a comment
		t.Notef("%v if the rows after it are another record", t.restated)
	}
	arrays = append(arrays, t.series(data, samples)...)
	for i, c := range t.columns { // in case --time or --valid names one
		a := t.vector(data, i, fmt.Sprintf("/spare/column%d", i+1), c.timeUnit())
		if c.kind == textCell && c.label != "" && !c.hasWords {
			a.SetAside("flags")
		} else if c.isWordyFlag() {
			a.SetAside("flags")
			a.Attrs = append(a.Attrs, c.meanings()...)
		} else if i != at && slices.Contains(numbers, i) && !slices.Contains(samples, i) {
			a.SetAside("time axis")
		}
		if a.IsAside() {
			arrays = append(arrays, a)
		}
	}
	for _, a := range arrays {
		if err := t.AddArray(a); err != nil {
			return err
		}
	}
	return nil
}

// series returns the arrays of the columns that hold samples.
func (t *table) series(data *io.SectionReader, columns []int) (arrays []*source.Array) {
	anyVaries := slices.ContainsFunc(columns, func(i int) bool { return !t.columns[i].isConstant() })
	labelled := slices.IndexFunc(t.columns, (*column).namesChannels)
	for _, i := range columns {
		c, name := t.columns[i], source.SamplesPath
		if _, isTime := quantity.IsTime(c.name); !isTime && t.parse(c.name).kind == textCell {
			name = source.Child("/", c.name)
		} else if len(columns) > 1 {
			name = fmt.Sprintf("/column%d", i+1)
		}
		a := t.vector(data, i, name, c.unit)
		switch {
		case anyVaries && c.isConstant():
			a.SetAside("constant")
		case i == labelled:
			a.SetAside("labels")
		case labelled >= 0:
			a.Attrs = append(a.Attrs, h5io.Attr{Name: "source_caveat", Value: t.columns[labelled].turns.caveat(labelled)})
		}
		if arrays = append(arrays, a); c.missing > 0 {
			t.Notef("%s lacks %d of its %d values, which are stored as NaN and read as gaps", a.Path, c.missing, t.rows)
		}
	}
	return arrays
}

// keepNames lets an array be found by the number and the name of its column, whatever its path.
func (t *table) keepNames(a *source.Array, column int) {
	a.Attrs = append(a.Attrs, h5io.Attr{Name: "source_column", Value: fmt.Sprint("column", column+1)})
	if name := t.columns[column].name; name != "" {
		a.Attrs = append(a.Attrs, h5io.Attr{Name: "source_name", Value: name})
	}
}

// numberColumns returns the columns that hold numbers. A column of text after
// one may be its unit.
func (t *table) numberColumns() (numbers []int, err error) {
	for i, c := range t.columns {
		follows := len(numbers) > 0 && numbers[len(numbers)-1] == i-1
		switch isUnit := c.kind == textCell && follows && knownUnit.MatchString(c.label); {
		case c.kind == numberCell && c.trend.Count > 0:
			numbers, c.unit = append(numbers, i), cmp.Or(c.label, c.unit)
		case isUnit && c.varies:
			return nil, fmt.Errorf("the unit in column %d changes from row to row; save the values in one unit", i+1)
		case isUnit:
			t.columns[i-1].unit = c.label
		case c.kind == textCell && c.hasWords && !c.isWordyFlag():
			t.Notef("column %d is text, such as %.40q, and is left out", i+1, c.label)
		}
	}
	return numbers, nil
}

// timeColumn returns the column of numbers that gives the times, or -1, and
// those that hold samples.
func (t *table) timeColumn(numbers []int) (at int, samples []int) {
	at = -1
	// The numbers of the rows yield to any column of times after them.
	hasTimes := func(from int) bool {
		return slices.ContainsFunc(numbers[min(from, len(numbers)-1):len(numbers)-1], func(i int) bool {
			return t.columns[i].trend.Rises() && !t.columns[i].isReading() && t.columns[i].isNamedTime()
		})
	}
	for n, i := range numbers {
		c := t.columns[i]
		_, isTime := quantity.IsTime(c.name)
		named, isReading := c.isNamedTime(), c.isReading()
		leads := len(samples) == 0 && c.trend.Rises() && !t.clock.Begun()
		// The last column left holds the samples, unless it is plainly the table's time.
		isLast := n == len(numbers)-1 && len(samples) == 0 && (!isTime || !c.trend.Rises() || at >= 0 || t.clock.Begun())
		switch {
		case isLast || isReading:
			samples = append(samples, i)
		case !named && c.unit == "" && (c.trend.Counts() || leads && !c.trend.HasFractions && hasTimes(n+1)):
			t.Notef("column %d only numbers the rows, and is left out", i+1)
		case at < 0 && (isTime || named && c.trend.Rises()):
			at = i
		case at < 0 && leads:
			at = i
			if t.header != nil && c.unit == "" && c.isNamedCount() {
				c.unit = "samples"
			}
			t.Notef("column %d rises throughout, and is taken as the time", i+1)
		case named && c.trend.Rises():
			t.Notef("column %d gives the time again, and is left out", i+1)
		default:
			samples = append(samples, i)
		}
	}
	return at, samples
}

func (c *column) isNamedTime() bool {
	_, isTime := quantity.IsTime(c.name)
	return isTime || len(c.name) > 1 && source.IsTimeUnit(c.name) && c.trend.Rises() ||
		quantity.Mentions(c.name, "time", "timestamp", "mjd", "epoch", "unix", "elapsed", "millis", "micros", "second", "seconds")
}

// isReading reports a name or a unit that no column of times has.
func (c *column) isReading() bool {
	return quantity.Mentions(c.name, "phase", "frequency", "freq", "cycles", "error", "offset", "interval", "difference") ||
		c.unit != "" && !source.IsTimeUnit(c.unit) && !c.isNamedTime() && (knownUnit.MatchString(c.unit) || !c.holdsDays())
}

// holdsDays reports rising values that are dates in days. A clock's file is headed by the
// names of two time scales, as in "UTC(PTB) TAI", which are not those of its columns.
func (c *column) holdsDays() bool {
	return c.trend.Rises() && clock.Bare{First: c.least, Last: c.most, Step: 1}.Days() != ""
}

// isNamedCount reports whole numbers under the name of a counter, or under none, as pandas saves its index.
func (c *column) isNamedCount() bool {
	return !c.trend.HasFractions && (c.name == "" ||
		quantity.Mentions(c.name, "sample", "index", "idx", "n", "no", "nr", "number", "seq", "sequence", "record", "count", "counter", "tick", "ticks"))
}

// timeUnit returns the unit of a column of times, if its name implies one.
func (c *column) timeUnit() string {
	unit, _ := quantity.IsTime(c.name)
	switch {
	case quantity.Mentions(c.name+" "+c.unit, "mjd"):
		return "days since 1858-11-17"
	case source.IsTimeUnit(c.unit) || quantity.IsCount(c.unit):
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
