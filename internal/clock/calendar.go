package clock

import (
	"fmt"
	"math"
	"slices"
	"time"
)

// Readings is the number of ways to read a date: with the day, the month or the year first.
const Readings = 3

// Calendar turns dates and times of day into seconds since the first midnight. It keeps
// all readings of a date such as 1/2/24, or of a time such as 12:30, until the rows tell them apart.
type Calendar struct {
	// IsUTC is set if the times are known to have no summer time, though they name no zone.
	IsUTC bool

	begun, dated bool
	origin, last [Readings]float64
	spoilt       [Readings]bool
	civil        [Readings]civil
	zones        []string // that were named
	// Times without a date go on past the end of the day, or of the hour.
	previous, turns float64
	// Of such times: some have three parts, and some cannot be hours and minutes of a day.
	isFull, isMinutes bool
}

// Begun reports whether it has read a time.
func (c *Calendar) Begun() bool { return c.begun }

// Read returns the seconds of the next row under each reading, or NaN if it has no time.
func (c *Calendar) Read(date, timeOfDay Moment) (seconds [Readings]float64) {
	if !date.HasDate && !timeOfDay.hasClock {
		return [Readings]float64{math.NaN(), math.NaN(), math.NaN()}
	}
	if date.hasClock {
		timeOfDay = date
	}
	if !c.begun {
		c.begun, c.dated, c.origin = true, date.HasDate, date.days
	}
	if timeOfDay.zone != "" && !slices.Contains(c.zones, timeOfDay.zone) {
		c.zones = append(c.zones, timeOfDay.zone)
	}
	if !c.dated {
		return c.readUndated(timeOfDay)
	}
	if timeOfDay.hasDecimals {
		timeOfDay.Seconds /= 60
	}
	timeOfDay.isZoned = timeOfDay.isZoned || c.IsUTC
	for i, day := range date.days {
		seconds[i] = c.civil[i].elapsed(timeOfDay, c.origin[i], (day-c.origin[i])*secondsPerDay+timeOfDay.Seconds)
		c.spoilt[i] = c.spoilt[i] || math.IsNaN(day)
	}
	c.last = seconds
	return seconds
}

// readUndated returns the seconds if the time begins with hours, and if it begins with minutes.
func (c *Calendar) readUndated(t Moment) [Readings]float64 {
	if t.Seconds < c.previous-secondsPerDay/2 && !t.isElapsed {
		c.turns++
	}
	c.previous, c.isFull = t.Seconds, c.isFull || !t.isShort
	c.isMinutes = c.isMinutes || t.hasDecimals || t.Seconds > secondsPerDay
	return [Readings]float64{c.turns*secondsPerDay + t.Seconds, c.turns*3600 + t.Seconds/60}
}

// Settle returns which reading holds, and the unit of its seconds. It gives note what it had to assume.
func (c *Calendar) Settle(note func(string)) (order int, unit string) {
	for _, name := range c.zones {
		minutes, _ := zoneNamed(name)
		note(fmt.Sprintf("the zone %s is taken as UTC%+g", name, float64(minutes)/60))
	}
	switch {
	case c.dated:
		order, unit = c.settleDates(note)
		for _, change := range c.civil[order].changes {
			note(change)
		}
		return order, unit
	case c.isFull:
	case c.isMinutes:
		note("the times have two parts, which are taken for minutes and seconds")
		return 1, "s"
	default:
		note("the times have two parts, which are taken for hours and minutes; if they are minutes and seconds, give --rate")
	}
	return 0, "s"
}

func (c *Calendar) settleDates(note func(string)) (order int, unit string) {
	// Misread, a step to the next day is one of a month or a year.
	for i := 1; i < Readings; i++ {
		if !c.spoilt[i] && (c.spoilt[order] || math.Abs(c.last[i]) < math.Abs(c.last[order])) {
			order = i
		}
	}
	for i := range Readings {
		switch {
		case c.spoilt[i] || c.origin[i] == c.origin[order]:
		case c.last[i] != c.last[order]:
			note(fmt.Sprintf("the dates are read with the %s first, which makes the record the shorter", [Readings]string{"day", "month", "year"}[order]))
		default:
			note(fmt.Sprintf("the date may have the day or the %s first, so only the time of day is kept", [Readings]string{"", "month", "year"}[max(i, order)]))
			return order, "s"
		}
	}
	return order, "seconds since " + time.Unix(int64(c.origin[order])*secondsPerDay, 0).UTC().Format(time.DateOnly)
}
