package scan

import (
	"math"

	"github.com/tonewalk/tonewalk/internal/pages"
	"github.com/tonewalk/tonewalk/stages/phase"
)

// leastPresent is the share of an averaging time that must have been measured for its mean to count.
const leastPresent = 0.75

// gapped is an even phase whose gaps are to be filled. Change k is that from value k to the next.
type gapped struct {
	phase []float64
	// stretches hold the known changes, in order, and one that is empty ends them.
	stretches []stretch
	// The line that fits those changes has this offset at the middle.
	middle, offset, slope float64
	room                  []float64 // for the filled runs
}

// stretch is the changes from first up to end, which are those of a row of values.
type stretch struct {
	first, end int
	// bridge is NaN, or else each of the equal changes across values that a phasemeter missed.
	// Only the last of those counts as measured.
	bridge float64
	// These are the number of measured changes before the stretch, and their sum above the line.
	count int
	sum   float64
}

func newGapped(p *phase.Phase) *gapped {
	g := &gapped{phase: p.Phase, room: pages.Make[float64](len(p.Phase))}
	for k, last := 0, -1; k < len(p.Phase); k++ {
		switch n := len(g.stretches); {
		case math.IsNaN(p.Phase[k]):
			continue
		case last < 0 || !p.Connected[k]:
		case k-last > 1:
			g.stretches = append(g.stretches, stretch{first: last, end: k, bridge: (p.Phase[k] - p.Phase[last]) / float64(k-last)})
		case n > 0 && g.stretches[n-1].end == last && math.IsNaN(g.stretches[n-1].bridge):
			g.stretches[n-1].end = k
		default:
			g.stretches = append(g.stretches, stretch{first: last, end: k, bridge: math.NaN()})
		}
		last = k
	}
	g.fitLine()
	g.stretches = append(g.stretches, stretch{first: len(p.Phase), end: len(p.Phase), bridge: math.NaN()})
	for i := range g.stretches[1:] {
		next := &g.stretches[i+1]
		next.count, next.sum = g.measured(&g.stretches[i], next.first)
	}
	return g
}

func (g *gapped) change(s *stretch, k int) float64 {
	if math.IsNaN(s.bridge) {
		return g.phase[k+1] - g.phase[k]
	}
	return s.bridge
}

func (g *gapped) fitLine() {
	var count, places, total, spread, moment float64
	for _, s := range g.stretches {
		n := float64(s.end - s.first)
		count, places, total = count+n, places+n*float64(s.first+s.end-1)/2, total+(g.phase[s.end]-g.phase[s.first])
	}
	if count < 2 {
		return
	}
	middle, offset := places/count, total/count
	for _, s := range g.stretches {
		for k := s.first; k < s.end; k++ {
			at := float64(k) - middle
			spread, moment = spread+at*at, moment+at*(g.change(&s, k)-offset)
		}
	}
	g.middle, g.offset, g.slope = middle, offset, moment/spread
}

func (g *gapped) line(place float64) float64 { return g.offset + g.slope*(place-g.middle) }

// measured returns the number of measured changes before an index that no later stretch reaches, and their sum above the line.
func (g *gapped) measured(s *stretch, end int) (count int, sum float64) {
	first, end, isBridge := s.first, min(end, s.end), !math.IsNaN(s.bridge)
	if isBridge {
		first = s.end - 1
	}
	if end <= first {
		return s.count, s.sum
	}
	if sum = s.bridge; !isBridge {
		sum = g.phase[end] - g.phase[first]
	}
	return s.count + end - first, s.sum + (sum - float64(end-first)*g.line(float64(first+end-1)/2))
}

// filled returns the runs in which each unknown change is the mean of those within half of m
// intervals, about their line, and the share of their changes that are known. They last until the next call.
func (g *gapped) filled(m int) (runs [][]float64, known float64) {
	changes := len(g.phase) - 1
	var here, behind, ahead int
	// reach moves on to the first stretch that ends after an index.
	reach := func(i *int, k int) *stretch {
		for g.stretches[*i].end <= k {
			*i++
		}
		return &g.stretches[*i]
	}
	var radians float64
	first, total, unknown := 0, 0, 0
	for k := 0; k < changes; {
		from, to := max(0, k-m/2), min(changes, k+m/2+1)
		before, sumBefore := g.measured(reach(&behind, from), from)
		count, sum := g.measured(reach(&ahead, to), to)
		count -= before
		// A step changes what is spare by at most 1, so as many steps go the same way.
		spare := float64(count) - leastPresent*float64(to-from)
		end := min(changes, k+max(1, int(math.Abs(spare))))
		switch s := reach(&here, k); {
		case spare < 0:
			if first < k {
				runs = append(runs, g.room[first:k+1])
			}
			first, k, radians, g.room[end] = end, end, 0, 0
		case k < s.first:
			radians += g.line(float64(k)) + (sum-sumBefore)/float64(count)
			k, total, unknown, g.room[k+1] = k+1, total+1, unknown+1, radians
		default:
			for end = min(end, s.end); k < end; k, total = k+1, total+1 {
				radians += g.change(s, k)
				g.room[k+1] = radians
			}
		}
	}
	return append(runs, g.room[first:]), float64(total-unknown) / float64(total)
}
