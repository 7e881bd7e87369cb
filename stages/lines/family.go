package lines

import "math"

// findFamilies sets the fundamental of the sources that are harmonics of one
// frequency. They come strongest first.
func (s *spectrum) findFamilies(sources []*source) {
	const mostFounders, highestFounder = 32, 12
	for _, founder := range sources[:min(len(sources), mostFounders)] {
		if founder.order > 0 || founder.kind != Tone && len(sources) < 3 {
			continue
		}
		var best family
		for order := 1; order <= highestFounder; order++ {
			if f := s.familyOf(founder, order, sources); f.surprise > best.surprise && f.isLowest(founder) {
				best = f
			}
		}
		// The surprise must pay for all the founders and orders that are tried.
		if best.surprise > math.Log(float64(min(len(sources), mostFounders))/Certain/10) {
			for order, member := range best.members {
				member.order, member.fundamental = order, best.fundamental
			}
		}
	}
}

// A family is the lines at whole multiples of a frequency.
type family struct {
	fundamental float64
	members     map[int]*source
	// surprise is the log likelihood ratio against lines that lie there by chance.
	surprise float64
}

// familyOf returns the family in which the founder has the given order.
func (s *spectrum) familyOf(founder *source, order int, sources []*source) family {
	const highest, missing = 64, 0.7 // the last in nats for each empty place below a member
	hertz := s.hertz(founder.bin)
	f := family{fundamental: hertz / float64(order), members: map[int]*source{order: founder}}
	spacing := math.Abs(f.fundamental) / s.binWidth()
	surprises := map[int]float64{}
	for _, line := range sources {
		ratio := s.hertz(line.bin) / f.fundamental
		k := int(math.Round(ratio))
		if line.order > 0 || k < 1 || k > highest || f.members[k] != nil {
			continue
		}
		tolerance := math.Hypot(line.blur(), founder.blur()*float64(k)/float64(order))
		// Chance would put a line there as often as the lines around are dense.
		var around float64
		if math.Abs(ratio-float64(k))*spacing > tolerance {
			continue
		}
		for _, other := range sources {
			if math.Abs(other.bin-line.bin) < spacing/2 && other.energy > line.energy/10 {
				around++
			}
		}
		if chance := 2 * tolerance * around / spacing; chance < 0.5 {
			f.members[k], surprises[k] = line, -math.Log(chance)
		}
	}
	// Keep the members up to the order at which the evidence is greatest.
	sum, last := -2*math.Log(float64(order)), 0
	for k := 1; k <= highest; k++ {
		if sum += surprises[k]; f.members[k] == nil {
			sum -= missing
		}
		if k >= order && sum > f.surprise {
			f.surprise, last = sum, k
		}
	}
	for k := range f.members {
		if k > last {
			delete(f.members, k)
		}
	}
	return f
}

// isLowest reports whether the members that matter share no higher fundamental.
// Faint sidebands alone do not make a tone the harmonic of their spacing.
func (f family) isLowest(founder *source) bool {
	const faint = 1e-3
	divisor := 0
	for order, member := range f.members {
		for member.energy > faint*founder.energy && order > 0 {
			divisor, order = order, divisor%order
		}
	}
	return divisor == 1
}

// blur returns how far, in bins, the frequency of a source may be from its true mean.
func (s *source) blur() float64 {
	if s.steady {
		return 0.1 + 2*math.Sqrt(s.noise/s.energy)
	}
	return 0.5 + s.width/3
}
