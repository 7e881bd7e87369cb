package convention

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/tonewalk/tonewalk/h5io/internal/hdf5"
	"github.com/tonewalk/tonewalk/internal/quantity"
)

// pandas stores a frame as a group, with its columns gathered into blocks by
// type. In the format "fixed" each block is a dataset, and so is the list of its
// names. In "table" they are members of one compound, and their names are pickled.
var pandas = producer{describe: func(n Node, m *Meaning) {
	frame := n.Parent()
	switch m.Table = n.Attr("pandas_type") != nil; {
	case frame.Attr("pandas_type") == nil:
	case n.Stored().IsGroup:
		m.Hidden = m.Hidden || n.Name() == "meta" // the values of categories
	case n.Name() == "table":
		describePandasTable(n, m)
	case !strings.HasSuffix(n.Name(), "values"):
		m.Purpose = "index"
	case pandasTimeUnit(n.Text("value_type")) != "":
		m.Purpose, m.Columns = "time axis", blockColumns(frame, n.Name())
	default:
		m.Series, m.Columns, m.Clocks = true, blockColumns(frame, n.Name()), fixedClocks(frame)
	}
}}

// pandasTimeUnit returns the unit of a type of dates or durations, or "".
// Before version 2 it was always nanoseconds, and went unsaid.
func pandasTimeUnit(kind string) string {
	if !strings.HasPrefix(kind, "datetime64") && !strings.HasPrefix(kind, "timedelta64") {
		return ""
	}
	_, unit, _ := strings.Cut(kind, "[")
	if end := strings.IndexAny(unit, ",]"); end > 0 {
		return unit[:end]
	}
	return "ns"
}

// withIndex adds a frame's index to its other clocks: first if it holds times,
// and last if it is just numbers, which may still show where rows were dropped.
func withIndex(clocks []Clock, index Clock, kind, name string) []Clock {
	unit, isTime := quantity.IsTime(name)
	if index.Unit = pandasTimeUnit(kind); index.Unit != "" {
		return slices.Insert(clocks, 0, index)
	}
	if index.Unit = unit; isTime {
		return slices.Insert(clocks, 0, index)
	}
	index.Unit, _ = quantity.MayBeTime(name)
	index.Unsure = true
	return append(clocks, index)
}

// columnClock returns a column as a clock, if its type or its name makes it one.
func columnClock(dataset, column, kind string) (clocks []Clock) {
	unit, mayBe := quantity.MayBeTime(column)
	_, named := quantity.IsTime(column)
	if typed := pandasTimeUnit(kind); typed != "" {
		unit, mayBe = typed, true
	}
	if !mayBe {
		return nil
	}
	return []Clock{{dataset, column, unit, !named}}
}

func blockColumns(frame Node, block string) []string {
	return frame.Member(strings.TrimSuffix(block, "values") + "items").Texts()
}

func fixedClocks(frame Node) (clocks []Clock) {
	for _, name := range frame.Stored().Members {
		if strings.HasSuffix(name, "_values") {
			for _, column := range blockColumns(frame, name) {
				clocks = append(clocks, columnClock(name, column, frame.Member(name).Text("value_type"))...)
			}
		}
	}
	index := frame.Member("axis1")
	if has(frame, "index") {
		index = frame.Member("index")
	}
	return withIndex(clocks, Clock{Dataset: index.Name()}, index.Text("kind"), index.Text("name"))
}

// textClocks returns the blocks of a table that hold one column of text, named as times.
func textClocks(table Node) (clocks []Clock) {
	for _, block := range table.Stored().Element.Dates {
		if names := unpickle(table.Text(block.Name + "_kind")); len(names) == 1 && names[0] != block.Name {
			for _, clock := range columnClock(table.Name(), names[0], "") {
				clocks = append(clocks, Clock{Dataset: clock.Dataset, Field: block.Name, Unsure: clock.Unsure})
			}
		}
	}
	return clocks
}

func describePandasTable(n Node, m *Meaning) {
	blocks := map[string][]hdf5.Field{}
	var order []string
	for _, f := range n.Stored().Element.Fields {
		parts := f.Halves
		if parts == nil || strings.HasPrefix(n.Text(f.Name+"_dtype"), "complex") {
			parts = []hdf5.Field{f}
		}
		for _, part := range parts {
			block := part.Name
			if strings.HasPrefix(block, "values_block_") {
				block, _, _ = strings.Cut(block, "[")
			}
			if blocks[block] = append(blocks[block], part); len(blocks[block]) == 1 {
				order = append(order, block)
			}
		}
	}
	for _, block := range order {
		names := unpickle(n.Text(block + "_kind"))
		for i, f := range blocks[block] {
			if len(names) == len(blocks[block]) {
				f.Name = names[i]
			}
			// That is what reset_index calls the old index, and the table has a new one.
			if f.Name == "index" && block != "index" && pandasTimeUnit(n.Text(block+"_dtype")) != "" {
				f.Name = "old_index"
			}
			m.Fields = append(m.Fields, f)
			m.Clocks = append(m.Clocks, columnClock(n.Name(), f.Name, n.Text(block+"_dtype"))...)
		}
	}
	m.Clocks = append(m.Clocks, textClocks(n)...)
	info, name := unpickle(n.Parent().Text("info")), ""
	if i := slices.Index(info, "index_name"); i >= 0 && i+1 < len(info) {
		name = info[i+1]
	}
	m.Fields = hdf5.PairUp(m.Fields, quantity.IsSurePair)
	m.Clocks = withIndex(m.Clocks, Clock{Dataset: n.Name(), Field: "index"}, n.Text("index_kind"), name)
}

var (
	// pickled matches a string or a number in a pickle of protocol 0, after the
	// codes that append the one before it or open a container.
	pickled = regexp.MustCompile(`(?m)^[as(]*(?:V(.*)|S'(.*)'|[ILF](-?\d[^L\n]*)L?)$`)
	escaped = regexp.MustCompile(`\\u[0-9a-f]{4}|\\U[0-9a-f]{8}`)
)

// unpickle lists the strings and numbers in a pickle. It runs nothing.
func unpickle(pickle string) (values []string) {
	latin := make([]rune, len(pickle))
	for i := range len(pickle) {
		latin[i] = rune(pickle[i])
	}
	for _, match := range pickled.FindAllStringSubmatch(string(latin), -1) {
		values = append(values, escaped.ReplaceAllStringFunc(match[1]+match[2]+match[3], func(code string) string {
			r, _ := strconv.ParseInt(code[2:], 16, 32)
			return string(rune(r))
		}))
	}
	return values
}
