package lines

import (
	"slices"

	"gonum.org/v1/gonum/stat"
)

// clearSNR is the power of a feature, over the noise in its own bins, from which
// its envelope can be trusted. Below it, what looks like a fade or an absence may
// be a weak tone that has wandered off.
const clearSNR = 8

// classify says what kind of source a feature is, from its envelope.
func (s *spectrum) classify(line *source) {
	const (
		// A resonance fades to a third of its mean power about once for each bin of its
		// width. Its power above half the mean has a roughness of 0.44, where
		// that of a keyed tone has none.
		fewestFades, leastRoughness, leastCrestRoughness = 3, 0.45, 0.12
		// Of the changes of a resonance or a beat, about half are in amplitude.
		leastRadial, mostRadial = 0.15, 0.8
		widestBeat              = 4 * lobe
		// Beating lines have a roughness under 1. A mode that is struck now and then has more.
		struckRoughness, seldomRoughness = 1.2, 8
	)
	line.kind = Tone
	whole := s.withoutGaps(s.slice(line.low, line.high, lobe, line.noise))
	c := whole
	if len(line.spells) > 0 && len(line.spells) <= fewestFades { // more may be its fades
		c = whole.during(line.spells)
	}
	powers := c.powers()
	mean := stat.Mean(powers, nil)
	if line.faint = !(mean > 1+clearSNR); line.faint {
		line.spells, line.smooth = nil, c.isSmooth()
		if !line.smooth && !line.keyed && whole.flickers(line.width) {
			line.kind = Resonance
		}
		return
	}
	rough, crest := roughness(powers), roughness(above(powers, mean/2))
	fades, radial := dips(powers, mean/3, mean), c.radialShare()
	swells := dips(powers, mean/2, 1.2*mean)
	beats := line.width < widestBeat && mean > 2*clearSNR && swells > 0 && radial > 2*leastRadial && crest > levelRoughness
	switch {
	case line.keyed:
	case line.roams && fades > 8*fewestFades && rough > 1.5*leastRoughness && crest > 2*leastCrestRoughness:
		line.kind = Resonance // whose moves outweigh its changes of amplitude
	case len(line.spells) == 0 && fades >= fewestFades-1 && crest > leastCrestRoughness && rough > seldomRoughness:
		line.kind, line.struck = Resonance, true // each ring is too brief to be a spell
	case radial < leastRadial || radial > mostRadial:
	case fades >= fewestFades && line.width >= fewestFades && rough > leastRoughness && crest > leastCrestRoughness:
		line.kind = Resonance
	case beats && crest > leastCrestRoughness && whole.isStruck(struckRoughness):
		line.kind, line.struck, line.spells = Resonance, true, nil // it rings on, however low
	case beats && (swells < widestBeat/2 || c.swingsWithPower()): // else its amplitude is modulated
		line.unresolved = true
	}
}

// isStruck reports whether a slice is very rough, and swells more than once.
func (c slice) isStruck(leastRoughness float64) bool {
	powers := c.powers()
	mean := stat.Mean(powers, nil)
	return roughness(powers) > leastRoughness && dips(powers, mean/3, mean) > 0
}

// levelRoughness is the roughness under which a power counts as constant: that of
// a beat with a line 20 dB weaker.
const levelRoughness = 0.02

// above returns the powers that reach a limit.
func above(powers []float64, limit float64) []float64 {
	return slices.DeleteFunc(slices.Clone(powers), func(p float64) bool { return p < limit })
}
