package clock

import (
	"math"
	"time"
)

// FitDigits is [Fit] for stamps that spell a time in decimal digits, as hhmmss or
// yyyymmddhhmmss. Read as numbers, they would show a dropout every minute. The
// grid is in seconds since midnight, or since 1970.
func FitDigits(s Stamps, expected float64) (Grid, error) {
	const day, fewestMinutes = 86400, 3
	read, zero := s.Read, s.Zero
	var start [1]float64
	s.Read = func(dst []float64, first int64) error {
		err := read(dst, first)
		for i, t := range dst {
			if dst[i] = secondsOfDigits(t - zero); math.IsNaN(dst[i]) && !math.IsNaN(t) {
				return ErrUneven
			}
		}
		return err
	}
	if err := read(start[:], 0); err != nil {
		return Grid{}, err
	}
	// A float keeps fewer places of the digits than of the seconds.
	s.Epsilon *= max(1, math.Abs(start[0]-zero)/max(1, secondsOfDigits(start[0]-zero)))
	if s.Zero, s.Period = 0, 0; start[0]-zero < 1e6 {
		s.Period = day
	}
	g, err := Fit(s, expected)
	if err == nil && g.Step*float64(g.Slots()) < 60*fewestMinutes {
		return Grid{}, ErrUneven
	}
	return g, err
}

// secondsOfDigits returns NaN for a number that spells no time.
func secondsOfDigits(x float64) float64 {
	if !(x >= 0 && x < 1e14) {
		return math.NaN()
	}
	date, hour, minute, second := int(x/1e6), int(x/1e4)%100, int(x/100)%100, math.Mod(x, 100)
	seconds := float64(3600*hour+60*minute) + second
	midnight := time.Date(date/10000, time.Month(date/100%100), date%100, 0, 0, 0, 0, time.UTC)
	switch {
	case hour >= 24 || minute >= 60 || second >= 61:
	case date == 0:
		return seconds
	case midnight.Year() >= 1900 && midnight.Day() == date%100 && int(midnight.Month()) == date/100%100:
		return float64(midnight.Unix()) + seconds
	}
	return math.NaN()
}
