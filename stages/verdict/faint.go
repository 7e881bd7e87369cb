package verdict

import (
	"fmt"

	"github.com/tonewalk/tonewalk/stages/statistics"
)

// faint describes a tone that was too weak for a phase, and was judged over every path.
func (s summary) faint(model statistics.Model) string {
	var text string
	moves := s.subject() + " whose frequency moves by " + s.units.Change(s.WanderRMS) + " rms"
	if s.Trend > 1 {
		moves += fmt.Sprintf(" about a trend of degree %d", s.Trend)
	}
	switch model {
	case statistics.Walk:
		text = fmt.Sprintf("%s; a random walk is not rejected, but not established: so weak a tone cannot be told from %s. As a walk it moves by %s every %s.%s",
			moves, s.doubts(), s.interval(s.Step, s.units.Change), s.units.Duration(s.track.Hop), s.lesserParts())
	case statistics.Reverting:
		text = moves + ", but not as a random walk: " + s.law() + ". Flicker noise or a periodic swing would look the same." + s.lesserParts()
	case statistics.Persistent:
		text = moves + ", but not as a random walk: it follows a smooth curve." + s.lesserParts()
	default:
		text = s.wander(model)
	}
	text += " It is too weak for a phase, so the laws were weighed over every path, in blocks of " + s.units.Duration(s.ShortestScale) + "."
	const most = 0.75
	if first, last := s.span(); s.LongestScale < most*(last-first) {
		text += " Only its first " + s.units.Duration(s.LongestScale) + " are judged."
	}
	return text
}

// span returns the times of the first and the last valid block.
func (s summary) span() (first, last float64) {
	for k, seen := 0, false; k < len(s.track.Valid); k++ {
		if s.track.Valid[k] {
			if last = s.track.Time[k]; !seen {
				first, seen = last, true
			}
		}
	}
	return first, last
}
