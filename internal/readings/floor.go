package readings

import (
	"fmt"
	"math"
	"slices"

	"github.com/tonewalk/tonewalk/internal/rank"
	"github.com/tonewalk/tonewalk/internal/spell"
	"github.com/tonewalk/tonewalk/stages/phase"
	"github.com/tonewalk/tonewalk/stages/scan"
)

// Where white noise gives way to a walk, the Allan deviation is √(1/τ + τ),
// and no four octaves of that lie closer than within 22%.
const (
	flatOctaves, flatRatio = 4, 1.15
	// fewestAverages keeps to the times at which the deviation is known to about that ratio.
	fewestAverages = 32
)

// Floor returns a sentence, with a space before it, on the times over which the
// Allan deviation stays at its least, or "" if it has no such floor. The deviations
// at each octave are taken from d, unless that is nil.
func Floor(p *phase.Phase, hop, nominal float64, d *scan.Deviation) string {
	var taus []float64
	for m, even := 1, p.Evened(); m*fewestAverages <= len(even.Time); m *= 2 {
		taus = append(taus, float64(m)*even.Interval)
	}
	if len(taus) < flatOctaves {
		return ""
	}
	if d == nil {
		const anyAlpha = 0.05 // the intervals are not used
		d = scan.Deviations(p, scan.DeviationOptions{Alpha: anyAlpha, Nominal: nominal, Taus: taus, Hop: hop})
	}
	known, _ := slices.BinarySearch(d.Tau, math.Sqrt2*taus[len(taus)-1])
	first, end := flattest(d.Deviation[:known])
	if end-first < flatOctaves {
		return ""
	}
	level, write := rank.Quantile(d.Deviation[first:end], 0.5), spell.Units{Timed: true}.Duration
	fraction := ""
	if !math.IsNaN(d.Nominal) {
		fraction = fmt.Sprintf(" (fractional %s)", spell.Number(level/d.Nominal, 2))
	}
	return fmt.Sprintf(" Its Allan deviation has a flicker floor of %s Hz%s from %s to %s.",
		spell.Number(level, 2), fraction, write(d.Tau[first]), write(d.Tau[end-1]))
}

// flattest returns the longest run of level values that lie near the least of all.
func flattest(values []float64) (first, end int) {
	for i := range values {
		for j := i + end - first + 1; j <= len(values); j++ {
			if low := slices.Min(values[i:j]); slices.Max(values[i:j]) < flatRatio*low && low < flatRatio*slices.Min(values) {
				first, end = i, j
			}
		}
	}
	return first, end
}
