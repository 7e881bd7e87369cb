package structure

import (
	"fmt"
	"math"
	"strings"

	"github.com/tonewalk/tonewalk/internal/spell"
	"github.com/tonewalk/tonewalk/stages/statistics"
	"github.com/tonewalk/tonewalk/stages/track"
)

func (s *Structure) describe(t *track.Track, stats *statistics.Statistics, alpha float64) string {
	sentences := []string{map[string]string{
		Constant: "Within a block, the frequency shows no ramp or bend.",
		Linear:   "Within a block, the frequency ramps, and shows no bend.",
		Higher:   "Within a block, the frequency bends: a linear ramp does not describe it.",
	}[s.Modulation]}

	switch {
	case s.PTrend < alpha:
		sentences = append(sentences, "It has a trend of "+spell.Units{Timed: t.Timed}.Slope(stats.Drift.Value)+", more than its wander explains.")
	case s.PTrend >= alpha:
		sentences = append(sentences, "It shows no trend beyond what its wander explains.")
	}

	switch {
	case math.IsNaN(s.PPivots):
		sentences = append(sentences, "A periodic modulation, or a tone close by, hides any pivots.")
	case math.IsNaN(s.PivotPeriod):
		sentences = append(sentences, "It shows no evenly spaced pivots.")
	default:
		sentences = append(sentences, s.describePivots(t))
	}
	return strings.Join(sentences, " ")
}

func (s *Structure) describePivots(t *track.Track) string {
	unit := " samples"
	if t.Timed {
		unit = " s"
	}
	measured := func(value, err float64) string {
		decimals := int(max(math.Ceil(-math.Log10(err)), 0))
		return fmt.Sprintf("%.*f ± %.*f%s", decimals, value, decimals, err, unit)
	}
	text := fmt.Sprintf("Its pivots come every %s, with one at %s",
		measured(s.PivotPeriod, s.PivotPeriodError), measured(s.PivotTime, s.PivotTimeError))

	const sigmas = 3
	fromEdge := math.Remainder(s.PivotTime-(t.Time[0]-t.Hop/2), t.Hop)
	if math.Abs(s.PivotPeriod-t.Hop) < sigmas*s.PivotPeriodError && math.Abs(fromEdge) < sigmas*s.PivotTimeError {
		return text + ": where the blocks meet."
	}
	return text + "; to align the blocks with them, --start there, with a --block one sample longer than that period."
}
