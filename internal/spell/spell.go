// Package spell writes measured quantities as they should read in a sentence.
package spell

import (
	"math"
	"strconv"
	"strings"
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
	return fixed(seconds, resolution) + u.pick(" s", " samples")
}

// Change writes a change of frequency.
func (u Units) Change(hz float64) string {
	return Number(hz, 3) + u.pick(" Hz", " cycles/sample")
}

// Slope writes a rate of change of frequency.
func (u Units) Slope(hzPerSecond float64) string {
	return Number(hzPerSecond, 3) + u.pick(" Hz/s", " cycles/sample²")
}

// Duration writes a time.
func (u Units) Duration(seconds float64) string {
	if seconds >= 1000 && seconds < 1e9 {
		return u.Instant(seconds, 1)
	}
	return Number(seconds, 3) + u.pick(" s", " samples")
}

func (u Units) pick(timed, untimed string) string {
	if u.Timed {
		return timed
	}
	return untimed
}
