// Package spell writes measured quantities as they should read in a sentence.
package spell

import (
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// Units writes quantities in Hz and seconds, or, where the sample rate is
// unknown, in cycles per sample and samples.
type Units struct {
	Timed bool
}

// Number writes x to so many significant digits, with an exponent only when it
// is very large or very small.
func Number(x float64, digits int) string {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'e', digits-1, 64), 64)
	if size := math.Abs(rounded); size != 0 && (size < 1e-4 || size >= 1e9) {
		return strconv.FormatFloat(rounded, 'e', -1, 64)
	}
	return strconv.FormatFloat(rounded, 'f', -1, 64)
}

// fixed writes x down to the digit of the given resolution.
func fixed(x, resolution float64) string {
	text := strconv.FormatFloat(x, 'f', int(min(max(math.Ceil(-math.Log10(resolution)), 0), 12)), 64)
	if strings.Trim(text, "-0.") == "" {
		return strings.TrimPrefix(text, "-")
	}
	return text
}

// Frequency writes a frequency down to the digit of the given resolution.
func (u Units) Frequency(hz, resolution float64) string {
	return fixed(hz, resolution) + u.pick(" Hz", " cycles/sample")
}

// Instant writes a point in time down to the digit of the given resolution.
func (u Units) Instant(seconds, resolution float64) string {
	unit, name := u.timeUnit(seconds)
	return fixed(seconds/unit, resolution/unit) + name
}

// Change writes a change of frequency.
func (u Units) Change(hz float64) string {
	return Number(hz, 3) + u.pick(" Hz", " cycles/sample")
}

// Slope writes a rate of change of frequency.
func (u Units) Slope(hzPerSecond float64) string {
	return Number(hzPerSecond, 3) + u.pick(" Hz/s", " cycles/sample²")
}

// Duration writes a time as people say it: "12.5 s", "3.2 h" or "64 days".
func (u Units) Duration(seconds float64) string {
	if unit, name := u.timeUnit(seconds); unit > 1 {
		return Number(seconds/unit, 3) + name
	}
	return u.Seconds(seconds)
}

// TimeUnit returns the seconds in the unit that suits a time, and its name.
func (u Units) TimeUnit(seconds float64) (unit float64, name string) {
	unit, name = u.timeUnit(seconds)
	return unit, name[1:]
}

func (u Units) timeUnit(seconds float64) (unit float64, name string) {
	const hour, day, year = 3600, 86400, 365.25 * 86400
	switch size := math.Abs(seconds); {
	case !u.Timed || !(size >= 2*hour) || math.IsInf(size, 0):
		return 1, u.pick(" s", " samples")
	case size < 2*day:
		return hour, " h"
	case size < 2*year:
		return day, " days"
	}
	return year, " years"
}

// Seconds writes a time in seconds however long it is, as for a table of averaging times.
func (u Units) Seconds(seconds float64) string {
	if seconds >= 1000 && seconds < 1e9 {
		return fixed(seconds, 1) + u.pick(" s", " samples")
	}
	return Number(seconds, 3) + u.pick(" s", " samples")
}

func (u Units) pick(timed, untimed string) string {
	if u.Timed {
		return timed
	}
	return untimed
}

// Date writes a time in seconds since 1970 as ISO 8601 does, in UTC and to the microsecond.
func Date(seconds float64) string {
	return time.UnixMicro(int64(math.Round(seconds * 1e6))).UTC().Format(time.RFC3339Nano)
}

var sentenceEnd = regexp.MustCompile(`\. \p{Lu}`)

// Lead parts a summary into its first three sentences, and each of the rest.
func Lead(summary string) (lead string, rest []string) {
	const leading = 3
	ends := sentenceEnd.FindAllStringIndex(summary, -1)
	for i := len(ends) - 1; i >= leading-1; i-- {
		rest, summary = append([]string{summary[ends[i][0]+2:]}, rest...), summary[:ends[i][0]+1]
	}
	return summary, rest
}
