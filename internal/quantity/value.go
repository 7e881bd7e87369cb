package quantity

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"
)

// ErrUnit reports a unit that is not one of the quantity's, such as metres for an interval.
var ErrUnit = errors.New("wrong or unknown unit")

// Read returns a stored number or text in hertz or in seconds. An interval is
// returned as its rate, and a date as seconds since 1970. The unit applies
// unless the text has its own.
func Read(kind Kind, value any, unit string) (float64, error) {
	number, isNumber := value.(float64)
	if text, ok := value.(string); ok {
		if date, ok := ParseDate(text); ok && kind == Start {
			return Seconds(date), nil
		}
		own, err := "", error(nil)
		if number, own, err = parseNumber(text); err != nil {
			return 0, err
		}
		if own != "" {
			unit = own
		}
	} else if !isNumber {
		return 0, errors.New("not a single value")
	}
	result, err := convert(kind, number, strings.TrimSpace(unit))
	if err == nil && (math.IsNaN(result) || math.IsInf(result, 0) || result <= 0 && kind != Center && kind != Start) {
		return 0, fmt.Errorf("%g is out of range", number)
	}
	return result, err
}

func convert(kind Kind, number float64, unit string) (float64, error) {
	switch kind {
	case Start:
		return instant(number, unit)
	case Samples, Channels:
		return number, nil
	}
	scale := 1.0
	if unit != "" && (kind == Rate || kind == Center) {
		scale = hertzIn(unit)
	} else if unit != "" {
		scale, _ = TimeUnit(unit)
	}
	if scale == 0 {
		return 0, fmt.Errorf("%w %q", ErrUnit, unit)
	}
	result := number * scale
	if kind == Interval {
		result = 1 / result
	}
	// A round rate that went through float32 comes back as itself, but one that
	// float32 can tell from it, as 10,000,001 from 10,000,000, stays.
	round := Round(result, 0x1p-23)
	if kind != Center && float64(float32(number)) == number && round == digits(round, 6) && (kind != Rate || float32(round/scale) == float32(number)) {
		return round, nil
	}
	return Round(result, 0x1p-51), nil
}

func instant(number float64, unit string) (float64, error) {
	if unit == "" || strings.EqualFold(unit, "utc") || strings.EqualFold(unit, "gps") {
		// No recording is dated after the year 5000: such a count is of a finer unit.
		for math.Abs(number) > 1e11 && !math.IsInf(number, 0) {
			number /= 1e3
		}
		return number, nil
	}
	seconds, epoch := TimeUnit(unit)
	if seconds == 0 || math.IsNaN(epoch) {
		return 0, fmt.Errorf("%w %q", ErrUnit, unit)
	}
	return epoch + number*seconds, nil
}

// Round returns the shortest decimal number within a relative tolerance of x.
func Round(x, tolerance float64) float64 { return digits(x, figures(x, tolerance)) }

// Figures returns how many significant figures it takes to write x or its
// inverse, within a relative tolerance. Rates that people choose take few.
func Figures(x, tolerance float64) int { return min(figures(x, tolerance), figures(1/x, tolerance)) }

// Simplest is [Round], or the inverse of the shortest inverse if that is shorter: 1/60 rather than 0.01667.
func Simplest(x, tolerance float64) float64 {
	if figures(1/x, tolerance) < figures(x, tolerance) {
		return 1 / Round(1/x, tolerance)
	}
	return Round(x, tolerance)
}

func figures(x, tolerance float64) int {
	n := 1
	for n < 17 && !(math.Abs(digits(x, n)-x) <= tolerance*math.Abs(x)) {
		n++
	}
	return n
}

func digits(x float64, n int) float64 {
	round, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'e', n-1, 64), 64)
	return round
}

// numberAndUnit matches a number, or a ratio of two, and what follows it.
var numberAndUnit = regexp.MustCompile(`^([-+]?[\d.,_ ]*\d\.?(?:[eE][-+]?\d+)?)(?:\s*/\s*(\d+(?:\.\d*)?))?\s*(\S.*)?$`)

// thousands matches a number whose one comma may be a decimal one or not.
var thousands = regexp.MustCompile(`^[-+]?[1-9]\d{0,2},\d{3}$`)

func parseNumber(text string) (number float64, unit string, err error) {
	plain := strings.NewReplacer("\u00a0", " ", "\u202f", " ", "\u2009", " ", "\u2212", "-", "\ufeff", "").Replace(text)
	match := numberAndUnit.FindStringSubmatch(strings.Trim(plain, " \t\r\n\x00"))
	if match == nil {
		return 0, "", fmt.Errorf("%.40q is not a number", text)
	}
	spelt := match[1]
	if thousands.MatchString(spelt) {
		return 0, "", fmt.Errorf("the comma in %.40q may mark thousands or decimals", text)
	}
	if strings.Count(spelt, ",") == 1 && !strings.Contains(spelt, ".") {
		spelt = strings.Replace(spelt, ",", ".", 1)
	}
	if number, err = strconv.ParseFloat(ungroup(spelt), 64); err != nil {
		return 0, "", fmt.Errorf("%.40q is not a number", text)
	}
	if match[2] != "" {
		divisor, _ := strconv.ParseFloat(match[2], 64)
		number /= divisor
	}
	return number, match[3], nil
}

// grouped matches whole digits in groups of three.
var grouped = regexp.MustCompile(`^[-+]?\d{1,3}(?:[,_ ]\d{3})+\b`)

func ungroup(spelt string) string {
	return grouped.ReplaceAllStringFunc(spelt, strings.NewReplacer(",", "", "_", "", " ", "").Replace)
}

// hertzIn returns the hertz in a unit of frequency, or 0.
func hertzIn(unit string) float64 {
	if scale, ok := map[string]float64{"mHz": 1e-3, "uHz": 1e-6, "µHz": 1e-6, "μHz": 1e-6, "nHz": 1e-9, "THz": 1e12}[unit]; ok {
		return scale
	}
	lower := strings.ToLower(strings.ReplaceAll(unit, " ", ""))
	for prefix, scale := range map[string]float64{"": 1, "k": 1e3, "kilo": 1e3, "m": 1e6, "mega": 1e6, "g": 1e9, "giga": 1e9} {
		rest, ok := strings.CutPrefix(lower, prefix)
		if !ok {
			continue
		}
		switch rest {
		case "hz", "hertz", "cycles/s", "sps", "s/s", "sa/s", "sample/s", "samples/s", "samples/sec", "samples/second", "samplespersecond":
			return scale
		case "1/s", "/s", "s-1", "s^-1":
			if prefix == "" {
				return 1
			}
		case "":
			if unit != "m" {
				return scale
			}
		}
	}
	return 0
}

// secondsIn returns the seconds in a unit of time, or 0.
func secondsIn(unit string) float64 {
	// The one byte of a unit that is not UTF-8 is Latin-1's µ.
	unit = strings.ToLower(strings.Trim(strings.ToValidUTF8(unit, "µ"), " []()."))
	if factor, rest, ok := strings.Cut(unit, " "); ok && !strings.Contains(rest, " ") { // as in "1e-3 s"
		if x, err := strconv.ParseFloat(factor, 64); err == nil && x > 0 && !math.IsInf(x, 0) {
			return x * secondsIn(rest)
		}
	}
	if utf8.RuneCountInString(unit) > 3 || unit == "hrs" {
		unit = strings.TrimSuffix(unit, "s")
	}
	switch unit {
	case "s", "sec", "second":
		return 1
	case "ms", "msec", "milli", "millisec", "millisecond":
		return 1e-3
	case "us", "µs", "μs", "usec", "µsec", "micro", "microsec", "microsecond":
		return 1e-6
	case "ns", "nsec", "nano", "nanosec", "nanosecond":
		return 1e-9
	case "ps", "picosecond":
		return 1e-12
	case "femtosecond":
		return 1e-15
	case "min", "minute":
		return 60
	case "h", "hr", "hour":
		return 3600
	case "d", "day":
		return day
	case "week":
		return 7 * day
	}
	return 0
}
