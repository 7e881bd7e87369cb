// Package follow links the peaks of a spectrogram into the paths of tones, and says when a
// tone is there. Sweeps, jumps, keying and spells are all one path, with an absent state.
package follow

import (
	"cmp"
	"math"
	"slices"

	"github.com/tonewalk/tonewalk/internal/kernel"
	"github.com/tonewalk/tonewalk/internal/rank"
	"github.com/tonewalk/tonewalk/stages/internal/propose"
)

// The Markov model of a path. Prices are in nats, and steps in a frame's own bins.
const (
	// A step has a Laplace distribution of this scale, up to a reach. A faster tone is smeared.
	stepScale, reach = 0.7, 5.0
	// A path goes on across this many frames without a peak. Each costs what a frame of noise tells against it.
	mostMissed, missPrice = 2, 1.0
	// The logarithm of its power may change by steadyPower from frame to frame for free.
	steadyPower = 1.5
	// The model's SNR in a frame, and the most evidence that one can give, so that a glitch is no tone.
	// Where there are few frames they are those of the whole record, shared out.
	frameSNR, recordSNR     = 4.0, 20.0
	frameLimit, recordLimit = 8.0, 60.0
	// A path with this evidence is sure, and more does not tempt a peak away from its own path.
	sure = 24
	// leastPiece is the evidence from which a piece may be joined to a path. Noise gives one in 20,000 bins.
	leastPiece = 10
	// After an absence it must start within reach, and within this share of the band, as few would by chance.
	nearShare = 1.0 / 64
	// A piece may leap anywhere, at a price, if it starts within so many frames of the other's end.
	leapFrames, leapPrice = 4, 6.0
)

// A node is a peak, with the best path that ends at it.
type node struct {
	Point
	before   int32
	score    float32
	logPower float32
	// merit is the score by which it chose its predecessor.
	merit        float32
	leads, taken bool
}

// A linker finds the paths in one spectrogram.
type linker struct {
	propose.Spectrogram
	// circle is the number of bins after which the spectrum wraps round, or +Inf.
	circle float64
	nodes  []node
	// all holds the pieces as they were before any were joined.
	all []Path
}

// Paths returns the paths whose evidence is at least the logarithm of their trials plus a margin.
func Paths(g propose.Spectrogram, circle, margin float64) (paths []*Path) {
	l := &linker{Spectrogram: g, circle: circle}
	l.link()
	pieces, trials := l.pieces(), max(1, g.Bins*float64(len(g.Frames)))
	for i, p := range pieces {
		if p == nil || p.Evidence < math.Log(trials)+margin {
			continue
		}
		pieces[i] = nil
		for l.extend(p, pieces) {
		}
		floors := make([]float64, len(p.Points))
		for j, point := range p.Points {
			if floors[j] = float64(point.Power / point.Contrast); j > 0 {
				p.Points[j].Bin = p.Points[j-1].Bin + l.step(p.Points[j-1], point)
			}
		}
		p.Trials, p.Shortest, p.Floor = trials, g.Duration, g.Density*rank.Nth(floors, len(floors)/2)
		p.contrast = p.Power / p.Floor * g.Density
		p.measure()
		paths = append(paths, p)
	}
	return paths
}

// step returns the shortest way from one peak to another, in bins of the record.
func (l *linker) step(from, to Point) float64 {
	step := to.Bin - from.Bin
	if math.Abs(step) > l.circle/2 {
		return math.Remainder(step, l.circle)
	}
	return step
}

// link is Viterbi's search, over the peaks alone. A path may start at any of them.
func (l *linker) link() {
	frames := float64(len(l.Frames))
	snr, limit := max(frameSNR, recordSNR/frames), max(frameLimit, recordLimit/frames)
	slope, offset := snr/(1+snr), math.Log1p(snr) // of the likelihood ratio of a fading tone
	starts := make([]int, len(l.Frames)+1)
	for k, f := range l.Frames {
		starts[k+1] = starts[k] + len(f.Peaks)
	}
	l.nodes = make([]node, 0, starts[len(l.Frames)])
	for k, f := range l.Frames {
		for _, peak := range f.Peaks {
			l.nodes = append(l.nodes, node{Point: Point{peak, f.Time, int32(k)}, before: -1, logPower: kernel.RoughLog(peak.Power)})
		}
		nodes := l.nodes[starts[k]:]
		for j := k - 1; j >= max(0, k-1-mostMissed); j-- {
			l.relax(nodes, starts[j], starts[j+1], float64(k-1-j)*missPrice)
		}
		for i := range nodes {
			// Beyond the limit, a sliver of the evidence still puts the louder of two paths first.
			n, evidence := &nodes[i], slope*float64(nodes[i].Contrast)-offset
			if evidence > limit {
				evidence = limit + math.Log(evidence/limit)/100
			}
			if n.score += float32(evidence); n.before >= 0 && n.score > l.nodes[n.before].score {
				l.nodes[n.before].leads = true
			}
		}
	}
}

// A spread is the law of a step over some hops. Narrowing turns it into one over a single hop, and price is that of no step.
type spread struct{ narrowing, price float64 }

func newSpread(hops int) spread {
	growth := math.Sqrt(float64(max(1, hops)))
	return spread{1 / growth, math.Log(2 * stepScale * growth)}
}

// usualSpreads are those between frames with no gap.
var usualSpreads = [...]spread{newSpread(0), newSpread(1), newSpread(2), newSpread(3)}

func spreadOver(hops int) spread {
	if hops < len(usualSpreads) {
		return usualSpreads[hops]
	}
	return newSpread(hops)
}

// relax gives each of some nodes the best of its predecessors in one frame, if that beats what it has.
func (l *linker) relax(nodes []node, first, end int, price float64) {
	if first == end || len(nodes) == 0 {
		return
	}
	spread := spreadOver(int((nodes[0].Time-l.nodes[first].Time)*2/l.Duration + 0.5))
	price += spread.price
	perBin, earlier, near := l.Duration*spread.narrowing, l.nodes[first:end], 0
	for at := range earlier {
		m := &earlier[at]
		if float64(m.score) <= price {
			continue
		}
		for near < len(nodes) && nodes[near].Bin < m.Bin {
			near++
		}
		for side := -1; side <= 1; side += 2 {
			for i, count := near+(side-1)/2, 0; count < len(nodes); i, count = i+side, count+1 {
				if uint(i) >= uint(len(nodes)) {
					i -= side * len(nodes)
				}
				n := &nodes[i]
				distance := math.Abs(n.Bin - m.Bin)
				if distance > l.circle/2 {
					distance = math.Abs(l.circle - distance)
				}
				if distance *= perBin; distance > reach {
					break
				}
				cost := float32(price + distance/stepScale + max(0, math.Abs(float64(n.logPower-m.logPower))-steadyPower))
				if merit := min(m.score, sure) - cost; merit > n.merit {
					n.merit, n.score, n.before = merit, m.score-cost, int32(first+at)
				}
			}
		}
	}
}

// pieces traces the paths back from their ends, best first, each until it meets an earlier one.
func (l *linker) pieces() (pieces []*Path) {
	var ends []int
	for i, n := range l.nodes {
		if !n.leads && n.score > leastPiece {
			ends = append(ends, i)
		}
	}
	slices.SortStableFunc(ends, func(a, b int) int { return cmp.Compare(l.nodes[b].score, l.nodes[a].score) })
	var points []Point // of all the pieces
	var powers []float64
	l.all = make([]Path, 0, len(ends))
	paths := make([]Path, 0, len(ends))
	for _, end := range ends {
		at, count := int32(end), 0
		for ; at >= 0 && !l.nodes[at].taken; at, count = l.nodes[at].before, count+1 {
			l.nodes[at].taken = true
		}
		evidence := l.nodes[end].score
		if at >= 0 {
			evidence -= l.nodes[at].score
		}
		if count == 0 || evidence < leastPiece {
			continue
		}
		if len(points) < count {
			points = make([]Point, count+len(ends))
		}
		paths = append(paths, Path{Points: points[:count:count], Duration: l.Duration, each: l.Each, Evidence: float64(evidence), last: int(l.nodes[end].frame)})
		p := &paths[len(paths)-1]
		points, powers = points[count:], powers[:0]
		for at = int32(end); count > 0; at = l.nodes[at].before {
			count--
			p.Points[count], p.first = l.nodes[at].Point, int(l.nodes[at].frame)
			powers = append(powers, float64(l.nodes[at].Power))
		}
		p.Power = rank.Nth(powers, len(powers)/2)
		pieces, l.all = append(pieces, p), append(l.all, *p)
	}
	slices.SortStableFunc(pieces, func(a, b *Path) int { return cmp.Compare(b.Evidence, a.Evidence) })
	return pieces
}

// extend joins to a path the piece that best carries it on, before or after an absence or a
// leap, and takes that from the list. It reports whether there was one.
func (l *linker) extend(p *Path, pieces []*Path) bool {
	best, lowest, bestPrice := -1, math.Inf(1), 0.0
	for i, piece := range pieces {
		if piece == nil || piece.first <= p.last-leapFrames/2 && piece.last >= p.first+leapFrames/2 {
			continue
		}
		early, late := p, piece
		if piece.first < p.first {
			early, late = piece, p
		}
		if late.last <= early.last {
			continue
		}
		absent := float64(max(1, late.first-early.last))
		distance := math.Abs(l.step(early.Points[len(early.Points)-1], late.Points[0])) * l.Duration
		if absent > leapFrames && distance > min(reach, l.Bins*nearShare) {
			continue
		}
		change := max(0, math.Abs(math.Log(piece.Power/p.Power))-steadyPower)
		if distance > reach && (change > steadyPower || l.outlasts(early, late) || l.isCrowded(early, late)) {
			continue
		}
		// Of the pieces that are worth their price, the nearest in time comes first.
		if price := min(distance/stepScale, leapPrice) + change; price < piece.Evidence && price+absent < lowest {
			best, lowest, bestPrice = i, price+absent, price
		}
	}
	if best < 0 {
		return false
	}
	early, late := p, pieces[best]
	if late.first < p.first {
		early, late = late, p
	}
	end := early.Points[len(early.Points)-1].Time
	from := slices.IndexFunc(late.Points, func(point Point) bool { return point.Time > end })
	p.Points, p.first, p.last = append(early.Points, late.Points[from:]...), early.first, late.last
	p.Evidence, pieces[best] = p.Evidence+pieces[best].Evidence-bestPrice, nil
	return true
}

// outlasts reports whether either of two pieces has left something behind, where a leap from one to the
// other would leave nothing: a like peak, in most of the frames in which the other has taken over.
func (l *linker) outlasts(early, late *Path) bool {
	const frames = 16
	lingers := func(at Point, power float64, from, to int) bool {
		count := 0
		for _, f := range l.Frames[from:max(from, to)] {
			if slices.ContainsFunc(f.Peaks, func(p propose.Peak) bool {
				return math.Abs(l.step(at, Point{Peak: p}))*l.Duration < 2 && math.Log(power/float64(p.Power)) < steadyPower
			}) {
				count++
			}
		}
		return 2*count > max(leapFrames, to-from)
	}
	return lingers(early.Points[len(early.Points)-1], early.Power, early.last+1, min(late.last, early.last+frames)) ||
		lingers(late.Points[0], late.Power, max(early.first, late.first-frames), late.first)
}

// isCrowded reports whether one piece might end just as another starts by chance: there are few
// frames, or a like piece that also comes and goes is nearer to the leap than its two ends are to each other.
func (l *linker) isCrowded(early, late *Path) bool {
	const fewestFrames = 12 * leapFrames
	from := early.Points[len(early.Points)-1]
	return len(l.Frames) < fewestFrames || slices.ContainsFunc(l.all, func(p Path) bool {
		return p.first < early.last-leapFrames && p.last > late.first+leapFrames && 2*len(p.Points) < len(l.Frames) &&
			math.Log(early.Power/p.Power) < 2*steadyPower && math.Abs(l.step(from, p.Points[0])) < 2*math.Abs(l.step(from, late.Points[0]))
	})
}
