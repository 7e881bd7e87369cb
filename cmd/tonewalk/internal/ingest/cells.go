package ingest

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"golang.org/x/text/width"
)

// A cell is what a piece of a line holds.
type cell struct {
	kind  cellKind
	value float64 // a number, or the seconds since midnight
	// days holds a date, in days since 1970, as read with the day, the month and
	// the year first. A reading that is no date is NaN.
	days     [readings]float64
	hasClock bool
	// isShort marks a time in two parts, whose value takes them for hours and minutes.
	// They may be minutes and seconds, and are if the second has decimals.
	isShort, hasDecimals bool
	unit                 string // that follows a number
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
	if c, ok := parseMoment(text); ok {
		return c
	} else if c, ok := parseMoment(withoutMonthName(respelt(text))); ok {
		return c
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

var (
	datePattern  = regexp.MustCompile(`^(\d{4}|\d\d?)([-/.])(\d\d?)[-/.](\d{4}|\d\d?)(?:$|T|_|,? +)`)
	clockPattern = regexp.MustCompile(`^(\d{1,5}):(\d\d)(?::(\d\d(?:[.,]\d+|:\d{3,})?))?\s*(?i:([AP])M)?\s*(?:Z|UTC|GMT)?(?:([-+])(\d\d?):?(\d\d)?)?$`)
)

var (
	basicDate    = regexp.MustCompile(`^(\d{4})(\d\d)(\d\d)[T_ -](\d\d):?(\d\d):?(\d\d)`)
	yearLast     = regexp.MustCompile(`^((?:[A-Z][a-z]{2} )?[A-Z][a-z]{2}) +(\d\d?) ([\d:.]+)( UTC| GMT)? (\d{4})$`)
	minutesFirst = regexp.MustCompile(`^(\d{1,5}):(\d\d[.,]\d+)$`)
	elapsedDays  = regexp.MustCompile(`^(\d{1,3}) days?,? (\d\d?)(:.*)$`)
)

// respelt turns ISO 8601's basic form, C's ctime and pandas' "1 days 02:00:00" into the usual forms.
func respelt(text string) string {
	if match := elapsedDays.FindStringSubmatch(text); match != nil {
		return strconv.Itoa(24*integer(match[1])+integer(match[2])) + match[3]
	}
	return yearLast.ReplaceAllString(basicDate.ReplaceAllString(text, "$1-$2-$3 $4:$5:$6"), "$1 $2 $5 $3")
}

var namedMonth = regexp.MustCompile(`^(?:[A-Z][a-z]{2},? )?(?:(\d\d?)[- ]([A-Z][A-Za-z]{2})[a-z]*[- ]|([A-Z][a-z]{2})[a-z]* (\d\d?),? )(\d{4}|\d\d)\b`)

// withoutMonthName turns "5-Mar-2024" and "March 5, 2024" into "5.3.2024".
func withoutMonthName(text string) string {
	match := namedMonth.FindStringSubmatch(text)
	if match == nil {
		return text
	}
	month, err := time.Parse("Jan", match[2]+match[3])
	if err != nil {
		return text
	}
	year := match[5]
	if len(year) == 2 {
		year = "20" + year
	}
	return match[1] + match[4] + month.Format(".1.") + year + text[len(match[0]):]
}

// parseMoment reads a date, a time of day, or both.
func parseMoment(text string) (c cell, ok bool) {
	c.kind = clockCell
	if match := minutesFirst.FindStringSubmatch(text); match != nil { // as a spreadsheet shows "12:34.5"
		seconds, _ := strconv.ParseFloat(strings.Replace(match[2], ",", ".", 1), 64)
		c.value, c.isShort, c.hasDecimals = 60*(60*float64(integer(match[1]))+seconds), true, true
		return c, true
	}
	if date := datePattern.FindStringSubmatch(text); date != nil {
		first, second, third := integer(date[1]), integer(date[3]), integer(date[4])
		const century = 2000
		yearFirst := math.NaN()
		if len(date[4]) <= 2 && len(date[1]) <= 2 {
			yearFirst, third = dayOf(first+century, second, third), third+century
		}
		switch c.kind, c.days = dateCell, [readings]float64{dayOf(third, second, first), dayOf(third, first, second), yearFirst}; {
		case len(date[1]) == 4:
			c.days[0] = dayOf(first, second, third)
			c.days[1] = c.days[0]
		case date[2] == ".": // never written with the month first
			c.days[1] = c.days[0]
		}
		isDate := slices.ContainsFunc(c.days[:], func(day float64) bool { return !math.IsNaN(day) })
		if text = text[len(date[0]):]; text == "" || !isDate {
			return c, isDate
		}
	}
	clock := clockPattern.FindStringSubmatch(text)
	if clock == nil {
		return c, false
	}
	hour, zone := integer(clock[1]), 60*integer(clock[6])+integer(clock[7])
	if clock[4] != "" {
		hour %= 12
	}
	if strings.EqualFold(clock[4], "p") {
		hour += 12
	}
	if clock[5] == "-" {
		zone = -zone
	}
	seconds, _ := strconv.ParseFloat(strings.Replace(strings.Replace(clock[3], ":", ".", 1), ",", ".", 1), 64)
	c.isShort = len(text) == len(clock[1])+len(":00")
	c.value, c.hasClock = float64(60*(60*hour+integer(clock[2])-zone))+seconds, true
	return c, true
}

// integer reads digits, and gives 0 for none.
func integer(text string) int {
	n, _ := strconv.Atoi(text)
	return n
}

const secondsPerDay = 86400

func dayOf(year, month, day int) float64 {
	date := time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC)
	if int(date.Month()) != month || date.Day() != day {
		return math.NaN()
	}
	return float64(date.Unix() / secondsPerDay)
}
