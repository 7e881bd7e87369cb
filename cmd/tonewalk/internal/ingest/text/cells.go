package text

import (
	"math"
	"math/big"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/text/width"

	"github.com/tonewalk/tonewalk/internal/clock"
)

// A cell is what a piece of a line holds.
type cell struct {
	kind  cellKind
	value float64
	unit  string // that follows a number
	// moment is that of a date or a time of day.
	moment clock.Moment
}

type cellKind int

const (
	missingCell cellKind = iota
	numberCell
	dateCell  // with or without the time of day
	clockCell // the time of day alone
	textCell
)

func (k cellKind) String() string {
	return [...]string{"empty", "a number", "a date", "a time of day", "text"}[k]
}

func isMissing(text string) bool {
	const longest = len("#value!")
	if len(text) > longest {
		return false
	}
	switch strings.ToLower(text) {
	case "", "nan", "-nan", "+nan", "na", "n/a", "null", "none", "nat", "-", "--", "---", "?", "<na>", "#n/a", "#num!", "#div/0!", "#value!":
		return true
	}
	return false
}

func (d dialect) parse(text string) cell {
	if x, ok := d.number(text); ok && !math.IsNaN(x) && !math.IsInf(x, 0) {
		return cell{kind: numberCell, value: x}
	} else if ok { // an instrument's "over range" keeps its sign
		return cell{kind: missingCell, value: x}
	} else if isMissing(text) {
		return cell{kind: missingCell, value: math.NaN()}
	}
	if at := strings.LastIndexAny(text, digits) + 1; knownUnit.MatchString(strings.TrimSpace(text[at:])) {
		if x, ok := d.number(text[:at]); ok {
			return cell{kind: numberCell, value: x, unit: strings.TrimSpace(text[at:])}
		}
	}
	if m, ok := clock.ParseMoment(text); ok && m.HasDate {
		return cell{kind: dateCell, value: m.Seconds, moment: m}
	} else if ok {
		return cell{kind: clockCell, value: m.Seconds, moment: m}
	}
	return cell{kind: textCell}
}

var (
	// grouped matches digits in groups of three, and captures the mark between them.
	grouped = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}([,. '’])\d{3}(?:[,. '’]\d{3})*?(?:([,.])\d+)?$`)
	// groupedDecimals matches a counter's "10.000,000,346".
	groupedDecimals = regexp.MustCompile(`^[-+]?\d+\.\d{3}[, ]\d{3}(?:[, ]\d{3})*[, ]\d{1,3}$`)
	// typeset undoes what word processors and Fortran make of numbers.
	typeset = strings.NewReplacer("\u2212", "-", "\u2013", "-", "\u00a0", " ", "\u202f", " ", "\u2009", " ", "D", "e", "d", "e", "∞", "Inf")
)

func (d dialect) number(text string) (float64, bool) {
	if x, ok := d.plainNumber(text); ok || text == "" {
		return x, ok
	}
	return d.plainNumber(d.ungrouped(text))
}

// ungrouped returns a number in ASCII, with no marks between its digits but the decimal one.
func (d dialect) ungrouped(text string) string {
	text = strings.TrimPrefix(typeset.Replace(width.Narrow.String(text)), "'") // which makes a spreadsheet keep every digit
	if match := grouped.FindStringSubmatch(text); match != nil && match[1] != string(d.decimal) && match[1] != match[2] {
		return strings.ReplaceAll(text, match[1], "")
	} else if d.decimal == '.' && groupedDecimals.MatchString(text) {
		return strings.NewReplacer(",", "", " ", "").Replace(text)
	}
	return text
}

// excess returns a number less a base, with the digits that a double has no room for beside the base.
func (d dialect) excess(text string, base float64) (float64, bool) {
	const bits, longest = 128, 64
	text = d.ungrouped(text[:strings.LastIndexAny(text, digits)+1])
	if _, ok := d.plainNumber(text); !ok || len(text) > longest {
		return 0, false
	}
	x, _, err := big.ParseFloat(strings.Replace(text, ",", ".", 1), 10, bits, big.ToNearestEven)
	if err != nil || x.MantExp(nil) < -bits {
		return 0, false
	}
	excess, _ := x.Sub(x, big.NewFloat(base)).Float64()
	return excess, true
}

// truthOf returns 1 or 0 for the words that Python, R and spreadsheets have for those, and otherwise NaN.
func truthOf(text string) float64 {
	switch text {
	case "True", "TRUE", "true":
		return 1
	case "False", "FALSE", "false":
		return 0
	}
	return math.NaN()
}

func (d dialect) plainNumber(text string) (float64, bool) {
	if d.decimal == ',' {
		if strings.Contains(text, ".") {
			return 0, false
		}
		text = strings.Replace(text, ",", ".", 1)
	}
	x, err := strconv.ParseFloat(text, 64)
	return x, err == nil
}
