package text

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"time"

	"github.com/tonewalk/tonewalk/internal/clock"
)

const secondsPerDay = 86400

// findDays looks for two columns of numbers that give the time together: a day, as an MJD or
// as yymmdd, and then the time within it, in seconds or as hhmmss.
func (t *table) findDays(rows [][]string) {
	const fewest = 16 // rows
	for i := 0; i+1 < len(t.columns) && !slices.ContainsFunc(t.columns, (*column).isMoment); i++ {
		day, within := t.columns[i], t.columns[i+1]
		days, times := t.valuesIn(rows, i), t.valuesIn(rows, i+1)
		if len(days) < fewest || len(days) != len(times) || day.isReading() || within.isReading() || i+2 == len(t.columns) ||
			cmp.Or(within.unit, within.timeUnit(), "s") != "s" || !risesWithin(days, times) {
			continue
		}
		// Digits keep their leading zeros, and seconds of a day have at most five.
		isDigits := !slices.ContainsFunc(rows, func(cells []string) bool { return len(cells) > i+1 && !sixDigits.MatchString(cells[i+1]) })
		for _, asDate := range []func(float64) cell{t.fromMJD, t.fromDateDigits} {
			asClock := fromSeconds
			if isDigits {
				asClock = t.fromClockDigits
			}
			if spellAll(days, asDate, dateCell) && spellAll(times, asClock, clockCell) && (isDigits || slices.Max(times) > 1) {
				day.asMoment, within.asMoment = asDate, asClock
				t.Notef("columns %d and %d are taken as a day and the time within it; --time overrides that", i+1, i+2)
				break
			}
		}
	}
}

var sixDigits = regexp.MustCompile(`^\d{6}(?:[.,]\d*)?$`)

// risesWithin reports whole days that seldom change, and times that rise while they do not.
func risesWithin(days, times []float64) bool {
	rises := 0
	for k := 1; k < len(days); k++ {
		if days[k] != math.Trunc(days[k]) || days[k] == days[k-1] && times[k] < times[k-1] {
			return false
		} else if days[k] == days[k-1] && times[k] > times[k-1] {
			rises++
		}
	}
	return 2*rises >= len(days)
}

func spellAll(values []float64, as func(float64) cell, kind cellKind) bool {
	return !slices.ContainsFunc(values, func(x float64) bool { return as(x).kind != kind })
}

func (t *table) fromMJD(x float64) cell {
	const of1970, of2060 = 40587, 73459
	if !(x >= of1970 && x < of2060) {
		return cell{}
	}
	return t.parse(time.Unix(int64(x-of1970)*secondsPerDay, 0).UTC().Format(time.DateOnly))
}

func (t *table) fromDateDigits(x float64) cell {
	if !(x >= 1e5 && x < 1e6 || x >= 19e6 && x < 21e6) {
		return cell{}
	}
	return t.parse(fmt.Sprintf("%02d-%02d-%02d", int(x)/1e4, int(x)/100%100, int(x)%100))
}

func (t *table) fromClockDigits(x float64) cell {
	if !(x >= 0 && x < 24e4 && math.Mod(x, 1e4) < 6000 && math.Mod(x, 100) < 61) {
		return cell{}
	}
	return t.parse(fmt.Sprintf("%02d:%02d:%012.9f", int(x)/1e4, int(x)/100%100, math.Mod(x, 100)))
}

func fromSeconds(x float64) cell {
	if !(x >= 0 && x < secondsPerDay+1) {
		return cell{}
	}
	return cell{kind: clockCell, moment: clock.SecondOfDay(x)}
}
