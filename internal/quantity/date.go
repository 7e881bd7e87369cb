package quantity

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

const day = 86400

// calendars holds the names that stand for a unit and an origin, in seconds since 1970.
var calendars = map[string]struct{ seconds, epoch float64 }{
	"mjd": {day, -40587 * day}, "modifiedjuliandate": {day, -40587 * day}, "modifiedjulianday": {day, -40587 * day},
	"jd": {day, -2440587.5 * day}, "juliandate": {day, -2440587.5 * day},
	"datenum": {day, -719529 * day}, // MATLAB's
}

// CalendarOf returns the unit in which a bare count is a date between 1980 and 2100, or "".
func CalendarOf(count float64) string {
	const earliest, latest = 10 * 365.25 * day, 130 * 365.25 * day
	for _, unit := range []string{"s since 1970", "ms since 1970", "µs since 1970", "ns since 1970", "MJD", "JD", "datenum"} {
		if seconds, epoch := TimeUnit(unit); epoch+count*seconds >= earliest && epoch+count*seconds <= latest {
			return unit
		}
	}
	return ""
}

// since parts a unit from its origin, in the words that UDUNITS allows.
var since = regexp.MustCompile(`(?i)\s+(?:since|after|from|ref|@)\s+`)

// TimeUnit reads a unit of time such as "ms", "MJD" or "days since 2000-01-01".
// It returns the seconds in it, 0 if it is none, and its origin in seconds since
// 1970. That is 0 if it names no date, and NaN if its date cannot be read.
func TimeUnit(unit string) (seconds, epoch float64) {
	if known, ok := calendars[Key(unit)]; ok {
		return known.seconds, known.epoch
	}
	if inner, ok := strings.CutPrefix(strings.Replace(unit, "timedelta64", "datetime64", 1), "datetime64"); ok { // numpy's
		return secondsIn(FromNumPy(strings.Trim(inner, "[]"))), 0
	}
	parts := append(since.Split(unit, 2), "")
	origin := strings.TrimSpace(parts[1])
	if len(origin) == len("1970") && strings.Trim(origin, "0123456789") == "" {
		origin += "-1-1"
	}
	if date, ok := ParseDate(origin); ok {
		epoch = Seconds(date)
	} else if strings.ContainsAny(origin, "0123456789") {
		epoch = math.NaN()
	}
	return secondsIn(parts[0]), epoch
}

// FromNumPy spells the unit of a datetime64, such as "m" or "10ms", as [TimeUnit] reads it.
func FromNumPy(unit string) string {
	name := strings.TrimLeft(unit, "0123456789")
	factor := strings.TrimSuffix(unit, name)
	name = cmp.Or(map[string]string{"m": "min", "D": "day", "W": "week", "fs": "femtosecond"}[name], name)
	return strings.TrimSpace(factor + " " + name)
}

// described matches the words of a sentence that may be a unit.
var described = regexp.MustCompile(`(?i)[(\[]([^()\[\]]+)[)\]]|(?:\bin\s|/)\s*(\pL+)|^\s*(\pL+)\s+since\b`)

// TimeUnitIn returns the unit of time in a description, such as "Time (ms)" or
// "time in milliseconds since the trigger", or "".
func TimeUnitIn(description string) string {
	for _, match := range described.FindAllStringSubmatch(description, -1) {
		if seconds, _ := TimeUnit(match[1] + match[2] + match[3]); seconds != 0 {
			return match[1] + match[2] + match[3]
		}
	}
	return ""
}

// IsCount reports whether a unit only says that something is counted.
func IsCount(unit string) bool {
	return slices.Contains(strings.Fields("1 sample tick clocktick count frame index"), strings.TrimSuffix(Key(unit), "s"))
}

// Seconds returns a date in seconds since 1970.
func Seconds(date time.Time) float64 { return float64(date.Unix()) + float64(date.Nanosecond())/1e9 }

// dateForms match a year, month, day, hour, minute, second, fraction, and a
// zone's sign, hours and minutes: with separators, and in ISO 8601's basic form.
var dateForms = func() []*regexp.Regexp {
	const zone = `\s*(?:(?:Z|UTC?|GMT)?\s*(?:([-+ ])(\d\d?):?(\d\d)?)?\s*(?:Z|UTC)?)$`
	return []*regexp.Regexp{
		regexp.MustCompile(`(?i)^(\d{4}|\d{1,3}\b)[-/](\d\d?)[-/](\d\d?)(?:(?:[T_]|\s+)(\d\d?)(?::(\d\d?)(?::(\d\d?)(?:[.,](\d*))?)?)?)?` + zone),
		regexp.MustCompile(`(?i)^(\d{4})(\d\d)(\d\d)[T_](\d\d)(\d\d)(\d\d)?(?:[.,](\d*))?` + zone),
	}
}()

// ParseDate reads a date of ISO 8601 or of the CF conventions, in UTC unless it
// says otherwise.
func ParseDate(text string) (date time.Time, ok bool) {
	text = strings.TrimSpace(text)
	// The usual forms are read ten times as fast this way, which counts in a column of them.
	for _, layout := range []string{"2006-01-02T15:04:05", time.DateTime, time.RFC3339} {
		if date, err := time.Parse(layout, text); err == nil {
			return date, true
		}
	}
	for _, form := range dateForms {
		// A short year is CF's "1-1-1". Before slashes it would be a day or a month.
		if match := form.FindStringSubmatch(text); match != nil && (len(match[1]) == 4 || match[1] == "1" && text[1] == '-') {
			return dateOf(match[1:])
		}
	}
	return date, false
}

func dateOf(parts []string) (date time.Time, ok bool) {
	parts[6] = (parts[6] + "000000000")[:9]
	var n [10]int
	for i, part := range parts {
		n[i], _ = strconv.Atoi(part) // what is left out is 0
	}
	east := time.Duration(n[8])*time.Hour + time.Duration(n[9])*time.Minute
	if parts[7] == "-" {
		east = -east
	}
	midnight := time.Date(n[0], time.Month(n[1]), n[2], 0, 0, 0, 0, time.UTC)
	ok = int(midnight.Month()) == n[1] && n[3] <= 24 && n[4] < 60 && n[5] <= 60 && n[8] < 24 && n[9] < 60
	return time.Date(n[0], time.Month(n[1]), n[2], n[3], n[4], n[5], n[6], time.UTC).Add(-east), ok
}
