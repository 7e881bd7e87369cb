package campaign

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/tonewalk/tonewalk/internal/clock"
	"github.com/tonewalk/tonewalk/stages/phase"
)

// Explain gives each pooled night a covariate whose times are counted from the start of the first night.
func (s *Source) Explain(c phase.Covariate) error {
	nights, all := s.Pooled(), new(phase.Phase)
	reach := 2 * clock.Spacing(c.Time, 0.5)
	for _, n := range nights {
		start := n.Start - s.Nights[0].Start
		if start < c.Time[0]-reach || start+n.Duration > c.Time[len(c.Time)-1]+reach {
			return fmt.Errorf("has no values for the night of %s; check both clocks, or name only the nights that it covers", n.File)
		}
		for _, stretch := range n.Stretches {
			for _, t := range stretch.Time {
				all.Time = append(all.Time, start+t)
			}
		}
	}
	integral := all.Integral(c)
	for _, n := range nights {
		n.Against = append(n.Against, phase.Covariate{Name: c.Name, Units: c.Units})
		for i, stretch := range n.Stretches {
			n.Stretches[i].Known, integral = append(stretch.Known, integral[:len(stretch.Time)]), integral[len(stretch.Time):]
		}
	}
	return nil
}

// storedNames returns a name of its own for each covariate beside the log.
func (s *Source) storedNames() []string {
	taken := []string{readings, "time", "nights"}
	own := len(taken)
	for _, c := range s.Pooled()[0].Against {
		name := strings.ReplaceAll(c.Name, "/", "_") // as in a column "T/K"
		if path.IsAbs(c.Name) {
			name = path.Base(c.Name)
		}
		for slices.Contains(taken, name) {
			name = "other_" + name
		}
		taken = append(taken, name)
	}
	return taken[own:]
}
