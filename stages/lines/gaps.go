package lines

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
)

// Gaps switch a line off and on, which leaks a share of it as large as their own into
// ragged skirts. Those fall as the square of the distance, and their peaks are no lines.

// withoutLeaks drops the low sources that the gaps could have made of a stronger one.
func (s *spectrum) withoutLeaks(sources []*source) []*source {
	const raggedness, sure = 4, 1000 // a peak over the mean skirt, and an SNR that no peak of it has
	var edges float64
	for i := 1; i < len(s.gaps); i++ {
		if s.gaps[i] != s.gaps[i-1] {
			edges++
		}
	}
	if edges == 0 {
		return sources
	}
	all := slices.Clone(sources)
	return slices.DeleteFunc(sources, func(line *source) bool {
		return line.snr() < sure && slices.ContainsFunc(all, func(strong *source) bool {
			radians := 2 * math.Pi * (line.bin - strong.bin)
			skirt := edges * float64(line.high-line.low) / (radians * radians)
			return strong.snr() > line.snr() && line.energy < strong.energy*min(raggedness*skirt, 2*(1-s.filled), 0.25)
		})
	})
}

// joinAcrossGaps joins the strongest source and those round it, if together they keep a far
// more even power than separate lines would. They are then the sidebands of one swinging
// tone, which the skirts have kept from being fitted as a comb.
func (s *spectrum) joinAcrossGaps(features, steady []*source) (_, _ []*source) {
	const faint, widest, sigmas, evener = 1e-3, 1 << 18, 4, 3
	near := slices.Concat(features, steady)
	if len(near) < 2 || !slices.Contains(s.gaps, true) {
		return features, steady
	}
	top := slices.MaxFunc(near, func(a, b *source) int { return cmp.Compare(a.energy, b.energy) })
	near = slices.DeleteFunc(near, func(line *source) bool { return line.energy < faint*top.energy })
	slices.SortFunc(near, func(a, b *source) int { return cmp.Compare(math.Abs(a.bin-top.bin), math.Abs(b.bin-top.bin)) })
	var tone *source
	for count := 2; count < 2*len(near); count += (count + 1) / 2 {
		joined := &source{low: top.low, high: top.high, noise: top.noise, p: top.p, test: top.test, roams: true}
		var sum, squares float64
		for _, line := range near[:min(count, len(near))] {
			joined.takeIn(line)
			sum, squares = sum+line.energy, squares+line.energy*line.energy
		}
		if joined.high-joined.low > widest {
			break
		}
		within := slices.DeleteFunc(slices.Clone(steady), func(line *source) bool { return !joined.overlaps(line) })
		s.addAll(within, 1)
		c := s.withoutGaps(s.slice(joined.low, joined.high, (joined.high-joined.low)/2, joined.noise))
		s.addAll(within, -1)
		powers := c.powers()
		signal := stat.Mean(powers, nil) - 1
		chance := sigmas * (2*signal + 1) / (signal * signal) * math.Sqrt(2/c.bins)
		if beats := 1 - squares/(sum*sum); signal > 0 && roughness(powers)+chance < beats/evener {
			tone = joined
		}
	}
	if tone == nil {
		return features, steady
	}
	steady = slices.DeleteFunc(steady, func(line *source) bool {
		if tone.overlaps(line) {
			s.addAll([]*source{line}, 1)
		}
		return tone.overlaps(line)
	})
	features = slices.DeleteFunc(features, tone.absorbs)
	s.measure(tone)
	return append(features, tone), steady
}
