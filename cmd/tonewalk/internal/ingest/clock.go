package ingest

import (
	"cmp"
	"math"
	"time"
)

// clock turns dates and times of day into seconds since the first midnight. It
// keeps both readings of a date such as 1/2/2024 until the rows tell them apart.
type clock struct {
	kind         cellKind // missingCell until it has read a time
	origin, last [2]float64
	spoilt       [2]bool
	// Times of day without a date go on past midnight.
	previous, midnights float64
}

func (c *clock) read(date, timeOfDay cell) (seconds [2]float64) {
	if date.kind == missingCell && timeOfDay.kind == missingCell {
		return [2]float64{math.NaN(), math.NaN()}
	}
	if date.hasClock {
		timeOfDay = date
	}
	if c.kind == missingCell {
		c.kind, c.origin = cmp.Or(date.kind, clockCell), date.days
	}
	if c.kind == clockCell && timeOfDay.value < c.previous-secondsPerDay/2 {
		c.midnights++
	}
	c.previous = timeOfDay.value
	for i, day := range date.days {
		seconds[i] = (day-c.origin[i]+c.midnights)*secondsPerDay + timeOfDay.value
		c.spoilt[i] = c.spoilt[i] || math.IsNaN(day)
	}
	c.last = seconds
	return seconds
}

// settle returns which reading of the dates holds, and the unit of its seconds.
func (c *clock) settle(s *Source) (order int, unit string) {
	if c.kind == clockCell {
		return 0, "s"
	}
	// Misread, a step to the next day is one of a month.
	if c.spoilt[0] || !c.spoilt[1] && math.Abs(c.last[1]) < math.Abs(c.last[0]) {
		order = 1
	}
	if c.origin[0] != c.origin[1] && !c.spoilt[0] && !c.spoilt[1] {
		if c.last[0] == c.last[1] {
			s.notef("the date may have the day or the month first, so only the time of day is kept")
			return order, "s"
		}
		s.notef("the dates are read with the %s first, which makes the record the shorter", [...]string{"day", "month"}[order])
	}
	return order, "seconds since " + time.Unix(int64(c.origin[order])*secondsPerDay, 0).UTC().Format(time.DateOnly)
}
