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
	// A family needs this much evidence, in nats. Each order that it lacks, below its highest, costs an even chance.
	familyEvidence, missingOrder = 4.5, math.Ln2
	// Harmonics are followed in frames that put them so many of their bins apart.
	spacing = 4
	// floorDoubt is three standard errors of a floor: the median of 48 bins.
	floorDoubt = 1.6
	// clearSNR is that of a tone which has 15 dB in each of 16 blocks.
	clearSNR = 500
	// Over ampleSNR the noise no longer matters, and the floor is mostly what fits, filters and codecs have left.
	ampleSNR = 1e6
)

// Arrange finds the families of harmonics among some sources, and sorts the sources: clear tones before
// the rest, and each by its SNR. One member of a family has the SNR of all of it.
func Arrange(s *residual.Spectrum, levels residual.Levels, sources []*Source) {
	poolFloors(sources)
	for _, src := range sources {
		if low, high := src.Extent(); src.Kind == Tone {
			src.outerFloor = min(src.Floor, max(s.Rounding, floorDoubt*levels.Beyond(int(low), int(high)+1, underneath*src.Energy)))
		}
	}
	var lowest float64 // of the floors that count, so that ample tones are ranked by their power
	for _, src := range sources {
		if src.Kind == Tone && src.Clarity() > ampleSNR {
			lowest = max(lowest, src.Energy/ampleSNR)
		}
	}
	for _, src := range sources {
		src.merit = min(src.Clarity(), src.Energy/lowest)
	}
	slices.SortStableFunc(sources, func(a, b *Source) int { return cmp.Compare(b.merit, a.merit) })
	lines := linesOf(s, sources)
	for i := range min(len(lines), mostHeads) {
		if head := lines[i]; head.Fundamental == 0 && head.Kind != Unresolved {
			order, members := bestFamily(s, head, lines[i+1:])
			if order > 0 {
				join(append(members, head.Source), head.bin/float64(order), s.Center*s.Period)
			}
		}
	}
	isClear := func(src *Source) int {
		if src.Kind == Tone && max(src.merit, src.Clarity()) > clearSNR {
			return 1
		}
		return 0
	}
	slices.SortStableFunc(sources, func(a, b *Source) int {
		return cmp.Or(isClear(b)-isClear(a), cmp.Compare(b.merit, a.merit))
	})
}

// poolFloors draws the floors of some sources towards their median, as far as each may err. In flat
// noise they are then ranked by their power, and not by the luck of a few bins.
func poolFloors(sources []*Source) {
	if len(sources) == 0 {
		return
	}
	floors := make([]float64, len(sources))
	for i, src := range sources {
		floors[i] = src.Floor
	}
	usual := medianOf(floors)
	for _, src := range sources {
		src.Floor = max(src.Floor/floorDoubt, min(usual, src.Floor*floorDoubt))
	}
}

// join marks some sources as a family, given the bins of its fundamental and of 0 Hz. The one that speaks for it is the lowest
// harmonic that is nearly as clear and lasting as any; the fundamental itself may be fainter. A high one counts for less, since
// it is the first to lose its phase.
func join(family []*Source, fundamental, zero float64) {
	const nearly, fainter, high = 0.8, 0.4, 8 // ratios, and the order that counts for half
	order := func(m *Source) float64 { return math.Round(math.Abs((m.Centre + zero) / fundamental)) }
	worth := func(m *Source) float64 { return m.merit / (1 + math.Pow(order(m)/high, 3)) }
	best := slices.MaxFunc(family, func(a, b *Source) int { return cmp.Compare(worth(a), worth(b)) })
	var sum float64
	for _, m := range family {
		m.Fundamental, sum = fundamental, sum+m.merit
	}
	family = slices.DeleteFunc(family, func(m *Source) bool {
		share := worth(m) / worth(best)
		return share < fainter || share < nearly && order(m) > 1 || m.Lasts() < best.Lasts()/2
	})
	first := slices.MinFunc(family, func(a, b *Source) int {
		return cmp.Or(cmp.Compare(a.Kind, b.Kind), cmp.Compare(math.Abs(a.Centre+zero), math.Abs(b.Centre+zero)))
	})
	first.merit = sum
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

// harmonicsOf takes out and returns up to so many more harmonics of the last source, if that wanders. They share its phase,
// and may show in no spectrogram: high ones move too fast to be parted, and a fundamental has too few cycles in a short frame.
func harmonicsOf(s *residual.Spectrum, sources []*Source, most int) (found []*Source) {
	// The search ends after so many orders that are not there. Frames of the finest hop still tell when one is there.
	const mostMissing, finest = 3, 1.0 / 128
	wandering := slices.DeleteFunc(slices.Clone(sources), func(src *Source) bool {
		return src.Kind != Tone || len(src.Bins) < spacing || src.SNR < follow.Clear || src.searched
	})
	if most < 1 || len(wandering) == 0 || len(wandering) > mostHeads || wandering[len(wandering)-1] != sources[len(sources)-1] {
		return nil
	}
	slices.Reverse(wandering)
	lines := linesOf(s, wandering)
	head := lines[0]
	if len(lines) == 1 { // it may be either of a family's two lowest
		for _, ratio := range []float64{0.5, 2} {
			if src := head.harmonic(s, ratio, head.bin*min(ratio, 1), min(head.Hop/max(ratio, 1), finest), familyEvidence); src != nil {
				return append([]*Source{src}, harmonicsOf(s, append(slices.Clip(sources), src), most-1)...)
			}
		}
	}
	own, family := bestFamily(s, head, lines[1:])
	if own == 0 {
		return nil
	}
	fundamental, known, highest := head.bin/float64(own), map[int]bool{}, 0
	for _, src := range append(family, head.Source) {
		order := int(math.Round((src.Centre + s.Center*s.Period) / fundamental))
		known[order], highest, src.searched = true, max(highest, order), true
	}
	for order := 1; order <= highest+mostMissing && len(found) < most; order++ {
		hop := 0.0
		if order < own { // it wanders less than the head
			hop = min(head.Hop, finest)
		}
		if known[order] {
			continue
		} else if src := head.harmonic(s, float64(order)/float64(own), fundamental, hop, 0); src != nil {
			found, highest, src.searched = append(found, src), max(highest, order), true
		}
	}
	return found
}

// harmonic takes out and returns the tone at some multiple of the line, if there is more than some evidence that it keeps in
// step. It is followed from frames of a hop, or from longer ones if those would not part the harmonics of the fundamental.
func (l line) harmonic(s *residual.Spectrum, ratio, fundamental, hop, evidence float64) *Source {
	path, zero := *l.path, s.Center*s.Period
	if bin := ratio*l.bin - zero; bin < float64(s.Low) || bin > float64(s.High) {
		return nil
	}
	path.Shortest = spacing / math.Abs(fundamental)
	hop = max(hop, min(l.Hop, math.Exp2(math.Ceil(math.Log2(path.Shortest/2)))))
	tone := l.Along(s, hop, l.Floor, follow.Clear/2, func(time float64) float64 {
		return ratio*((l.Cycles(time+hop)-l.Cycles(time-hop))/(2*hop)+zero) - zero
	})
	if !tone.Calm || tone.SNR < follow.Clear {
		return nil
	}
	src := fit(s, tone, &path)
	if src.Kind != Tone || max(lock(s, l.Source, src, ratio, math.Abs(fundamental)), octaveLock(s, l.Source, src, ratio)) <= evidence {
		return nil
	}
	src.takeFrom(s, 1)
	path.Floor = max(path.Floor, src.Floor) // which was that beside the line
	return src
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
			if int(n)%own != 0 && other.Clarity() < trace*head.Clarity() {
				continue
			}
			if evidence := head.inStep(s, other, own, ratio); evidence > 0 {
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

// inStep returns the evidence that another line keeps to a multiple of this one's phase, if this is of some order.
func (l line) inStep(s *residual.Spectrum, other line, order int, ratio float64) float64 {
	// By chance, a line lies anywhere between two orders, or between its neighbours.
	evidence := lock(s, l.Source, other.Source, ratio, min(math.Abs(l.bin)/float64(order), other.room))
	if order > 2 {
		return evidence
	}
	return max(evidence, octaveLock(s, l.Source, other.Source, ratio))
}
