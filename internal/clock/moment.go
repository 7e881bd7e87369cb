package clock

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// Moment is a date, a time of day or both, as a text spells them. The zero value is neither.
type Moment struct {
	// Seconds are those since midnight.
	Seconds float64
	// days holds a date, in days since 1970, as read with the day, the month and
	// the year first. A reading that is no date is NaN.
	days              [Readings]float64
	HasDate, hasClock bool
	// isShort marks a time in two parts, whose Seconds take them for hours and minutes.
	// They may be minutes and seconds, and are if the second has decimals.
	isShort, hasDecimals bool
	// isZoned marks a time that says how it stands to UTC, and zone is the name by which it does, if any.
	isZoned bool
	zone    string
	// isSixtieth marks the 61st second of an hour's last minute.
	isSixtieth bool
	// isElapsed marks a time that counts its days, and so does not start again at midnight.
	isElapsed bool
}

var (
	datePattern  = regexp.MustCompile(`^(\d{4}|\d\d?)([-/.])(\d\d?)[-/.](\d{4}|\d\d?)(?:$|T|_|,? +)`)
	clockPattern = regexp.MustCompile(`^(\d{1,5}):(\d\d)(?::(\d\d(?:[.,]\d+|:\d{3,})?))?\s*(?i:([AP])M)?\s*([A-Z]{1,4})?(?:([-+])(\d\d?):?(\d\d)?)?$`)
)

var (
	basicDate    = regexp.MustCompile(`^(\d{4})(\d\d)(\d\d)[T_ -](\d\d):?(\d\d):?(\d\d)`)
	yearLast     = regexp.MustCompile(`^((?:[A-Z][a-z]{2} )?[A-Z][a-z]{2}) +(\d\d?) ([\d:.]+)( [A-Z]{3,4})? (\d{4})$`)
	minutesFirst = regexp.MustCompile(`^(\d{1,5}):(\d\d[.,]\d+)$`)
	// place matches the name of a zone's rules, as in "America/New_York". The time before it is local, or has its offset.
	place       = regexp.MustCompile(` ?\[?(?:UTC\]|[A-Z][a-z]+(?:/[A-Z][A-Za-z_-]+)+\]?)$`)
	elapsedDays = regexp.MustCompile(`^(-?\d{1,5}) days?,? \+?(\d.*)$`)
)

// respelt turns ISO 8601's basic form and C's ctime into the usual forms.
func respelt(text string) string {
	return yearLast.ReplaceAllString(basicDate.ReplaceAllString(text, "$1-$2-$3 $4:$5:$6"), "$1 $2 $5 $3$4")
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

// SecondOfDay returns the time so many seconds after a midnight of UTC.
func SecondOfDay(seconds float64) Moment {
	return Moment{Seconds: seconds, hasClock: true, isZoned: true, isSixtieth: seconds >= secondsPerDay}
}

// ParseMoment reads a date, a time of day, or both.
func ParseMoment(text string) (Moment, bool) {
	if m, ok := parseUsual(text); ok {
		return m, true
	}
	if match := elapsedDays.FindStringSubmatch(text); match != nil { // as pandas' "-1 days +23:59:59"
		m, ok := parseUsual(match[2])
		m.Seconds, m.isElapsed = m.Seconds+float64(integer(match[1]))*secondsPerDay, true
		return m, ok && !m.HasDate
	}
	return parseUsual(withoutMonthName(respelt(place.ReplaceAllString(text, ""))))
}

func parseUsual(text string) (c Moment, ok bool) {
	if match := minutesFirst.FindStringSubmatch(text); match != nil { // as a spreadsheet shows "12:34.5"
		seconds, _ := strconv.ParseFloat(strings.Replace(match[2], ",", ".", 1), 64)
		c.Seconds, c.hasClock, c.isShort, c.hasDecimals = 60*(60*float64(integer(match[1]))+seconds), true, true, true
		return c, true
	}
	if date := datePattern.FindStringSubmatch(text); date != nil {
		first, second, third := integer(date[1]), integer(date[3]), integer(date[4])
		const century = 2000
		yearFirst := math.NaN()
		if len(date[4]) <= 2 && len(date[1]) <= 2 {
			yearFirst, third = dayOf(first+century, second, third), third+century
		}
		switch c.HasDate, c.days = true, [Readings]float64{dayOf(third, second, first), dayOf(third, first, second), yearFirst}; {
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
	named, isKnown := zoneNamed(clock[5])
	if !isKnown && clock[5] != "" {
		return c, false
	}
	hour, zone := integer(clock[1]), 60*integer(clock[7])+integer(clock[8])
	if clock[4] != "" {
		hour %= 12
	}
	if strings.EqualFold(clock[4], "p") {
		hour += 12
	}
	if clock[6] == "-" {
		zone = -zone
	}
	if c.isZoned = clock[5]+clock[6] != ""; clock[6] == "" && named != 0 {
		zone, c.zone = named, clock[5]
	}
	seconds, _ := strconv.ParseFloat(strings.Replace(strings.Replace(clock[3], ":", ".", 1), ",", ".", 1), 64)
	c.isSixtieth = clock[2] == "59" && seconds >= 60
	c.isShort = len(text) == len(clock[1])+len(":00")
	c.Seconds, c.hasClock = float64(60*(60*hour+integer(clock[2])-zone))+seconds, true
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
