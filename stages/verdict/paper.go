package verdict

import (
	"fmt"
	"math"
	"slices"

	"github.com/tonewalk/tonewalk/internal/spell"
	"github.com/tonewalk/tonewalk/stages/statistics"
	"github.com/tonewalk/tonewalk/stages/track"
)

// Paper reads the paper's joint table from the results of [statistics.Paper].
func Paper(t *track.Track, s *statistics.Statistics, alpha float64) *Verdict {
	v := &Verdict{Alpha: alpha, Method: "paper"}
	tone := "A stable tone at " + spell.Units{Timed: t.Timed}.Frequency(s.Frequency, t.BinWidth/10)
	switch stable, rejected := s.PZ0 < alpha, s.PV1 < alpha; {
	case stable && !rejected:
		v.Hypothesis = H1
		v.Summary = tone + ", and the published test does not reject a random walk. It seldom does, so a steady or mean-reverting tone is not ruled out."
	case stable:
		v.Hypothesis, v.Reason = H2, MeanReverting
		if slices.ContainsFunc(s.M1, func(m1 float64) bool { return m1 > 0 && math.Abs(m1) == s.V1 }) {
			v.Reason = Persistent
		}
		v.Summary = fmt.Sprintf("%s, whose frequency is not a random walk: its steps are %s.", tone, v.Reason)
	case rejected:
		v.Hypothesis = H3
		v.Summary = "An unstable tone: the peak moves about the band as widely as in noise, but its steps are correlated."
	default:
		v.Hypothesis = H0
		v.Summary = "No stable tone: the peak moves about the band as it does in noise. A weak or hopping tone is not ruled out."
	}
	v.Label = label(v.Hypothesis)
	v.Summary += dropped(s, t.Glitches, false)
	return v
}

// dropped returns a sentence on the blocks that were left out, if any were.
func dropped(s *statistics.Statistics, glitches int, fallsSilent bool) string {
	if s.DroppedBlocks == 0 {
		return ""
	}
	const downtime = 0.25 // of the record; no fault takes so much
	all, causes := s.DroppedBlocks+s.ValidBlocks, "Gaps or glitches"
	if fallsSilent {
		causes = "Silences, gaps or glitches"
	} else if float64(s.DroppedBlocks-glitches) > downtime*float64(all) {
		return " There are data for " + percent(float64(s.ValidBlocks)/float64(all)) + " of the time."
	}
	return fmt.Sprintf(" %s spoilt %d of the %d blocks.", causes, s.DroppedBlocks, all)
}
