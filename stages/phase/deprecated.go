package phase

import (
	"math"

	"github.com/tonewalk/tonewalk/internal/rank"
)

// Bridged returns a sum of carriers or of readings in which each gap of up to so many blocks is
// filled, with a straight line from the carrier before it to the one after.
//
// Deprecated: the model and the deviations take gaps as they are.
func (p *Phase) Bridged(blocks int) *Phase {
	hz, filled := make([]float64, max(len(p.Phase)-1, 0)), false
	before := -1
	for k := range hz {
		if hz[k] = math.NaN(); !p.Connected[k+1] || !rank.Finite(p.Phase[k]) {
			continue
		}
		hz[k] = (p.Phase[k+1] - p.Phase[k]) / (2 * math.Pi * p.Interval)
		for j := before + 1; j < k && before >= 0 && k-before-1 <= blocks; j++ {
			hz[j], filled = hz[before]+(hz[k]-hz[before])*float64(j-before)/float64(k-before), true
		}
		before = k
	}
	if !filled {
		return p
	}
	out := FromFrequency(hz, p.Time[0], p.Interval)
	out.Source, out.Reference, out.Noise, out.Timed = p.Source, out.Reference+p.Reference, p.Noise, p.Timed
	return out
}
