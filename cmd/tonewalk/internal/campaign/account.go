package campaign

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/tonewalk/tonewalk/cmd/tonewalk/internal/printout"
)

// Account says which nights a source's verdict rests on. Unfit are those that no source has.
func (s *Source) Account(unfit []*Night) printout.Campaign {
	c := printout.Campaign{Series: s.Series, Runs: len(s.Nights), Outliers: []string{}, Departures: []string{}, LeftOut: []string{}, Notes: Excuses(unfit)}
	for _, n := range s.Nights {
		if len(n.Odd) > 0 {
			c.Outliers, c.Departures = append(c.Outliers, n.File), append(c.Departures, strings.Join(n.Odd, ", "))
		}
	}
	for _, n := range unfit {
		c.LeftOut = append(c.LeftOut, n.File)
	}
	c.LeftOut = slices.Compact(c.LeftOut)
	return c
}

// Excuses returns a sentence for each reason that keeps some runs out, with the first of their files.
func Excuses(unfit []*Night) (sentences []string) {
	const most = 10
	files := map[string][]string{}
	for _, n := range unfit {
		files[n.Unfit] = slices.Compact(append(files[n.Unfit], n.File))
	}
	for _, reason := range slices.Sorted(maps.Keys(files)) {
		names := files[reason]
		if len(names) > most {
			names = append(names[:most], fmt.Sprintf("and %d more", len(names)-most))
		}
		if reason == noDate {
			reason += "; give each dataset a start_time attribute or a time axis"
		}
		sentences = append(sentences, fmt.Sprintf("Left out (%s): %s.", reason, strings.Join(names, ", ")))
	}
	return sentences
}
