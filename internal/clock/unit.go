package clock

import (
	"math"
	"slices"

	"github.com/tonewalk/tonewalk/internal/quantity"
)

// RateTolerance allows for writers that round: a rate and an interval rarely agree to more digits.
const RateTolerance = 1e-4

// UnitBy returns the seconds in the unit of an axis that states none, or 0. It
// may count samples or milliseconds, and a rate that is stated shows which.
func UnitBy(rate, step, doubt float64) (seconds float64) {
	if thousands := math.Log10(rate*step) / 3; math.Abs(thousands-math.Round(thousands)) < 0.1 {
		seconds = math.Pow(1000, -math.Round(thousands))
	}
	if math.Abs(step-1) <= doubt && math.Abs(seconds*rate-1) > RateTolerance {
		seconds = 1 / rate
	}
	return seconds
}

// RateOf returns the plainest rate that a measured step allows.
func RateOf(step, doubt float64, isEven bool) float64 {
	const arithmetic, plain = 0x1p-49, 1e-12
	if !isEven || step > 1 {
		return quantity.Simplest(1/step, doubt+arithmetic)
	}
	rate := quantity.Round(1/step, doubt)
	if round := quantity.Round(rate, plain); math.Abs(round/rate-1) < arithmetic {
		return round
	}
	return rate
}

// Bare describes stamps that state no unit.
type Bare struct {
	First, Last, Step float64
	// Doubt is the relative error of Step.
	Doubt float64
	// Whole marks integers, and Jittered a grid that had to be fitted.
	Whole, Jittered bool
}

// Unit returns their likeliest unit, or "".
func (b Bare) Unit() string {
	const never = 1e11 // seconds: 3000 years
	if unit := b.Days(); unit != "" {
		return unit
	}
	if unit := quantity.CalendarOf(b.First); unit != "" {
		if seconds, _ := quantity.TimeUnit(unit); seconds <= 1 && b.countsTicks(seconds) {
			return ""
		} else if seconds <= 1 {
			return unit
		}
	}
	if b.Whole || math.Abs(b.First) > never {
		return ""
	}
	return "seconds"
}

// countsTicks reports whole numbers whose step is exact, and in a unit of so many seconds one that
// nobody would choose. A device's count since it was switched on can be as large as a date.
func (b Bare) countsTicks(unit float64) bool {
	const plain = 3 // figures
	fraction, _ := math.Frexp(b.Step * unit)
	return b.First == math.Round(b.First) && !b.Jittered && b.Step == math.Round(b.Step) && fraction != 0.5 &&
		math.Mod(b.Step*unit, 60) != 0 && quantity.Figures(b.Step, 2*b.Doubt+0x1p-40) > plain
}

// Days returns the count of days in which the stamps are dates from 1960 to 2050, or "".
// They look like any count of seconds, and are taken for one only if that gives a rate
// which a recorder would have.
func (b Bare) Days() string {
	const year, daily = 365.25 * secondsPerDay, 0.25 // four a day
	for _, unit := range []string{"MJD", "JD", "datenum"} {
		day, epoch := quantity.TimeUnit(unit)
		if !(epoch+b.First*day >= -10*year && epoch+b.Last*day <= 80*year) {
			continue
		}
		doubt := 2*b.Doubt + 0x1p-40
		asDays, asSeconds := quantity.Figures(b.Step*day, doubt), quantity.Figures(b.Step, doubt)
		// Hours, and their halves and quarters, are likelier than 24, 48 or 96 Hz. Otherwise the
		// 86,400 leaves a factor of 9 in the rate, which no usual one has but those of 44.1 kHz.
		isHourly := slices.Contains([]float64{900, 1800, 3600}, quantity.Round(b.Step*day, doubt))
		rate := quantity.Round(1/b.Step, doubt)
		hasNine := math.Mod(rate, 9) == 0 && math.Mod(rate, 49) != 0
		const plain = 3 // figures
		fraction, _ := math.Frexp(rate)
		isRecorders := (asSeconds <= plain || fraction == 0.5) && !hasNine || asDays > plain && (b.Jittered || asSeconds == plain+1)
		if b.Step >= daily || isHourly || asDays+2 <= asSeconds || !isRecorders {
			return unit
		}
	}
	return ""
}
