package text

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/tonewalk/tonewalk/cmd/tonewalk/internal/ingest/source"
	"github.com/tonewalk/tonewalk/h5io"
	"github.com/tonewalk/tonewalk/internal/clock"
	"github.com/tonewalk/tonewalk/internal/quantity"
)

var (
	bracketedUnit = regexp.MustCompile(`^(.*?)\s*[(\[]([^()\[\]]*)[)\]]$`)
	// knownUnit matches the units that end a name or follow a number without brackets.
	knownUnit = regexp.MustCompile(`^(?:[kMGm]?Hz|hz|[munpµ]?s|sec|[mkuµ]?V|rad|deg|cycles|pp[mb])$`)
	// statement matches "Sample rate: 48 kHz" or "dt,0.001" anywhere in a line, and
	// captures the name, the number and what may be its unit.
	statement = regexp.MustCompile(`([\pL_][\pL\d_ /()\[\]]*?)"?(?:\s*[:=,;|]|\s)[\s,;|"]*` +
		`([-+]?\.?\d+(?:[.,' ]\d+)*(?:[eE][-+]?\d+)?(?:(?:\s*[/*×^]\s*|[:x])-?[\d.]+)*)"?` +
		`(?:[\s,;|"]*(?:(?i:units?)\s*[:=]\s*)?[(\[]?(samples per second|[\pL/]+)"?(?:$|[^\pL\d_=:"]))?`)
	// spacedSign matches the space that would let the name in "x = 1, dt = 2" pass for a unit.
	spacedSign = regexp.MustCompile(` +([=:])`)
	// inDecibels matches "values in dB" and "dB scale", but not "gain 20 dB".
	inDecibels = regexp.MustCompile(`(?i)\b(?:(?:in|units?\W+)\s*(?:dB[a-z]{0,2}|decibels?)\b|(?:dB|decibel) scale)`)
	usualNames = sync.OnceValue(quantity.NewNames)
	// timeUnitStatement matches "Time unit: ms", and an oscilloscope's "Horizontal Units,s".
	timeUnitStatement = regexp.MustCompile(`(?i)\b(?:time(?:stamp)?|horizontal|x)[ _]?units?\b[\s:=,;|"(\[]+(\pL+)`)
)

// setName takes a unit from a name such as "Time (ms)", "f / Hz" or "phase_rad".
func (c *column) setName(name string) {
	name = strings.Trim(strings.NewReplacer("（", "(", "）", ")", "［", "[", "］", "]").Replace(name), "' ")
	if match := bracketedUnit.FindStringSubmatch(name); match != nil {
		c.name, c.unit = match[1], strings.TrimSpace(match[2])
	} else if at := strings.LastIndexAny(name, "_/ "); at > 0 && knownUnit.MatchString(name[at+1:]) {
		c.name, c.unit = name, name[at+1:]
	} else {
		c.name = name
	}
}

// readPreamble takes the columns' names and units from the lines before the
// first row, and whatever they state of the rate and the centre.
func (t *table) readPreamble(preamble []line, first line, rows [][]string) {
	names := usualNames()
	t.shapes = map[string][]string{}
	var headings [][]string
	for _, l := range slices.DeleteFunc(slices.Clone(preamble), line.isBlank) {
		text, isComment := l.comment()
		if !isComment {
			text = l.text
		}
		// A line in the shape of the rows is no sign of a header.
		if opening := t.split(nil, l.text)[0]; t.parse(opening).kind == textCell && l.shape() != first.shape() {
			t.shapes[opening] = append(t.shapes[opening], l.shape())
		}
		if inDecibels.MatchString(text) {
			t.Notef("line %d speaks of decibels, which have no sign, so a waveform in them shows twice its frequency; if the values are, save them on a linear scale", l.number)
		}
		cells := t.headingIn(text, isComment)
		if cells == nil && !isComment {
			cells = t.unevenHeading(text, first.text, rows)
		}
		if !t.readStatements(text, names) && cells != nil {
			headings = append(headings, cells)
		} else if !isComment {
			headings = nil
		}
		if !isComment && t.parse(t.split(nil, text)[0]).kind == numberCell {
			t.Notef("line %d is taken for part of the preamble, and is left out: %.40q", l.number, l.text)
		}
	}
	if len(headings) == 0 {
		return
	}
	header, units, sure := t.namesAndUnits(headings)
	for i, c := range t.columns {
		if c.setName(header[i]); units != nil && (sure || isUnits(units[i:i+1])) {
			c.unit = cmp.Or(strings.Trim(units[i], "()[]-= "), c.unit)
		}
	}
	// Rigol's oscilloscopes put the sample interval beside the units.
	if i := slices.Index(header, "Increment"); i >= len(t.columns) && i < len(units) {
		t.readStatements("sample_interval="+units[i], names)
	}
	t.header = header
}

// namesAndUnits picks those rows from the headings. A row with a unit of time under
// the name of the time column is surely one of units, whatever the others are.
func (t *table) namesAndUnits(headings [][]string) (names, units []string, sure bool) {
	last := len(headings) - 1
	for i := last; i > max(0, last-2); i-- { // Campbell's loggers add a third row, and call the unit of dates TS
		if _, isTime := quantity.IsTime(headings[i-1][0]); isTime && len(t.columns) > 1 && (source.IsTimeUnit(headings[i][0]) || headings[i][0] == "TS") {
			return headings[i-1], headings[i], true
		}
	}
	if last > 0 && isUnits(headings[last][min(1, len(t.columns)-1):len(t.columns)]) {
		return headings[last-1], headings[last], false
	}
	return headings[last], nil, false
}

// readStatements keeps the rates and centre frequencies in a line, and reports whether it has any.
func (t *table) readStatements(text string, names *quantity.Names) (found bool) {
	keep := func(name string, value any) {
		if found = true; !slices.ContainsFunc(t.Labels, func(l source.Label) bool { return l.Name == name }) {
			t.Labels = append(t.Labels, source.Label{Group: "/", Attr: h5io.Attr{Name: name, Value: value}})
		}
	}
	if match := timeUnitStatement.FindStringSubmatch(text); match != nil && source.IsTimeUnit(match[1]) {
		keep("time_unit", match[1])
	}
	for _, match := range statement.FindAllStringSubmatch(spacedSign.ReplaceAllString(text, "$1"), -1) {
		name := strings.TrimSpace(match[1])
		if quantity.Key(name) == "deltax" { // above a table, the step from row to row
			name = "sample_interval"
		}
		kind := names.Classify(name).Kind
		if kind != quantity.Rate && kind != quantity.Interval && kind != quantity.Center {
			continue
		}
		var value any = strings.TrimSpace(match[2] + " " + match[3])
		if x, ok := t.number(match[2]); ok && match[3] == "" {
			value = x
		} else if c, ok := clock.ParseMoment(match[2]); ok && kind == quantity.Interval && strings.Count(match[2], ":") == 2 {
			value = fmt.Sprint(c.Seconds, " s")
		} else if strings.ContainsAny(match[2], "*×^:x") {
			t.Notef("%s is not used, since %q is no plain number; give --rate or --center", name, match[2])
			found = true
			continue
		}
		keep(name, value)
	}
	return found
}

// checkStatements fails if a line of a repeated header changes what the first one stated.
func (t *table) checkStatements(l line) error {
	again := &table{file: file{Source: &source.Source{}}, dialect: t.dialect}
	again.readStatements(l.text, usualNames())
	for _, now := range again.Labels {
		if slices.ContainsFunc(t.Labels, func(then source.Label) bool { return then.Name == now.Name && then.Value != now.Value }) {
			return fmt.Errorf("line %d changes %s to %v; split the file there", l.number, now.Name, now.Value)
		}
	}
	return nil
}

// unevenHeading returns a name for each column from a line that has another number of cells, or nil.
func (t *table) unevenHeading(text, row string, rows [][]string) []string {
	cells := t.split(nil, text)
	if len(rows) < 2 || t.holdsNumber(cells) {
		return nil
	}
	// R gives no heading to the names of the rows, which are their numbers or are quoted.
	if len(cells) == len(t.columns)-1 && (strings.HasPrefix(row, `"`) && strings.HasPrefix(text, `"`) || len(cells) > 1 && rows[0][0] == "1" && rows[1][0] == "2") {
		return slices.Insert(cells, 0, "")
	}
	if t.separator != ' ' || len(cells) <= len(t.columns) {
		return nil
	}
	// In a table of fixed widths, each word belongs to the cell that is nearest below it.
	below := word.FindAllStringIndex(row, -1)
	names, flush := make([]string, len(below)), 0
	for _, at := range word.FindAllStringIndex(text, -1) {
		distance := func(cell []int) int { return max(cell[0]-at[1], at[0]-cell[1]) }
		nearest := slices.MinFunc(below, func(a, b []int) int { return distance(a) - distance(b) })
		i := slices.IndexFunc(below, func(cell []int) bool { return cell[0] == nearest[0] })
		if names[i] = strings.TrimSpace(names[i] + " " + text[at[0]:at[1]]); at[1] == nearest[1] {
			flush++
		}
	}
	if len(names) != len(t.columns) || slices.Contains(names, "") || flush < max(2, len(names)/2) {
		return nil
	}
	return names
}

var word = regexp.MustCompile(`\S+`)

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
	// A title or a remark could pass for the name of a lone column.
	const longestName = 3 // words
	words := len(strings.Fields(text))
	isRemark := len(cells) == 1 && (words > longestName || (isComment || words == longestName) && strings.ContainsAny(text, digits+":="))
	if len(cells) < len(t.columns) || isRemark || (isComment || t.separator == ' ') && len(cells) > len(t.columns) {
		return nil
	}
	return cells
}

func isUnits(cells []string) bool {
	return !slices.ContainsFunc(cells, func(text string) bool {
		return strings.Trim(text, "-=") != "" && strings.IndexAny(text, "([") != 0 && !knownUnit.MatchString(text) && !source.IsTimeUnit(text) && strings.TrimSuffix(text, "s") != "Volt"
	})
}
