package chart

import (
	"strings"
	"testing"
)

func TestTicksOfTime(t *testing.T) {
	const newYear, day = 1767225600, 86400
	for want, axis := range map[string]Axis{
		"1 Jan|06:00|12:00|18:00|2 Jan":       {Epoch: newYear, Max: day},
		"Jan 2026|Feb 2026|Mar 2026|Apr 2026": {Epoch: newYear, Max: 100 * day},
		"2030|2040|2050":                      {Epoch: newYear, Max: 10000 * day},
		"0|20|40|60|80|100":                   {IsTime: true, Max: 100 * day},
	} {
		var labels []string
		for _, tick := range newScale(axis, nil, 5).ticks {
			labels = append(labels, tick.label)
		}
		if got := strings.Join(labels, "|"); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
