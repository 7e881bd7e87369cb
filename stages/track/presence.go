package track

import (
	"math"
	"slices"

	"github.com/tonewalk/tonewalk/internal/pages"
	"github.com/tonewalk/tonewalk/stages/baseband"
	"github.com/tonewalk/tonewalk/stages/internal/follow"
)

// markAbsence finds the long runs of blocks in which the fits have found only
// noise, and sets them aside as gaps are. It returns which blocks those are.
func (f *follower) markAbsence(t *tone) []bool {
	const often, sampled = 0.8, 1024
	away := pages.Make[bool](len(t.states))
	// A fit's noise is its residual, which the tone's own wander may raise. The survey's floor is free of that.
	var perEnergy float64
	if f.isGuided() {
		perEnergy = f.share(1/float64(f.blocks.N)) * f.line.Gain * f.blocks.Hop / 2 // half, as the floor may change
	}
	snr := func(k int) float64 { return float64(t.fits[k].Energy) * max(1/float64(t.noise[k]), perEnergy) }
	var sample []float64
	for k := 0; k < len(t.states); k += 1 + len(t.states)/sampled {
		if t.states[k] != gap {
			sample = append(sample, snr(k))
		}
	}
	if slices.Sort(sample); t.bare || len(sample) == 0 || sample[int(often*float64(len(sample)))] < follow.Clear {
		return away
	}
	loud := min(sample[int(often*float64(len(sample)))], 4*follow.Clear)
	evidence := pages.Make[float64](len(t.states))
	t.each(func(k int) {
		if t.states[k] == valid || t.states[k] == absent {
			evidence[k] = follow.Evidence(max(snr(k), min(1, float64(t.fits[k].Energy/t.energy))*min(loud, float64(t.snr))), loud)
		}
	})
	runs := follow.Spells(evidence)
	if len(runs) == 0 || runs[0] == [2]int{0, len(away)} {
		return away
	}
	from := 0
	for _, run := range append(runs, [2]int{len(away), len(away)}) {
		for k := from; k < run[0]; k++ {
			away[k], t.states[k] = true, gap
		}
		from = run[1]
	}
	t.summarise()
	return away
}

// describe adds what is known of the source as a whole, given the blocks in which it is away and
// the power that was measured in each of the others.
func (f *follower) describe(t *Track, away []bool, power func(k int) float64) {
	t.Kind = Tone
	start, end := f.blocks.Span()
	spells := []baseband.Spell{{Start: start, End: end}}
	if line := f.line; line.Kind != "" {
		t.Kind, t.Width, t.Fundamental, t.Unresolved = line.Kind, line.Width, line.Fundamental, line.Unresolved
		if t.Explained = f.explained(t, power); f.blocks.HasAbsences() {
			spells = line.Present
		}
	}
	for _, spell := range spells {
		from := spell.Start
		for k, isAway := range away {
			if begin := t.Time[k] - t.Hop/2; isAway && begin < spell.End && begin+t.Hop > from {
				if k > 0 && begin > from+t.Hop {
					t.PresentStart, t.PresentEnd = append(t.PresentStart, from), append(t.PresentEnd, begin)
				}
				if from = begin + t.Hop; k == len(away)-1 {
					from = spell.End
				}
			}
		}
		if spell.End > from+t.Hop {
			t.PresentStart, t.PresentEnd = append(t.PresentStart, from), append(t.PresentEnd, spell.End)
		}
	}
}

// explained returns the share of the line's power that lies on the track, in the time that was surveyed.
func (f *follower) explained(t *Track, power func(k int) float64) float64 {
	c := f.line.Course
	from, to := c.Start-c.Hop, c.Start+float64(len(c.Frequency))*c.Hop
	var sum, count, present float64
	for k, time := range t.Time {
		if t.Valid[k] && from <= time && time <= to {
			sum, count = sum+power(k), count+1
		}
	}
	for _, spell := range f.line.Present {
		present += max(0, min(spell.End, to)-max(spell.Start, from)) / (to - from)
	}
	if present == 0 {
		present = 1
	}
	return max(0, min(1, f.share(sum/count*present))) // or NaN, where the survey's course is not known
}

// share returns a power in the blocks over that of the line.
func (f *follower) share(power float64) float64 {
	return power * math.Pow(10, 2*math.Log10(f.blocks.Scale)-f.line.Power/10)
}
