package clock

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"
)

// zones lists the usual names of time zones by their minutes east of UTC. Of two zones with one
// name it has one: that changes the date of a record, and not the times within it.
var zones = map[int]string{
	-600: "HST", -540: "AKST", -480: "PST AKDT", -420: "MST PDT", -360: "CST MDT", -300: "EST CDT", -240: "AST EDT", -180: "ADT BRT",
	0: "Z UT UTC GMT WET", 60: "CET MEZ BST WEST", 120: "EET CEST MESZ SAST", 180: "EEST MSK", 330: "IST",
	480: "AWST HKT SGT", 540: "JST KST", 570: "ACST", 600: "AEST", 630: "ACDT", 660: "AEDT", 720: "NZST", 780: "NZDT",
}

var zonesByName = func() map[string]int {
	byName := map[string]int{}
	for minutes, names := range zones {
		for name := range strings.FieldsSeq(names) {
			byName[name] = minutes
		}
	}
	return byName
}()

func zoneNamed(name string) (minutes int, ok bool) {
	minutes, ok = zonesByName[name]
	return minutes, ok
}

// IsZone reports whether a word is the name of a time zone.
func IsZone(word string) bool {
	_, ok := zoneNamed(word)
	return ok && len(word) > 2
}

const hour = 3600

// civil turns successive times of a civil clock, which has leap seconds and summer time, into elapsed time.
type civil struct {
	rows           int
	previous, step float64
	wasLeap        bool
	// shift is added to each time, and changes says why.
	shift   float64
	changes []string
}

// elapsed takes the next time, in seconds since a midnight that is so many days after 1970 began.
func (c *civil) elapsed(m Moment, day, seconds float64) float64 {
	if math.IsNaN(seconds) {
		return seconds
	}
	date := func(seconds float64) time.Time { return time.Unix(int64(day*secondsPerDay+seconds), 0).UTC() }
	change := func(by float64, why string) {
		const most = 4 // are told
		if c.shift += by; len(c.changes) < most {
			c.changes = append(c.changes, fmt.Sprintf(why, date(c.previous).Format(time.DateOnly)))
		}
	}
	switch step := seconds - c.previous; {
	case c.wasLeap && !m.isSixtieth:
		change(1, "the stamps show a leap second near %s, which is counted")
	case c.rows > 1 && !m.isZoned && c.isSummerTime(step, date(c.previous)):
		change(-math.Copysign(hour, step), "the stamps jump by an hour on %s, which is taken for a change of summer time and undone; if they are in UTC, put that in the name of their column")
	case step > 0:
		c.step = step
	}
	// Elsewhere than at the end of June or of December, such a second comes of rounding.
	c.wasLeap = m.isSixtieth && slices.Contains([]time.Month{time.January, time.July}, date(seconds+secondsPerDay).Month()) && date(seconds+secondsPerDay).Day() <= 2
	c.rows, c.previous = c.rows+1, seconds
	return seconds + c.shift
}

// isSummerTime reports a step that is an hour more or less than the one before, at a whole
// hour of a night on which clocks are changed: at a weekend in spring or autumn.
func (c *civil) isSummerTime(step float64, before time.Time) bool {
	const latest = 4 // o'clock
	// Stamps that are late by a step, or rounded to the second, still count.
	leeway := max(c.step, 1)
	if c.step > hour/4 || math.Abs(math.Abs(step-c.step)-hour) > leeway {
		return false
	}
	whole := before.Add(time.Duration((c.step + leeway) * float64(time.Second))).Truncate(time.Hour)
	return !whole.Before(before) && whole.Hour() <= latest && (whole.Weekday() == time.Sunday || step < 0) &&
		slices.Contains([]time.Month{time.March, time.April, time.September, time.October, time.November}, whole.Month())
}

// InCalendar returns the seconds since 1970 of a time so many seconds after an origin, in one of the
// calendars of the CF conventions. The origin is in seconds too, as if its date were Gregorian. A
// model's date, in years of one length, becomes the real date of that name.
func InCalendar(calendar string, origin, seconds float64) float64 {
	date := time.Unix(int64(origin), 0).UTC()
	lengths := []int{31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31}
	switch calendar = strings.ToLower(calendar); calendar {
	case "noleap", "365_day":
	case "all_leap", "366_day":
		lengths[1] = 29
	case "360_day":
		lengths = slices.Repeat([]int{30}, 12)
	case "julian", "standard", "gregorian", "":
		if calendar == "julian" || date.Before(time.Date(1582, 10, 15, 0, 0, 0, 0, time.UTC)) {
			centuries := date.AddDate(0, -2, 1-date.Day()).Year() / 100 // of years that begin in March
			origin += float64(centuries-centuries/4-2) * secondsPerDay
		}
		return origin + seconds
	default:
		return origin + seconds
	}
	before := make([]int, 13) // the days before each month
	for i, length := range lengths {
		before[i+1] = before[i] + length
	}
	seconds += origin - float64(date.Truncate(24*time.Hour).Unix())
	whole := math.Floor(seconds / secondsPerDay)
	days := whole + float64(before[date.Month()-1]+date.Day()-1)
	years := math.Floor(days / float64(before[12]))
	day := int(days - years*float64(before[12]))
	month, _ := slices.BinarySearch(before, day+1)
	month = min(max(month, 1), 12)
	midnight := time.Date(date.Year()+int(years), time.Month(month), day-before[month-1]+1, 0, 0, 0, 0, time.UTC)
	return float64(midnight.Unix()) + seconds - whole*secondsPerDay
}
