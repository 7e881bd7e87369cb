package chart

import (
	"math"
	"time"

	"github.com/tonewalk/tonewalk/internal/spell"
)

// shortestDated is the span, in seconds, below which a count of them reads better than a clock.
const shortestDated = 600

// addTimeTicks counts in the unit that people would use for the span.
func (s *scale) addTimeTicks(count float64) {
	unit, name := spell.Units{Timed: true}.TimeUnit(s.Max - s.Min)
	plain := newScale(Axis{Min: s.Min / unit, Max: s.Max / unit}, nil, count)
	for _, t := range plain.ticks {
		s.add(tick{value: t.value * unit, label: t.label})
	}
	s.Unit = name
}

// addDateTicks marks whole minutes, hours, days, months or years of UTC.
func (s *scale) addDateTicks(count float64) {
	const hour, day, month, year = 3600, 86400, 30.44 * 86400, 12 * 30.44 * 86400
	rough := (s.Max - s.Min) / max(2, 0.9*count)
	step, _ := roundStep(max(1, 1.5*rough/year))
	step *= year
	for _, shorter := range []float64{6 * month, 3 * month, month, 14 * day, 7 * day, 2 * day, day, 12 * hour, 6 * hour, 3 * hour, hour, 1800, 900, 300, 120} {
		if shorter >= rough {
			step = shorter
		}
	}
	first := time.Unix(int64(s.Epoch+s.Min), 0).UTC()
	layout, date, months := "15:04", first.Truncate(time.Duration(min(step, day))*time.Second), int(math.Round(step/month))
	s.Label, s.Unit = "Date", "UTC, from "+first.Format(time.DateOnly)
	switch {
	case months >= 12:
		layout, date = "2006", time.Date(first.Year()/(months/12)*(months/12), 1, 1, 0, 0, 0, 0, time.UTC)
	case months > 0:
		layout, date = "Jan 2006", time.Date(first.Year(), 1, 1, 0, 0, 0, 0, time.UTC)
	case step >= day:
		layout = "2 Jan"
	}
	for seconds := 0.0; seconds-s.Epoch <= s.Max; {
		seconds = float64(date.Unix())
		label := date.Format(layout)
		if label == "00:00" {
			label = date.Format("2 Jan")
		}
		s.add(tick{value: seconds - s.Epoch, label: label})
		if date = date.AddDate(0, months, 0); months == 0 {
			date = date.Add(time.Duration(step) * time.Second)
		}
	}
}
