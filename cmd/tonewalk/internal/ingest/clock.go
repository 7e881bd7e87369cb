package ingest

import (
	"cmp"
	"math"
	"time"
)

// readings is the number of ways to read a date: with the day, the month or the year first.
const readings = 3

// clock turns dates and times of day into seconds since the first midnight. It keeps
// all readings of a date such as 1/2/24, or of a time such as 12:30, until the rows tell them apart.
type clock struct {
	kind         cellKind // missingCell until it has read a time
	origin, last [readings]float64
	spoilt       [readings]bool
	// Times without a date go on past the end of the day, or of the hour.
	previous, turns float64
	// Of such times: some have three parts, and some cannot be hours and minutes of a day.
	isFull, isMinutes bool
}

func (c *clock) read(date, timeOfDay cell) (seconds [readings]float64) {
	if date.kind == missingCell && timeOfDay.kind == missingCell {
		return [readings]float64{math.NaN(), math.NaN(), math.NaN()}
	}
	if date.hasClock {
		timeOfDay = date
	}
	if c.kind == missingCell {
		c.kind, c.origin = cmp.Or(date.kind, clockCell), date.days
	}
	if c.kind == clockCell {
		return c.readUndated(timeOfDay)
	}
	if timeOfDay.hasDecimals {
		timeOfDay.value /= 60
	}
	for i, day := range date.days {
		seconds[i] = (day-c.origin[i])*secondsPerDay + timeOfDay.value
		c.spoilt[i] = c.spoilt[i] || math.IsNaN(day)
	}
	c.last = seconds
	return seconds
}

// readUndated returns the seconds if the time begins with hours, and if it begins with minutes.
func (c *clock) readUndated(t cell) [readings]float64 {
	if t.value < c.previous-secondsPerDay/2 {
		c.turns++
	}
	c.previous, c.isFull = t.value, c.isFull || !t.isShort
	c.isMinutes = c.isMinutes || t.hasDecimals || t.value > secondsPerDay
	return [readings]float64{c.turns*secondsPerDay + t.value, c.turns*3600 + t.value/60}
}

// settle returns which reading holds, and the unit of its seconds.
func (c *clock) settle(s *Source) (order int, unit string) {
	switch {
	case c.kind != clockCell:
		return c.settleDates(s)
	case c.isFull:
	case c.isMinutes:
		s.notef("the times have two parts, which are taken for minutes and seconds")
		return 1, "s"
	default:
		s.notef("the times have two parts, which are taken for hours and minutes; if they are minutes and seconds, give --rate")
	}
	return 0, "s"
}

func (c *clock) settleDates(s *Source) (order int, unit string) {
	// Misread, a step to the next day is one of a month or a year.
	for i := 1; i < readings; i++ {
		if !c.spoilt[i] && (c.spoilt[order] || math.Abs(c.last[i]) < math.Abs(c.last[order])) {
			order = i
		}
	}
	for i := range readings {
		switch {
		case c.spoilt[i] || c.origin[i] == c.origin[order]:
		case c.last[i] != c.last[order]:
			s.notef("the dates are read with the %s first, which makes the record the shorter", [readings]string{"day", "month", "year"}[order])
		default:
			s.notef("the date may have the day or the %s first, so only the time of day is kept", [readings]string{"", "month", "year"}[max(i, order)])
			return order, "s"
		}
	}
	return order, "seconds since " + time.Unix(int64(c.origin[order])*secondsPerDay, 0).UTC().Format(time.DateOnly)
}
