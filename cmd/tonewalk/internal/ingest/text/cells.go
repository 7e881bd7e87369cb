package text

import (
	"math"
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
	} else if ok || isMissing(text) {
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
	grouped = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}([,. '’])\d{3}(?:[,. '’]\d{3})*?(?:([,.])\d*)?$`)
	// typeset undoes what word processors and Fortran make of numbers.
	typeset = strings.NewReplacer("\u2212", "-", "\u2013", "-", "\u00a0", " ", "\u202f", " ", "\u2009", " ", "D", "e", "d", "e")
)

func (d dialect) number(text string) (float64, bool) {
	if x, ok := d.plainNumber(text); ok || text == "" {
		return x, ok
	}
	text = strings.TrimPrefix(typeset.Replace(width.Narrow.String(text)), "'") // which makes a spreadsheet keep every digit
	if match := grouped.FindStringSubmatch(text); match != nil && match[1] != string(d.decimal) && match[1] != match[2] {
		text = strings.ReplaceAll(text, match[1], "")
	}
	return d.plainNumber(text)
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
