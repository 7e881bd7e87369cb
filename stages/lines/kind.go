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
		struckRoughness = 1.2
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
		return
	}
	rough, crest := roughness(powers), roughness(above(powers, mean/2))
	fades, radial := dips(powers, mean/3, mean), c.radialShare()
	beats := line.width < widestBeat && mean > 2*clearSNR && dips(powers, mean/2, 1.2*mean) > 0 && radial > 2*leastRadial && crest > levelRoughness
	switch {
	case line.keyed:
	case line.roams && fades > 8*fewestFades && rough > 1.5*leastRoughness && crest > 2*leastCrestRoughness:
		line.kind = Resonance // whose moves outweigh its changes of amplitude
	case radial < leastRadial || radial > mostRadial:
	case fades >= fewestFades && line.width >= fewestFades && rough > leastRoughness && crest > leastCrestRoughness:
		line.kind = Resonance
	case beats && crest > leastCrestRoughness && whole.isStruck(struckRoughness):
		line.kind, line.struck, line.spells = Resonance, true, nil // it rings on, however low
	case beats:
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

// findKeyed marks the features that are a tone switched on and off, and gives them
// the features that touch them, which the switching has made. They come in order
// of frequency.
func (s *spectrum) findKeyed(features []*source) []*source {
	for i := 0; i < len(features); i++ {
		line := features[i]
		if line.keyed = s.isKeyed(line); !line.keyed {
			continue
		}
		isOwn := func(other *source) bool { return max(other.low-line.high, line.low-other.high) <= lobe }
		first, end := i, i+1
		for ; first > 0 && isOwn(features[first-1]); first-- {
			line.low = features[first-1].low
		}
		for ; end < len(features) && isOwn(features[end]); end++ {
			line.high = features[end].high
		}
		for _, other := range features[first:end] {
			line.p, line.noise = min(line.p, other.p), min(line.noise, other.noise)
		}
		s.measure(line)
		features, i = slices.Replace(features, first, end, line), first
	}
	return features
}

// isKeyed reports whether the power round a feature is either constant or gone. It
// looks far beyond the feature's own bins, which alone would blur the switching.
func (s *spectrum) isKeyed(line *source) bool {
	const (
		ample = 30 // its power over the noise of the slice
		// Two equal lines that beat are so far down for 6% of the time.
		down, leastAway = 100, 0.15
	)
	margin := min(2*presenceCells, int(line.snr()/ample))
	if margin < lobe || !s.holds(line.low-margin, line.high+margin) {
		return false
	}
	powers := s.withoutGaps(s.slice(line.low, line.high, margin, line.noise)).powers()
	on := stat.Mean(powers, powers)
	away := 1 - float64(len(above(powers, max(nearNoise, on/down))))/float64(len(powers))
	return on > ample/2 && away > leastAway && roughness(above(powers, on/2)) < levelRoughness
}

// above returns the powers that reach a limit.
func above(powers []float64, limit float64) []float64 {
	return slices.DeleteFunc(slices.Clone(powers), func(p float64) bool { return p < limit })
}
