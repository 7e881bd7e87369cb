package lines

import (
	"math"
	"slices"
)

// A tone that jumps leaves a feature at each frequency where it has dwelt. They
// have the same power while they are there, and one starts as another stops.

// A dwelling is a feature, or several that are joined, with its power against time.
type dwelling struct {
	*source
	// powers is free of the noise, in units of energy, and NaN where it is unknown.
	powers []float64
	// on is its power while it is there, and blur the cells over which a change shows.
	on   float64
	blur int
}

// joinJumps joins the features that are one tone in turn. They come in order of frequency.
func (s *spectrum) joinJumps(features []*source) []*source {
	for before := math.MaxInt; len(features) > 1 && len(features) < before; {
		before = len(features)
		features = s.absorbSkirts(s.joinDwellings(features))
	}
	return features
}

// absorbSkirts gives each tone that jumps the weak features that touch it: its
// sudden starts and stops have made them.
func (s *spectrum) absorbSkirts(features []*source) []*source {
	const weak = 0.1
	var kept []*source
	for _, line := range features {
		if last := len(kept) - 1; last >= 0 && line.touches(kept[last]) {
			tone, skirt := kept[last], line
			if tone.energy < skirt.energy {
				tone, skirt = skirt, tone
			}
			if tone.jumps && skirt.energy < weak*tone.energy {
				tone.takeIn(skirt)
				kept[last] = tone
				s.measure(tone)
				continue
			}
		}
		kept = append(kept, line)
	}
	return kept
}

// joinDwellings makes one round of joins, nearest first.
func (s *spectrum) joinDwellings(features []*source) []*source {
	const mostBetween = 8
	all := make([]*dwelling, len(features))
	for i, line := range features {
		e, on := s.watch(line, roomAround(line, features))
		unit := line.noise * e.looks * presenceCells
		for j, p := range e.powers {
			e.powers[j] = (p - 1) * unit
		}
		all[i] = &dwelling{line, e.powers, on * unit, 2 + int(2/e.looks)}
	}
	for between := 0; between <= mostBetween; between++ {
		for i := 0; i+between+1 < len(all); i++ {
			a, b := all[i], all[i+between+1]
			// The tracker would take a loud line between them for the tone.
			isLoud := func(other *dwelling) bool { return other.on > a.on/4 }
			if !slices.ContainsFunc(all[i+1:i+between+1], isLoud) && a.takesTurnsWith(b) {
				a.join(b)
				s.measure(a.source)
				all = slices.Delete(all, i+between+1, i+between+2)
				i = max(-1, i-between-2)
			}
		}
	}
	joined := features[:len(all)]
	for i, d := range all {
		joined[i] = d.source
	}
	return joined
}

// takesTurnsWith reports whether two dwellings are one tone at different times.
func (a *dwelling) takesTurnsWith(b *dwelling) bool {
	// A brief stay is blurred, and seems up to this much weaker than it is.
	const alike, mostShared = 3, 0.25
	if !(a.on < alike*b.on && b.on < alike*a.on) {
		return false
	}
	var timeA, timeB, shared float64
	for i := range a.powers {
		if x, y := a.powers[i]/a.on, b.powers[i]/b.on; !math.IsNaN(x + y) {
			timeA, timeB, shared = timeA+x, timeB+y, shared+x*y
		}
	}
	return shared < mostShared*min(timeA, timeB) && (a.handsOver(b) || b.handsOver(a))
}

// handsOver reports whether, at some time, b starts just as a stops.
func (a *dwelling) handsOver(b *dwelling) bool {
	const longestPause = presenceCells / 100 // a stay too brief to show may lie between them
	reach := a.blur + b.blur
	isOn := func(d *dwelling, from, to int) bool {
		var sum, count float64
		for _, p := range d.powers[from:to] {
			if !math.IsNaN(p) {
				sum, count = sum+p, count+1
			}
		}
		return sum > count*d.on/2
	}
	for stop := reach; stop+reach <= len(a.powers); stop++ {
		if !isOn(a, stop-reach, stop) || isOn(a, stop, stop+reach) {
			continue
		}
		for start := stop; start <= min(stop+longestPause, len(b.powers)-reach); start++ {
			if isOn(b, start, start+reach) && !isOn(b, start-reach, start) {
				return true
			}
		}
	}
	return false
}

// join takes in a dwelling of a higher frequency.
func (a *dwelling) join(b *dwelling) {
	a.on = (a.on*a.energy + b.on*b.energy) / (a.energy + b.energy)
	a.blur = max(a.blur, b.blur)
	a.takeIn(b.source)
	a.roams, a.jumps, a.keyed = true, true, a.keyed && b.keyed
	for i, p := range b.powers {
		a.powers[i] += p
	}
}
