package source

import (
	"cmp"
	"math"
	"slices"

	"github.com/tonewalk/tonewalk/stages/internal/follow"
	"github.com/tonewalk/tonewalk/stages/internal/residual"
)

const (
	// The clearest few lines are tried as any harmonic of a family, up to highestOrder.
	mostHeads, highestOrder = 32, 64
	// Two harmonics keep in step to within looseLock cycles over lagHops hops, and none is known to better than tightLock.
	looseLock, tightLock, lagHops = 0.12, 0.01, 8
	// A family needs this much evidence, in nats. Each order that it lacks, below its highest, costs an even chance.
	familyEvidence, missingOrder = 4.5, math.Ln2
	// clearSNR is that of a tone which has 15 dB in each of 16 blocks.
	clearSNR = 500
)

// Arrange finds the families of harmonics among some sources, and sorts the sources: clear tones before
// the rest, and each by its SNR. One member of a family has the SNR of all of it.
func Arrange(s *residual.Spectrum, sources []*Source) {
	poolFloors(sources)
	slices.SortStableFunc(sources, func(a, b *Source) int { return cmp.Compare(b.TotalSNR(), a.TotalSNR()) })
	lines := linesOf(s, sources)
	for _, src := range sources {
		src.familySNR = src.TotalSNR()
	}
	for i := range min(len(lines), mostHeads) {
		if head := lines[i]; head.Fundamental == 0 && head.Kind != Unresolved {
			order, members := bestFamily(s, head, lines[i+1:])
			if order > 0 {
				join(append(members, head.Source), head.bin/float64(order), s.Center*s.Period)
			}
		}
	}
	isClear := func(src *Source) int {
		if src.Kind == Tone && src.familySNR > clearSNR {
			return 1
		}
		return 0
	}
	slices.SortStableFunc(sources, func(a, b *Source) int { return cmp.Or(isClear(b)-isClear(a), cmp.Compare(b.familySNR, a.familySNR)) })
}

// poolFloors draws the floors of some sources towards their median, as far as each may err. In flat
// noise they are then ranked by their power, and not by the luck of a few bins.
func poolFloors(sources []*Source) {
	const doubt = 1.6 // three standard errors of the median of 48 bins
	if len(sources) == 0 {
		return
	}
	floors := make([]float64, len(sources))
	for i, src := range sources {
		floors[i] = src.Floor
	}
	usual := medianOf(floors)
	for _, src := range sources {
		src.Floor = max(src.Floor/doubt, min(usual, src.Floor*doubt))
	}
}

// join marks some sources as a family, given the bins of its fundamental and of 0 Hz. The one that speaks for
// it is the lowest harmonic that is nearly as clear as any, since that is the likeliest to keep its phase.
func join(family []*Source, fundamental, zero float64) {
	const nearly = 0.1
	var sum, clearest float64
	for _, m := range family {
		m.Fundamental, sum, clearest = fundamental, sum+m.TotalSNR(), max(clearest, m.TotalSNR())
	}
	family = slices.DeleteFunc(family, func(m *Source) bool { return m.TotalSNR() < nearly*clearest })
	first := slices.MinFunc(family, func(a, b *Source) int {
		return cmp.Or(cmp.Compare(a.Kind, b.Kind), cmp.Compare(math.Abs(a.Centre+zero), math.Abs(b.Centre+zero)))
	})
	first.familySNR = sum
}

// A line is a source, with its bin counted from 0 Hz, the bins that it moves over, and the usual distance between the lines round it.
type line struct {
	*Source
	bin, span, room float64
}

func linesOf(s *residual.Spectrum, sources []*Source) []line {
	lines, bins := make([]line, len(sources)), make([]float64, len(sources))
	for i, src := range sources {
		low, high := src.Span()
		bins[i] = src.Centre + s.Center*s.Period
		lines[i] = line{Source: src, bin: bins[i], span: high - low, room: math.Inf(1)}
	}
	slices.Sort(bins)
	for i := range lines {
		if at, _ := slices.BinarySearch(bins, lines[i].bin); at > 0 && at+1 < len(bins) {
			lines[i].room = (bins[at+1] - bins[at-1]) / 2
		}
	}
	return lines
}

// harmonicsOf takes out and returns up to so many more harmonics of the last source, if that wanders in step with
// an earlier one. High harmonics move too fast for any spectrogram to part them, but they share the phase of the low ones.
func harmonicsOf(s *residual.Spectrum, sources []*Source, most int) (found []*Source) {
	// The frames put the harmonics spacing of their bins apart. The search ends after so many orders that are not there.
	const spacing, mostMissing = 4, 3
	wandering := slices.DeleteFunc(slices.Clone(sources), func(src *Source) bool {
		return src.Kind != Tone || len(src.Bins) < spacing || src.SNR < follow.Clear || src.searched
	})
	if len(wandering) < 2 || len(wandering) > mostHeads || wandering[len(wandering)-1] != sources[len(sources)-1] {
		return nil
	}
	slices.Reverse(wandering)
	lines := linesOf(s, wandering)
	head, zero := lines[0], s.Center*s.Period
	own, family := bestFamily(s, head, lines[1:])
	if own == 0 {
		return nil
	}
	fundamental, known, highest := head.bin/float64(own), map[int]bool{}, 0
	for _, src := range append(family, head.Source) {
		order := int(math.Round((src.Centre + zero) / fundamental))
		known[order], highest, src.searched = true, max(highest, order), true
	}
	path := *head.path
	path.Shortest = spacing / math.Abs(fundamental)
	hop := min(head.Hop, math.Exp2(math.Ceil(math.Log2(path.Shortest/2))))
	for order := 1; order <= highest+mostMissing && len(found) < most; order++ {
		ratio := float64(order) / float64(own)
		if bin := ratio*head.bin - zero; known[order] || bin < float64(s.Low) || bin > float64(s.High) {
			continue
		}
		tone := head.Along(s, hop, head.Floor, func(time float64) float64 {
			return ratio*((head.Cycles(time+hop)-head.Cycles(time-hop))/(2*hop)+zero) - zero
		})
		if !tone.Calm || tone.SNR < follow.Clear {
			continue
		}
		if src := fit(s, tone, &path); src.Kind == Tone && lock(s, head.Source, src, ratio, math.Abs(fundamental)) > 0 {
			src.takeFrom(s, 1)
			found, highest, src.searched = append(found, src), max(highest, order), true
		}
	}
	return found
}

// bestFamily returns the order that makes most of the other lines harmonics of a head's, and those lines.
func bestFamily(s *residual.Spectrum, head line, others []line) (order int, family []*Source) {
	type member struct {
		*Source
		order    int
		evidence float64
	}
	const trace = 1e-4
	best := float64(familyEvidence)
	for own := 1; own <= highestOrder && math.Abs(head.bin)/float64(own) > lagHops; own++ {
		fundamental := head.bin / float64(own)
		members := []member{{order: own}}
		for _, other := range others {
			n := math.Round(other.bin / fundamental)
			ratio := n / float64(own)
			if other.Fundamental != 0 || n < 1 || ratio == 1 || math.Abs(other.bin-n*fundamental) > min(other.span+ratio*head.span+1, math.Abs(fundamental)/4) {
				continue
			}
			// What makes the head an overtone must be more than a trace beside it.
			if int(n)%own != 0 && other.TotalSNR() < trace*head.TotalSNR() {
				continue
			}
			// By chance, a line lies anywhere between two orders, or between its neighbours.
			if evidence := lock(s, head.Source, other.Source, ratio, min(math.Abs(fundamental), other.room)); evidence > 0 {
				members = append(members, member{other.Source, int(n), evidence})
			}
		}
		slices.SortFunc(members, func(a, b member) int { return cmp.Or(a.order-b.order, cmp.Compare(b.evidence, a.evidence)) })
		members = slices.CompactFunc(members, func(a, b member) bool { return a.order == b.order })
		evidence := -math.Log(float64(own))
		for i, m := range members {
			if evidence += m.evidence; m.order >= own && evidence-missingOrder*float64(m.order-i-1) > best {
				best, order, family = evidence-missingOrder*float64(m.order-i-1), own, nil
				for _, m := range members {
					if m.Source != nil {
						family = append(family, m.Source)
					}
				}
			}
		}
	}
	return order, family
}

// lock returns the log likelihood ratio that one source keeps to a multiple of another's phase, where chance would put it anywhere
// in some bins and let it wander by itself. A long lag tells that best, but a short one is spoilt by fewer gaps and jumps.
func lock(s *residual.Spectrum, a, b *Source, ratio, room float64) (evidence float64) {
	const trials = 48
	longest := min(s.End, a.LongestSpell(), b.LongestSpell()) / 2
	for _, hops := range []float64{lagHops, lagHops / 4} {
		lag := min(longest, hops*max(a.Hop, b.Hop))
		zero, slips, wanders := s.Center*s.Period*lag, make([]float64, 0, trials), make([]float64, 0, trials)
		for i := range trials {
			from := (s.End - lag) * (float64(i) + 0.5) / trials
			if a.Present(from) && a.Present(from+lag) && b.Present(from) && b.Present(from+lag) {
				turns := b.Cycles(from+lag) - b.Cycles(from)
				slips = append(slips, math.Abs(turns+zero-ratio*(a.Cycles(from+lag)-a.Cycles(from)+zero)))
				wanders = append(wanders, math.Abs(turns-b.Centre*lag))
			}
		}
		if len(slips) == 0 {
			continue
		}
		// Each lag in which they wander together counts again.
		slip := max(medianOf(slips), tightLock)
		if shared := math.Log(medianOf(wanders) / slip / 2); slip < looseLock || shared > 0 {
			evidence = max(evidence, math.Log(room*lag/(4*slip))+max(0, shared)*min(s.End/lag/2, lagHops))
		}
	}
	return evidence
}

// centre returns the bin of the source.
func (src *Source) centre(s *residual.Spectrum) float64 {
	if len(src.Bins) == 1 {
		return (src.Cycles(s.End*7/8) - src.Cycles(s.End/8)) / (s.End * 3 / 4)
	}
	return src.Model.Quantile(0.5)
}
